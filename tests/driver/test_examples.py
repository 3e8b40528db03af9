"""The examples in prm/ against values known from elsewhere.

Those of nagumo.prm and heat.prm come from Götschel and Minion's code, LibPFASST; those of
nagumo-printed.prm from a direct solver for the collocation equations.
"""
import math
import unittest

from program import EXAMPLES, ProgramTest

AT_START = "Optimizer/Maximum iterations=0"
SMALL_CUBE = "Space/Points=4, 8, 16"


class Examples(ProgramTest):
    def test_nagumo_starts_as_in_the_authors_code_on_any_number_of_ranks(self):
        for ranks in (1, 3, 8):
            summary = self.solve(EXAMPLES / "nagumo.prm", AT_START, ranks=ranks)
            self.assert_close(summary["objective"], 2.17583264033, 1e-9)
            self.assert_close(summary["gradient_norm"], 64.0390613, 1e-8)
            self.assert_close(summary["control_error"], 0.5, 1e-12)
            self.assertEqual((summary["time_ranks"], summary["restarted_steps"]), (ranks, 0))

    def test_nagumo_gets_at_least_as_far_as_the_paper(self):
        summary = self.solve(EXAMPLES / "nagumo.prm", ranks=2)
        self.assertEqual((summary["status"], summary["iterations"]), ("iteration limit", 200))
        self.assertLess(summary["objective"], 5.74e-4)
        self.assertLess(summary["control_error"], 0.13)

    def test_the_printed_nagumo_problem_on_both_node_families(self):
        case = EXAMPLES / "nagumo-printed.prm"
        for nodes, objective, gradient in (
                ((), 2.87074292078, 52.0743561898),
                (("Time/Node family=radau", "Time/Nodes=2,3,5"), 2.87074280401, 52.0745055123)):
            summary = self.solve(case, AT_START, *nodes, ranks=5)
            self.assert_close(summary["objective"], objective, 1e-9)
            self.assert_close(summary["gradient_norm"], gradient, 1e-9)

    def test_the_three_reaction_models_describe_one_equation(self):
        for model in (("Model=polynomial", f"Coefficients=0, -1, 0, {1 / 3}"),
                      ("Model=expression", "Expression=state^3/3 - state", "Derivative=state^2 - 1")):
            summary = self.solve(EXAMPLES / "nagumo.prm", AT_START,
                                 *(f"Problem/Reaction/{entry}" for entry in model))
            self.assert_close(summary["gradient_norm"], 64.0390613, 1e-8)

    def test_heat_follows_the_authors_code(self):
        for ranks, extra in ((1, "Time/Warm start=false"), (3, "Time/Warm start=true"),
                             (4, "Parallel/Space ranks=2")):
            summary = self.solve(EXAMPLES / "heat.prm", SMALL_CUBE, extra, ranks=ranks)
            self.assert_close(summary["objective"], 2371.13751640, 1e-10)
            self.assert_close(summary["control_error"], 0.07667558, 1e-6)

    def test_heat_reaches_its_closed_form_optimum(self):
        summary = self.solve(EXAMPLES / "heat.prm", SMALL_CUBE, "Optimizer/Method=fletcher-reeves",
                             "Optimizer/Line search=automatic",
                             "Objective/Time quadrature=collocation")
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], 2370.88533135, 1e-10)

    def test_more_ranks_than_steps(self):
        summary = self.solve(self.small, ranks=6)
        self.assert_close(summary["objective"], 17 * math.pi / 12, 1e-10)
        self.assertLess(summary["control_error"], 1e-7)

    def test_source_weights_and_terminal_cost(self):
        # With u = 0 this source and reaction give y = (t - 20) sin x.
        summary = self.solve(self.small, AT_START, "Problem/Source=(1 + (t - 20)*(1 + t*x))*sin(x)",
                             "Problem/Reaction/Model=expression", "Problem/Reaction/Derivative=t*x",
                             "Problem/Reaction/Expression=t*x*state", "Objective/Target=t*sin(x)",
                             "Objective/Tracking weight=3", "Objective/Terminal weight=5",
                             "Objective/Terminal target=-17*sin(x)")
        self.assert_close(summary["objective"], (3 * 400 + 5 * 4) * math.pi / 4, 1e-10)

    def test_a_freeze_time_within_a_step(self):
        summary = self.solve(self.small, AT_START, "Objective/Target=0", "Control/Exact=",
                             "Objective/Target model=frozen free evolution", "Time/Nodes=3, 8",
                             "Objective/Freeze time=0.6", "Objective/Tracking weight=0",
                             "Objective/Terminal weight=4", ranks=3)
        misfit = 20 * (math.exp(-1) - math.exp(-0.6))
        self.assert_close(summary["objective"], math.pi * misfit**2, 1e-9)

    def test_a_frozen_target_with_a_source_that_changes_in_time(self):
        # y = (t - 20) sin x stops at t = 0.3, and falls behind by (t - 0.3) sin x.
        summary = self.solve(self.small, AT_START, "Objective/Target=0", "Control/Exact=", "Time/Steps=30",
                             "Objective/Target model=frozen free evolution", "Objective/Freeze time=0.3",
                             "Problem/Source=(t - 19)*sin(x)", ranks=2)
        self.assert_close(summary["objective"], math.pi / 4 * 0.7**3 / 3, 1e-9)

    def test_check_gradient_prints_order_two(self):
        summary = self.solve(EXAMPLES / "nagumo-printed.prm", "Time/Node family=radau",
                             "Time/Nodes=2,2,3", "Objective/Terminal weight=2",
                             flags=["--check-gradient"], ranks=2)
        self.assertGreaterEqual(len(summary["taylor_orders"]), 5)
        self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.05)
        self.assertIn(f"{summary['taylor_orders'][-1]:.3f}", self.printed)


if __name__ == "__main__":
    unittest.main()
