"""Bounds on the state: optima known by construction, bounds that cannot be met, and checkpoints."""
import math
import shutil
import unittest
from pathlib import Path

import h5py
import numpy as np

from program import EXAMPLES, ProgramTest

FIXTURES = Path(__file__).parent / "fixtures"
HEATING = FIXTURES / "format-2.prm"
RESUME = {"flags": ["--resume"]}
BUMP = "(1 - 12*(t - 0.6)^2 - 12*(x - 0.5)^2)"


def constructed(sign=1, kelvin=1, offset=0):
    """The state is cos(pi x) sin(2 t), the control (1 - t) cos(pi x), and the multiplier the bump's positive cube."""
    state, multiplier = "sin(2*t)*cos(pi*x)", f"max(0, {BUMP})^3"

    def in_units(formula):
        return f"{offset} + {sign * kelvin}*({formula})"

    return ("Domain/Boundary=neumann", f"Problem/Initial state={offset}", "Control/Upper bound=", "Time/Steps=16",
            f"Problem/Source={sign * kelvin}*(t - 1 + pi^2/10*sin(2*t) + 2*cos(2*t))*cos(pi*x)",
            f"Control/Exact={sign * kelvin}*(1 - t)*cos(pi*x)",
            "Objective/Target=" + in_units(f"{state} + (1 + pi^2/10*(1 - t))*cos(pi*x)/100 + {multiplier}"),
            "Objective/State upper bound=",
            f"Objective/State {'upper' if sign > 0 else 'lower'} bound=" + in_units(f"{state} + max(0, -{BUMP})/10"))


class StateBounds(ProgramTest):
    def fields(self, *names):
        with h5py.File(self.output / "fields.h5") as file:
            return [file[name][:] for name in names]

    def test_a_bound_that_the_initial_state_lies_on_changes_nothing_if_only_ripples_pass_it(self):
        heated = ("Space/Backend=finite element", "Space/Degree=2", "Space/Refinements=4", "Domain/Lengths=1",
                  "Domain/Boundary=neumann", "Problem/Dimension=1", "Problem/End time=1", "Control/Type=boundary",
                  "Control/Boundary ids=1", "Objective/Control cost=1e-2", "Objective/Tracking weight=0",
                  "Objective/Terminal weight=1", "Objective/Terminal target=1", "Time/Steps=40")
        empty = self.write("empty.prm", "")
        free = self.solve(empty, *heated)
        bounded = self.solve(empty, *heated, "Objective/State lower bound=0")
        self.assertEqual(bounded["status"], "converged")
        self.assert_close(bounded["objective"], free["objective"], 3e-3)
        self.assertLess(bounded["state_violation"], 1e-4)

    def test_a_constructed_optimum_in_any_units(self):
        values = []
        for sign, kelvin, offset, ranks in ((1, 1, 0, 1), (-1, 1, 0, 3), (1, 1e3, 293, 1), (1, 1e-6, 0, 1)):
            summary = self.solve(HEATING, *constructed(sign, kelvin, offset), "Space/Points=32", ranks=ranks)
            self.assertEqual(summary["status"], "converged")
            self.assertLess(summary["control_error"], 5e-3)
            self.assertLess(summary["state_violation"], 3e-6 * kelvin)
            values.append(summary["objective"] / kelvin**2)
            # The integral of the bump's cube is pi / 48.
            time, multiplier = self.fields("time", "multiplier")
            mean = multiplier.mean(axis=1) * sign / kelvin
            self.assert_close(np.diff(time) @ (mean[1:] + mean[:-1]) / 2, math.pi / 48, 0.03)
        for value in values:
            self.assert_close(value, values[0], 2e-6)

    def test_each_kind_of_control_keeps_the_bound_at_a_price(self):
        elements = ("Space/Points=", "Space/Backend=finite element", "Space/Refinements=3", "Domain/Boundary=neumann")
        for ranks, case in (
                (1, ("Control/Region=x < 0.5", "Control/Lower bound=0")),
                (2, ("Control/Type=amplitudes", "Control/Shapes=sin(pi*x); x > 0.5")),
                (1, (*elements, "Control/Type=boundary", "Objective/Sparsity cost=1e-3")),
                (4, (*elements, "Problem/Dimension=2", "Parallel/Space ranks=2", "Problem/Reaction/Model=nagumo"))):
            with self.subTest(case):
                free = self.solve(HEATING, *case, "Objective/State upper bound=", ranks=ranks)
                self.assertIsNone(free["state_violation"])
                self.assertGreater(self.fields("state")[0].max(), 0.62)
                summary = self.solve(HEATING, *case, ranks=ranks)
                self.assertEqual(summary["status"], "converged")
                self.assertGreater(summary["objective"], free["objective"])
                state, multiplier = self.fields("state", "multiplier")
                self.assertAlmostEqual(summary["state_violation"], max(0, state.max() - 0.6), delta=1e-12)
                self.assertAlmostEqual(state.max(), 0.6, delta=1e-5)
                self.assertLess(abs(multiplier[state < 0.55]).max(), 1e-2 * multiplier.max())

    def test_the_example_touches_its_limit(self):
        self.assertEqual(self.solve(EXAMPLES / "overheating.prm")["status"], "converged")
        state, control = self.fields("state", "control")
        self.assertAlmostEqual(state.max(), 450, delta=2e-3)
        self.assertEqual((control.min(), control.max()), (0, 0.3))

    def test_bounds_that_cannot_be_met(self):
        self.refuse(["Objective/State upper bound", "initial state", "0.4"], HEATING, "Problem/Initial state=1",
                    ranks=2)
        self.refuse(["Objective/State lower bound", "above"], HEATING, "Objective/State lower bound=t - 0.1", ranks=2)
        self.refuse(["Objective/State upper bound", "Dirichlet value"], HEATING, "Space/Points=", "Space/Refinements=2",
                    "Space/Backend=finite element", "Domain/Dirichlet values=0: t", ranks=2)
        for case in (("Control/Lower bound=2",),
                     ("Control/Region=x < 0.2", "Objective/State lower bound=t*(x > 0.7)/2")):
            summary = self.refuse(["cannot be met"], HEATING, *case, status=3)
            self.assertEqual(summary["status"], "failed")
            self.assertGreater(summary["state_violation"], 0.1)

    def test_an_evaluation_reports_the_violation(self):
        summary = self.solve(HEATING, "Optimizer/Maximum iterations=0", "Domain/Boundary=neumann",
                             "Control/Initial guess=1")
        self.assertEqual(summary["status"], "iteration limit")
        self.assertAlmostEqual(summary["state_violation"], 0.4)

    def test_what_does_not_go_with_them_is_refused(self):
        self.refuse(["Optimizer/Method", "bounds on the state"], HEATING, "Optimizer/Method=newton-cg")
        self.refuse(["Objective/State upper bound"], HEATING, "Objective/State upper bound=1/(t - 1)", ranks=2)
        self.refuse(["Output/Fields", "multiplier"], HEATING, "Objective/State upper bound=",
                    "Output/Fields=multiplier")

    def test_checkpoints_go_on_with_other_ranks(self):
        case = (HEATING, "Problem/Dimension=2", "Objective/Sparsity cost=1e-3", "Output/Fields=")
        expected = self.solve(*case)
        self.assertEqual(self.solve(*case, "Output/Wall time limit=0.001", status=4, ranks=2)["iterations"], 1)
        self.solve(*case, "Optimizer/Maximum iterations=6", "Parallel/Space ranks=2", ranks=2, **RESUME)
        for ranks in (3, 1):
            summary = self.solve(*case, ranks=ranks, **RESUME)
            self.assertEqual(summary["status"], "converged")
            self.assertLessEqual(summary["iterations"], expected["iterations"] + 2)
            self.assert_close(summary["objective"], expected["objective"], 1e-5)

    def test_a_stored_checkpoint_of_format_2(self):
        expected = self.solve(HEATING)
        shutil.copy(FIXTURES / "format-2.h5", self.output / "checkpoint.h5")
        summary = self.solve(HEATING, **RESUME)
        self.assertIn("resuming after iteration 5", self.printed)
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["objective"], expected["objective"], 1e-5)


if __name__ == "__main__":
    unittest.main()
