"""Unstable equations, bang-bang controls and large terminal weights, and the choice of formulation."""
import csv
import math
import unittest

import h5py
import numpy as np

from program import EXAMPLES, ProgramTest

ROD = """\
subsection Problem
  set Dimension = 1
  set End time = 1
end
subsection Domain
  set Lengths = 1
  set Boundary = dirichlet
end
subsection Objective
  set Control cost = 0.01
end
"""
MODES = "Space/Points=16"
ELEMENTS = ("Space/Backend=finite element", "Space/Refinements=3")
AT_ONCE = "Optimizer/Formulation=all at once"
REDUCED = "Optimizer/Formulation=reduced"
IGNITION = ("Problem/End time=2", "Problem/Initial state=sin(pi*x)/2", "Problem/Reaction/Model=expression",
            "Problem/Reaction/Expression=-5*exp(state)", "Problem/Reaction/Derivative=-5*exp(state)", MODES)


def growth(rate, steps=96):
    return ("Problem/End time=3", "Problem/Reaction/Model=polynomial", f"Problem/Reaction/Coefficients=0, {-rate}",
            f"Time/Steps={steps}")


def riccati_value(matrix, gain, weight, start):
    """The minimum of the integral of (y.weight y + lambda u.u) / 2 for y' = matrix y + B u, with gain = B B^T / lambda.

    It is that over an infinite time, which the decay of the controlled state makes as good as any long one.
    """
    values, vectors = np.linalg.eig(np.block([[matrix, -gain], [-weight, -matrix.T]]))
    stable = vectors[:, values.real < 0]
    return (start @ stable[len(start):] @ np.linalg.solve(stable[:len(start)], start)).real / 2


def bang_bang(cost, dimension=1):
    """The adjoint is 1e-4 (1 - t) times a sum of two modes, and the state is sin(pi t) times the first."""
    across = "*sin(pi*y)" if dimension == 2 else ""
    first, second = f"sin(pi*x){across}", f"sin(2*pi*x){across}"
    slow, fast = dimension * math.pi**2 / 20, (dimension + 3) * math.pi**2 / 20
    control = f"max(-2, min(3, {1e-4 / cost}*(1 - t)*(sin(5*t)*{first} + {second})))"
    misfit = f"((1 + {slow}*(1 - t))*sin(5*t) - 5*(1 - t)*cos(5*t))*{first} + (1 + {fast}*(1 - t))*{second}"
    return (f"Problem/Dimension={dimension}", "Problem/Diffusivity=0.05", f"Objective/Control cost={cost}",
            f"Problem/Source=({slow}*sin(pi*t) + pi*cos(pi*t))*{first} - {control}", f"Control/Exact={control}",
            f"Objective/Target=sin(pi*t)*{first} + 1e-4*({misfit})", "Control/Lower bound=-2", "Control/Upper bound=3")


class HardProblems(ProgramTest):
    def setUp(self):
        super().setUp()
        self.rod = self.write("rod.prm", ROD)

    def converge(self, case, *overrides, formulation="all at once", **options):
        summary = self.solve(case, *overrides, **options)
        self.assertEqual((summary["status"], summary["formulation"]), ("converged", formulation), self.printed)
        return summary

    def field(self, name):
        with h5py.File(self.output / "fields.h5") as file:
            return file[name][:]

    def test_an_unstable_mode_on_any_number_of_ranks(self):
        rate = 15 - math.pi**2
        exact = 0.01 * (rate + math.sqrt(rate**2 + 100)) / 4
        counts = []
        for ranks in (1, 12):
            summary = self.converge(self.rod, *growth(15), MODES, "Problem/Initial state=sin(pi*x)", ranks=ranks)
            self.assertIn("unstable", self.printed)
            self.assert_close(summary["objective"], exact, 2e-6)
            counts.append(summary["pde_solves"])
        self.assertLessEqual(counts[1], 1.2 * counts[0])

    def test_one_actuator_holds_two_unstable_modes(self):
        matrix = np.diag([50 - math.pi**2, 50 - 4 * math.pi**2])
        exact = riccati_value(matrix, np.ones((2, 2)) / 0.01, np.eye(2) / 2, np.array([1, 0.5]))
        self.assert_close(self.converge(EXAMPLES / "unstable.prm", ranks=2)["objective"], exact, 1e-4)

    def test_a_cheap_actuator_brings_the_defect_down_to_the_tolerance(self):
        points = (np.arange(16) + 0.5) / 16
        sines = np.sin(math.pi * np.outer(points, np.arange(1, 17)))
        shapes = np.linalg.solve(sines, np.exp(-50 * np.subtract.outer(points, (0.3, 0.7))**2))
        exact = riccati_value(np.diag(15 - (math.pi * np.arange(1, 17))**2), shapes @ shapes.T / 1e-6,
                              sines.T @ sines / 16, np.eye(16)[0])
        summary = self.converge(self.rod, *growth(15), MODES, "Problem/Initial state=sin(pi*x)",
                                "Control/Type=amplitudes", "Objective/Control cost=1e-6",
                                "Control/Shapes=exp(-50*(x - 0.3)^2); exp(-50*(x - 0.7)^2)")
        self.assertLess(summary["iterations"], 30)
        # The steps do not resolve the first layer, and the estimate of their error says so.
        self.assertLess(abs(summary["objective"] - exact), 2 * abs(summary["error_estimates"]["time"]))

    def test_an_unstable_equation_with_a_control_on_a_part(self):
        points = (np.arange(16) + 0.5) / 16
        sines = np.sin(math.pi * np.outer(points, np.arange(1, 17)))
        matrix = sines @ np.diag(20 - (math.pi * np.arange(1, 17))**2) @ np.linalg.inv(sines)
        exact = riccati_value(matrix, np.diag(points < 0.5) * 16 / 0.01, np.eye(16) / 16, sines[:, 0])
        summary = self.converge(self.rod, *growth(20), MODES, "Problem/Initial state=sin(pi*x)",
                                "Control/Region=x < 0.5")
        self.assert_close(summary["objective"], exact, 1e-4)

    def test_an_unstable_equation_with_a_boundary_control(self):
        ends, neighbours = np.diag([1] + [0] * 7 + [1]), np.eye(9, k=1) + np.eye(9, k=-1)
        mass, stiffness = (4 * np.eye(9) - 2 * ends + neighbours) / 48, (2 * np.eye(9) - ends - neighbours) * 8
        inverse = np.linalg.inv(mass)
        exact = riccati_value(8 * np.eye(9) - inverse @ stiffness, inverse @ ends @ inverse / 0.01, mass, np.ones(9))
        summary = self.converge(self.rod, *growth(8), *ELEMENTS, "Problem/Initial state=1", "Domain/Boundary=neumann",
                                "Control/Type=boundary")
        self.assert_close(summary["objective"], exact, 1e-3)

    def test_after_a_blow_up_the_state_solves_the_equation_for_the_control(self):
        for case in ((self.rod, *IGNITION), (EXAMPLES / "ignition.prm",)):
            summary = self.converge(*case, ranks=2)
            self.assertIn("Going on with Optimizer/Formulation = all at once", self.printed)
            state = self.field("state")
            guess = self.write("guess.h5", (self.output / "fields.h5").read_bytes())
            replay = self.solve(*case, f"Control/Initial guess file={guess}", "Optimizer/Maximum iterations=0")
            self.assert_close(replay["objective"], summary["objective"], 1e-7)
            self.assertLess(abs(self.field("state") - state).max(), 1e-7)

    def test_a_blow_up_that_no_control_prevents_is_no_success(self):
        summary = self.refuse(["No control", "Control/Lower bound"], self.rod, *IGNITION, "Control/Lower bound=-0.5",
                              "Time/Steps=16", status=3)
        self.assertEqual(summary["status"], "failed")

    def test_the_cost_of_bounds_hardly_depends_on_the_control_cost_or_the_mesh(self):
        for cost, points in ((1e-6, 64), (1e-8, 64), (1e-6, 512)):
            summary = self.converge(self.rod, *bang_bang(cost), f"Space/Points={points}")
            self.assertLess(summary["control_error"], 1e-3)
            self.assertLess(summary["pde_solves"], 400)
            control = self.field("control")[1:]
            self.assertGreater((np.isclose(control, 3, 0, 1e-12) | np.isclose(control, -2, 0, 1e-12)).mean(), 0.8)

    def test_both_formulations_agree(self):
        wave = ("Problem/Initial state=sin(pi*x)", "Objective/Target=t*x", "Problem/Reaction/Model=nagumo",
                "Time/Steps=6")
        plane = ("Problem/Dimension=2", "Parallel/Space ranks=2")
        for ranks, case in (
                (1, (MODES, "Objective/Sparsity cost=2e-3", "Control/Upper bound=1")),
                (1, (MODES, "Objective/Deviation cost=0.1", "Objective/Nominal control=t", "Control/Lower bound=0.2")),
                (1, (MODES, "Objective/Region=x > 0.5", "Objective/Terminal weight=3", "Control/Initial guess=1")),
                (3, ("Space/Points=8, 16", "Objective/Deviation cost=0.1", "Objective/Nominal control=t")),
                (8, (MODES, "Control/Type=amplitudes", "Control/Shapes=x; x > 0.5", "Control/Lower bound=0")),
                (4, ("Space/Points=8", *plane, "Control/Region=y < 0.5")),
                (4, (*ELEMENTS, *plane, "Space/Local refinements=1", "Space/Refined region=x < 0.3",
                     "Control/Upper bound=0.5")),
                (1, (*ELEMENTS, "Space/Degree=2", "Domain/Dirichlet values=0: t", "Time/Nodes=2"))):
            with self.subTest(case):
                expected = self.converge(self.rod, *wave, *case, REDUCED, formulation="reduced", ranks=ranks)
                control = self.field("control")
                summary = self.converge(self.rod, *wave, *case, AT_ONCE, ranks=ranks)
                self.assert_close(summary["objective"], expected["objective"], 2e-6)
                self.assertLess(np.linalg.norm(self.field("control") - control), 0.02 * np.linalg.norm(control))

    def test_a_terminal_target_in_few_solves(self):
        # Without tracking, the cheapest way to sin(pi x) costs lambda / 4 over the mode's Gramian.
        gramian = (1 - math.exp(-0.2 * math.pi**2)) / (2 * math.pi**2)
        for weight in (1e3, 1e10):
            summary = self.converge(self.rod, "Space/Points=64", "Problem/End time=0.1", "Objective/Tracking weight=0",
                                    f"Objective/Terminal weight={weight}", "Objective/Terminal target=sin(pi*x)")
            self.assert_close(summary["objective"], 0.25 / (gramian / 0.01 + 1 / weight), 2e-6)
            self.assertLess(summary["pde_solves"], 100)

    def test_a_crawling_run_changes_over_and_counts_on(self):
        case = (self.rod, "Space/Points=32", "Problem/End time=0.1", "Objective/Terminal weight=1e8",
                "Objective/Terminal target=4*x*(1 - x)", "Objective/Region=x < 0.5")
        summary = self.converge(*case)
        self.assertIn("has not converged in 25 iterations", self.printed)
        with open(self.output / "history.csv", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([int(row["iteration"]) for row in rows], list(range(summary["iterations"] + 1)))
        self.assertEqual(int(rows[-1]["pde_solves"]), summary["pde_solves"])
        self.assert_close(summary["objective"], self.converge(*case, AT_ONCE)["objective"], 2e-6)

    def test_settings_of_the_other_formulation_are_not_ignored(self):
        for setting in ("Optimizer/Method=newton-cg", "Time/Node family=lobatto", "Optimizer/Preconditioner=none"):
            self.refuse([setting.split("=")[0], "Optimizer/Formulation"], self.rod, MODES, AT_ONCE, setting)
        self.refuse(["Objective/Control cost"], self.rod, MODES, AT_ONCE, "Objective/Control cost=0")
        summary = self.solve(self.rod, *bang_bang(1e-6), MODES, "Optimizer/Method=dai-yuan",
                             "Optimizer/Maximum iterations=2")
        self.assertEqual(summary["formulation"], "reduced")


if __name__ == "__main__":
    unittest.main()
