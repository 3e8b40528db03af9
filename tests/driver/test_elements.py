"""The finite-element backend, through parameter files."""
import math
import unittest
from xml.etree import ElementTree

from program import EXAMPLES, ProgramTest

AT_START = "Optimizer/Maximum iterations=0"
ELEMENTS = "Space/Backend=finite element"

# y = (1 + t^2) Y with Y = x^2 + x y + y lies in Q2, and so do all its data for kappa = 1 + x.
POLYNOMIAL = """\
subsection Problem
  set Dimension = 2
  set End time = 1
  set Diffusivity = 1 + x
  set Initial state = x^2 + x*y + y
  set Source = 2*t*(x^2 + x*y + y) - (1 + t^2)*(2 + 4*x + y)
end
subsection Domain
  set Lengths = 1, 2
  set Dirichlet values = 0, 2: (1 + t^2)*(x^2 + x*y + y)
  set Neumann values = 1: (1 + t^2)*2*(2 + y)
  set Robin coefficients = 3: 3
  set Robin values = 3: (1 + t^2)*((1 + x)^2 + 3*(x^2 + 2*x + 2))
end
subsection Objective
  set Control cost = 1
  set Target = (1 + t^2)*(x^2 + x*y + y)
end
subsection Space
  set Backend = finite element
  set Degree = 2
  set Refinements = 1, 2
  set Local refinements = 2
  set Refined region = y > 1.9 && x > 0.4
end
subsection Time
  set Steps = 5
  set Tolerance = 1e-11
end
subsection Optimizer
  set Maximum iterations = 0
end
"""

# The next mesh in format 4.1.
BLOCK_MESH = """\
$MeshFormat
4.1 0 8
$EndMeshFormat
$Entities
0 2 1 0
1 0 0 0 0 1 0 1 1 0
2 2 0 0 2 1 0 1 2 0
1 0 0 0 2 1 0 1 1 0
$EndEntities
$Nodes
1 6 1 6
2 1 0 6
1\n2\n3\n4\n5\n6
0 0 0\n1.2 0 0\n2 0 0\n0 1 0\n0.9 1 0\n2 1 0
$EndNodes
$Elements
3 4 1 4
1 1 1 1
1 1 4
1 2 1 1
2 3 6
2 1 3 2
3 1 2 5 4
4 2 3 6 5
$EndElements
"""

# Two squares side by side; the left edge has id 1, the right one id 2.
MESH = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
6
1 0 0 0
2 1.2 0 0
3 2 0 0
4 0 1 0
5 0.9 1 0
6 2 1 0
$EndNodes
$Elements
4
1 1 2 1 1 1 4
2 1 2 2 2 3 6
3 3 2 1 1 1 2 5 4
4 3 2 1 1 2 3 6 5
$EndElements
"""


class Elements(ProgramTest):
    def test_all_boundary_conditions_reproduce_a_polynomial(self):
        case = self.write("polynomial.prm", POLYNOMIAL)
        for ranks, *overrides in (
                (1,), (3, "Time/Node family=lobatto", "Time/Nodes=3, 4"),
                (4, "Parallel/Space ranks=2", "Space/Linear solver=amg"),
                (2, "Space/Refinements=2", "Time/Nodes=2, 3"),
                (2, "Space/Refinements=2", "Space/Degree=1, 3"),
                (2, "Parallel/Space ranks=2", "Problem/Dimension=3", "Domain/Lengths=1, 2, 1",
                 "Domain/Boundary=periodic", "Space/Refinements=0, 1", "Space/Local refinements=1"),
                (1, "Problem/Reaction/Model=expression", "Problem/Reaction/Derivative=state",
                 "Problem/Reaction/Expression=(state^2 - ((1 + t^2)*(x^2 + x*y + y))^2)/2")):
            with self.subTest(overrides):
                summary = self.solve(case, *overrides, ranks=ranks)
                self.assertLess(summary["objective"], 1e-19)
                self.assertEqual(summary["restarted_steps"], 0)

    def test_the_square_reaches_its_closed_form_optimum(self):
        summary = self.solve(EXAMPLES / "square.prm", ranks=2)
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], 36.4257981435, 1e-5)
        self.assertLess(summary["control_error"], 1e-4)

    def test_layouts_and_solvers_agree(self):
        # 4,225 unknowns are enough for the multigrid hierarchy to have several levels.
        settings = ("Space/Refinements=4, 5", "Time/Steps=4", "Time/Tolerance=1e-12",
                    "Optimizer/Maximum iterations=1")
        reference = self.solve(EXAMPLES / "square.prm", *settings, "Space/Linear solver=direct")
        for time, space, solver in ((1, 1, "amg"), (4, 1, "amg"), (1, 4, "amg"), (2, 2, "amg"),
                                    (3, 2, "amg"), (2, 2, "direct")):
            summary = self.solve(EXAMPLES / "square.prm", *settings, f"Space/Linear solver={solver}",
                                 f"Parallel/Space ranks={space}", ranks=time * space)
            self.assertEqual((summary["time_ranks"], summary["space_ranks"]), (time, space))
            self.assert_close(summary["objective"], reference["objective"], 1e-9)
            self.assert_close(summary["gradient_norm"], reference["gradient_norm"], 1e-8)

    def test_taylor_order_two_on_a_graded_mesh(self):
        summary = self.solve(EXAMPLES / "bracket.prm", "Space/Refinements=0", "Time/Steps=4",
                             "Problem/Reaction/Model=nagumo", "Time/Tolerance=1e-12",
                             "Parallel/Space ranks=2", flags=["--check-gradient"], ranks=2)
        for order in summary["taylor_orders"][-3:]:
            self.assertAlmostEqual(order, 2, delta=0.01)

    def test_optimizer_iterations_do_not_depend_on_the_graded_mesh(self):
        counts = [self.solve(EXAMPLES / "square.prm", f"Space/Refinements={r - 1}, {r}", "Time/Steps=3",
                             f"Space/Local refinements={r}", "Space/Refined region=x^2 + y^2 < 1e-9",
                             "Objective/Target=x*t + exp(y)")["iterations"] for r in (2, 3, 4, 5)]
        self.assertLessEqual(max(counts) - min(counts), 1, counts)

    def test_both_backends_converge_to_one_nagumo_objective(self):
        smooth = ("Problem/Initial state=1 - tanh(x - 9)", "Time/Node family=radau",
                  "Time/Nodes=2, 3, 4", "Control/Initial fraction of exact=0.5", AT_START)
        spectral = self.solve(EXAMPLES / "nagumo-printed.prm", *smooth, "Space/Points=64, 128, 256")
        errors = []
        for r in (5, 6, 7):
            summary = self.solve(EXAMPLES / "nagumo-printed.prm", *smooth, ELEMENTS, "Space/Degree=2",
                                 f"Space/Refinements={r - 2}, {r - 1}, {r}", ranks=2)
            errors.append(abs(summary["objective"] / spectral["objective"] - 1))
        self.assertIn("Dropped from the file: Space/Points", self.printed)
        self.assertLess(errors[2], 1e-5)
        self.assertLess(errors[2], errors[0] / 50)

    def test_a_fine_mesh_is_solved_as_far_as_rounding_allows(self):
        summary = self.solve(self.small, ELEMENTS, "Space/Refinements=11, 12", "Space/Degree=2",
                             "Optimizer/Gradient tolerance=1e-5")
        self.assert_close(summary["objective"], 17 * math.pi / 12, 1e-7)

    def test_the_examples_converge(self):
        for name in ("bracket.prm", "block.prm"):
            self.assertEqual(self.solve(EXAMPLES / name, ranks=2)["status"], "converged")

    def test_each_rank_writes_its_pieces(self):
        self.solve(self.write("polynomial.prm", POLYNOMIAL), "Parallel/Space ranks=2", ranks=4)
        frames = list(ElementTree.parse(self.output / "fields.pvd").iter("DataSet"))
        self.assertEqual([float(frame.get("timestep")) for frame in frames], [0, 0.2, 0.4, 0.6, 0.8, 1])
        for frame in frames:
            pieces = list(ElementTree.parse(self.output / frame.get("file")).iter("Piece"))
            self.assertEqual(len(pieces), 2)
            for piece in pieces:
                data = ElementTree.parse(self.output / "fields" / piece.get("Source"))
                self.assertEqual([array.get("Name") for array in data.find(".//PointData")],
                                 ["state", "adjoint", "control", "target"])


class Meshes(ProgramTest):
    def solve_on(self, mesh, *overrides, words=None, **options):
        self.write("meshes/strip.msh", mesh)
        case = self.write("meshes/strip.prm", self.small.read_text().replace(
            "set Lengths = 3.141592653589793", "set Mesh file = strip.msh"))
        overrides = (ELEMENTS, "Problem/Dimension=2", "Space/Refinements=1, 2", "Space/Degree=4",
                     "Domain/Boundary=neumann", "Domain/Periodic pairs=1, 2", "Objective/Target=0",
                     "Problem/Initial state=sin(pi*x)", "Time/Nodes=3, 6", AT_START, *overrides)
        if words:
            return self.refuse(words, case, *overrides, **options)
        return self.solve(case, *overrides, **options)

    def test_a_periodic_gmsh_strip_however_it_was_saved(self):
        for mesh in (MESH, BLOCK_MESH, MESH.replace("\n", "\r\n").encode("utf-8-sig"), MESH.encode("utf-16")):
            summary = self.solve_on(mesh, "Parallel/Space ranks=2", ranks=2)
            self.assert_close(summary["objective"], 1 / (4 * math.pi**2), 1e-5)
        self.assertEqual(self.solve(self.output / "parameters.prm", ranks=2)["objective"], summary["objective"])

    def test_damaged_meshes_are_refused(self):
        for mesh in ("", MESH[:120], MESH.replace("1.2", "1,2"), MESH.replace("2.2 0 8", "2.2 1 8"),
                     MESH.replace("1 2 5 4", "1 2 5 9"), MESH.replace("$Nodes\n6", "$Nodes\n7"),
                     MESH.replace("3 3 2 1 1 1 2 5 4", "3 2 2 1 1 1 2 4"),
                     MESH.replace("5 0.9 1 0", "5 0.1 0.1 0"), MESH.replace("6 2 1 0", "6 2 1 5"),
                     MESH.replace("$Elements\n4", "$Elements\n5\n9 1 2 7 1 1 4")):
            with self.subTest(mesh):
                self.solve_on(mesh, words=["Domain/Mesh file"], ranks=2)

    def test_wrong_conditions_are_refused(self):
        for override, words in (
                ("Domain/Dirichlet values=7: 0", ["Dirichlet values", "no boundary id 7"]),
                ("Domain/Dirichlet values=1: 0", ["id 1 already has a condition"]),
                ("Domain/Dirichlet values=0: 1/(t - 1)", ["Dirichlet values", "infinite"]),
                ("Domain/Neumann values=sin(t)", ["Neumann values", "ids: expression"]),
                ("Domain/Robin values=0: 1", ["Robin coefficients"]),
                ("Domain/Robin coefficients=0: -1", ["Robin coefficients", "negative"]),
                ("Domain/Periodic pairs=0, 1", ["Periodic pairs", "translated"]),
                ("Domain/Boundary=", ["Domain/Boundary", "id 0"]),
                ("Problem/Diffusivity=x - 0.1", ["Diffusivity", "negative"]),
                ("Problem/Dimension=3", ["Mesh file"]),
                ("Space/Points=4, 8", ["Space/Points", "no effect"]),
                ("Space/Degree=1, 2, 3", ["Space/Degree"]),
                ("Space/Refinements=2, 18", ["memory"])):
            with self.subTest(override):
                self.solve_on(MESH, override, words=words, ranks=2)


if __name__ == "__main__":
    unittest.main()
