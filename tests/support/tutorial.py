"""Builds the tutorial as its own project, and checks what its programs print."""
import os
import re

from program import ProgramTest

CMAKE = os.environ["CMAKE"]


class TutorialTest(ProgramTest):
    def build(self, source, *options, targets=("all",), optimized=True):
        binary = self.directory / "tutorial-build"
        if not optimized:
            # Unoptimized code compiles sooner. The last -O wins, and deal.II's comes after CMake's.
            launcher = self.write("unoptimized", '#!/bin/sh\nexec "$@" -O0\n')
            launcher.chmod(0o755)
            options = (*options, f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}")
        self.launch("-S", source, "-B", binary, *options, program=CMAKE)
        self.launch("--build", binary, "--parallel", 2, "--target", *targets, program=CMAKE, seconds=1700)
        return binary

    def number_after(self, words):
        return float(re.findall(re.escape(words) + r" (\S+)", self.printed)[-1])

    def check_heat(self, program):
        """The norm is that of Crank and Nicolson's method with 10,000 steps on the same matrices."""
        for ranks in (1, 3):
            self.launch(program=program, ranks=ranks)
            self.assert_close(self.number_after("norm at the end time:"), 0.00205109, 1e-4)
            written = list(self.directory.glob("heat-*.vtu"))
            self.assertEqual(len(written), 25)
            for path in written:
                path.unlink()

    def check_heat_control(self, program):
        """The plate is symmetric, and so must the two powers be."""
        objectives = []
        for ranks in (1, 2):
            self.launch(program=program, ranks=ranks)
            objectives.append(self.number_after("J ="))
            powers = re.findall(r"powers (\S+) (\S+)", self.printed)
            self.assertEqual(len(powers), 25)
            for first, second in powers:
                self.assertAlmostEqual(float(first), float(second), delta=1e-2)
        self.assert_close(*objectives, 1e-5)
        self.assertLess(objectives[0], 0.6 * (0.01**2 * 3 * 0.5 / 2))
