"""The same problem in other units has the same answer."""
import random
import unittest

from program import ProgramTest

KINDS = ("distributed", "bounded", "amplitudes", "boundary")


def problem(kind, elements, state=1.0, length=1.0, time=1.0, control=1.0, cost=1.0):
    """A nonlinear problem in two dimensions, whose J is `cost` times that in the plain units."""
    x, y, t, value = f"(x/{length!r})", f"(y/{length!r})", f"(t/{time!r})", f"(state/{state!r})"
    area, rate = length**2, state / time
    unit, measure = {"amplitudes": (control, 1), "boundary": (rate * length, length)}.get(kind, (rate, area))
    settings = {
        "Problem/Dimension": 2, "Problem/End time": time, "Problem/Diffusivity": 0.1 * area / time,
        "Problem/Initial state": f"{state!r}*(0.5 + 0.3*cos(pi*{x}))", "Problem/Source": f"{rate!r}*{t}*cos(pi*{y})",
        "Problem/Reaction/Model": "expression", "Problem/Reaction/Expression": f"{rate!r}*(exp({value}) - 1)",
        "Problem/Reaction/Derivative": f"exp({value})/{time!r}",
        "Domain/Lengths": length, "Domain/Boundary": "neumann", "Control/Exact": "",
        "Objective/Target": f"{state!r}*cos(pi*{x})*{t}", "Objective/Tracking weight": cost / (state**2 * area * time),
        "Objective/Terminal weight": 0.3 * cost / (state**2 * area),
        "Objective/Control cost": 0.02 * cost / (unit**2 * measure * time),
        "Space/Points": "4, 8", "Time/Steps": 6, "Output/Fields": ""}
    if elements:
        settings |= {"Space/Backend": "finite element", "Space/Points": "", "Space/Refinements": "1, 2",
                     "Domain/Dirichlet values": f"2: {state!r}*(0.5 + 0.3*cos(pi*{x}))*(1 - {t})"}
    if kind == "bounded":
        settings |= {"Control/Lower bound": -unit, "Control/Upper bound": 0.5 * unit,
                     "Objective/Sparsity cost": 0.002 * cost / (unit * measure * time)}
    if kind == "amplitudes":
        settings |= {"Control/Type": kind, "Control/Shapes": f"{rate / unit!r}*cos(pi*{x}); {rate / unit!r}*{y}"}
    if kind == "boundary":
        settings |= {"Control/Type": kind}
    return [f"{name}={setting}" for name, setting in settings.items()]


class Units(ProgramTest):
    def check(self, kind, elements, trials, *overrides, **options):
        empty = self.write("empty.prm", "subsection Problem\nend\n")
        plain = self.solve(empty, *problem(kind, elements), *overrides)
        self.assertEqual(plain["status"], "converged")
        generator = random.Random(f"{kind} {elements} {overrides} {options}")
        for _ in range(trials):
            units = {name: 10 ** generator.choice((-15, 15, generator.uniform(-15, 15)))
                     for name in ("state", "length", "time", "control", "cost")}
            with self.subTest((kind, elements, overrides, units)):
                scaled = self.solve(empty, *problem(kind, elements, **units), *overrides, **options)
                self.assertEqual(scaled["status"], "converged")
                self.assert_close(scaled["objective"] / units["cost"], plain["objective"], 2e-6)
                self.assertLessEqual(scaled["iterations"], 1.3 * plain["iterations"] + 2)
                for cause, error in plain["error_estimates"].items():
                    self.assertAlmostEqual(scaled["error_estimates"][cause] / units["cost"], error,
                                           delta=0.02 * abs(error) + 1e-6 * plain["objective"])

    def test_spectral(self):
        for kind in KINDS[:3]:
            self.check(kind, False, 4)

    def test_elements(self):
        for kind in KINDS:
            self.check(kind, True, 3)
        self.check("distributed", True, 2, "Space/Linear solver=amg")

    def test_several_ranks(self):
        self.check("distributed", False, 2, ranks=3)
        self.check("bounded", True, 2, ranks=2)

    def test_other_methods(self):
        for method in ("newton-cg", "steepest descent", "dai-yuan"):
            self.check("distributed", False, 2, f"Optimizer/Method={method}", "Optimizer/Preconditioner=none")
        self.check("distributed", False, 2, "Optimizer/Inexact solves=true", "Time/Sweeper=implicit")
        self.check("distributed", True, 2, "Optimizer/Gradient=mixed", "Time/Sweeper=misdc newton")

    def test_the_gradient_check(self):
        for factor in (1e-15, 1e15):
            units = {"state": factor, "length": 1 / factor, "time": factor, "cost": factor}
            summary = self.solve(self.small, *problem("distributed", False, **units), "Optimizer/Method=newton-cg",
                                 flags=["--check-gradient"])
            self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.1)
            self.assertAlmostEqual(summary["hessian_orders"][-1], 3, delta=0.2)

    def test_a_wrong_derivative_is_refused_in_any_units(self):
        for size in (1e-15, 1.0, 1e15):
            for rate in (1e-15, 1e15):
                wrong = ("Problem/Reaction/Model=expression", f"Problem/Reaction/Expression={rate / size}*state^2",
                         f"Problem/Reaction/Derivative={rate / size}*state", f"Problem/Initial state={size}*sin(x)")
                self.refuse(["Problem/Reaction/Derivative"], self.small, *wrong, flags=["--validate"])

    def test_a_derivative_that_is_wrong_only_where_the_state_goes(self):
        self.refuse(["Problem/Reaction/Derivative"], self.small, "Problem/Initial state=sin(x)", "Problem/Source=100",
                    "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=min(state, 5)",
                    "Problem/Reaction/Derivative=1")

    def test_cancellation_is_no_wrong_derivative(self):
        self.solve(self.small, "Problem/Initial state=1e-15*sin(x)", "Problem/Reaction/Model=expression",
                   "Problem/Reaction/Expression=exp(state) - 1", "Problem/Reaction/Derivative=exp(state)",
                   flags=["--validate"])
        self.assertIn("The input is valid", self.printed)


if __name__ == "__main__":
    unittest.main()
