"""Fits of constants: their values, their deviations, and what cannot be determined."""
import math
import unittest

import numpy as np
from manufactured import ELEMENTS, NONE
from measurements import GRID, LAYOUTS, MESH, QUIET, FitTest, cosine
from program import EXAMPLES

TIMES, PLACES = np.linspace(0.03, 1, 12), (0.1, 0.37, 0.8)
DECAY = ("Problem/Constants=k=0.5, a=3", "Problem/Diffusivity=k", "Problem/Initial state=a*cos(pi*x)",
         "Control/Type=parameters", "Control/Parameters=k, a", "Output/Fields=")


class ParameterFits(FitTest):
    def test_values_and_covariance_against_the_closed_form(self):
        data = self.readings(cosine, TIMES, PLACES, 0.01)
        jacobian = np.array([[-math.pi**2 * t * cosine(t, x), cosine(t, x)] for t in TIMES for x in PLACES]) / 0.01
        covariance = np.linalg.inv(jacobian.T @ jacobian)
        deviations = np.sqrt(np.diag(covariance))
        for space, (ranks, space_ranks) in ((GRID, (1, 1)), (GRID, LAYOUTS[0]), (MESH, LAYOUTS[1])):
            summary = self.run_model(1, *space, *DECAY, data, f"Parallel/Space ranks={space_ranks}", ranks=ranks)
            np.testing.assert_allclose([summary["parameters"][name] for name in "ka"], [0.1, 1], rtol=1e-4)
            np.testing.assert_allclose([summary["parameter_deviations"][name] for name in "ka"], deviations, rtol=1e-3)
            self.assert_close(summary["parameter_correlations"]["k"]["a"], covariance[0, 1] / deviations.prod(), 1e-3)
            self.assertLess(summary["pde_solves"], 45)
            self.assertEqual(summary["warnings"], [])

    def test_deviations_against_the_scatter_of_noisy_fits(self):
        wall = ("Domain/Lengths=1", *ELEMENTS, "Problem/Diffusivity=k*(1 + 0.3*state)", "Domain/Neumann values=0: q",
                "Domain/Robin coefficients=1: 2", *QUIET)
        self.run_model(1, *wall, NONE, "Problem/Constants=k=0.4, q=1.5", "Space/Refinements=7", "Time/Steps=100",
                       "Output/Probes=0; 0.3; 0.7")
        truth = np.loadtxt(self.output / "probes.csv", delimiter=",", skiprows=1)[7::7]
        exact = {(row[0], x): value for row in truth for x, value in zip((0, 0.3, 0.7), row[1:])}
        found, reported = [], []
        for seed in range(40):
            data = self.readings(lambda t, x: exact[t, x], truth[:, 0], (0, 0.3, 0.7), 0.02, seed)
            summary = self.run_model(1, *wall, data, "Problem/Constants=k=1, q=1", "Space/Refinements=4",
                                     "Control/Type=parameters", "Control/Parameters=k, q")
            found.append([summary["parameters"][name] for name in "kq"])
            reported.append([summary["parameter_deviations"][name] for name in "kq"])
        deviations = np.mean(reported, axis=0)
        # The spread of 40 samples is uncertain by 11%, and their mean by 0.16 deviations.
        np.testing.assert_allclose(np.std(found, axis=0, ddof=1), deviations, rtol=0.3)
        self.assertLess(np.max(np.abs(np.mean(found, axis=0) - [0.4, 1.5]) / deviations), 0.5)
        self.assertAlmostEqual(np.corrcoef(np.transpose(found))[0, 1], summary["parameter_correlations"]["k"]["q"],
                               delta=0.25)

    def test_without_sigmas_the_residuals_give_the_noise(self):
        def noisy(t, x):
            return cosine(t, x) + 0.01 * math.sin(1e3 * (t + x))

        known = self.run_model(1, *GRID, *DECAY, self.readings(noisy, TIMES, PLACES, 0.001))
        self.assertIn("times the sigmas", " ".join(known["warnings"]))
        unknown = self.run_model(1, *GRID, *DECAY, self.readings(noisy, TIMES, PLACES))
        self.assert_close(unknown["parameter_deviations"]["k"],
                          known["parameter_deviations"]["k"] * math.sqrt(known["chi_square"] / 34), 1e-3)

    def test_any_units_and_far_guesses(self):
        data = self.readings(lambda t, x: 3e8 + 2e7 * cosine(t / 1e3, x / 1e-4), 1e3 * TIMES, 1e-4 * np.array(PLACES))
        for guess in ("k=1e-14, a=1e3, b=1", "k=2e-11, a=1e10, b=0", "k=1e-12, a=0, b=-5e9"):
            with self.subTest(guess):
                found = self.run_model(1, *GRID, *DECAY, data, "Domain/Lengths=1e-4", "Problem/End time=1e3",
                                       f"Problem/Constants={guess}", "Control/Parameters=k, a, b",
                                       "Problem/Initial state=b + a*cos(pi*x/1e-4)")["parameters"]
                np.testing.assert_allclose([found[name] for name in "kab"], [1e-12, 2e7, 3e8], rtol=1e-5)

    def test_bounds(self):
        summary = self.run_model(1, *GRID, *DECAY, self.readings(cosine, TIMES, PLACES),
                                 "Control/Lower bound=0.2; none", "Control/Upper bound=5")
        shapes = np.array([[cosine(t, x, k) for t in TIMES for x in PLACES] for k in (0.1, 0.2)])
        self.assertEqual(summary["parameters"]["k"], 0.2)
        self.assert_close(summary["parameters"]["a"], shapes[0] @ shapes[1] / (shapes[1] @ shapes[1]), 1e-5)
        self.assertIn("Control/Lower bound: 'k' lies on it", " ".join(summary["warnings"]))
        pinned = self.run_model(1, *GRID, *DECAY, self.readings(cosine, TIMES, PLACES),
                                "Control/Lower bound=0.2; none", "Control/Upper bound=0.2; none")
        self.assert_close(pinned["parameters"]["a"], summary["parameters"]["a"], 1e-5)
        self.assertIn("'k' is not fitted", " ".join(pinned["warnings"]))

    def test_what_the_data_cannot_determine(self):
        summary = self.run_model(1, *GRID, *DECAY, self.readings(cosine, TIMES, PLACES, 0.01),
                                 "Problem/Constants=k=0.5, c=2, a=3, s=1", "Problem/Capacity=c",
                                 "Problem/Source=s*(t > 2)", "Control/Parameters=k, c, a, s")
        self.assert_close(summary["parameters"]["k"] / summary["parameters"]["c"], 0.1, 1e-5)
        self.assertEqual([name for name, value in summary["parameter_deviations"].items() if value is None],
                         ["k", "c", "s"])
        warnings = " ".join(summary["warnings"])
        self.assertIn("cannot determine 'k', since 'c' can make up", warnings)
        self.assertIn("cannot determine 's'", warnings)
        self.assertNotIn("'a'", warnings)

    def test_a_target_in_place_of_sensors(self):
        summary = self.run_model(1, *GRID, *DECAY, "Objective/Target=exp(-0.1*pi^2*t)*cos(pi*x)", ranks=2)
        np.testing.assert_allclose([summary["parameters"][name] for name in "ka"], [0.1, 1], rtol=1e-5)

    def test_the_example_finds_the_constants_behind_its_data(self):
        summary = self.solve(EXAMPLES / "quench.prm", ranks=2)
        self.assertEqual((summary["status"], summary["warnings"]), ("converged", []))
        for name, value in (("k", 28), ("h", 1400)):
            self.assertAlmostEqual(summary["parameters"][name], value, delta=2 * summary["parameter_deviations"][name])

    def test_refusals(self):
        data = self.readings(cosine, TIMES, PLACES)
        for words, *overrides in ((["Control/Parameters", "'q'"], "Control/Parameters=k, q"),
                                  (["Control/Parameters", "twice"], "Control/Parameters=k, k"),
                                  (["Control/Parameters"], "Control/Parameters="),
                                  (["Control/Lower bound", "3"], "Control/Lower bound=0; 0; 0"),
                                  (["Control/Upper bound", "'a'"], "Control/Upper bound=2*a"),
                                  (["bound"], "Control/Lower bound=2", "Control/Upper bound=1"),
                                  (["Objective/Smoothness cost"], "Objective/Smoothness cost=1"),
                                  (["Control/Initial guess"], "Control/Initial guess=1"),
                                  (["Optimizer/Method"], "Optimizer/Method=dai-yuan"),
                                  (["Time/Node family"], "Time/Node family=lobatto")):
            with self.subTest(overrides):
                self.refuse_model(words, 1, *GRID, *DECAY, data, *overrides)


if __name__ == "__main__":
    unittest.main()
