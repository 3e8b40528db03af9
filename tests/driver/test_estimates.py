"""The estimates of J's errors against closed forms, and the warnings."""
import math
import unittest

from modes import ROD, regulator
from program import ProgramTest

ELEMENTS = ("Space/Backend=finite element", "Space/Points=")
SINE = ("Problem/Initial state=sin(pi*x)", "Objective/Control cost=1e-3")
SINE_OPTIMUM = regulator(math.pi**2, 1e-3) / 2


class Estimates(ProgramTest):
    def setUp(self):
        super().setUp()
        self.rod = self.write("rod.prm", ROD)

    def check(self, cause, exact, case, *overrides, factor=1.3, **options):
        """The estimate for `cause` is the true error within the factor, and the other one is far smaller."""
        summary = self.solve(case, *overrides, **options)
        estimates = dict(summary["error_estimates"])
        error = exact - summary["objective"]
        ratio = estimates.pop(cause) / error
        self.assertTrue(1 / factor < ratio < factor, (ratio, overrides))
        self.assertLess(abs(*estimates.values()), 0.1 * abs(error))
        return summary

    def subjects(self, summary):
        return [warning.split(":")[0] for warning in summary["warnings"]]

    def test_time(self):
        for nodes in (2, 3, 4):
            self.check("time", SINE_OPTIMUM, self.rod, *SINE, f"Time/Nodes={nodes}", "Time/Steps=48")
        self.check("time", SINE_OPTIMUM, self.rod, *SINE, "Time/Node family=lobatto", "Time/Steps=48",
                   "Optimizer/Gradient tolerance=3e-3")
        self.check("time", regulator(math.pi**2, 1) / 2, self.rod, SINE[0], "Objective/Control cost=1",
                   "Time/Integrator=imex euler", "Time/Substeps=20", "Optimizer/Gradient tolerance=2e-2")

    def test_elements(self):
        for degree, refinements in ((1, 3), (1, 5), (2, 2), (3, 1)):
            self.check("space", SINE_OPTIMUM, self.rod, *SINE, *ELEMENTS, f"Space/Degree={degree}",
                       f"Space/Refinements={refinements}", "Time/Nodes=5", "Time/Steps=64", factor=1.5)

    def test_a_terminal_term_in_two_dimensions_on_several_ranks(self):
        exact = regulator(2 * math.pi**2, 1e-2, terminal=1, duration=0.05) / 4
        square = (self.rod, "Problem/Dimension=2", "Problem/End time=0.05", "Problem/Initial state=sin(pi*x)*sin(pi*y)",
                  "Objective/Control cost=1e-2", "Objective/Terminal weight=1", *ELEMENTS, "Space/Refinements=3",
                  "Time/Steps=7")
        alone = self.check("space", exact, *square)
        shared = self.check("space", exact, *square, "Parallel/Space ranks=2", ranks=4)
        for cause, error in alone["error_estimates"].items():
            self.assert_close(shared["error_estimates"][cause], error, 0.02)

    def test_modes_that_the_grid_lacks(self):
        exact = sum((32 / (k * math.pi)**3)**2 * regulator(0.01 * (k * math.pi)**2, 1) / 2 for k in range(1, 999, 2))
        self.check("space", exact, self.rod, "Problem/Initial state=4*x*(1 - x)", "Problem/Diffusivity=0.01",
                   "Objective/Control cost=1", "Space/Points=6")

    def test_a_layer_between_the_nodes(self):
        layer = (self.rod, "Domain/Boundary=neumann", "Objective/Control cost=1e-6", "Objective/Target=1")
        for ranks in (1, 3):
            self.assertEqual(self.subjects(self.check("time", 5e-4, *layer, ranks=ranks)), ["Time/Steps"])
        self.assertEqual(self.solve(*layer, "Time/Steps=2000")["warnings"], [])

    def test_a_rough_start_that_diffusion_smooths_at_once(self):
        exact = sum(regulator((k * math.pi)**2, 1e-3) * 2 * (1 - math.cos(k * math.pi / 2))**2 / (k * math.pi)**2
                    for k in range(1, 9999))
        summary = self.check("time", exact, self.rod, "Problem/Initial state=x < 0.5", SINE[1], "Space/Points=256",
                             factor=2)
        self.assertEqual(summary["warnings"], [])

    def test_a_coarse_mesh_is_named(self):
        summary = self.solve(self.rod, *SINE, *ELEMENTS, "Space/Refinements=2")
        self.assertEqual(self.subjects(summary), ["Space/Refinements"])
        self.assertIn("Warning: " + summary["warnings"][0], self.printed)
        summary = self.solve(self.rod, "Objective/Control cost=1", "Objective/Target=exp(-900*(x - 0.4)^2)")
        self.assertEqual(self.subjects(summary), ["Space/Points"])

    def test_the_parts_of_the_objective(self):
        summary = self.solve(self.rod, "Domain/Boundary=neumann", "Control/Initial guess=2", "Objective/Control cost=3",
                             "Objective/Terminal weight=5", "Objective/Sparsity cost=7",
                             "Optimizer/Maximum iterations=0")
        for name, value in {"tracking": 2 / 3, "terminal": 10, "control": 6, "sparsity": 14}.items():
            self.assert_close(summary["objective_parts"][name], value, 1e-9)
        self.assertIn("10 terminal + 6 control + 14 sparsity", self.printed)

    def test_the_estimates_can_be_left_out(self):
        summary = self.solve(self.rod, *SINE, "Time/Steps=1", "Output/Error estimates=false")
        self.assertEqual((summary["error_estimates"], summary["warnings"]), ({"time": None, "space": None}, []))

    def test_data_that_are_finite_on_the_grid_only(self):
        summary = self.solve(self.rod, *SINE, "Problem/Source=1e-30*sqrt(x - 0.03)", ranks=2)
        self.assertEqual((summary["status"], self.subjects(summary)), ("converged", ["Output/Error estimates"]))
        self.assertIsNone(summary["error_estimates"]["space"])

    def test_a_factor_of_zero_switches_off_a_term_that_is_not_finite(self):
        plain, off = (self.solve(self.rod, *SINE, f"Problem/Source={source}") for source in ("0", "0*sqrt(x - 0.5)"))
        self.assert_close(off["objective"], plain["objective"], 1e-12)

    def test_dirichlet_values_that_disagree(self):
        square = (self.rod, "Problem/Dimension=2", "Objective/Control cost=1", *ELEMENTS, "Space/Refinements=2")
        for values, warned in (("0: 1e-12", True), ("0: t*y", True), ("0: 1e9*sin(pi*y)", False),
                               ("1: sin(pi*x)", False), ("0: y; 1: y; 3: 1", False)):
            with self.subTest(values):
                self.solve(*square, f"Domain/Dirichlet values={values}", flags=["--validate"])
                self.assertEqual("Warning: Domain/Dirichlet values: boundaries 0 and" in self.printed, warned)
                self.assertEqual("Warning" in self.printed, warned)
        summary = self.solve(*square, "Domain/Dirichlet values=0: 1", "Parallel/Space ranks=2", ranks=2)
        self.assertIn("Domain/Dirichlet values", self.subjects(summary))

    def test_the_printed_order_is_the_measured_one(self):
        # The terminal term is half the square of the state's error, for y = cos(5t) (1 + x^2).
        moving = (self.rod, *ELEMENTS, "Space/Degree=2", "Space/Refinements=6", "Problem/Initial state=1 + x^2",
                  "Problem/Source=-5*sin(5*t)*(1 + x^2) - 2*cos(5*t)", "Objective/Target=cos(5*t)*(1 + x^2)",
                  "Domain/Dirichlet values=0: cos(5*t); 1: 2*cos(5*t)", "Objective/Control cost=1",
                  "Time/Tolerance=1e-14", "Objective/Tracking weight=0", "Objective/Terminal weight=1",
                  "Optimizer/Maximum iterations=0")
        coarse, fine = (self.solve(*moving, f"Time/Steps={steps}")["objective"] for steps in (32, 64))
        self.assertAlmostEqual(math.log2(coarse / fine) / 2, 4, delta=0.25)
        self.assertIn("(order 4, since Dirichlet values change in time)", self.printed)


if __name__ == "__main__":
    unittest.main()
