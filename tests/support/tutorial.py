"""Builds the tutorial as its own project, and checks what its programs print."""
import os
import re

from program import ProgramTest

CMAKE = os.environ["CMAKE"]


class TutorialTest(ProgramTest):
    def build(self, source, *options):
        binary = self.directory / "tutorial-build"
        self.launch("-S", source, "-B", binary, *options, program=CMAKE)
        self.launch("--build", binary, "--parallel", 2, program=CMAKE, seconds=1700)
        return binary

    def number_after(self, words):
        return float(re.findall(re.escape(words) + r" (\S+)", self.printed)[-1])

    def check_heat(self, binary):
        for ranks in (1, 3):
            self.launch(program=binary / "heat", ranks=ranks)
            self.assertLess(self.number_after("error at the end time:"), 1e-5)
            self.assertEqual(self.printed.count("solved step"), 8)

    def check_fitzhugh_nagumo(self, binary):
        objectives = []
        for ranks in (1, 2):
            self.launch(program=binary / "fitzhugh_nagumo", ranks=ranks)
            self.assertAlmostEqual(self.number_after("Taylor order:"), 2, delta=0.02)
            self.assertLess(self.number_after("at the end time:"), 1e-2)
            objectives.append(self.number_after("J ="))
        self.assert_close(*objectives, 1e-5)
