"""Taylor tests of each kind of unknown, with the wider equation and on time x space ranks."""
import unittest

from manufactured import ELEMENTS
from measurements import FitTest

REACTION = ("Problem/Reaction/Model=expression", "Problem/Reaction/Expression=state^3 - x*state")
SQUARE = (*ELEMENTS, "Domain/Lengths=1", "Space/Refinements=2")
WIDE = (*REACTION, "Problem/Capacity=1 + 0.2*state^2 + 0.3*t", "Problem/Diffusivity=0.2 + 0.1*state^2 + 0.1*x",
        "Problem/Velocity=0.2*y; -0.1", "Problem/Initial state=1 + x*y", "Domain/Dirichlet values=0: 1 + t*y",
        "Domain/Neumann values=1: 1 - 0.1*state^4", "Domain/Robin coefficients=2: 0.5", "Domain/Boundary=neumann")
SYSTEM = ("Problem/Components=v, w", "Problem/Diffusivity=0.3; 0.1", "Problem/Initial state=1 + cos(pi*x); 0.5",
          "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=v*w^2; 0.5*w - v",
          "Objective/Components=w", "Domain/Boundary=neumann", "Domain/Lengths=1")
COSTS = ("Objective/Control cost=0.1", "Objective/Smoothness cost=0.01", "Control/Initial guess=0.3*x")
TARGETS = ("Objective/Tracking weight=2", "Objective/Target=t*x", "Objective/Terminal weight=1")
FIELDS = ("stationary", "initial state", "diffusivity")


class Derivatives(FitTest):
    def agree(self, dimension, *overrides, variants):
        """Each variant, of ranks and further settings, passes the test with the J and the gradient of one rank."""
        first = self.taylor(dimension, *overrides)
        for ranks, *more in variants:
            other = self.taylor(dimension, *overrides, *more, ranks=ranks)
            for key in ("objective", "gradient_norm"):
                self.assert_close(other[key], first[key], 1e-8)

    def test_fields_with_the_wider_equation(self):
        for kind in FIELDS:
            with self.subTest(kind):
                self.agree(2, f"Control/Type={kind}", *SQUARE, *WIDE, *COSTS, *TARGETS, self.scattered(2),
                           variants=[(4, "Parallel/Space ranks=2")])

    def test_fields_on_simplices(self):
        for kind in FIELDS:
            with self.subTest(kind):
                self.taylor(2, f"Control/Type={kind}", *self.simplices(2, 4), "Domain/Boundary=neumann", *REACTION,
                            "Problem/Initial state=x + y^2", *COSTS, self.scattered(2))

    def test_fields_on_a_grid(self):
        for kind, boundary in (("stationary", "periodic"), ("initial state", "dirichlet"), ("stationary", "neumann")):
            with self.subTest(kind=kind, boundary=boundary):
                self.agree(2, f"Control/Type={kind}", "Domain/Lengths=1", f"Domain/Boundary={boundary}",
                           "Space/Points=8", "Problem/Diffusivity=0.1", "Problem/Initial state=sin(2*pi*x)*sin(2*pi*y)",
                           *REACTION, *COSTS, self.scattered(2),
                           variants=[(4, "Parallel/Space ranks=2"), (3, "Time/Integrator=pfasst")])

    def test_fields_of_a_system(self):
        for kind, space in (("stationary", ["Space/Points=8"]), ("initial state", ["Space/Points=8"]),
                            ("diffusivity", [*ELEMENTS, "Space/Refinements=3"])):
            with self.subTest(kind):
                self.taylor(1, f"Control/Type={kind}", "Control/Components=v", *SYSTEM, *space, *COSTS,
                            self.scattered(1))

    def test_parameters_in_every_place(self):
        self.agree(2, *SQUARE, "Control/Type=parameters", "Control/Parameters=c, k, v, r, s, a, d, n, h",
                   "Problem/Constants=c=1.5, k=0.2, v=0.1, r=0.7, s=2, a=0.8, d=1.1, n=0.3, h=0.5",
                   "Problem/Capacity=c*(1 + 0.1*state)", "Problem/Diffusivity=k + 0.1*k^2*state^2",
                   "Problem/Velocity=v*y; 0", "Problem/Reaction/Model=expression",
                   "Problem/Reaction/Expression=r*state^3", "Problem/Source=sin(s*t)*x",
                   "Problem/Initial state=1 + a*x*y", "Domain/Dirichlet values=0: 1 + d^2*t",
                   "Domain/Neumann values=1: n*(1 - state^4)", "Domain/Robin coefficients=2: h",
                   "Domain/Robin values=2: 2*h", "Domain/Boundary=neumann", *TARGETS, self.scattered(2),
                   variants=[(4, "Parallel/Space ranks=2")])

    def test_each_parameter_alone_under_sweeps(self):
        for name in "dakc":
            with self.subTest(name):
                self.agree(1, *SQUARE, "Control/Type=parameters", f"Control/Parameters={name}",
                           "Problem/Constants=d=1.1, a=0.8, k=0.2, c=2", "Problem/Diffusivity=k", "Problem/Capacity=c",
                           "Problem/Initial state=a*x", "Domain/Dirichlet values=0: d*t", "Domain/Boundary=neumann",
                           self.scattered(1), variants=[(2, "Time/Integrator=pfasst")])

    def test_parameters_of_a_system_on_a_grid(self):
        self.agree(1, *SYSTEM, "Space/Points=8", "Control/Type=parameters", "Control/Parameters=k, r",
                   "Problem/Constants=k=0.3, r=0.5", "Problem/Diffusivity=k; 0.1",
                   "Problem/Reaction/Expression=v*w^2; r*w - v", self.scattered(1), variants=[(3,)])

    def test_dirichlet_control(self):
        control = (*SQUARE, "Control/Type=dirichlet", "Control/Boundary ids=0", "Control/Shapes=1; y^2", *TARGETS,
                   "Control/Initial guess=0.2*t", "Objective/Control cost=0.1", self.scattered(2))
        walls = ("Problem/Initial state=x", "Domain/Boundary=dirichlet")
        self.agree(2, *control, *WIDE, variants=[(4, "Parallel/Space ranks=2")])
        self.agree(2, *control, *walls, *REACTION, variants=[(2, "Time/Integrator=pfasst")])
        self.check_derivatives(2, *control, *walls, ranks=2)

    def test_sensors_and_smoothness_for_a_control_in_time(self):
        for space in (SQUARE, ("Domain/Lengths=1", "Space/Points=8")):
            self.check_derivatives(1, *space, "Domain/Boundary=neumann", *REACTION, *COSTS, self.scattered(1), ranks=2)


if __name__ == "__main__":
    unittest.main()
