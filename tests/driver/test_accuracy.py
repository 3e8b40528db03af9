"""Steps that are placed for a Time/Accuracy."""
import math
import shutil
import unittest

import h5py
import numpy as np
from manufactured import ELEMENTS, FIXTURES, NONE, ModelTest

LAYER = FIXTURES / "format-3.prm"
UNIFORM = ("Domain/Lengths=1", "Domain/Boundary=neumann", "Space/Points=2")


class Objective(ModelTest):
    def test_a_layer_at_the_start_takes_few_steps_on_any_ranks(self):
        for overrides, ranks in (((), 1), ((), 3), (("Time/Integrator=pfasst",), 2),
                                 (("Optimizer/Formulation=all at once",), 2)):
            summary = self.solve(LAYER, *overrides, ranks=ranks, flags=["--overwrite"])
            self.assertEqual((summary["status"], summary["warnings"]), ("converged", []))
            self.assert_close(summary["objective"], 5e-4, 1e-5)
            self.assertLess(summary["steps"], 60)
            with h5py.File(self.output / "fields.h5") as file:
                breakpoints = file["breakpoints"][:]
            np.testing.assert_array_equal(breakpoints[1:], self.table("steps.csv")["end_time"])
            self.assertLess(breakpoints[1], 1e-3)

    def test_a_pulse_that_the_first_steps_hardly_see(self):
        # The control is too dear to matter, and J is half the integral of the squared target.
        summary = self.run_model(1, *UNIFORM, "Objective/Target=exp(-((t - 0.43)/0.01)^2)", "Time/Steps=8",
                                 "Objective/Control cost=1e9", "Time/Accuracy=1e-7")
        self.assert_close(summary["objective"], 0.01 * math.sqrt(math.pi / 2) / 2, 1e-7)
        self.assertLess(summary["steps"], 150)

    def test_a_bound_on_the_control_that_is_left_within_a_step(self):
        # J = u^2 / 2 + y(1)^2 / 2 with y' = -y + u: u = max(-0.2, -p), where p = y(1) exp(t - 1).
        def state_and_cost(end):
            time = 1 + math.log(0.2 / end)
            free = end * (math.exp(2 * time - 2) - math.exp(-2)) / 2
            return (1.2 / math.e - free - 0.2 * (1 - math.exp(time - 1)),
                    (end * free + 0.04 * (1 - time) + end**2) / 2)

        end = 0.3
        for _ in range(100):
            end, cost = state_and_cost(end)
        summary = self.run_model(1, *UNIFORM, "Problem/Initial state=1.2", "Problem/Reaction/Model=polynomial",
                                 "Problem/Reaction/Coefficients=0, 1", "Objective/Tracking weight=0", "Time/Steps=2",
                                 "Objective/Terminal weight=1", "Objective/Control cost=1", "Time/Accuracy=1e-7",
                                 "Control/Lower bound=-0.2")
        self.assert_close(summary["objective"], cost, 1e-7)

    def test_a_goal_that_is_out_of_reach_is_a_warning(self):
        summary = self.solve(LAYER, "Optimizer/Maximum iterations=1")
        self.assertRegex(summary["warnings"][0], "^Time/Accuracy: it is not met, since the optimizer")


class State(ModelTest):
    def test_a_quench_is_accurate_at_every_breakpoint(self):
        case = (NONE, *ELEMENTS, "Domain/Lengths=1", "Space/Refinements=8", "Problem/Initial state=1",
                "Domain/Robin coefficients=0: 1e3", "Domain/Boundary=neumann", "Output/Probes=0.1", "Time/Steps=4")
        summary = self.run_model(1, *case, "Time/Accuracy=1e-5", ranks=2)
        self.assertLess(summary["steps"], 150)
        probes = self.table("probes.csv")
        roots = (np.arange(2000) + 0.5) * np.pi
        for _ in range(30):
            roots = np.arange(2000) * np.pi + np.arctan(1e3 / roots)
        weights = 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.cos(0.9 * roots)
        exact = np.exp(-np.outer(probes["t"][1:], roots**2)) @ weights
        np.testing.assert_allclose(probes["probe_1"][1:], exact, atol=2e-5)

    def test_a_growing_error_is_traced_to_its_steps(self):
        summary = self.run_model(1, NONE, *UNIFORM, "Problem/Initial state=1", "Problem/Reaction/Model=polynomial",
                                 "Problem/Reaction/Coefficients=0, 0, -0.99", "Time/Steps=2", "Time/Accuracy=1e-6",
                                 "Output/Probes=0")
        self.assert_close(summary["probes"][0], 100, 1e-6)


class Checkpoints(ModelTest):
    def test_each_stop_resumes_on_its_own_steps(self):
        whole = self.solve(LAYER)
        stops = (LAYER, "Output/Wall time limit=1e-9")
        self.solve(*stops, status=4, flags=["--overwrite"])
        for _ in range(99):
            if self.solve(*stops, status=4, flags=["--resume"])["steps"] > 16:
                break
        resumed = self.solve(LAYER, ranks=2, flags=["--resume"])
        self.assert_close(resumed["objective"], whole["objective"], 1e-5)
        iterations = self.table("history.csv")["iteration"]
        np.testing.assert_array_equal(iterations, np.arange(len(iterations)))

    def test_a_stored_checkpoint_of_format_3(self):
        self.output.mkdir()
        shutil.copy(FIXTURES / "format-3.h5", self.output / "checkpoint.h5")
        with h5py.File(self.output / "checkpoint.h5") as file:
            breakpoints = file["breakpoints"][:]
        summary = self.solve(LAYER, flags=["--resume"])
        self.assert_close(summary["objective"], 5e-4, 1e-5)
        np.testing.assert_array_equal(breakpoints[1:], self.table("steps.csv")["end_time"])


if __name__ == "__main__":
    unittest.main()
