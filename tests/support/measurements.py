"""Sensor files with readings that are known, and the tables of a fit."""
import csv
import itertools
import math

import numpy as np
from manufactured import ELEMENTS, ModelTest

# On the unit interval with these settings, a cosine decays as `cosine` says.
INSULATED = ("Domain/Lengths=1", "Domain/Boundary=neumann")
GRID = (*INSULATED, "Space/Points=16")
MESH = (*INSULATED, *ELEMENTS, "Space/Refinements=4")
QUIET = ("Output/Fields=", "Output/Error estimates=false")
# Ranks in all, and in space.
LAYOUTS = ((3, 1), (4, 2))


def cosine(t, x, diffusivity=0.1, amplitude=1.0):
    return amplitude * math.exp(-diffusivity * math.pi**2 * t) * math.cos(math.pi * x)


class FitTest(ModelTest):
    def readings(self, state, times, places, sigma=None, seed=None, name="readings.csv"):
        """Writes state(t, *place) for all pairs, with noise if there is a seed. Returns the setting."""
        places = [np.atleast_1d(place).tolist() for place in places]
        noise = np.random.default_rng(seed)
        lines = [",".join(["t", *"xyz"[:len(places[0])], "value"] + ["sigma"] * (sigma is not None))]
        for t, place in itertools.product(map(float, times), places):
            value = state(t, *place) + (0 if seed is None else noise.normal(0, sigma))
            lines.append(",".join(map(repr, [t, *place, float(value)] + [sigma] * (sigma is not None))))
        return f"Objective/Sensor file={self.write(name, chr(10).join(lines))}"

    def scattered(self, dimension):
        """A few readings of no meaning, at the start, between steps, on the end of one and at the end."""
        places = [(0.21, 0.67, 0.4)[:dimension], (0.83, 0.12, 0.9)[:dimension], (0.5, 0.5, 0.5)[:dimension]]
        return self.readings(lambda t, x, *_: 1 + math.sin(3 * t + 2 * x), (0, 0.13, 0.5, 0.61, 1), places, 0.5)

    def rows(self, name):
        with open(self.output / name, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def column(self, name, table="fit.csv"):
        return np.array([float(row[name]) for row in self.rows(table)])

    def taylor(self, dimension, *overrides, **options):
        summary = self.run_model(dimension, "Time/Steps=6", "Time/Tolerance=1e-13", *QUIET, *overrides,
                                 flags=["--check-gradient"], **options)
        self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.1, msg=self.printed)
        return summary
