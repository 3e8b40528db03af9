"""Runs without a control, probes, and reactions without a typed derivative."""
import math
import unittest

import numpy as np
from manufactured import ELEMENTS, NONE, ModelTest

ROD = (NONE, "Domain/Lengths=1", "Domain/Boundary=dirichlet", "Problem/Diffusivity=1/pi^2",
       "Problem/Initial state=sin(pi*x)")


class Simulation(ModelTest):
    def test_one_solve_and_no_objective(self):
        summary = self.run_model(1, *ROD, "Space/Points=4", "Output/Probes=0.5; 1/6; 0", "Time/Steps=8", ranks=3)
        self.assertEqual([summary[name] for name in ("status", "objective", "pde_solves", "steps", "warnings")],
                         ["converged", None, 1, 8, []])
        probes = self.table("probes.csv")
        np.testing.assert_allclose(probes["t"], np.linspace(0, 1, 9))
        for column, height in (("probe_1", 1), ("probe_2", 0.5), ("probe_3", 0)):
            np.testing.assert_allclose(probes[column], height * np.exp(-probes["t"]), atol=1e-8)
        self.assertEqual(summary["probes"], [probes[f"probe_{k}"][-1] for k in (1, 2, 3)])

    def test_an_optimization_can_be_run_without_its_control(self):
        # y = -20 exp(-t) sin x, against the target 11 (t - 2) sin x.
        summary = self.solve(self.small, NONE)
        exact = 200 * (1 - math.exp(-2)) + 121 * 7 / 3 - 440
        self.assert_close(summary["objective"], exact * math.pi / 4, 1e-4)
        self.assertIn("Dropped from the file: Control/Exact", self.printed)

    def test_probes_between_the_points_of_each_grid(self):
        for boundary, solution, space in (("periodic", "sin(2*pi*x + 1)*cos(pi*y)", ("Space/Points=5x6",)),
                                          ("neumann", "cos(3*pi*x)*cos(pi*y/2)", ("Space/Points=5x6",)),
                                          ("neumann", "x^2*y", (*ELEMENTS, "Space/Refinements=1"))):
            self.run_model(2, NONE, "Domain/Lengths=1, 2", "Domain/Origin=-1, 2", f"Domain/Boundary={boundary}", *space,
                           f"Problem/Initial state={solution}", "Output/Probes=-0.37, 3.21", "Time/Steps=1",
                           "Parallel/Space ranks=2", ranks=2)
            exact = eval(solution.replace("^", "**"), {**vars(math), "x": -0.37, "y": 3.21})
            self.assert_close(self.table("probes.csv")["probe_1"][0], exact, 1e-12)

    def test_refusals(self):
        for words, override in ((["Output/Probes", "(1.1)", "outside"], "Output/Probes=1.1"),
                                (["Output/Probes", "2 coordinates"], "Output/Probes=0,5"),
                                (["Control/Lower bound", "no effect", "none"], "Control/Lower bound=0"),
                                (["Optimizer/Method", "no effect", "none"], "Optimizer/Method=newton-cg"),
                                (["Output/Fields", "none"], "Output/Fields=adjoint")):
            self.refuse_model(words, 1, *ROD, "Space/Points=4", override)
        self.refuse_model(["--check-gradient", "none"], 1, *ROD, "Space/Points=4", flags=["--check-gradient"])


class Reactions(ModelTest):
    def test_an_expression_needs_no_derivative(self):
        case = ("Domain/Lengths=3", "Domain/Boundary=neumann", "Problem/Initial state=cos(x)", "Space/Points=16",
                "Objective/Control cost=1e-2", "Optimizer/Method=newton-cg")
        named = self.run_model(1, *case, "Problem/Reaction/Model=nagumo")
        typed = self.run_model(1, *case, "Problem/Reaction/Model=expression",
                               "Problem/Reaction/Expression=state^3/3 - state")
        self.assert_close(typed["objective"], named["objective"], 1e-10)
        self.assertEqual(typed["pde_solves"], named["pde_solves"])


if __name__ == "__main__":
    unittest.main()
