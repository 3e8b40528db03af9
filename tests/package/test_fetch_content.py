"""The tutorial gets pintoc from a git URL, and builds it along, without any of the optional parts."""
import shutil
import unittest

from program import SOURCE
from tutorial import TutorialTest


class FetchContent(TutorialTest):
    def test_the_tutorial_builds_from_a_git_url(self):
        # A repository of its own also holds what has not been committed yet.
        repository = self.directory / "repository"
        for directory in ("applications", "cmake", "include", "prm", "scripts", "source"):
            shutil.copytree(SOURCE / directory, repository / directory)
        shutil.copy(SOURCE / "CMakeLists.txt", repository)
        for command in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "Copy"]):
            self.launch("-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org",
                        "-c", "commit.gpgsign=false", *command, program="git")

        project = shutil.copytree(SOURCE / "applications/tutorial", self.directory / "tutorial")
        binary = self.build(project, f"-DPINTOC_GIT_URL={repository.as_uri()}",
                            *(f"-DPINTOC_WITH_{part}=OFF" for part in ("FFTW", "SUNDIALS", "ROL", "AMG", "METIS")),
                            targets=["heat_control", "pintoc_program"], optimized=False)
        self.check_heat_control(binary / "heat_control")
        self.check_program(binary / "_deps/pintoc-build/pintoc", binary / "_deps/pintoc-src")

    def check_program(self, program, source):
        self.launch("--dynamic", "--symbols", program, program="readelf")
        self.assertNotRegex(self.printed, "(?i)libfftw| fftw_|METIS_NodeND|ARKStepSet")
        case = source / "prm/boundary.prm"
        expected = self.solve(case)["objective"]
        self.assert_close(self.solve(case, program=program)["objective"], expected, 1e-6)
        self.launch(self.output, program=source / "scripts/plot")
        self.assertTrue(list(self.output.glob("*.png")))
        self.refuse(["Space/Backend", "FFTW"], self.small, program=program, ranks=2)
        self.refuse(["Time/Integrator", "SUNDIALS"], case, "Time/Integrator=ark4", program=program)
        self.refuse(["Space/Linear solver", "PINTOC_WITH_AMG"], case, "Space/Linear solver=amg", program=program)


if __name__ == "__main__":
    unittest.main()
