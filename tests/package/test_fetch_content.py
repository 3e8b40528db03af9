"""The tutorial gets pintoc from a git URL, and builds it along."""
import shutil
import unittest

from program import SOURCE
from tutorial import TutorialTest


class FetchContent(TutorialTest):
    def test_the_tutorial_builds_from_a_git_url(self):
        # A repository of its own also holds what has not been committed yet.
        repository = self.directory / "repository"
        for directory in ("cmake", "include", "source"):
            shutil.copytree(SOURCE / directory, repository / directory)
        shutil.copy(SOURCE / "CMakeLists.txt", repository)
        for command in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "Copy"]):
            self.launch("-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org",
                        "-c", "commit.gpgsign=false", *command, program="git")

        project = shutil.copytree(SOURCE / "applications/tutorial", self.directory / "tutorial")
        binary = self.build(project, f"-DPINTOC_GIT_URL={repository.as_uri()}")
        self.check_heat(binary)
        self.check_fitzhugh_nagumo(binary)


if __name__ == "__main__":
    unittest.main()
