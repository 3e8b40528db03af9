"""A velocity, on both backends."""
import math
import unittest

from manufactured import ELEMENTS, NONE, ModelTest, source_for
from modes import regulator

SWIRL = ("1 + sin(2*pi*y)*(1 + t)", "cos(2*pi*x)")


def flowing(solution, dimension, velocity, capacity="2"):
    source = source_for(solution, dimension, capacity, "1/10", velocity)
    return ("Domain/Lengths=1", f"Problem/Capacity={capacity}", "Problem/Diffusivity=1/10",
            "Problem/Velocity=" + "; ".join(velocity), f"Problem/Source={source}", f"Problem/Initial state={solution}")


class Solutions(ModelTest):
    def test_the_spectral_backend_is_exact_on_few_modes(self):
        for boundary, solution, velocity, ranks in (
                ("periodic", "(1 + t)*sin(2*pi*(x - 2*y))", ("3", "-1"), 2),
                ("periodic", "(1 + t)*sin(2*pi*(x - 2*y))", SWIRL, 1),
                ("neumann", "(1 + t)*cos(pi*x)*cos(2*pi*y)", ("1", "x*y"), 2),
                ("dirichlet", "(1 + t)*sin(pi*x)*sin(2*pi*y)*sin(pi*z)", ("z", "-1", "x + t"), 3)):
            self.run_model(len(velocity), NONE, *flowing(solution, len(velocity), velocity), "Space/Points=10",
                           f"Domain/Boundary={boundary}", "Time/Steps=3", f"Parallel/Space ranks={ranks}", ranks=ranks)
            self.assertLess(self.final_error(solution), 1e-8, boundary)

    def test_the_order_in_space_with_each_solver(self):
        solution = "(1 + t)*sin(x + 2*y)"
        for velocity, solver, ranks in ((("y", "-x"), "direct", 3), (("y", "-x"), "amg", 2),
                                        (("state/2", "t"), "direct", 1)):
            case = (*flowing(solution, 2, velocity, "1 + x"), *ELEMENTS, "Time/Steps=2",
                    f"Parallel/Space ranks={ranks}",
                    f"Domain/Dirichlet values=0, 1, 2, 3: {solution}", f"Space/Linear solver={solver}")
            order = self.order(solution, 2, case, "Space/Refinements=3", "Space/Refinements=4", ranks=ranks)
            self.assertGreater(order, 2.7)

    def test_the_order_in_time(self):
        solution = "sin(2*pi*(x - t^2/2))"
        case = (*flowing(solution, 1, ("t",)), "Domain/Boundary=periodic", "Space/Points=8")
        for integrator in ("direct", "pfasst"):
            order = self.order(solution, 1, (*case, f"Time/Integrator={integrator}"), "Time/Steps=16", "Time/Steps=32")
            self.assertAlmostEqual(order, 5, delta=0.3)


class Control(ModelTest):
    def test_a_uniform_flow_leaves_the_regulator_its_cost(self):
        case = ("Domain/Lengths=1", "Domain/Boundary=periodic", "Problem/Initial state=sin(2*pi*x)",
                "Problem/Diffusivity=0.05", "Problem/Velocity=1.5", "Objective/Control cost=1e-2")
        for space in (("Space/Points=8",), (*ELEMENTS, "Space/Refinements=5")):
            for method, ranks in (("Optimizer/Formulation=reduced", 1), ("Optimizer/Formulation=all at once", 2),
                                  ("Optimizer/Gradient=mixed", 2)):
                summary = self.run_model(1, *case, *space, method, ranks=ranks)
                self.assert_close(summary["objective"], regulator(0.2 * math.pi**2, 1e-2) / 2, 2e-5)

    def test_derivatives(self):
        case = ("Domain/Lengths=1", "Domain/Boundary=neumann", "Problem/Diffusivity=0.2", "Objective/Target=x*t",
                "Problem/Initial state=cos(x + 2*y)", "Objective/Control cost=1e-2", "Parallel/Space ranks=2",
                "Problem/Reaction/Model=nagumo", "Problem/Velocity=" + "; ".join(SWIRL))
        elements = (*ELEMENTS, "Space/Refinements=2")
        for overrides in (("Space/Points=8",), ("Space/Points=8", "Domain/Boundary=periodic", "Control/Region=x < 0.5"),
                          (*elements, "Problem/Velocity=y; -x", "Control/Type=boundary"),
                          (*elements, "Problem/Velocity=state*y; sin(state)", "Problem/Capacity=2 + sin(state)")):
            self.assertIn("hessian_orders", self.check_derivatives(2, *case, *overrides, ranks=2))


class Messages(ModelTest):
    def test_a_mesh_that_is_too_coarse_for_the_flow(self):
        case = (NONE, "Domain/Lengths=1", "Domain/Boundary=dirichlet", "Problem/Velocity=100", "Problem/Source=1")
        for parameter, space, coarse, fine in (("Space/Refinements", ELEMENTS, 3, 5), ("Space/Points", (), 16, 64)):
            warnings = self.run_model(1, *case, *space, f"{parameter}={coarse}")["warnings"]
            self.assertRegex(warnings[0], f"^{parameter}: with Problem/Velocity.* reaches 3.1")
            self.assertEqual(self.run_model(1, *case, *space, f"{parameter}={fine}")["warnings"], [])

    def test_a_wrong_number_of_directions(self):
        self.refuse(["Problem/Velocity", "2 entries", "dimension is 1"], self.small, "Problem/Velocity=1; 2")


if __name__ == "__main__":
    unittest.main()
