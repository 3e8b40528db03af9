"""Each kind of control against a closed-form optimum and a Taylor test."""
import unittest

from program import EXAMPLES, ProgramTest

ELEMENTS = ("Space/Backend=finite element", "Space/Points=", "Space/Degree=2", "Space/Refinements=3, 5")


def manufactured(control, acting="", adjoint="(1 - t)*cos(x)", adjoint_load="(2 - t)*cos(x)"):
    """y = t cos x is optimal with this adjoint, since the source takes back what the control adds."""
    return ("Domain/Boundary=neumann", "Problem/Initial state=0", "Space/Points=8, 32",
            f"Problem/Source=(1 + t)*cos(x) - ({(acting or control).replace('P', adjoint)})",
            f"Objective/Target=t*cos(x) + {adjoint_load}", f"Control/Exact={control.replace('P', adjoint)}")


class Optima(ProgramTest):
    def check(self, overrides, error, **options):
        summary = self.solve(self.small, "Output/Fields=", *overrides, **options)
        self.assertEqual(summary["status"], "converged")
        self.assertLess(summary["control_error"], error)

    def test_both_bounds_active_with_every_method(self):
        bounded = (*manufactured("max(-3 - x, min(4, 10*P))"), "Control/Lower bound=-3 - x", "Control/Upper bound=4")
        for method in ("lbfgs", "newton-cg", "steepest descent", "polak-ribiere", "dai-yuan"):
            for preconditioner in ("none", "shifted"):
                with self.subTest((method, preconditioner)):
                    self.check((*bounded, f"Optimizer/Method={method}", f"Optimizer/Preconditioner={preconditioner}"), 1e-7)
        self.check((*bounded, "Optimizer/Inexact solves=true", "Control/Initial guess=100"), 1e-7, ranks=3)
        self.check((*bounded, *ELEMENTS, "Parallel/Space ranks=2"), 1e-3, ranks=4)

    def test_a_sparse_control(self):
        sparse = (*manufactured("min(4, 10*sign(P)*max(0, abs(P) - 0.2))"), "Objective/Sparsity cost=0.2", "Control/Upper bound=4")
        for method in ("lbfgs", "newton-cg"):
            self.check((*sparse, f"Optimizer/Method={method}", "Control/Initial guess=sin(3*x)"), 1e-7, ranks=2)
        self.check((*sparse, *ELEMENTS), 2e-3)

    def test_the_sparsity_term_is_part_of_the_objective(self):
        summary = self.solve(self.small, "Objective/Sparsity cost=3", "Objective/Tracking weight=0", "Domain/Lengths=2",
                             "Control/Initial guess=if(x < 1, -2, 4*t)", "Optimizer/Maximum iterations=0")
        self.assert_close(summary["objective"], 3 * (2 + 2) + 0.05 * (4 + 16 / 3), 1e-13)

    def test_control_on_a_subdomain(self):
        self.check((*manufactured("10*P", "10*P*(x < 1)"), "Control/Region=x < 1"), 1e-7, ranks=2)

    def test_regions_that_follow_the_cells_are_measured_exactly(self):
        square = ("Problem/Dimension=2", "Domain/Lengths=1", "Domain/Boundary=neumann", "Problem/Initial state=0",
                  "Optimizer/Maximum iterations=0", "Space/Backend=finite element", "Space/Degree=2", "Space/Refinements=2",
                  "Space/Local refinements=1", "Space/Refined region=x + y < 0.3", "Parallel/Space ranks=2")
        observed = self.solve(self.small, *square, "Objective/Target=x", "Objective/Region=x < 0.5", "Objective/Terminal weight=2", ranks=2)
        self.assert_close(observed["objective"], 1.5 / 24, 1e-12)
        for kind, measure in (("distributed", 0.5), ("boundary", 2)):
            acting = self.solve(self.small, *square, "Objective/Tracking weight=0", "Control/Region=x < 0.5",
                                f"Control/Type={kind}", "Control/Initial guess=2", ranks=2)
            self.assert_close(acting["objective"], 0.05 * 4 * measure, 1e-12)

    def test_neumann_and_robin_boundary_control(self):
        # y = t x^2, and p = (1 - t) q with q' + a q = 0 at x = 1, where u = 10 p.
        for dimension, ranks, condition, q, load in (
                (1, 1, ("Domain/Neumann values=1: 2*t - 10*(1 - t)",), "1 + 2*x^3 - 3*x^2 + 1", "(6 - 12*x)"),
                (2, 4, ("Domain/Robin coefficients=1: 2", "Domain/Robin values=1: 4*t - 10*(1 - t)"), "2 - x^2", "2")):
            self.check((f"Problem/Dimension={dimension}", "Domain/Lengths=1", "Domain/Boundary=neumann", *condition,
                        "Problem/Initial state=0", "Problem/Source=x^2 - 2*t", f"Objective/Target=t*x^2 + {q} + (1 - t)*{load}",
                        "Control/Type=boundary", "Control/Boundary ids=1", "Control/Exact=10*(1 - t)",
                        "Space/Backend=finite element", "Space/Degree=3", "Space/Refinements=1, 2",
                        f"Parallel/Space ranks={dimension}"), 1e-7, ranks=ranks)

    def test_amplitudes_with_a_bound_on_one(self):
        first, second = "5*pi*(1 - t)", "min(20, 15*pi*(1 - t))"
        amplitudes = (*manufactured(f"{first}; {second}", f"{first}*cos(x) + {second}*(cos(x) + cos(2*x))",
                                    adjoint_load="(2 - t)*cos(x) + (10 - 8*t)*cos(2*x)"),
                      "Control/Type=amplitudes", "Control/Shapes=cos(x); cos(x) + cos(2*x)", "Control/Upper bound=100; 20")
        self.check(amplitudes, 1e-7)
        self.check((*amplitudes, *ELEMENTS, "Optimizer/Method=newton-cg", "Parallel/Space ranks=2"), 1e-4, ranks=4)

    def test_the_examples_converge(self):
        for name, *coarser in (("sparse",), ("subdomain",), ("boundary",), ("heaters", "Space/Refinements=0, 1")):
            with self.subTest(name):
                self.assertEqual(self.solve(EXAMPLES / f"{name}.prm", *coarser, ranks=2)["status"], "converged")


class Derivatives(ProgramTest):
    def test_taylor_orders_two_and_three_for_every_kind(self):
        common = ("Problem/Dimension=2", "Problem/Initial state=1 + sin(x)*y/3", "Objective/Target=t", "Control/Exact=",
                  "Problem/Reaction/Model=nagumo", "Objective/Terminal weight=2", "Optimizer/Method=newton-cg",
                  "Time/Nodes=2, 2", "Time/Steps=8", "Time/Tolerance=1e-14", "Output/Fields=")
        elements = ("Space/Backend=finite element", "Space/Degree=2", "Space/Refinements=1, 2", "Space/Local refinements=1",
                    "Space/Refined region=x + y < 1", "Domain/Boundary=neumann", "Domain/Dirichlet values=0: 1 + t",
                    "Domain/Robin coefficients=2: 1")
        for backend in ((), elements):
            kinds = [(), ("Control/Lower bound=-10",), ("Control/Region=x < 2", "Objective/Region=y < 2"),
                     ("Control/Type=amplitudes", "Control/Shapes=1; x*y/9; x < 1")]
            for index, kind in enumerate(kinds + ([("Control/Type=boundary",)] if backend else [])):
                with self.subTest((backend[:1], kind)):
                    split = index >= 2
                    summary = self.solve(self.small, *common, *backend, *kind, f"Parallel/Space ranks={1 + split}",
                                         flags=["--check-gradient"], ranks=4 if split else 1)
                    self.assertAlmostEqual(summary["taylor_orders"][-1], 2, delta=0.1)
                    self.assertAlmostEqual(summary["hessian_orders"][-1], 3, delta=0.15)

    def test_the_second_derivative_of_an_expression(self):
        reaction = ("Problem/Reaction/Model=expression", "Problem/Reaction/Expression=x*sin(state)", "Optimizer/Method=newton-cg",
                    "Problem/Reaction/Derivative=x*cos(state)", "Problem/Initial state=sin(x)")
        for second in ("", "-x*sin(state)"):
            summary = self.solve(self.small, *reaction, f"Problem/Reaction/Second derivative={second}", flags=["--check-gradient"])
            self.assertAlmostEqual(summary["hessian_orders"][-1], 3, delta=0.15)
        self.refuse(["Second derivative"], self.small, *reaction, "Problem/Reaction/Second derivative=x*sin(state)")


class Refusals(ProgramTest):
    def test_options_that_cannot_take_effect(self):
        amplitudes = ("Control/Type=amplitudes", "Control/Shapes=1; x", "Control/Exact=")
        shifted = "Optimizer/Preconditioner=shifted"
        for overrides in (
                (shifted, "Time/Node family=lobatto"), (shifted, "Control/Region=x < 1"), (shifted, *amplitudes),
                (shifted, "Objective/Region=x < 1"), (shifted, "Objective/Control cost=0"), (shifted, "Objective/Tracking weight=0"),
                ("Optimizer/Hessian=gauss-newton",), ("Optimizer/Maximum CG iterations=3",),
                ("Optimizer/L-BFGS memory=3", "Optimizer/Method=newton-cg"),
                ("Optimizer/Inexact solves=true", "Time/Integrator=ark4"), ("Time/Maximum iterations=5", "Time/Integrator=ark4"),
                ("Control/Type=boundary",), ("Control/Type=boundary", *ELEMENTS), ("Control/Shapes=x",), ("Control/Boundary ids=1",),
                ("Control/Boundary ids=7", "Control/Type=boundary", "Domain/Boundary=neumann", *ELEMENTS),
                ("Control/Shapes=", "Control/Type=amplitudes"), ("Control/Shapes=t*x", "Control/Type=amplitudes"),
                ("Control/Shapes=1; x > 9", "Control/Type=amplitudes"), ("Control/Region=x < 1", *amplitudes),
                ("Control/Lower bound=0; 0; 0", *amplitudes), ("Control/Upper bound=x", *amplitudes), ("Control/Upper bound=1; 2",),
                ("Control/Lower bound=2*t", "Control/Upper bound=1"), ("Control/Region=x > 9",), ("Objective/Region=x < t",)):
            with self.subTest(overrides):
                self.assertIsNone(self.refuse([overrides[0].split("=")[0] + ":"], self.small, *overrides))


if __name__ == "__main__":
    unittest.main()
