"""Capacities, materials, coefficients of the state, radiation, and bodies of revolution."""
import math
import unittest

from manufactured import ELEMENTS, NONE, ModelTest, source_for
from modes import regulator

ROD = (*ELEMENTS, "Domain/Lengths=1", "Space/Refinements=3", "Domain/Boundary=neumann")
COEFFICIENTS = {"capacity": "1 + state^2 + x*t", "diffusivity": "exp(state/2 + t/3)"}
NONLINEAR = tuple(f"Problem/{name.capitalize()}={formula}" for name, formula in COEFFICIENTS.items())
TRACKING = ("Problem/Initial state=cos(2*x)", "Objective/Target=1 + x*t", "Objective/Control cost=1e-2",
            "Objective/Terminal weight=0.3")


class Orders(ModelTest):
    def test_in_space_with_a_flux_of_the_state(self):
        solution = "(1 + t)*sin(x + 1)/2"
        flux = f"exp({solution}/2 + t/3)*(1 + t)*cos(x + 1)/2 + ({solution})^4 - state^4"
        case = (*ROD, *NONLINEAR, f"Problem/Source={source_for(solution, 1, **COEFFICIENTS)}", "Time/Steps=4",
                f"Problem/Initial state={solution}", f"Domain/Dirichlet values=0: {solution}",
                f"Domain/Neumann values=1: {flux}", "Time/Nodes=5")
        for degree in (1, 2):
            order = self.order(solution, 1, (*case, f"Space/Degree={degree}"), "Space/Refinements=2",
                               "Space/Refinements=3")
            self.assertGreater(order, degree + 0.8)

    def test_in_time_with_a_capacity_of_the_state(self):
        # Without space, (1 + y^2) y' = 4 cos(4 t) has the solution y + y^3 / 3 = sin(4 t).
        root = math.sqrt(2.25 * math.sin(4)**2 + 1)
        end = (root + 1.5 * math.sin(4))**(1 / 3) - (root - 1.5 * math.sin(4))**(1 / 3)
        case = (*ROD, "Space/Refinements=0", "Problem/Capacity=1 + state^2", "Problem/Source=4*cos(4*t)",
                "Time/Tolerance=1e-13")
        for nodes, ranks in ((2, 3), (3, 1)):
            order = self.order(end, 1, (*case, f"Time/Nodes={nodes}"), "Time/Steps=16", "Time/Steps=32", ranks=ranks)
            self.assertGreater(order, 2 * nodes - 1.3)

    def test_in_time_with_a_conductivity_of_the_state_and_with_sweeps(self):
        solution = "sin(3*t) + x*cos(2*t)/2"
        case = (*ROD, "Problem/Diffusivity=(2 + state)/100", f"Problem/Initial state={solution}",
                f"Problem/Source={source_for(solution, 1, diffusivity='(2 + state)/100')}", "Space/Refinements=0",
                "Domain/Neumann values=0: -(2 + state)*cos(2*t)/200; 1: (2 + state)*cos(2*t)/200")
        for integrator, ranks in (("direct", 1), ("pfasst", 2)):
            order = self.order(solution, 1, (*case, f"Time/Integrator={integrator}"), "Time/Steps=4", "Time/Steps=8",
                               ranks=ranks)
            self.assertAlmostEqual(order, 5, delta=0.4)

    def test_on_a_body_of_revolution(self):
        solution = "(1 + t)*cos(x^2)*cos(y)"
        case = (*ELEMENTS, "Domain/Lengths=1", "Domain/Coordinates=axisymmetric", "Domain/Boundary=neumann",
                f"Problem/Source={source_for(solution, 2, radial=True).replace('/x', '/max(x, 1e-99)')}",
                f"Problem/Initial state={solution}", f"Domain/Dirichlet values=3: {solution}", "Time/Steps=2",
                "Domain/Robin coefficients=1: 2",
                f"Domain/Robin values=1: 2*{solution} - 2*(1 + t)*sin(1)*cos(y)", "Domain/Origin=1e-9, 0")
        self.assertGreater(self.order(solution, 2, case, "Space/Refinements=2", "Space/Refinements=3"), 2.7)


class Materials(ModelTest):
    def test_a_limit_of_iterations_leaves_a_changing_capacity_to_the_direct_integrator(self):
        # (1 + y) y' = 4 has the solution y + y^2 / 2 = 4 t.
        summary = self.run_model(1, *ROD, NONE, "Problem/Capacity=1 + state", "Problem/Source=4", "Output/Probes=0.5",
                                 "Time/Maximum iterations=300")
        self.assert_close(summary["probes"][0], 2, 1e-6)

    def test_two_layers_with_a_source_and_a_loss_in_one(self):
        # In steel y = t + x^2, and in copper the flux of 3 and the value go on.
        beyond = "t + 1/4 + (x - 1/2)/10"
        case = (*self.simplices(2, 4), NONE, "Space/Degree=2", "Time/Steps=2", "Domain/Boundary=neumann",
                "Problem/Capacity=if(material == steel, 7, 2)", "Problem/Diffusivity=material == 11 ? 3 : 30",
                f"Problem/Initial state=if(material == steel, x^2, {beyond})", "Domain/Neumann values=right: 3",
                "Output/Probes=0.3, 0.4; 0.8, 0.1")
        loss = ("Problem/Reaction/Model=expression", "Problem/Reaction/Expression=if(material == copper, 5*state, 0)",
                f"Problem/Source=if(material == steel, 1, 2 + 5*({beyond}))", "Parallel/Space ranks=2")
        for overrides, ranks in ((("Problem/Source=if(material == steel, 1, 2)",), 1), (loss, 2)):
            probes = self.run_model(2, *case, *overrides, ranks=ranks)["probes"]
            self.assert_close(probes[0], 1.09, 1e-9)
            self.assert_close(probes[1], 1.28, 1e-9)


class Derivatives(ModelTest):
    def test_with_every_kind_of_control(self):
        radiating = (*ROD, *NONLINEAR, *TRACKING, "Domain/Neumann values=1: 1 - state^4")
        for overrides, ranks in (((), 3), (("Control/Type=boundary", "Parallel/Space ranks=2"), 4),
                                 (("Control/Type=amplitudes", "Control/Shapes=x; 1 - x^2"), 1),
                                 (("Control/Region=x < 0.5", "Domain/Dirichlet values=0: 1 + t"), 1)):
            self.assertIn("hessian_orders", self.check_derivatives(1, *radiating, *overrides, ranks=ranks))

    def test_with_materials_hanging_nodes_and_revolution(self):
        on_triangles = (*self.simplices(2, 2), "Space/Degree=2", "Problem/Capacity=(material - 10)*(2 + sin(state))",
                        "Domain/Robin coefficients=back: 1 + t*state^2", "Objective/Region=material == steel")
        revolved = (*ELEMENTS, "Domain/Lengths=1", "Domain/Coordinates=axisymmetric", "Space/Refinements=1", *NONLINEAR,
                    "Space/Local refinements=1", "Space/Refined region=x + y < 0.1", "Parallel/Space ranks=2")
        for overrides, ranks in ((on_triangles, 1), (revolved, 2)):
            self.check_derivatives(2, *TRACKING, "Domain/Boundary=neumann", *overrides, ranks=ranks)


class Optimum(ModelTest):
    def test_a_capacity_in_any_units_on_both_backends(self):
        # Dividing by c makes it the regulator with the cost lambda c^2.
        capacity = 3.6e6
        case = ("Domain/Lengths=1", "Domain/Boundary=dirichlet", "Problem/Initial state=sin(pi*x)",
                f"Problem/Capacity={capacity}", f"Problem/Diffusivity={capacity / 10}",
                f"Objective/Control cost={1e-2 / capacity**2}")
        for space in (("Space/Points=8",), (*ELEMENTS, "Space/Refinements=5")):
            for formulation in ("reduced", "all at once"):
                summary = self.run_model(1, *case, *space, f"Optimizer/Formulation={formulation}", ranks=2)
                self.assert_close(summary["objective"], regulator(math.pi**2 / 10, 1e-2) / 2, 2e-6)
                self.assertLess(summary["pde_solves"], 50)

    def test_all_methods_agree_where_the_coefficients_change(self):
        case = (*ROD, *NONLINEAR, *TRACKING, "Domain/Neumann values=1: 1 - state^4", "Time/Steps=8")
        first = self.run_model(1, *case)
        self.assertEqual((first["status"], first["preconditioner"]), ("converged", "shifted"))
        for method, ranks in (("Optimizer/Formulation=all at once", 3), ("Optimizer/Method=newton-cg", 1),
                              ("Space/Refinements=2, 3", 2), ("Space/Linear solver=multigrid", 1)):
            summary = self.run_model(1, *case, method, ranks=ranks)
            self.assertEqual(summary["status"], "converged")
            self.assert_close(summary["objective"], first["objective"], 1e-6)

    def test_the_estimates_where_the_coefficients_change(self):
        case = (*ROD, *NONLINEAR, *TRACKING, "Problem/Initial state=cos(pi*x)", "Objective/Target=t*cos(pi*x)")
        exact = self.run_model(1, *case, "Space/Refinements=6", "Time/Steps=64")["objective"]
        for cause, overrides in (("space", ("Space/Degree=1", "Space/Refinements=4", "Time/Steps=64")),
                                 ("time", ("Space/Refinements=6", "Time/Steps=16", "Time/Nodes=2"))):
            summary = self.run_model(1, *case, *overrides)
            self.assert_close(summary["error_estimates"][cause], exact - summary["objective"], 0.3)

    def test_a_body_of_revolution_counts_its_whole_volume(self):
        case = (*ROD, "Domain/Lengths=2", "Domain/Coordinates=axisymmetric", "Problem/Initial state=1",
                "Objective/Control cost=1e-2")
        for overrides, accuracy in (((), 1e-6), (("Control/Lower bound=-99",), 1e-4)):
            summary = self.run_model(1, *case, *overrides)
            self.assert_close(summary["objective"], 4 * math.pi * regulator(0, 1e-2), accuracy)


class HardSteps(ModelTest):
    def test_a_cold_body_in_a_furnace_with_steps_far_too_long(self):
        summary = self.run_model(1, *ROD, NONE, "Domain/Lengths=0.01", "Problem/End time=1e4", "Time/Steps=4",
                                 "Problem/Capacity=3.6e6", "Problem/Diffusivity=50", "Problem/Initial state=20",
                                 "Domain/Neumann values=1: 5.67e-8*(1500^4 - state^4)", "Output/Probes=0")
        self.assert_close(summary["probes"][0], 1500, 1e-5)

    def test_a_conductivity_that_grows_a_thousandfold(self):
        # The steady state has exp(7 y) linear in x.
        summary = self.run_model(1, *ROD, NONE, "Problem/Diffusivity=exp(7*state)", "Space/Refinements=7",
                                 "Domain/Dirichlet values=0: 0; 1: min(1, t)", "Problem/End time=8",
                                 "Output/Probes=0.5")
        self.assert_close(summary["probes"][0], math.log((1 + math.exp(7)) / 2) / 7, 1e-3)


class Refusals(ModelTest):
    def test_a_coefficient_that_turns_negative_names_place_and_time(self):
        for name, formula, ranks in (("Diffusivity", "1 - state", 1), ("Diffusivity", "1 - state", 2),
                                     ("Capacity", "1 - state", 1)):
            summary = self.refuse_model([f"Problem/{name}: it is negative at (", "t = 0.", "state is 1"], 1, *ROD, NONE,
                                        f"Problem/{name}={formula}", "Problem/Source=2", ranks=ranks, status=3)
            self.assertEqual(summary["status"], "failed")

    def test_before_the_run(self):
        for words, *overrides in (
                (["Problem/Capacity: it is negative at (", "t = 0.5"], *ROD, "Problem/Capacity=0.51 - t"),
                (["Problem/Capacity: it is 0 at ("], *ROD, "Problem/Capacity=x > 0.5"),
                (["Problem/Capacity", "Time/Integrator = direct"], *ROD, *NONLINEAR, "Time/Integrator=pfasst"),
                (["Domain/Coordinates", "x = -1"], *ROD, "Domain/Origin=-1", "Domain/Coordinates=axisymmetric")):
            self.refuse_model(words, 1, NONE, *overrides)
        for name, value in (("Problem/Capacity", "1 + x"), ("Problem/Diffusivity", "1 + state"),
                            ("Problem/Velocity", "state"), ("Problem/Source", "material"),
                            ("Domain/Coordinates", "axisymmetric")):
            self.refuse([name, "Space/Backend = finite element"], self.small, f"{name}={value}")


if __name__ == "__main__":
    unittest.main()
