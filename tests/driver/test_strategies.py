"""The paper's other methods, through parameter files."""
import os
import sys
import unittest

from program import EXAMPLES, SOURCE, ProgramTest

AT_START = "Optimizer/Maximum iterations=0"
HEAT = (EXAMPLES / "heat.prm", "Space/Points=4, 8, 16")
# The set-up of the paper's comparison of IMEX and MISDC, with the stiffest reaction.
STIFF = (EXAMPLES / "nagumo.prm", AT_START, "Problem/Reaction/Gamma=5", "Space/Points=64, 128, 256",
         "Control/Initial fraction of exact=0")


class Strategies(ProgramTest):
    def test_misdc_needs_no_more_iterations_than_in_the_paper(self):
        for sweeper in ("misdc lagged", "misdc newton", "implicit"):
            summary = self.solve(*STIFF, f"Time/Sweeper={sweeper}")
            self.assert_close(summary["objective"], 1.17049633696, 1e-9)
            self.assert_close(summary["gradient_norm"], 37.7419571204, 1e-9)
            self.assertLess(summary["state_iterations"], 14.5 * 32)
            self.assertLess(summary["adjoint_iterations"], 9.5 * 32)

    def test_implicit_reactions_take_steps_that_imex_cannot(self):
        # y' = -1000 (y^3 - 1) settles at 1 at once.
        stiff = (self.small, AT_START, "Problem/Reaction/Model=polynomial", "Domain/Boundary=neumann",
                 "Problem/Reaction/Coefficients=-1000, 0, 0, 1000", "Problem/Initial state=3",
                 "Objective/Target=1", "Problem/Diffusivity=0.01")
        self.refuse(["state equation", "Time/Sweeper"], *stiff, "Time/Sweeper=imex", status=3)
        newton, implicit = (self.solve(*stiff, f"Time/Sweeper={sweeper}", ranks=2)["objective"]
                            for sweeper in ("misdc newton", "implicit"))
        self.assertLess(newton, 1e-3)
        self.assert_close(newton, implicit, 1e-7)

    def test_the_mixed_approach_on_heat(self):
        # The second value is that of the same method on the problem's two Fourier modes, in NumPy.
        for defect, objective in (("collocation", 2371.13751640), ("exponential", 2371.11572214)):
            summary = self.solve(*HEAT, "Optimizer/Gradient=mixed", f"Optimizer/Defect propagation={defect}", ranks=3)
            self.assert_close(summary["objective"], objective, 1e-10)

    def test_the_mixed_approach_with_multigrid_on_a_split_mesh(self):
        settings = (EXAMPLES / "bracket.prm", "Optimizer/Maximum iterations=1", "Space/Linear solver=amg", "Time/Steps=4")
        plain = self.solve(*settings)
        mixed = self.solve(*settings, "Optimizer/Gradient=mixed", "Parallel/Space ranks=2", ranks=4)
        self.assert_close(mixed["gradient_norm"], plain["gradient_norm"], 1e-6)

    def test_the_simultaneous_approach_optimizes_and_fails_cleanly(self):
        simultaneous = (self.small, "Optimizer/Gradient=simultaneous")
        for levels in ((), ("Space/Points=8",)):
            self.assertLess(self.solve(*simultaneous, *levels, ranks=4)["control_error"], 1e-7)
        self.refuse(["state equation", "step"], *simultaneous, "Time/Maximum iterations=2", status=3, ranks=4)

    def test_the_sequential_references_optimize(self):
        for integrator, substeps, error in (("imex euler", 500, 2e-3), ("ark4", 10, 1e-5)):
            summary = self.solve(self.small, f"Time/Integrator={integrator}", f"Time/Substeps={substeps}",
                                 "Optimizer/Gradient tolerance=1e-6")
            self.assertLess(summary["control_error"], error)
            self.refuse(["state equation", "step"], *STIFF, f"Time/Integrator={integrator}",
                        "Problem/Initial state=100", status=3)

    def test_the_report_on_the_paper_says_that_it_was_shortened(self):
        self.launch(SOURCE / "scripts/paper/main.py", "--program", os.environ["PINTOC"], "--only", "sequential",
                    "--iterations", 0, "--output", self.output, program=sys.executable)
        report = (self.output / "report.md").read_text(encoding="utf-8")
        self.assertIn("at most 0 iterations", report)
        self.assertEqual(report.count("| 2.2e+00 | 0.50 ("), 4)

    def test_combinations_that_cannot_work_are_refused(self):
        for ranks, *overrides in (
                (3, "Optimizer/Gradient=simultaneous"), (2, "Time/Integrator=ark4"), (1, "Time/Substeps=2"),
                (1, "Time/Sweeper=implicit", "Time/Integrator=ark4"),
                (1, "Optimizer/Gradient=mixed", "Time/Integrator=imex euler"),
                (1, "Optimizer/Defect propagation=exponential"),
                (1, "Optimizer/Defect propagation=exponential", "Optimizer/Gradient=mixed",
                 "Problem/Reaction/Model=nagumo"),
                (1, "Time/Warm start storage=coarsest", "Time/Warm start=false")):
            with self.subTest(overrides):
                self.assertIsNone(self.refuse([overrides[0].split("=")[0] + ":"], self.small, *overrides, ranks=ranks))
        self.refuse(["Dirichlet"], EXAMPLES / "bracket.prm", "Time/Integrator=ark4")


if __name__ == "__main__":
    unittest.main()
