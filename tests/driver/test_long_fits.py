"""Fits that keep few states, and fits that are stopped and resumed."""
import shutil
import unittest

import h5py
import numpy as np
from manufactured import ELEMENTS, FIXTURES
from measurements import GRID, MESH, QUIET, FitTest, cosine

RESUME = {"flags": ["--resume"]}
STORED = FIXTURES / "format-4.prm"
WALL = ("Domain/Lengths=1", *ELEMENTS, "Space/Refinements=3", "Problem/Constants=k=0.2, r=0.5",
        "Problem/Diffusivity=k*(1 + 0.2*state^2)", "Problem/Capacity=1 + 0.1*state^2", "Problem/Initial state=1 + x",
        "Problem/Reaction/Model=expression", "Problem/Reaction/Expression=r*state^3", "Problem/Source=sin(5*t)*x",
        "Domain/Dirichlet values=0: 1 + t", "Domain/Boundary=neumann", "Time/Tolerance=1e-13")
COSTS = ("Objective/Control cost=0.01", "Objective/Smoothness cost=0.01")
KINDS = (("Control/Type=stationary", *COSTS), ("Control/Type=initial state", *COSTS, "Control/Upper bound=0.1"),
         ("Control/Type=diffusivity", *COSTS), ("Control/Type=parameters", "Control/Parameters=k, r"))


class FewStates(FitTest):
    def test_the_gradient_is_that_of_a_run_that_stores_all(self):
        for kind in KINDS:
            problem = (*WALL, *kind, self.scattered(1), "Objective/Tracking weight=1", "Objective/Target=t*x", *QUIET,
                       "Objective/Terminal weight=1", "Time/Steps=50", "Optimizer/Maximum iterations=2")
            whole = self.run_model(1, *problem)
            self.assertEqual(whole["segments"], 1)
            for states, ranks in ((30, 1), (15, 1), (20, 3)):
                with self.subTest(kind=kind[0], states=states):
                    summary = self.run_model(1, *problem, f"Time/Stored states={states}", ranks=ranks)
                    self.assertGreater(summary["segments"], 2)
                    for key in ("objective", "gradient_norm"):
                        self.assert_close(summary[key], whole[key], 1e-8)

    def test_the_fields_are_written_whole(self):
        problem = (*GRID, *KINDS[0], self.scattered(1), "Time/Steps=20", "Output/Probes=0.3",
                   "Output/Fields=state, adjoint, control")
        arrays = []
        for states in (0, 15):
            self.run_model(1, *problem, f"Time/Stored states={states}", ranks=2)
            with h5py.File(self.output / "fields.h5") as file:
                arrays.append([file[name][:] for name in ("time", "state", "adjoint", "control")])
            arrays[-1].append(self.column("t", "probes.csv"))
        for whole, pieced in zip(*arrays):
            np.testing.assert_allclose(pieced, whole, atol=1e-8)

    def test_memory_does_not_grow_with_the_steps(self):
        problem = (*GRID, *KINDS[0], "Space/Points=8192", *QUIET, self.scattered(1), "Time/Stored states=150",
                   "Optimizer/Maximum iterations=0")
        short, long = (self.run_model(1, *problem, f"Time/Steps={n}")["peak_memory_bytes"] for n in (100, 1000))
        # All states of the longer run would take 197 MB.
        self.assertLess(long - short, 10e6)

    def test_too_few_are_refused(self):
        self.refuse_model(["Time/Stored states", "would do"], 1, *GRID, *KINDS[0], self.scattered(1),
                          "Time/Stored states=4")


class Resumed(FitTest):
    def test_each_kind_goes_on_with_other_ranks(self):
        boundary = ("Control/Type=dirichlet", "Control/Shapes=1", "Objective/Control cost=0.01")
        for kind in (*KINDS, boundary):
            with self.subTest(kind[0]):
                problem = (*WALL, *kind, self.scattered(1), *QUIET, "Time/Steps=6", "Optimizer/Maximum iterations=5")
                whole = self.run_model(1, *problem)
                self.run_model(1, *problem, "Output/Wall time limit=1e-9", "Parallel/Space ranks=2", ranks=2, status=4)
                self.run_model(1, *problem, "Optimizer/Maximum iterations=3", ranks=3, **RESUME)
                resumed = self.run_model(1, *problem, **RESUME)
                self.assertEqual(resumed["iterations"], whole["iterations"])
                self.assert_close(resumed["objective"], whole["objective"], 1e-7)
                shutil.rmtree(self.output)

    def test_other_readings_are_another_problem(self):
        problem = (*MESH, *KINDS[0], *QUIET, "Output/Checkpoint interval=1")
        self.run_model(1, *problem, self.readings(cosine, (0.5, 1), (0.2,)))
        self.refuse_model(["another problem", "Objective/Sensor file"], 1, *problem,
                          self.readings(cosine, (0.5, 1), (0.3,)), **RESUME)

    def test_a_stored_checkpoint_of_format_4_goes_on(self):
        whole = self.solve(STORED)
        self.assert_close(whole["chi_square"], 20, 0.05)
        shutil.copy(STORED.with_suffix(".h5"), self.output / "checkpoint.h5")
        resumed = self.solve(STORED, ranks=2, **RESUME)
        self.assertIn("resuming after iteration", self.printed)
        self.assert_close(resumed["regularization"]["smoothness_cost"], whole["regularization"]["smoothness_cost"], 0.1)
        self.assert_close(resumed["chi_square"], 20, 0.05)


if __name__ == "__main__":
    unittest.main()
