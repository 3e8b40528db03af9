"""What users get from outside the checkout."""
import math
import os
import shutil
import unittest

from modes import regulator
from program import SOURCE
from tutorial import CMAKE, TutorialTest


class Package(TutorialTest):
    def install(self):
        prefix = self.directory / "prefix"
        self.launch("--install", os.environ["PINTOC_BUILD"], "--prefix", prefix, program=CMAKE)
        return prefix

    def test_the_installed_program_runs_installed_examples(self):
        prefix = self.install()
        options = {"program": prefix / "bin/pintoc"}
        at_start = "Optimizer/Maximum iterations=0"
        summary = self.solve(prefix / "share/pintoc/prm/nagumo.prm", at_start, **options)
        self.assert_close(summary["objective"], 2.17583264033, 1e-9)
        self.assertGreater(self.solve(prefix / "share/pintoc/prm/bracket.prm", at_start, **options)["unknowns"], 1000)
        self.launch(self.output, program=prefix / "bin/pintoc-plot")
        self.assertTrue(list(self.output.glob("*.png")))
        self.launch(self.small, "--ranks", 1, "--output", "scaling", program=prefix / "bin/pintoc-scaling")
        self.assertTrue((self.directory / "scaling/scaling.png").exists())

    def test_the_tutorial_builds_against_the_installation_in_each_flavour(self):
        prefix = self.install()
        flavours = {path.stem.split("_")[1] for path in prefix.rglob("libpintoc_*.a")}
        self.assertTrue(flavours)
        for flavour in flavours:
            binary = self.build(prefix / "share/pintoc/tutorial", f"-DCMAKE_PREFIX_PATH={prefix}",
                                f"-DCMAKE_BUILD_TYPE={flavour.capitalize()}", targets=["heat"])
            self.check_heat(binary / "heat")
            self.assertNotIn("warning", self.printed)

    def test_an_own_vector_type_and_a_program_of_the_first_release(self):
        project = shutil.copytree(SOURCE / "tests/package/outside", self.directory / "outside")
        binary = self.build(project, f"-DCMAKE_PREFIX_PATH={self.install()}", optimized=False)
        for ranks in (1, 3):
            self.launch(program=binary / "own_vector", ranks=ranks)
            self.assert_close(self.number_after("J ="), 25 * regulator(2, 0.1), 1e-6)
            self.launch(program=binary / "release_0_1_0", ranks=ranks)
            for backend in ("spectral", "elements"):
                self.assert_close(self.number_after(f"{backend} square ="), math.exp(-2) * math.pi / 2, 1e-6)
                self.assert_close(self.number_after(f"{backend} J ="), regulator(1, 0.1) * math.pi / 2, 1e-6)

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs Debian's packaging tools")
    def test_the_debian_package_holds_the_program_and_names_its_dependencies(self):
        self.launch("--config", f"{os.environ['PINTOC_BUILD']}/CPackConfig.cmake", "-B", self.directory,
                    program=os.environ["CPACK"])
        package, = self.directory.glob("*.deb")
        self.launch("--field", package, "Depends", program="dpkg-deb")
        for name in ("libdeal.ii-dev", "libfftw3-mpi-dev", "openmpi-bin", "libc6"):
            self.assertIn(name, self.printed)
        self.launch("--extract", package, "root", program="dpkg-deb")
        root = self.directory / "root/usr"
        summary = self.solve(root / "share/pintoc/prm/heaters.prm", program=root / "bin/pintoc")
        self.assertEqual(summary["status"], "converged")
        self.launch(self.output, program=root / "bin/pintoc-plot")
        self.assertTrue(list(self.output.glob("*.png")))

    @unittest.skipUnless(shutil.which("doxygen"), "needs Doxygen")
    def test_the_api_reference_builds(self):
        self.launch("--build", os.environ["PINTOC_BUILD"], "--target", "api_reference", program=CMAKE)
        self.assertNotIn("warning", self.printed)
        with open(f"{os.environ['PINTOC_BUILD']}/api/classpintoc_1_1Pfasst.html", encoding="utf-8") as page:
            self.assertIn("parallel full approximation scheme", page.read())

    def test_configuring_names_the_features_that_deal_ii_lacks(self):
        self.write("lean/deal.IIConfig.cmake",
                   "".join(f"set(DEAL_II_WITH_{name} ON)\n" for name in ("MPI", "LAPACK", "HDF5")))
        self.write("lean/deal.IIConfigVersion.cmake",
                   "set(PACKAGE_VERSION 9.4.1)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
        self.launch("-S", SOURCE, "-B", "build", f"-Ddeal.II_DIR={self.directory / 'lean'}",
                    program=CMAKE, status=1)
        self.assertIn("without DEAL_II_WITH_TRILINOS, DEAL_II_WITH_P4EST,", " ".join(self.printed.split()))

    def test_configuring_ends_with_a_summary_that_names_a_missing_package(self):
        hidden = ("-S", SOURCE, "-B", "build", "-DPINTOC_BUILD_TESTS=OFF", "-DFFTW_MPI_LIBRARY=")
        self.launch(*hidden, program=CMAKE)
        self.assertRegex(self.printed, r"FFTW +not found, so without the spectral backend. Install libfftw3-mpi-dev")
        self.assertRegex(self.printed, r"SUNDIALS +yes")
        self.launch(*hidden, "-DPINTOC_WITH_FFTW=ON", program=CMAKE, status=1)
        self.assertIn("libfftw3-mpi-dev", self.printed)


if __name__ == "__main__":
    unittest.main()
