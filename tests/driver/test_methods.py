"""What a file without solver settings gets, against PFASST's answer to the same discrete problem."""
import re
import unittest

from program import EXAMPLES, ProgramTest

SWEEPS = "Time/Integrator=pfasst"
NO_ESTIMATES = ("Output/Fields=", "Output/Error estimates=false")
PRESS = (EXAMPLES / "speed/press.prm", "Time/Steps=12", *NO_ESTIMATES)
REACTOR = (EXAMPLES / "speed/reactor.prm", "Space/Refinements=4", "Time/Steps=20", *NO_ESTIMATES)
PLATE = (EXAMPLES / "speed/plate.prm", "Space/Refinements=4", "Time/Steps=10", *NO_ESTIMATES)
WAVE = (EXAMPLES / "speed/wave.prm", "Space/Points=32", "Time/Steps=20", *NO_ESTIMATES)
CUBE = (EXAMPLES / "speed/cube.prm", "Space/Refinements=3", "Time/Steps=3", *NO_ESTIMATES)
# Dirichlet values that move, a diffusivity that varies, and control and observation on different parts.
WALLS = (*PLATE, "Domain/Dirichlet values=0: 300 + 50*t*y", "Problem/Initial state=300",
         "Problem/Diffusivity=0.05 + x*y", "Objective/Target=320", "Objective/Region=x > 0.6",
         "Control/Type=boundary", "Control/Boundary ids=3", "Objective/Control cost=1e-2",
         "Objective/Terminal weight=0.1")


class Methods(ProgramTest):
    def minimum(self, case, *overrides, **options):
        summary = self.solve(*case, *overrides, **options)
        self.assertEqual(summary["status"], "converged")
        return summary

    def test_each_layout_finds_the_minimum_that_sweeps_find(self):
        for case in (PRESS, REACTOR, PLATE, (*WAVE, "Optimizer/Formulation=reduced"), WALLS):
            with self.subTest(case=case):
                expected = self.minimum(case, SWEEPS)["objective"]
                serial = self.minimum(case)
                self.assertIn("integrator: direct", self.printed)
                self.assert_close(serial["objective"], expected, 1e-6)
                self.assert_close(self.minimum(case, ranks=5)["objective"], expected, 1e-6)
                self.assertIn("side by side", self.printed)

    def test_a_cheap_control_of_a_reaction_goes_all_at_once(self):
        expected = self.minimum(WAVE, SWEEPS)["objective"]
        for ranks in (1, 5):
            summary = self.minimum(WAVE, ranks=ranks)
            self.assertEqual(summary["formulation"], "all at once")
            self.assert_close(summary["objective"], expected, 1e-6)

    def test_time_and_space_ranks_together_with_each_linear_solver(self):
        expected = self.minimum(WALLS)["objective"]
        for solver in ("direct", "multigrid", "amg"):
            summary = self.minimum(WALLS, "Parallel/Space ranks=2", f"Space/Linear solver={solver}", ranks=4)
            self.assertIn(f"linear solver {solver}", self.printed)
            self.assert_close(summary["objective"], expected, 1e-6)

    def test_as_many_ranks_as_steps_or_more(self):
        case = (*PRESS, "Time/Steps=4", "Output/Error estimates=true")
        serial = self.minimum(case)
        for ranks in (3, 4, 6):
            summary = self.minimum(case, ranks=ranks)
            self.assert_close(summary["objective"], serial["objective"], 1e-6)
            self.assertAlmostEqual(summary["error_estimates"]["time"], serial["error_estimates"]["time"],
                                   delta=1e-4 * serial["objective"])

    def test_blocks_add_little_fine_work(self):
        case = (*REACTOR, "Space/Refinements=5")
        serial, blocks = (self.minimum(case, ranks=ranks)["pfasst_iterations"] for ranks in (1, 5))
        # Without the carried correction, each solve would take about three passes.
        self.assertLess(blocks, 1.7 * serial)

    def test_blocks_converge_without_warm_starts(self):
        expected = self.minimum(PLATE)
        cold = self.minimum(PLATE, "Time/Warm start=false", ranks=3)
        self.assert_close(cold["objective"], expected["objective"], 1e-6)
        self.assertLessEqual(cold["iterations"], expected["iterations"] + 2)

    def test_a_coarse_model_leaves_few_fine_solves(self):
        summary = self.minimum(CUBE)
        self.assertIn("steps from the same problem on 729 unknowns", self.printed)
        self.assertLessEqual(summary["pde_solves"], 10)
        plain = self.minimum(CUBE, "Optimizer/Preconditioner=none")
        self.assertEqual(plain["coarse_solves"], 0)
        self.assert_close(summary["objective"], plain["objective"], 1e-6)

    def test_the_coarse_model_serves_a_reaction_too(self):
        case = (*WALLS, "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=(state/100)^4 - 81")
        case += ("Problem/Reaction/Derivative=0.04*(state/100)^3", "Space/Refinements=5")
        plain, summary = self.minimum(case, "Optimizer/Preconditioner=none"), self.minimum(case, ranks=2)
        self.assert_close(summary["objective"], plain["objective"], 1e-6)
        self.assertGreater(summary["coarse_solves"], 0)
        self.assertLess(summary["pde_solves"], plain["pde_solves"])

    def test_units_do_not_change_the_way(self):
        # The state in millikelvin, and the heaters' power in thousandths.
        scaled = ("Problem/Initial state=2e4", "Domain/Robin values=0, 1, 2: 1e3; 3: 4e3", "Control/Upper bound=2.4e5",
                  "Objective/Target=1e3*(20 + min(t/15, 1)*(160 + 20*sin(pi*x/30)))")
        plain, other = (self.minimum(PRESS, *overrides, ranks=3) for overrides in ((), scaled))
        self.assert_close(other["objective"], 1e6 * plain["objective"], 1e-6)
        self.assertLessEqual(abs(other["iterations"] - plain["iterations"]), 1)

    def test_a_checkpoint_goes_on_with_other_ranks_and_the_other_integrator(self):
        expected = self.minimum(REACTOR)["objective"]
        self.solve(*REACTOR, "Optimizer/Maximum iterations=3", "Output/Checkpoint interval=1", ranks=3)
        self.solve(*REACTOR, "Optimizer/Maximum iterations=5", SWEEPS, flags=["--resume"], ranks=2)
        self.assert_close(self.minimum(REACTOR, flags=["--resume"], ranks=4)["objective"], expected, 1e-6)

    def test_a_stiff_reaction_goes_over_to_implicit_sweeps(self):
        case = (*REACTOR, "Problem/Reaction/Coefficients=0, 0, 0, 3000", "Optimizer/Maximum iterations=0")
        expected = self.solve(*case, "Time/Sweeper=implicit")["objective"]
        self.assertIn("integrator: pfasst, since Time/Sweeper is set", self.printed)
        self.assert_close(self.solve(*case, ranks=2)["objective"], expected, 1e-8)
        self.assertIn("The direct integrator cannot solve a step", self.printed)
        self.refuse(["Time/Steps"], *case, "Time/Integrator=direct", status=3)

    def test_settings_for_sweeps_choose_them_or_are_refused(self):
        for setting in ("Space/Refinements=3, 4", "Time/Nodes=2, 3", "Optimizer/Gradient=mixed"):
            self.solve(*PLATE, setting, flags=["--validate"])
            self.assertIn("integrator: pfasst, since", self.printed)
        for setting in ("Time/Sweeper=implicit", "Optimizer/Gradient=mixed", "Time/Substeps=2"):
            self.refuse([setting.split("=")[0]], *PLATE, setting, "Time/Integrator=direct")

    def test_the_estimate_of_memory_covers_the_factorizations(self):
        libraries = self.solve(*PLATE, "Space/Refinements=1")["peak_memory_bytes"]
        for case in ((*PLATE, "Space/Refinements=6", "Time/Steps=2"), CUBE):
            used = self.solve(*case)["peak_memory_bytes"] - libraries
            expected = 1e6 * int(re.search(r"about (\d+) MB", self.printed)[1])
            self.assertTrue(0.5 < used / expected < 1.5, (used, expected))


if __name__ == "__main__":
    unittest.main()
