"""Fits of sources, initial states and diffusivities, their regularization, and Dirichlet controls."""
import math
import subprocess
import unittest

import h5py
import numpy as np
from manufactured import ELEMENTS, source_for
from measurements import GRID, INSULATED, LAYOUTS, MESH, QUIET, FitTest, cosine
from program import EXAMPLES, SOURCE

PLACES = np.linspace(0.02, 0.98, 12)


def two_modes(t, x):
    return cosine(t, x, 0.02) + 0.5 * math.exp(-0.02 * 9 * math.pi**2 * t) * math.cos(3 * math.pi * x)


class FieldFits(FitTest):
    def found(self):
        with h5py.File(self.output / "fields.h5") as file:
            return file["points"][:, 0], file["control"][-1]

    def test_one_mode_against_the_closed_form(self):
        rate, cost = 0.1 * math.pi**2, 0.01 + 0.002 * math.pi**2
        for kind, gain in (("initial state", math.exp(-rate)), ("stationary", -math.expm1(-rate) / rate)):
            for space, (ranks, space_ranks) in ((GRID, LAYOUTS[0]), (MESH, LAYOUTS[1])):
                with self.subTest(kind=kind, ranks=ranks):
                    summary = self.run_model(
                        1, *space, f"Control/Type={kind}", "Problem/Diffusivity=0.1", "Objective/Tracking weight=0",
                        "Objective/Terminal weight=1", "Objective/Terminal target=cos(pi*x)",
                        "Objective/Control cost=0.01", "Objective/Smoothness cost=0.002",
                        f"Parallel/Space ranks={space_ranks}", ranks=ranks)
                    self.assert_close(summary["objective"], cost / (gain**2 + cost) / 4, 1e-5)
                    x, u = self.found()
                    np.testing.assert_allclose(u, gain / (gain**2 + cost) * np.cos(math.pi * x), atol=1e-3)

    def test_bounds_and_a_region(self):
        # Almost nothing diffuses, so the source is clipped point by point.
        self.run_model(1, *INSULATED, "Space/Points=32", "Control/Type=stationary", "Problem/Diffusivity=1e-9",
                       "Objective/Tracking weight=0", "Objective/Terminal weight=1", "Objective/Control cost=1",
                       "Objective/Terminal target=4*cos(pi*x)", "Control/Lower bound=-0.5", "Control/Upper bound=1 + x",
                       "Control/Region=x < 0.8", ranks=2)
        x, u = self.found()
        np.testing.assert_allclose(u, np.clip(2 * np.cos(math.pi * x), -0.5, 1 + x) * (x < 0.8), atol=1e-4)

    def test_diffusivity_of_a_manufactured_solution(self):
        solution = "t*(x + x^2)"
        data = self.readings(lambda t, x: t * (x + x * x), (0.3, 1), np.linspace(0, 1, 30), 1e-4)
        self.run_model(1, "Domain/Lengths=1", *ELEMENTS, "Space/Refinements=4", "Time/Steps=4", data,
                       "Control/Type=diffusivity", "Problem/Diffusivity=2", "Objective/Smoothness cost=1",
                       "Problem/Source=" + source_for(solution, 1, diffusivity="2*exp(0.5*cos(pi*x))"),
                       "Domain/Dirichlet values=0: 0", "Domain/Neumann values=1: 6*t*exp(-0.5)", ranks=2)
        x, u = self.found()
        np.testing.assert_allclose(u, 0.5 * np.cos(math.pi * x), atol=0.02)

    def test_iterations_do_not_grow_with_the_mesh(self):
        problem = (*INSULATED, "Space/Backend=finite element", "Problem/Diffusivity=0.02", *QUIET, "Time/Steps=8",
                   "Objective/Smoothness cost=0.1", self.readings(two_modes, (0.2, 0.6, 1), PLACES, 0.05))
        for kind, *more in (("initial state",), ("stationary",), ("initial state", "Control/Lower bound=-0.2"),
                            ("diffusivity", "Problem/Initial state=1.1*cos(pi*x) + 0.5*cos(3*pi*x)")):
            with self.subTest(kind=kind, more=more):
                counts = [self.run_model(1, *problem, f"Control/Type={kind}", *more,
                                         f"Space/Refinements={n}")["iterations"] for n in (5, 7, 9)]
                self.assertLess(max(counts), 1.5 * counts[0], counts)

    def test_a_control_in_time_with_bounds_and_a_smoothness_cost(self):
        problem = (*INSULATED, *QUIET, "Problem/Diffusivity=0.05", "Objective/Target=sin(7*t)*cos(2*pi*x) + (x > 0.5)",
                   "Control/Lower bound=-1", "Control/Upper bound=4", "Objective/Control cost=1e-2", "Time/Steps=4",
                   "Objective/Smoothness cost=1e-4", "Space/Points=12")
        plain = self.run_model(1, *problem, "Optimizer/Preconditioner=none")
        self.assertEqual(plain["status"], "converged")
        self.assert_close(self.run_model(1, *problem, ranks=2)["objective"], plain["objective"], 2e-6)
        self.assertLess(self.run_model(1, *problem, "Space/Points=96")["iterations"], 25)

    def test_the_example_finds_its_hot_spots(self):
        summary = self.solve(EXAMPLES / "hot-spots.prm", ranks=2)
        self.assertEqual((summary["status"], summary["warnings"]), ("converged", []))
        self.assert_close(summary["chi_square"], 288, 0.01)
        self.assertLess(summary["control_error"], 0.15)
        self.assertLess(summary["pde_solves"], 300)
        subprocess.run([SOURCE / "scripts/plot", self.output, "-o", self.output / "fit.svg"], check=True,
                       capture_output=True)
        self.assertIn("Found field", (self.output / "fit.svg").read_text())

    def test_a_smoothness_cost_alone_shows_convergence(self):
        summary = self.solve(EXAMPLES / "hot-spots.prm", *QUIET, "Objective/Smoothness cost=200",
                             "Control/Lower bound=", "Objective/Sparsity cost=1")
        self.assertEqual(summary["status"], "converged")
        self.assertLess(summary["optimality_gap"], 1.01e-6 * summary["objective"])
        self.assertLess(summary["iterations"], 60)
        # The descent takes about 120 solves. Rounding decides whether a probe of the gap adds up to 100.
        self.assertLess(summary["pde_solves"], 260)

    def test_discrepancy_principle(self):
        data = self.readings(two_modes, (0.2, 0.6, 1), PLACES, 0.01, seed=1)
        problem = (*GRID, "Control/Type=initial state", "Problem/Diffusivity=0.02", data)
        chosen = self.run_model(1, *problem, ranks=2)
        self.assert_close(chosen["chi_square"], 36, 0.05)
        x, u = self.found()
        np.testing.assert_allclose(u, [two_modes(0, place) for place in x], atol=0.06)
        costs = chosen["regularization"]
        given = self.run_model(1, *problem, f"Objective/Control cost={costs['control_cost']!r}",
                               f"Objective/Smoothness cost={costs['smoothness_cost']!r}")
        self.assert_close(given["objective"], chosen["objective"], 1e-5)
        scaled = self.run_model(1, *problem, "Objective/Control cost=2e-5", "Objective/Smoothness cost=1e-5",
                                "Objective/Regularization=discrepancy")
        self.assert_close(scaled["chi_square"], 36, 0.05)
        self.assert_close(scaled["regularization"]["control_cost"], 2 * scaled["regularization"]["smoothness_cost"],
                          1e-12)

    def test_discrepancy_principle_for_a_flux_in_time(self):
        data = self.readings(lambda t, x: t * t / 2 + t * x * x / 2 + x**4 / 24, np.linspace(0.02, 1, 50), (0.5, 0.9),
                             0.005, seed=2)
        summary = self.run_model(1, *MESH, "Control/Type=boundary", "Control/Boundary ids=1", data, *QUIET,
                                 "Problem/Initial state=x^4/24", "Control/Exact=t + 1/6")
        self.assert_close(summary["chi_square"], 100, 0.05)
        self.assertLess(summary["control_error"], 0.25)

    def test_a_search_on_too_few_steps_begins_again(self):
        summary = self.run_model(1, *GRID, "Control/Type=initial state", "Problem/Diffusivity=1", "Output/Fields=",
                                 "Time/Steps=1", "Time/Accuracy=1e-3",
                                 self.readings(lambda t, x: cosine(t, x, 1), np.linspace(0.05, 1, 10), PLACES, 1e-3, 3))
        self.assertEqual((summary["status"], summary["warnings"]), ("converged", []))
        self.assert_close(summary["chi_square"], 120, 0.3)

    def test_sigmas_that_no_weight_can_meet(self):
        problem = (*GRID, "Control/Type=initial state", "Problem/Diffusivity=0.02", *QUIET)
        for sigma, state in ((1e-3, lambda t, x: math.sin(40 * t)), (100, two_modes)):
            summary = self.run_model(1, *problem, self.readings(state, (0.2, 0.6, 1), PLACES, sigma))
            self.assertIn("Objective/Regularization", " ".join(summary["warnings"]))

    def test_dirichlet_control_finds_the_values_of_a_known_solution(self):
        for ranks, space_ranks in ((1, 1), LAYOUTS[1]):
            summary = self.run_model(1, "Domain/Lengths=1", "Domain/Boundary=dirichlet", *ELEMENTS, *QUIET,
                                     "Space/Refinements=3", "Time/Steps=8", "Control/Type=dirichlet",
                                     "Control/Shapes=1 - x; x", "Problem/Initial state=x^2",
                                     "Objective/Target=x^2 + 2*t", "Control/Exact=2*t; 1 + 2*t",
                                     "Objective/Control cost=1e-7", f"Parallel/Space ranks={space_ranks}", ranks=ranks)
            self.assertLess(summary["control_error"], 1e-3)

    def test_refusals(self):
        cost = "Objective/Control cost=1"
        for words, *overrides in ((["Control/Type", "finite element"], *GRID, "Control/Type=diffusivity", cost),
                                  (["Control/Type", "finite element"], *GRID, "Control/Type=dirichlet", cost,
                                   "Control/Shapes=1"),
                                  (["Dirichlet"], *MESH, "Control/Type=dirichlet", cost, "Control/Shapes=1"),
                                  (["Control/Lower bound", "time"], *GRID, "Control/Type=stationary", cost,
                                   "Control/Lower bound=-t"),
                                  (["Objective/Control cost"], *GRID, "Control/Type=stationary",
                                   self.readings(cosine, (1,), PLACES)),
                                  (["Objective/Regularization"], *GRID, "Control/Type=stationary", cost,
                                   "Objective/Regularization=discrepancy"),
                                  (["Time/Stored states"], *GRID, cost, "Time/Stored states=10")):
            with self.subTest(words):
                self.refuse_model(words, 1, *overrides)


if __name__ == "__main__":
    unittest.main()
