"""Triangles and tetrahedra, cells of second order, and groups by name."""
import math
import subprocess
import unittest

from manufactured import ELEMENTS, FIXTURES, NONE, ModelTest, source_for
from modes import regulator
from program import EXAMPLES, SOURCE
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

WAVE = "(1 + t)*sin(2*x + 1)*cos(y)"


class Orders(ModelTest):
    def test_both_degrees_in_both_dimensions_on_time_and_space_ranks(self):
        for dimension, degree, ranks in ((2, 1, 1), (2, 2, 4), (3, 1, 2), (3, 2, 1)):
            solution = WAVE + ("*cos(z)" if dimension == 3 else "")
            case = (*self.simplices(dimension, 4 if dimension == 2 else 2), f"Space/Degree={degree}", "Time/Steps=2",
                    f"Problem/Initial state={solution}", f"Problem/Source={source_for(solution, dimension)}",
                    f"Domain/Dirichlet values=left, back{', top' if dimension == 3 else ''}: {solution}",
                    f"Domain/Neumann values=right: {solution.replace('sin', '2*cos')}", "Domain/Boundary=neumann",
                    f"Parallel/Space ranks={min(2, ranks)}")
            order = self.order(solution, dimension, case, "Space/Refinements=1", "Space/Refinements=2", ranks=ranks)
            self.assertGreater(order, degree + 0.7, (dimension, degree))

    def test_periodic_sides(self):
        solution = "(1 + t)*sin(2*pi*x + 1)*cos(2*pi*y + 2)"
        case = (*self.simplices(2, 4), "Space/Degree=2", "Time/Steps=2", f"Problem/Initial state={solution}",
                f"Problem/Source={source_for(solution, 2)}", "Domain/Periodic pairs=left, right; front, back",
                "Parallel/Space ranks=2")
        self.assertGreater(self.order(solution, 2, case, "Space/Refinements=1", "Space/Refinements=2", ranks=2), 2.7)


class Optimum(ModelTest):
    MODE = ("Domain/Boundary=neumann", "Problem/Initial state=cos(pi*x)*cos(pi*y)", "Problem/Diffusivity=0.1",
            "Objective/Control cost=1e-2", "Space/Degree=2", "Space/Refinements=2")
    J = regulator(0.2 * math.pi**2, 1e-2) / 4

    def test_the_regulator_with_each_solver_and_with_levels(self):
        for overrides, ranks in (((), 1), (("Space/Refinements=1, 2", "Parallel/Space ranks=2"), 4),
                                 (("Space/Linear solver=multigrid", "Time/Steps=12"), 1),
                                 (("Optimizer/Formulation=all at once",), 2)):
            summary = self.run_model(2, *self.simplices(2, 4), *self.MODE, *overrides, ranks=ranks)
            self.assertEqual(summary["status"], "converged")
            self.assert_close(summary["objective"], self.J, 1e-4)

    def test_the_estimate_of_the_error_in_space(self):
        for degree in (1, 2):
            summary = self.run_model(2, *self.simplices(2, 4), *self.MODE, f"Space/Degree={degree}",
                                     "Space/Refinements=1")
            self.assert_close(summary["error_estimates"]["space"], self.J - summary["objective"], 0.3)

    def test_regions_and_boundary_controls_agree_with_quadrilaterals(self):
        for control in (("Control/Region=x < 0.5", "Objective/Region=x > 0.5"),
                        ("Control/Type=boundary", "Control/Region=x < 1e-9")):
            reference = self.run_model(2, *self.MODE, *control, *ELEMENTS, "Domain/Lengths=1", "Space/Refinements=4",
                                       "Time/Steps=8")["objective"]
            by_name = [text.replace("x > 0.5", "material == copper").replace("Region=x < 1e-9", "Boundary ids=left")
                       for text in control]
            summary = self.run_model(2, *self.simplices(2, 4), *self.MODE, *by_name, "Time/Steps=8")
            self.assert_close(summary["objective"], reference, 1e-4)

    def test_bounds_on_control_and_state_agree_with_quadrilaterals(self):
        case = (*self.MODE, "Problem/Initial state=0", "Objective/Target=2*t*x", "Objective/State upper bound=0.6",
                "Control/Upper bound=1.5", "Time/Steps=6")
        reference = self.run_model(2, *case, *ELEMENTS, "Domain/Lengths=1", "Space/Refinements=3")["objective"]
        summary = self.run_model(2, *self.simplices(2, 4), *case, "Space/Refinements=1")
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], reference, 1e-2)


class CurvedCells(ModelTest):
    @staticmethod
    def round_body(shape):
        return (*ELEMENTS, f"Domain/Mesh file={FIXTURES}/round-{shape}.msh", "Domain/Boundary=neumann", NONE)

    def test_a_heated_disk_cylinder_and_ball(self):
        # The steady state is 1 - r^2. Straight cells would miss it by 8% or more.
        for shape, dimension, source, ranks in (("triangles", 2, 4, 1), ("quadrilaterals", 2, 4, 2),
                                                ("tetrahedra", 3, 6, 2), ("hexahedra", 3, 4, 1),
                                                ("incomplete-hexahedra", 3, 4, 1)):
            zeros = ", 0" * (dimension - 1)
            summary = self.run_model(dimension, *self.round_body(shape), "Space/Refinements=1", "Time/Steps=4",
                                     "Problem/End time=100", f"Problem/Source={source}",
                                     "Domain/Dirichlet values=outer wall: 0", f"Output/Probes=0{zeros}; 0.99{zeros}",
                                     f"Parallel/Space ranks={ranks}", ranks=ranks)
            # The ball has only 50 cells, whose shape alone costs 0.6%.
            self.assert_close(summary["probes"][0], 1, 1.5e-2 if shape == "tetrahedra" else 5e-3)
            self.assertAlmostEqual(summary["probes"][1], 1 - 0.99**2, delta=5e-3)

    def test_paraview_gets_the_curved_cells_and_the_plot_is_drawn(self):
        for shape, dimension, size, ranks in (("triangles", 2, math.pi, 1), ("tetrahedra", 3, 4 * math.pi / 3, 2)):
            self.run_model(dimension, *self.round_body(shape), "Space/Refinements=1", "Problem/Initial state=2",
                           "Time/Steps=1", f"Parallel/Space ranks={ranks}", ranks=ranks)
            reader = vtkXMLUnstructuredGridReader() if ranks == 1 else vtkXMLPUnstructuredGridReader()
            reader.SetFileName(str(next(self.output.glob("fields/step-00001.?vtu" if ranks > 1 else "fields/*1.vtu"))))
            integrals = vtkIntegrateAttributes()
            integrals.SetInputConnection(reader.GetOutputPort())
            integrals.Update()
            self.assert_close(integrals.GetOutput().GetPointData().GetArray("state").GetValue(0), 2 * size, 0.03)
            subprocess.run([SOURCE / "scripts/plot", self.output], check=True, capture_output=True)
            self.assertGreater((self.output / "figure.png").stat().st_size, 10_000)
        self.launch(self.output, "--z", 0.5, "-o", "cut.svg", program=SOURCE / "scripts/plot")
        self.assertRegex((self.directory / "cut.svg").read_text(), r"z = 0\.[45]")
        self.launch(self.output, "--z", 3, program=SOURCE / "scripts/plot", status=2)


class Example(ModelTest):
    def test_the_chuck_follows_its_schedule_and_resumes_on_other_ranks(self):
        chuck = (EXAMPLES / "wafer-chuck.prm", "Space/Degree=1", "Time/Steps=6", "Output/Checkpoint interval=1")
        self.solve(*chuck, "Optimizer/Maximum iterations=3")
        summary = self.solve(*chuck, "Parallel/Space ranks=2", ranks=2, flags=["--resume"])
        self.assertEqual(summary["status"], "converged")
        for temperature in summary["probes"]:
            self.assertAlmostEqual(temperature, 700, delta=10)


class Refusals(ModelTest):
    def test_each_names_its_parameter_and_what_the_mesh_has(self):
        case = (*self.simplices(2, 2), NONE, "Domain/Boundary=neumann")
        for words, *overrides in (
                (["Domain/Dirichlet values", "'hot'", "1 (left), 2 (right)"], "Domain/Dirichlet values=hot: 1"),
                (["Domain/Neumann values", "id 9", "4 (back)"], "Domain/Neumann values=9: 1"),
                (["Problem/Capacity", "'iron'", "11 (steel), 12 (copper)"], "Problem/Capacity=1 + (material == iron)"),
                (["Problem/Source", "no material 3", "11 (steel)"], "Problem/Source=material == 3"),
                (["Problem/Source", "'steel'", "constant"], "Problem/Source=material == steel",
                 "Problem/Constants=steel=45"),
                (["Space/Degree", "1 or 2"], "Space/Degree=3"),
                (["Space/Local refinements", "quadrilaterals"], "Space/Local refinements=1", "Space/Refined region=1"),
                (["Output/Probes", "point 2", "(1.01, 0.5)", "outside"], "Output/Probes=1, 1; 1.01, 0.5")):
            self.refuse_model(words, 2, *case, *overrides, flags=["--validate"])

    def test_a_constant_may_still_be_called_material(self):
        summary = self.run_model(2, *self.simplices(2, 2), NONE, "Domain/Boundary=neumann", "Output/Probes=0, 0",
                                 "Problem/Constants=material=3, steel=2", "Problem/Source=material*steel")
        self.assert_close(summary["probes"][0], 6, 1e-10)


if __name__ == "__main__":
    unittest.main()
