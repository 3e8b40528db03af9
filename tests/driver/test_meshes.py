"""Gmsh files in their many forms, meshes in any units, and the limits on their size."""
import math
import random
import shutil
import unittest
from pathlib import Path

from gmsh_writer import Mesh, block
from program import ProgramTest

FIXTURES = Path(__file__).parent / "fixtures"

# On [0, 2] x [0, 1] x [0, 1], the state y = x is at rest, and J = 1/2 int x^2 = 4/3.
AT_REST = """\
subsection Problem
  set End time = 1
  set Initial state = x
end
subsection Domain
  set Dirichlet values = 1: 0
  set Neumann values = 2: 1
  set Boundary = neumann
end
subsection Objective
  set Control cost = 1
  set Target = 0
end
subsection Space
  set Backend = finite element
  set Refinements = 0, 1
end
subsection Time
  set Steps = 1
  set Tolerance = 1e-11
end
subsection Optimizer
  set Maximum iterations = 0
end
"""


def periodic(*axes):
    """Adds the bump 16 s^2 (1 - s)^2 along each axis. Its mean is 8/15, and that of its square 128/315."""
    bumps = " + ".join(f"16*{s}^2*(1 - {s})^2" for s in axes)
    return ("Space/Degree=4", f"Problem/Initial state=x + {bumps}", f"Domain/Dirichlet values=1: {bumps}",
            "Problem/Source=" + " + ".join(f"192*{s}*(1 - {s}) - 32" for s in axes),
            "Domain/Periodic pairs=" + "; ".join({"y": "3, 4", "z": "5, 6"}[s] for s in axes))


class MeshTest(ProgramTest):
    def on_file(self, content, dimension=2):
        return (self.write("rest.prm", AT_REST), f"Problem/Dimension={dimension}",
                f"Domain/Mesh file={self.write('mesh.msh', content)}")

    def on_box(self, dimension):
        return self.write("rest.prm", AT_REST), f"Problem/Dimension={dimension}", "Domain/Lengths=1"

    def assert_objective(self, expected, *arguments, relative=1e-9, **options):
        self.assert_close(self.solve(*arguments, **options)["objective"], expected, relative)


class Files(MeshTest):
    def test_each_format_with_cells_turned_and_mirrored(self):
        for seed, (counts, write, byte_order, parametric) in enumerate((
                ((5,), Mesh.v2, None, True), ((5,), Mesh.v4, "<", True),
                ((3, 2), Mesh.v2, ">", False), ((3, 2), Mesh.v4, None, True),
                ((2, 2, 2), Mesh.v2, "<", True), ((2, 2, 2), Mesh.v4, ">", False))):
            with self.subTest(seed):
                mesh = block(*counts, seed=seed).regrouped({1: [-1], 2: [2, -2], 10: [10, 11]})
                self.assert_objective(4 / 3, *self.on_file(write(mesh, byte_order, parametric), len(counts)))

    def test_files_that_gmsh_wrote(self):
        for version, ranks in (("22", 1), ("22-regrouped", 1), ("40", 1), ("41", 3)):
            with self.subTest(version):
                self.assert_objective(4 / 3, *self.on_file((FIXTURES / f"plates-{version}.msh").read_bytes()),
                                      f"Parallel/Space ranks={ranks}", ranks=ranks)

    def test_an_end_in_no_group_has_id_0(self):
        mesh = block(4)
        del mesh.entities[1]
        self.assert_objective(4 / 3, *self.on_file(mesh.v4(), 1), "Domain/Neumann values=0: 1")

    def test_without_groups_the_whole_boundary_has_id_0(self):
        mesh = block(2, 2).regrouped({group: [] for group in range(11)})
        self.assert_objective(4 / 3, *self.on_file(mesh.v2()), "Domain/Dirichlet values=0: x", "Domain/Neumann values=")

    def test_other_sections_and_unused_nodes_are_passed_over(self):
        mesh = block(2, 1).beside(Mesh({1: (5, 5, 5)}, [(0, [1], [[1]])]))
        comment = b"$Comments\n$Nodes\n$EndComments\n"
        content = comment + mesh.v4().replace(b"\n$Elements", b"\n" + comment + b"$Elements") + b"$NodeData\n1\n"
        self.assert_objective(4 / 3, *self.on_file(content))

    def test_a_slit_and_separate_parts_stay_as_they_are(self):
        # The slit runs along y = 1/2 from x = 1 to the right side, so no flux crosses it.
        slit = block(2, 2)
        slit.nodes[10] = slit.nodes[8]
        slit.entities[1][2][1] = [10, 9]
        slit.entities[-1][2][3] = [5, 10, 9, 6]
        without_sides = {3: [], 4: []}
        above = block(1, 1).moved(lambda point: (point[0], point[1] + 1.01, 0))
        self.assert_objective(8 / 3, *self.on_file(slit.beside(above).regrouped(without_sides).v2()))

    def test_periodic_faces_in_any_orientation_that_match_to_rounding(self):
        draws = random.Random(1)
        for counts, axes, ranks in (((3, 3), "y", 1), ((1, 3, 2), "yz", 2)):
            with self.subTest(counts):
                n = len(axes)
                expected = 4 / 3 + n * (2 * 8 / 15 + 128 / 315 + (n - 1) * (8 / 15)**2)
                mesh = block(*counts, seed=n).moved(lambda point: (x * draws.gauss(1, 1e-8) for x in point))
                self.assert_objective(expected, *self.on_file(mesh.v4(), len(counts)), *periodic(*axes),
                                      "Space/Refinements=0", "Space/Local refinements=2",
                                      f"Space/Refined region=x + {' + '.join(axes)} < 0.1",
                                      f"Parallel/Space ranks={ranks}", ranks=ranks, relative=1e-6)

    def test_stored_checkpoints_find_their_cells(self):
        for dimension in (2, 3):
            case = (FIXTURES / "format-1-gmsh.prm", f"Problem/Dimension={dimension}",
                    f"Domain/Mesh file={FIXTURES / f'format-1-gmsh-{dimension}d.msh'}")
            expected = self.solve(*case, flags=["--overwrite"])["objective"]
            shutil.copy(FIXTURES / f"format-1-gmsh-{dimension}d.h5", self.output / "checkpoint.h5")
            self.assert_objective(expected, *case, flags=["--resume"])
            self.assertIn("resuming after iteration 1", self.printed)


class Refusals(MeshTest):
    def test_the_cause_is_named(self):
        plate = block(2, 2)
        text, bare = plate.v2(), plate.regrouped({3: [], 4: []})
        unjoined = block(3, 1).regrouped({3: []}).moved(lambda point: (point[0], point[1] + 1, 0))
        for words, content in (
                ("groups 1 and 8", plate.regrouped({1: [1, 8]}).v4()),
                ("without sharing their nodes", bare.beside(unjoined).v4()),
                ("overlap", plate.moved(lambda point: (point[0] % 1.5, *point[1:])).v2()),
                ("only partition 1", (FIXTURES / "plates-half.msh").read_bytes()),
                ("Physical Surface", Mesh(plate.nodes, plate.entities[:-1]).v4()),
                ("hexahedra, but Problem/Dimension is 2", block(1, 1, 1).v2()),
                ("triangles", text.replace(b" 3 2 10 6 5 8 9 6", b" 2 2 10 6 5 8 9")),
                ("order", text.replace(b"\n1 1 2 1 1 1 2", b"\n1 26 2 1 1 1 2 3 4")),
                ("format 3", text.replace(b"2.2 0 8", b"3 0 8")),
                ("line 5, in $Nodes: it announces 2000000000", text.replace(b"$Nodes\n9", b"$Nodes\n2000000000")),
                ("announces 2000000000", plate.v4().replace(b"$Nodes\n1 9", b"$Nodes\n1 2000000000")),
                ("cut short", plate.v4("<")[:-20])):
            with self.subTest(words):
                self.refuse(["Domain/Mesh file", words], *self.on_file(content))

    def test_periodic_faces_that_do_not_match(self):
        mesh = block(2, 2)
        mesh.nodes[6] = (1.01, 1, 0)
        tiny = mesh.moved(lambda point: (1e-15 * x for x in point))
        self.refuse(["Periodic pairs", "no match"], *self.on_file(tiny.v2()), *periodic("y"), ranks=2)

    def test_sizes_above_the_limits(self):
        half = "Space/Refined region=x < 0.5"
        for words, dimension, *overrides in (
                (["Space/Local refinements", "limit"], 2, "Space/Local refinements=14", half),
                (["Space/Local refinements", "limit"], 3, "Space/Local refinements=17", "Space/Refined region=x == 0"),
                (["Space/Refinements", "memory"], 3, "Space/Refinements=18"),
                (["Space/Cells", "limit"], 3, "Space/Cells=2000000000"),
                (["Domain/Origin", "double precision"], 1, "Domain/Origin=1e17")):
            with self.subTest(overrides):
                self.refuse(words, *self.on_box(dimension), *overrides, flags=["--validate"])

    def test_deep_refinement_at_a_point_is_within_the_limit(self):
        # The state starts away from rest, so the coarse levels have errors to correct. With the mode sin(pi x),
        # J = 1/2 int (x + exp(-t) sin(pi x))^2.
        expected = 1 / 6 + (1 - math.exp(-1)) / math.pi + (1 - math.exp(-2)) / 8
        for dimension, ranks, degrees in ((2, 3, "2, 3, 3"), (3, 1, "1, 2, 2")):
            with self.subTest(dimension):
                self.assert_objective(
                    expected, *self.on_box(dimension), "Space/Refinements=1, 1, 2", f"Space/Degree={degrees}",
                    "Space/Local refinements=14", "Space/Refined region=x + y == 0" + " && z == 0" * (dimension == 3),
                    "Problem/Initial state=x + sin(pi*x)", "Problem/Diffusivity=1/pi^2", "Domain/Neumann values=",
                    "Domain/Dirichlet values=0, 1: x", "Time/Tolerance=1e-7", f"Parallel/Space ranks={ranks}",
                    ranks=ranks, relative=1e-3)


class Units(MeshTest):
    def scaled(self, length, origin, first_id):
        """The same state in other units, with a Robin condition, hanging nodes and a region for the misfit."""
        x = f"(x - {origin})/{length}"
        return (f"Problem/Initial state={x}", f"Problem/Diffusivity={length}^2", "Domain/Neumann values=",
                f"Domain/Dirichlet values={first_id}: 0", f"Domain/Robin coefficients={first_id + 1}: {length}",
                f"Domain/Robin values={first_id + 1}: 3*{length}", f"Objective/Region={x} < 1", "Space/Degree=2",
                "Space/Local refinements=1", f"Space/Refined region={x} > 1.9")

    def test_files_of_any_size_and_place(self):
        for counts, length, origin in (((2,), 1e15, 0), ((2, 2), 1e-15, 0), ((2, 2, 2), 1e15, 0), ((2, 2), 1, 2**40)):
            with self.subTest(length=length, origin=origin):
                mesh = block(*counts, seed=3).moved(lambda point: (origin + length * x for x in point))
                self.assert_objective(length**len(counts) / 6, *self.on_file(mesh.v4(), len(counts)),
                                      *self.scaled(length, origin, 1), "Domain/Periodic pairs=3, 4" * (len(counts) > 1)
                                      or "Domain/Periodic pairs=")

    def test_boxes_of_any_size_and_place(self):
        for length, origin in ((1e-15, 0), (1e15, 0), (1, 2**40)):
            with self.subTest(length=length, origin=origin):
                self.assert_objective(length**3 / 6, *self.on_box(3)[:2], *self.scaled(length, origin, 0),
                                      f"Domain/Lengths={2 * length}, {length}, {length}", f"Domain/Origin={origin}",
                                      "Space/Cells=2", "Domain/Boundary=periodic")


if __name__ == "__main__":
    unittest.main()
