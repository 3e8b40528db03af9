"""The deviation from a nominal control, and Michaelis and Menten's reaction."""
import math
import unittest

from modes import ROD, regulator
from program import ProgramTest

ELEMENTS = ("Space/Backend=finite element", "Space/Points=", "Space/Refinements=4")


class Deviation(ProgramTest):
    # With the nominal control cancelled by a source, u - u_n solves the regulator problem.
    SHIFTED = ("Problem/Initial state=sin(pi*x)", "Objective/Control cost=0", "Objective/Deviation cost=1e-2",
               "Objective/Nominal control=5*t*sin(2*pi*x)", "Problem/Source=-5*t*sin(2*pi*x)")
    OPTIMUM = regulator(math.pi**2, 1e-2) / 2

    def setUp(self):
        super().setUp()
        self.rod = self.write("rod.prm", ROD)

    def test_the_closed_form_and_the_estimates(self):
        for overrides, ranks in ((("Time/Steps=16",), 3), ((*ELEMENTS, "Optimizer/Method=newton-cg"), 1)):
            summary = self.solve(self.rod, *self.SHIFTED, *overrides, ranks=ranks)
            self.assertEqual((summary["status"], summary["preconditioner"]), ("converged", "shifted"))
            self.assert_close(sum(summary["error_estimates"].values()), self.OPTIMUM - summary["objective"], 0.2)
            self.assert_close(summary["objective"], self.OPTIMUM, 1e-2)
            self.assert_close(sum(summary["objective_parts"].values()), summary["objective"], 1e-12)
            self.assertRegex(self.printed, r"0 control \+ \S+ deviation")

    def test_a_dear_deviation_leaves_the_misfit_that_the_grid_does_not_see(self):
        bump = (self.rod, "Objective/Target=exp(-900*(x - 0.4)^2)", "Problem/Diffusivity=1e-3")
        plain = self.solve(*bump, "Objective/Control cost=1e3")
        summary = self.solve(*bump, "Objective/Control cost=0", "Objective/Deviation cost=1e3")
        self.assert_close(summary["error_estimates"]["space"], plain["error_estimates"]["space"], 1e-3)
        self.assertTrue(summary["warnings"][0].startswith("Space/Points"))

    def test_amplitudes_with_a_bound(self):
        summary = self.solve(self.rod, "Objective/Tracking weight=0", "Objective/Control cost=1",
                             "Objective/Deviation cost=3", "Objective/Nominal control=4; 8", "Control/Upper bound=5",
                             "Control/Type=amplitudes", "Control/Shapes=x; 1 - x")
        self.assert_close(summary["objective_parts"]["control"], (3**2 + 5**2) / 2, 1e-5)
        self.assert_close(summary["objective_parts"]["deviation"], 3 * (1**2 + 3**2) / 2, 1e-5)

    def test_a_nominal_control_that_meets_the_target(self):
        summary = self.solve(self.rod, "Domain/Boundary=neumann", "Objective/Target=t^2", "Objective/Control cost=0",
                             "Objective/Deviation cost=1e-3", "Objective/Nominal control=2*t")
        self.assertEqual(summary["status"], "converged")
        self.assertLess(summary["objective"], 1e-18)

    def test_refusals(self):
        self.refuse(["Objective/Nominal control", "no effect", "Deviation cost"], self.small,
                    "Objective/Nominal control=1")
        self.refuse(["Objective/Nominal control", "not a number"], self.small, "Objective/Deviation cost=1",
                    "Objective/Nominal control=sqrt(0.6 - t)", ranks=2)


class MichaelisMenten(ProgramTest):
    MODEL = ("Problem/Reaction/Model=michaelis-menten", "Problem/Reaction/Maximum rate=3",
             "Problem/Reaction/Half saturation=0.5")

    def test_the_closed_form_of_pure_uptake(self):
        # The state falls from 2 to y in the time (K log(2 / y) + 2 - y) / V.
        duration = (0.5 * math.log(2 / 0.25) + 1.75) / 3
        for sign in (1, -1):
            summary = self.solve(self.write("rod.prm", ROD), *self.MODEL, "Domain/Boundary=neumann",
                                 f"Problem/End time={duration}", f"Problem/Initial state={2 * sign}",
                                 "Objective/Control cost=1", "Objective/Tracking weight=0",
                                 "Objective/Terminal weight=2", "Optimizer/Maximum iterations=0")
            self.assert_close(summary["objective"], 0.25**2, 1e-7)

    def test_both_derivatives(self):
        summary = self.solve(self.write("rod.prm", ROD), *self.MODEL, "Domain/Boundary=neumann",
                             "Problem/Initial state=2 + cos(pi*x)", "Problem/Source=2", "Objective/Control cost=1e-2",
                             "Optimizer/Method=newton-cg", flags=["--check-gradient"])
        self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.05)
        self.assertAlmostEqual(summary["hessian_orders"][-1], 3, delta=0.1)

    def test_its_parameters_need_the_model(self):
        self.refuse(["Problem/Reaction/Maximum rate", "is not michaelis-menten"], self.small, self.MODEL[1])


if __name__ == "__main__":
    unittest.main()
