"""The PFASST iterations of the paper's two problems, which a change of the code's structure must not move."""
import unittest

from program import EXAMPLES, ProgramTest

COLD = "Time/Warm start=false"
MIXED = ("Optimizer/Gradient=mixed", "Optimizer/Defect propagation=exponential")


class PaperCounts(ProgramTest):
    def check(self, example, overrides, objective, counts_by_ranks):
        for ranks, counts in counts_by_ranks.items():
            with self.subTest(overrides=overrides, ranks=ranks):
                summary = self.solve(EXAMPLES / example, "Optimizer/Maximum iterations=5", "Output/Fields=",
                                     *overrides, ranks=ranks)
                self.assert_close(summary["objective"], objective, 1e-7)
                # Another CPU rounds differently, which may move a step or two across the tolerance.
                for equation, count in zip(("state", "adjoint"), counts):
                    self.assertAlmostEqual(summary[f"{equation}_iterations"], count, delta=2 + count / 200)

    def test_nagumo(self):
        self.check("nagumo.prm", (COLD,), 0.45953552, {1: (2376, 1161), 4: (2881, 1231)})
        self.check("nagumo.prm", (), 0.45953553, {1: (1170, 1042), 4: (1390, 1135)})

    def test_heat(self):
        small = "Space/Points=4, 6, 8"
        self.check("heat.prm", (small, COLD), 2373.1193715, {1: (309, 222), 4: (550, 220)})
        self.check("heat.prm", (small,), 2373.1193715, {1: (279, 197), 4: (557, 194)})
        self.check("heat.prm", (small, *MIXED), 2373.1141190, {1: (748, 830), 4: (868, 830)})


if __name__ == "__main__":
    unittest.main()
