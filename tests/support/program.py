"""Runs the pintoc program in a scratch directory."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from affinity import keep_to_the_given_core

keep_to_the_given_core()

SOURCE = Path(__file__).resolve().parents[2]
EXAMPLES = SOURCE / "prm"

# y_t - y_xx = u with one sine mode. The optimum is u = 10 (t - 1) sin x, with J = 17 pi / 12.
SMALL = """\
subsection Problem
  set Dimension = 1
  set End time = 1
  set Initial state = -20*sin(x)
end
subsection Domain
  set Lengths = 3.141592653589793
  set Boundary = dirichlet
end
subsection Objective
  set Control cost = 1e-1
  set Target = 11*(t - 2)*sin(x)
end
subsection Control
  set Exact = 10*(t - 1)*sin(x)
end
subsection Space
  set Points = 4, 8
end
subsection Time
  set Steps = 4
  set Warm start = true
  set Tolerance = 1e-12
end
subsection Optimizer
  set Gradient tolerance = 1e-9
end
"""


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)
        self.output = self.directory / "out"
        self.small = self.write("small.prm", SMALL)

    def write(self, name, content):
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def launch(self, *arguments, ranks=1, status=0, program=None, seconds=600):
        command = [program or os.environ["PINTOC"], *map(str, arguments)]
        if ranks > 1:
            command = [os.environ["MPIEXEC"], "-n", str(ranks), *command]
        done = subprocess.run(command, cwd=self.directory, stdin=subprocess.DEVNULL, text=True,
                              errors="replace", capture_output=True, timeout=seconds, check=False)
        self.printed = done.stdout + done.stderr
        self.assertEqual(done.returncode, status, self.printed)

    def solve(self, case, *overrides, flags=(), **options):
        sets = [word for override in overrides for word in ("--set", override)]
        self.launch(case, "--output", self.output, *sets, *flags, **options)
        summary = self.output / "summary.json"
        return json.loads(summary.read_text()) if summary.exists() else None

    def refuse(self, words, case, *overrides, status=2, **options):
        """Expects one message, which holds all the words."""
        summary = self.solve(case, *overrides, status=status, **options)
        messages = [line for line in self.printed.splitlines() if line.startswith("pintoc: error:")]
        self.assertEqual(len(messages), 1, self.printed)
        for word in words:
            self.assertIn(word, messages[0])
        return summary

    def assert_close(self, value, expected, relative):
        self.assertAlmostEqual(value, expected, delta=relative * abs(expected))
