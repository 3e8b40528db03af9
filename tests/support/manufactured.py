"""Runs parameter files without solver settings, and makes data for solutions that are known."""
import csv
import math

import h5py
import numpy as np
import sympy
from program import SOURCE, ProgramTest
from simplex_meshes import simplex_box

FIXTURES = SOURCE / "tests/driver/fixtures"
ELEMENTS = ("Space/Backend=finite element", "Space/Degree=2")
NONE = "Control/Type=none"
SYMBOLS = sympy.symbols("x y z t")


def source_for(solution, dimension, capacity="1", diffusivity="1", velocity=(), reaction="0", radial=False, **others):
    """The s with which `solution` solves the equation. `others` are the solutions of other components."""
    y, t = sympy.sympify(solution), SYMBOLS[3]

    def along(formula):
        known = {name: sympy.sympify(value) for name, value in others.items()}
        return sympy.sympify(formula, locals={"state": y, **known})

    weight = SYMBOLS[0] if radial else 1
    flow = sum(along(v) * y.diff(x) for v, x in zip(velocity, SYMBOLS))
    spread = sum((weight * along(diffusivity) * y.diff(x)).diff(x) for x in SYMBOLS[:dimension])
    return str(along(capacity) * (y.diff(t) + flow) - spread / weight + along(reaction))


class ModelTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.empty = self.write("empty.prm", "")

    def run_model(self, dimension, *overrides, **options):
        return self.solve(self.empty, f"Problem/Dimension={dimension}", "Problem/End time=1", *overrides, **options)

    def refuse_model(self, words, dimension, *overrides, **options):
        return self.refuse(words, self.empty, f"Problem/Dimension={dimension}", "Problem/End time=1", *overrides,
                           **options)

    def simplices(self, dimension, n):
        mesh = self.write(f"box-{dimension}-{n}.msh", simplex_box(dimension, n))
        return ("Space/Backend=finite element", f"Domain/Mesh file={mesh}", "Space/Refinements=0")

    def final_error(self, solution, name="state"):
        """The root mean square over the points, at the end time."""
        with h5py.File(self.output / "fields.h5") as file:
            points, values, time = file["points"][:], file[name][-1], file["time"][-1]
        exact = sympy.lambdify(SYMBOLS, sympy.sympify(solution))
        return math.sqrt(np.mean((values - exact(*np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).T, time))**2))

    def order(self, solution, dimension, overrides, coarse, fine, name="state", **options):
        """Between two runs, of which the second has half the spacing."""
        errors = []
        for resolution in (coarse, fine):
            self.run_model(dimension, NONE, "Output/Formats=hdf5", *overrides, resolution, **options)
            errors.append(self.final_error(solution, name))
        return math.log2(errors[0] / errors[1])

    def check_derivatives(self, dimension, *overrides, **options):
        summary = self.run_model(dimension, "Time/Steps=4", "Time/Tolerance=1e-13", "Optimizer/Method=newton-cg",
                                 "Output/Fields=", *overrides, flags=["--check-gradient"], **options)
        self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.1, msg=self.printed)
        # The Hessian of a linear equation leaves no remainder.
        self.assertGreater(summary.get("hessian_orders", [3])[-1], 2.8, self.printed)
        return summary

    def table(self, name):
        with open(self.output / name, encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        return {column: np.array([float(row[column]) for row in rows]) for column in rows[0]}
