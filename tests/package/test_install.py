"""What users get from outside the checkout."""
import os
import unittest

from program import SOURCE, ProgramTest

CMAKE = os.environ["CMAKE"]


class Package(ProgramTest):
    def test_the_installed_program_runs_an_installed_example(self):
        prefix = self.directory / "prefix"
        self.launch("--install", os.environ["PINTOC_BUILD"], "--prefix", prefix, program=CMAKE)
        summary = self.solve(prefix / "share/pintoc/prm/nagumo.prm", "Optimizer/Maximum iterations=0",
                             program=prefix / "bin/pintoc")
        self.assert_close(summary["objective"], 2.17583264033, 1e-9)

    def test_configuring_names_the_features_that_deal_ii_lacks(self):
        self.write("lean/deal.IIConfig.cmake", "set(DEAL_II_WITH_MPI ON)\nset(DEAL_II_WITH_MUPARSER ON)\n")
        self.write("lean/deal.IIConfigVersion.cmake",
                   "set(PACKAGE_VERSION 9.4.1)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
        self.launch("-S", SOURCE, "-B", "build", f"-Ddeal.II_DIR={self.directory / 'lean'}",
                    program=CMAKE, status=1)
        self.assertIn("without DEAL_II_WITH_TRILINOS, DEAL_II_WITH_P4EST,", " ".join(self.printed.split()))


if __name__ == "__main__":
    unittest.main()
