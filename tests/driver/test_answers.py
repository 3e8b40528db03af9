"""A run says "converged" only at the minimum, and a failed trial does not keep it from there."""
import math
import unittest

from modes import ROD, regulator, steering
from program import ProgramTest

SINE = "Problem/Initial state=sin(pi*x)"


class Answers(ProgramTest):
    def setUp(self):
        super().setUp()
        self.rod = self.write("rod.prm", ROD)

    def converges_to(self, expected, relative, *overrides, **options):
        summary = self.solve(self.rod, *overrides, **options)
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], expected, relative)
        self.assertLessEqual(summary["optimality_gap"], 1.01e-6 * summary["objective"])
        return summary

    def test_an_unstable_equation_whose_first_gradient_is_huge(self):
        unstable = (SINE, "Objective/Control cost=0.01", "Problem/Reaction/Model=polynomial",
                    "Problem/Reaction/Coefficients=0, -25", "Time/Steps=128")
        for ranks in (1, 3):
            self.converges_to(regulator(math.pi**2 - 25, 0.01) / 2, 1e-5, *unstable, ranks=ranks)

    def test_a_large_terminal_weight(self):
        self.converges_to(regulator(math.pi**2, 0.01, terminal=1e8, duration=0.1) / 2, 2e-6, SINE,
                          "Problem/End time=0.1", "Objective/Control cost=0.01", "Objective/Terminal weight=1e8")

    def test_amplitudes_in_different_units(self):
        sizes = (1e5, 1e-2)
        expected = sum(target**2 / 2 * steering(0.1 * (k * math.pi)**2, 2e-6 / size**2, 1)
                       for k, size, target in zip((1, 2), sizes, (100, 20)))
        summary = self.converges_to(
            expected, 2e-6, "Problem/Diffusivity=0.1", "Objective/Control cost=1e-6", "Objective/Tracking weight=0",
            "Objective/Terminal weight=1", "Objective/Terminal target=100*sin(pi*x) + 20*sin(2*pi*x)",
            "Control/Type=amplitudes", f"Control/Shapes={sizes[0]}*sin(pi*x); {sizes[1]}*sin(2*pi*x)")
        self.assertLess(summary["iterations"], 15)

    def test_a_target_that_can_be_met_exactly(self):
        summary = self.solve(self.rod, "Objective/Control cost=0", "Objective/Tracking weight=0",
                             "Objective/Terminal weight=1", "Objective/Terminal target=sin(pi*x)")
        self.assertEqual(summary["status"], "converged")
        self.assertLess(summary["objective"], 1e-15)

    def test_a_tiny_seed_keeps_its_digits(self):
        seed, end = 1e-14, 36
        last = 1 / (1 + (1 / seed - 1) * math.exp(-end))
        expected = (math.log((1 - seed) / (1 - last)) - (last - seed)) / 2
        for ranks in (1, 3):
            summary = self.solve(self.rod, "Domain/Boundary=neumann", f"Problem/Initial state={seed}",
                                 f"Problem/End time={end}", "Problem/Reaction/Model=polynomial",
                                 "Problem/Reaction/Coefficients=0, -1, 1", "Objective/Control cost=1", "Time/Steps=128",
                                 "Time/Nodes=4", "Optimizer/Maximum iterations=0", ranks=ranks)
            self.assert_close(summary["objective"], expected, 1e-6)
            self.assertEqual(summary["warnings"], [])

    def test_trials_that_leave_the_domain_of_the_reaction(self):
        # The optimum y = 0.05 + 0.45 exp(-8t) has the adjoint 0.01 u, with u = t - 2.
        state = "(0.05 + 0.45*exp(-8*t))"
        growth = ("Domain/Boundary=neumann", "Problem/End time=2", "Problem/Initial state=0.5", "Space/Points=4",
                  "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=2*state*log(state)",
                  "Problem/Reaction/Derivative=2*log(state) + 2", "Objective/Control cost=0.01", "Time/Steps=64",
                  f"Problem/Source=-3.6*exp(-8*t) + 2*{state}*log({state}) - (t - 2)", "Control/Exact=t - 2",
                  f"Objective/Target={state} - 0.01 + 0.01*(t - 2)*(2*log({state}) + 2)")
        elements = ("Space/Backend=finite element", "Space/Points=", "Space/Refinements=1")
        for overrides, ranks in (((), 1), ((), 3), (elements, 1), (("Optimizer/Preconditioner=none",), 1)):
            with self.subTest((overrides, ranks)):
                summary = self.solve(self.rod, *growth, *overrides, ranks=ranks)
                self.assertEqual(summary["status"], "converged")
                self.assertLess(summary["control_error"], 1e-3)

    def test_an_early_end_is_named(self):
        rod = (self.rod, SINE, "Objective/Control cost=1e-3", "Optimizer/Preconditioner=none")
        least = self.solve(*rod)["objective"]
        for override, status in (("Optimizer/Maximum iterations=2", "iteration limit"),
                                 ("Optimizer/Gradient tolerance=0.1", "gradient tolerance")):
            summary = self.solve(*rod, override)
            self.assertEqual(summary["status"], status)
            self.assertEqual([warning.split(":")[0] for warning in summary["warnings"]], [override.split("=")[0]])
            self.assertIn("Warning: " + summary["warnings"][0], self.printed)
            self.assertGreaterEqual(summary["optimality_gap"], summary["objective"] - least)

    def test_sizes_have_limits(self):
        for name, overrides in (("Substeps", ("Time/Integrator=imex euler", "Time/Substeps=2000000000")),
                                ("Time/Nodes", ("Space/Points=8", "Time/Nodes=" + ",".join(["3"] * 33))),
                                ("Control/Shapes", ("Control/Type=amplitudes", "Control/Shapes=" + "1;" * 10001)),
                                ("Coefficients", ("Problem/Reaction/Model=polynomial",
                                                  "Problem/Reaction/Coefficients=0" + ",0" * 1000))):
            self.refuse([name], self.small, *overrides, flags=["--validate"])


if __name__ == "__main__":
    unittest.main()
