"""Systems from a parameter file, on both backends."""
import math
import shutil
import subprocess
import unittest

from manufactured import ELEMENTS, NONE, ModelTest, source_for
from modes import regulator
from program import SOURCE

BACKENDS = (("Space/Points=16",), (*ELEMENTS, "Space/Refinements=4"))
PAIR = ("Problem/Components=v, w", "Domain/Lengths=1", "Domain/Boundary=neumann")
EXCITABLE = (*PAIR, "Problem/Diffusivity=0.1; 0", "Problem/Capacity=1; 4", "Problem/Initial state=cos(pi*x); 0.2",
             "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=v^3 - v + w; w*v^2 - 2*v",
             "Objective/Target=t*x; 0", "Objective/Control cost=1e-2", "Time/Steps=8")


class Solutions(ModelTest):
    def test_the_order_in_space_with_coupled_coefficients_and_conditions(self):
        known = {"v": "(1 + t)*sin(x + 1)", "w": "1 + t*x^3"}
        sources = (source_for(known["v"], 1, "1 + w", "w^2", reaction="v*w", **known),
                   source_for(known["w"], 1, "2", "1 + v", reaction="-v^2", **known))
        case = (*PAIR, *ELEMENTS, "Problem/Capacity=1 + w; 2", "Problem/Diffusivity=w^2; 1 + v", "Time/Steps=4",
                "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=v*w; -v^2",
                "Problem/Source=" + "; ".join(sources), "Problem/Initial state=" + "; ".join(known.values()),
                f"Domain/Dirichlet values=0: {known['v']}; none; 1: none; {known['w']}",
                "Domain/Neumann values=1: w^3*cos(2); none", "Parallel/Space ranks=2")
        for name, solution in known.items():
            order = self.order(solution, 1, case, "Space/Refinements=3", "Space/Refinements=4", f"state_{name}",
                               ranks=2)
            self.assertGreater(order, 2.7)

    def test_the_order_in_time_of_a_rotation(self):
        case = (*PAIR, "Problem/Initial state=cos(pi*x); 0", "Problem/Diffusivity=1/pi^2", "Space/Points=4",
                "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=5*w; -5*v")
        errors = []
        for steps in (16, 32):
            self.run_model(1, NONE, *case, f"Time/Steps={steps}")
            errors.append(math.hypot(self.final_error("exp(-t)*cos(5*t)*cos(pi*x)", "state_v"),
                                     self.final_error("exp(-t)*sin(5*t)*cos(pi*x)", "state_w")))
        self.assertAlmostEqual(math.log2(errors[0] / errors[1]), 5, delta=0.3)

    def test_a_component_that_does_not_diffuse_knows_no_boundary(self):
        for space in BACKENDS:
            self.run_model(1, NONE, *PAIR, *space, "Domain/Boundary=dirichlet", "Problem/Diffusivity=1; 0",
                           "Problem/Initial state=0; 1 + x", "Problem/Reaction/Model=polynomial",
                           "Problem/Reaction/Coefficients=0, 1")
            self.assertLess(self.final_error("(1 + x)*exp(-t)", "state_w"), 1e-9)

    def test_a_tiny_component_keeps_its_digits(self):
        for space in BACKENDS:
            for integrator in ("direct", "pfasst"):
                summary = self.run_model(1, NONE, *PAIR, *space, "Problem/Initial state=300; 1e-12", "Output/Probes=0",
                                         "Problem/Reaction/Model=expression", f"Time/Integrator={integrator}",
                                         "Problem/Reaction/Expression=0; 1e12*w^2")
                self.assert_close(summary["probes"][1], 0.5e-12, 1e-7)

    def test_only_feedback_counts_as_an_instability_in_any_units(self):
        for space in BACKENDS:
            for reaction, formulation in (("-1e4*w; 0", "reduced"), ("-1e4*w; -1e-2*v", "all at once")):
                summary = self.run_model(1, *PAIR, *space, "Problem/Initial state=1; 1e-4", "Control/Components=v",
                                         "Objective/Components=v", "Objective/Control cost=1", "Time/Steps=8",
                                         "Problem/Reaction/Model=expression", f"Problem/Reaction/Expression={reaction}")
                self.assertEqual((summary["status"], summary["formulation"]), ("converged", formulation))

    def test_a_stiff_exchange(self):
        for space in BACKENDS:
            summary = self.run_model(1, NONE, *PAIR, *space, "Problem/Initial state=3; 0", "Output/Probes=0.5",
                                     "Problem/Reaction/Model=expression",
                                     "Problem/Reaction/Expression=1e5*(v^2 - 2*w); 1e5*(2*w - v^2)")
            self.assert_close(summary["probes"][0], math.sqrt(7) - 1, 1e-6)


class Control(ModelTest):
    def test_control_and_observation_on_one_component(self):
        for space in BACKENDS:
            summary = self.run_model(1, *PAIR, *space, "Problem/Initial state=5; cos(pi*x)", "Problem/Diffusivity=0.1",
                                     "Control/Components=w", "Objective/Components=w", "Objective/Control cost=1e-2",
                                     "Output/Probes=0.3", ranks=2)
            self.assert_close(summary["objective"], regulator(math.pi**2 / 10, 1e-2) / 2, 3e-5)
            self.assert_close(summary["probes"][0], 5, 1e-9)

    def test_derivatives(self):
        for space in BACKENDS:
            for control in ((), ("Control/Components=v", "Objective/Components=w"),
                            ("Control/Type=amplitudes", "Control/Shapes=x; 1", "Control/Components=w")):
                self.assertIn("hessian_orders", self.check_derivatives(1, *EXCITABLE, *space, *control))
        coupled = ("Problem/Components=v, w", *EXCITABLE[2:], "Problem/Diffusivity=1 + w^2; exp(v)",
                   "Problem/Capacity=2 + sin(w); 1 + v^2", "Domain/Neumann values=left: v*w; -v^2",
                   "Control/Type=boundary", "Parallel/Space ranks=2", "Time/Steps=4")
        self.check_derivatives(2, *self.simplices(2, 2), *coupled, ranks=4)

    def test_all_methods_and_both_backends_agree(self):
        case = (*EXCITABLE, "Control/Components=v", "Objective/Target=t*cos(pi*x); 0")
        reference = self.run_model(1, *case, *BACKENDS[0])["objective"]
        for overrides, ranks in ((BACKENDS[1], 1), (("Space/Points=8, 16", "Time/Sweeper=misdc newton"), 2),
                                 ((*ELEMENTS, "Space/Refinements=3, 4", "Time/Sweeper=implicit"), 2),
                                 ((*BACKENDS[0], "Optimizer/Formulation=all at once"), 2)):
            self.assert_close(self.run_model(1, *case, *overrides, ranks=ranks)["objective"], reference, 1e-4)

    def test_a_bound_on_one_component(self):
        summary = self.run_model(1, *PAIR, *BACKENDS[0], "Objective/Target=1", "Objective/Control cost=1e-2",
                                 "Objective/State upper bound=none; 0.5", "Output/Probes=0.5", "Time/Steps=16")
        self.assertEqual(summary["status"], "converged")
        self.assert_close(summary["probes"][0], 1, 1e-3)
        self.assert_close(summary["probes"][1], 0.5, 1e-4)


class Files(ModelTest):
    def test_checkpoints_results_as_input_and_the_plot(self):
        plate = (*EXCITABLE, "Control/Components=w", "Output/Checkpoint interval=1", "Output/Probes=0.2, 0.3")
        for space in (("Space/Points=8",), (*ELEMENTS, "Space/Refinements=2")):
            whole = self.run_model(2, *plate, *space, flags=["--overwrite"])
            self.run_model(2, *plate, *space, "Optimizer/Maximum iterations=2", flags=["--overwrite"])
            resumed = self.run_model(2, *plate, *space, "Parallel/Space ranks=2", ranks=2, flags=["--resume"])
            self.assert_close(resumed["objective"], whole["objective"], 1e-7)
            self.assertEqual(list(self.table("probes.csv")), ["t", "probe_1_v", "probe_1_w"])
            subprocess.run([SOURCE / "scripts/plot", self.output], check=True, capture_output=True)

            earlier = shutil.copy(self.output / "fields.h5", self.directory)
            again = self.run_model(2, *plate, *space, f"Control/Initial guess file={earlier}",
                                   "Optimizer/Maximum iterations=0", flags=["--overwrite"])
            self.assert_close(again["objective"], whole["objective"], 1e-7)

    def test_refusals(self):
        for words, *overrides in (
                (["Problem/Diffusivity", "3 entries", "lists 2 (v, w)"], "Problem/Diffusivity=1; 2; 3"),
                (["Objective/Target", "3 entries"], "Objective/Target=1; 2; 3"),
                (["Control/Components", "'u'", "v, w"], "Control/Components=u"),
                (["Problem/Components", "'t'"], "Problem/Components=v, t"),
                (["Problem/Components", "'v'", "another component"], "Problem/Components=v, v"),
                (["Problem/Source", "'v' is unknown"], "Problem/Source=v"),
                (["Problem/Reaction/Derivative", "system"], "Problem/Reaction/Derivative=1")):
            self.refuse_model(words, 1, *EXCITABLE, *BACKENDS[0], *overrides)
        self.refuse(["Problem/Source", "2 entries", "one component"], self.small, "Problem/Source=1; 2")


if __name__ == "__main__":
    unittest.main()
