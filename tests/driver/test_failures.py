"""A computation that fails ends on all ranks, with status 3 and its cause."""
import os
import unittest

from program import EXAMPLES, ProgramTest

# y' = y^3, which from y = 1 ends at t = 0.5.
BLOW_UP = ("Problem/Reaction/Model=polynomial", "Problem/Reaction/Coefficients=0, 0, 0, -1",
           "Problem/Initial state=1", "Domain/Boundary=periodic", "Time/Steps=9")


class Failures(ProgramTest):
    def test_a_blow_up_names_equation_and_step(self):
        for ranks in (1, 4, 12):
            summary = self.refuse(["state equation", "step 5 of 9", "Time/Steps"], self.small,
                                  *BLOW_UP, "Optimizer/Formulation=reduced", status=3, ranks=ranks)
            self.assertEqual((summary["status"], summary["objective"]), ("failed", None))
            self.assertIn("step 5 of 9", summary["message"])

    def test_a_blow_up_after_the_freeze_time_does_not_spoil_the_target(self):
        summary = self.solve(self.small, *BLOW_UP, "Objective/Target=0", "Control/Exact=",
                             "Objective/Target model=frozen free evolution", "Objective/Control cost=0",
                             "Objective/Freeze time=0.1111111111111111", "Optimizer/Maximum iterations=0",
                             "Control/Initial fraction of exact=1")
        self.assertLess(summary["objective"], 1e-18)

    def test_a_step_that_does_not_converge(self):
        self.refuse(["adjoint equation", "step 4 of 4", "Maximum iterations"], self.small,
                    "Problem/Initial state=0", "Time/Maximum iterations=2", status=3, ranks=2)

    def test_trial_steps_that_diverge_are_shortened(self):
        start = self.solve(EXAMPLES / "nagumo.prm", "Optimizer/Maximum iterations=0")
        summary = self.solve(EXAMPLES / "nagumo.prm", "Optimizer/Method=steepest descent",
                             "Objective/Tracking weight=1000", "Optimizer/Maximum iterations=2", ranks=3)
        self.assertEqual(summary["iterations"], 2)
        self.assertLess(summary["objective"], 1000 * start["objective"])

    def test_an_exception_in_a_users_function_on_one_rank_ends_the_job(self):
        for place in ("state", "adjoint", "optimizer"):
            self.launch("--run_test=one_rank_throws", "--", place, ranks=3, status=3, seconds=120,
                        program=f"{os.environ['PINTOC_BUILD']}/bin/test_endurance")
            self.assertEqual(self.printed.count(f"on rank 1: the {place} hook has tripped"), 1)

    def test_a_directory_that_cannot_be_made_is_refused_before_any_work(self):
        self.output = self.small / "out"
        self.refuse(["Output/Directory"], self.small, ranks=2)
        self.refuse(["Output/Directory"], self.small, flags=["--validate"])

    def test_a_write_that_fails_on_one_rank(self):
        self.output = self.directory / 'a "quoted\\" name'
        (self.output / "fields/step-00002.vti/in the way").mkdir(parents=True)
        summary = self.refuse(["step-00002.vti"], self.small, status=3, ranks=2)
        self.assertEqual(summary["status"], "failed")
        self.assertIn(str(self.output), summary["message"])


if __name__ == "__main__":
    unittest.main()
