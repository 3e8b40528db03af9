"""The printed Nagumo problem, solved to the optimum that a direct collocation solver gives."""
import unittest

from program import EXAMPLES, ProgramTest

FRONT = (EXAMPLES / "front.prm", "Output/Fields=", "Time/Tolerance=1e-12")
OPTIMUM = 1.446753829e-06


class Optimizers(ProgramTest):
    def optimum(self, *overrides, **options):
        summary = self.solve(*FRONT, *overrides, **options)
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], OPTIMUM, 1e-6)
        self.assertLess(summary["control_error"], 2e-3)
        return summary

    def test_every_method_gets_there_with_the_preconditioner(self):
        for method in ("steepest descent", "fletcher-reeves", "polak-ribiere", "dai-yuan", "lbfgs", "newton-cg"):
            with self.subTest(method):
                summary = self.optimum(f"Optimizer/Method={method}", ranks=2)
                self.assertLess(summary["pde_solves"], 80)
                self.assertIn("preconditioner: shifted", self.printed)
        self.optimum("Optimizer/Method=newton-cg", "Optimizer/Hessian=gauss-newton", "Time/Sweeper=misdc newton", ranks=3)

    def test_the_count_depends_on_neither_the_grid_nor_the_control_cost(self):
        coarse = self.optimum()["pde_solves"]
        self.assert_close(self.solve(*FRONT, "Space/Points=128, 1024", ranks=2)["pde_solves"], coarse, 1 / 3)
        for cost in (1e-2, 1e-4, 1e-8):
            summary = self.solve(*FRONT, f"Objective/Control cost={cost}")
            self.assertEqual(summary["status"], "converged")
            self.assertLess(summary["pde_solves"], 150)

    def test_finite_elements_are_preconditioned_too(self):
        for bound in ("", "-100"):
            summary = self.solve(*FRONT, "Space/Backend=finite element", "Space/Degree=2", "Space/Refinements=4, 6",
                                 "Time/Nodes=3, 3", "Time/Tolerance=1e-11", f"Control/Lower bound={bound}", ranks=2)
            self.assert_close(summary["objective"], OPTIMUM, 0.02)
            self.assertLess(summary["pde_solves"], 150)

    def test_inexact_solves_save_iterations_and_end_at_full_accuracy(self):
        levels = ("Space/Points=32, 64, 128", "Time/Nodes=2, 3, 5")
        tight, inexact = (self.optimum(*levels, f"Optimizer/Inexact solves={choice}") for choice in ("false", "true"))
        self.assertLess(inexact["pfasst_iterations"], 0.6 * tight["pfasst_iterations"])

    def test_an_inexact_run_that_is_cut_short_reports_the_true_objective(self):
        cut = self.solve(*FRONT, "Optimizer/Inexact solves=true", "Optimizer/Maximum iterations=2", "Output/Fields=control")
        again = self.solve(*FRONT, f"Control/Initial guess file={self.output / 'fields.h5'}", "Optimizer/Maximum iterations=0")
        self.assert_close(cut["objective"], again["objective"], 1e-9)

    def test_the_default_tolerances_reach_the_optimum_and_a_start_from_there_converges(self):
        defaults = (EXAMPLES / "front.prm", "Optimizer/Gradient tolerance=1e-6")
        self.assert_close(self.solve(*defaults)["objective"], OPTIMUM, 1e-4)
        self.solve(self.small)
        summary = self.solve(self.small, f"Control/Initial guess file={self.output / 'fields.h5'}", "Optimizer/Gradient tolerance=1e-6")
        self.assertEqual((summary["status"], summary["iterations"]), ("converged", 0))

    def test_a_search_that_imex_holds_back_goes_on_with_the_implicit_sweeper(self):
        # The optimum has y near 8, where the reaction is stiff; the first guess has y = 0.
        far = (self.small, "Problem/Reaction/Model=polynomial", "Problem/Reaction/Coefficients=0, 0, 0, 1", "Domain/Boundary=neumann",
               "Problem/Initial state=0", "Objective/Target=8*t", "Objective/Control cost=1e-7", "Optimizer/Gradient tolerance=1e-7")
        expected = self.solve(*far, "Time/Sweeper=implicit")["objective"]
        for method in ("lbfgs", "steepest descent"):
            summary = self.solve(*far, f"Optimizer/Method={method}")
            self.assertIn("Going on with", self.printed)
            self.assert_close(summary["objective"], expected, 1e-6)

    def test_a_slope_that_is_not_finite_at_a_dirichlet_value(self):
        summary = self.solve(self.small, "Space/Backend=finite element", "Space/Refinements=3", "Problem/Reaction/Model=expression",
                             "Problem/Reaction/Expression=exp(-1/state^2)", "Problem/Reaction/Derivative=2*exp(-1/state^2)/state^3")
        self.assertEqual((summary["status"], summary["preconditioner"]), ("converged", "shifted"))

    def test_automatic_says_why_it_takes_no_preconditioner(self):
        self.assertEqual(self.solve(self.small, "Time/Node family=lobatto")["preconditioner"], "none")
        self.assertIn("none, since shifted needs Time/Node family = radau", self.printed)

    def test_the_automatic_sweeper_goes_over_to_implicit(self):
        stiff = (self.small, "Problem/Reaction/Model=polynomial", "Problem/Reaction/Coefficients=-1000, 0, 0, 1000",
                 "Domain/Boundary=neumann", "Problem/Initial state=3", "Objective/Target=1.1", "Optimizer/Gradient tolerance=1e-5")
        chosen = self.solve(*stiff, "Time/Sweeper=implicit")
        self.assert_close(self.solve(*stiff, ranks=2)["objective"], chosen["objective"], 1e-8)
        self.assertIn("Going on with Time/Sweeper = implicit", self.printed)


if __name__ == "__main__":
    unittest.main()
