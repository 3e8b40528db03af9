"""A run that is stopped, killed or out of disk space goes on as if nothing had happened."""
import csv
import os
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import EXAMPLES, ProgramTest

RESUME = {"flags": ["--resume"]}
FIXTURES = Path(__file__).parent / "fixtures"
# Slow enough to be caught in the middle, and well conditioned, so that iterates can be compared.
LONG = ("Problem/Reaction/Model=nagumo", "Problem/Initial state=sin(x)", "Objective/Target=t*x", "Objective/Control cost=1e-3",
        "Space/Points=64, 512", "Time/Steps=60", "Optimizer/Preconditioner=none", "Optimizer/Maximum iterations=14",
        "Output/Fields=", "Time/Tolerance=1e-13")


def ranks_of(launcher):
    return [int(pid) for task in Path(f"/proc/{launcher.pid}/task").iterdir() for pid in (task / "children").read_text().split()]


class Checkpoints(ProgramTest):
    @property
    def checkpoint(self):
        return self.output / "checkpoint.h5"

    def history(self):
        with open(self.output / "history.csv", encoding="utf-8") as file:
            return [float(row["objective"]) for row in csv.DictReader(file) if row["wall_seconds"]]

    def undisturbed(self, case, *overrides, **options):
        self.solve(case, *overrides, **options)
        history = self.history()
        shutil.rmtree(self.output)
        return history

    def assert_history(self, expected, relative=1e-8):
        self.assertEqual(len(self.history()), len(expected))
        for value, wanted in zip(self.history(), expected):
            self.assert_close(value, wanted, relative)

    def start(self, *overrides, ranks=1, flags=()):
        sets = [word for override in overrides for word in ("--set", override)]
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        job = subprocess.Popen([*launcher, os.environ["PINTOC"], self.small, "--output", self.output, *sets, *flags],
                               stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.addCleanup(job.__exit__, None, None, None)
        self.addCleanup(job.kill)
        return job

    def wait_for(self, job, condition):
        deadline = time.monotonic() + 120
        while job.poll() is None and not condition():
            self.assertLess(time.monotonic(), deadline)

    def has_rows(self, count):
        return lambda: (self.output / "history.csv").exists() and (self.output / "history.csv").read_text().count("\n") > count

    def test_a_signal_to_one_rank_stops_all_with_a_checkpoint(self):
        expected = self.undisturbed(self.small, *LONG)
        for number, ranks, later in ((signal.SIGTERM, 1, 2), (signal.SIGUSR1, 2, 3)):
            job = self.start(*LONG, ranks=ranks)
            self.wait_for(job, self.has_rows(3))
            os.kill(ranks_of(job)[-1] if ranks > 1 else job.pid, number)
            self.assertEqual(job.wait(120), 4, job.stdout.read())
            self.assertIn('"status": "interrupted"', (self.output / "summary.json").read_text())
            self.assertEqual(self.solve(self.small, *LONG, ranks=later, **RESUME)["status"], "iteration limit")
            self.assert_history(expected)
            shutil.rmtree(self.output)

    def test_runs_killed_at_twenty_moments_resume(self):
        settings = (*LONG, "Output/Checkpoint interval=1")
        expected = self.undisturbed(self.small, *settings)
        moments, kills, while_writing = random.Random(1), 0, 0
        while kills < 20:
            ranks = 2 if kills % 4 == 3 else 1
            stale = set(self.output.glob("checkpoint.h5.part*"))
            def writing(old=stale):
                return bool(set(self.output.glob("checkpoint.h5.part*")) - old)
            job = self.start(*settings, ranks=ranks, flags=["--resume"] if self.checkpoint.exists() else [])
            self.wait_for(job, writing)
            time.sleep(moments.uniform(0, 0.004 if kills % 2 else 0.15))
            if job.poll() is None:
                for pid in ranks_of(job) if ranks > 1 else [job.pid]:
                    os.kill(pid, signal.SIGKILL)
            if job.wait(120) == 0:
                self.assert_history(expected)
                shutil.rmtree(self.output)
                continue
            self.assertNotIn("pintoc: error", job.stdout.read())
            kills += 1
            while_writing += writing()
        self.assertGreater(while_writing, 0)
        self.solve(self.small, *settings, flags=["--resume"] if self.checkpoint.exists() else [])
        self.assert_history(expected)

    def test_from_two_time_ranks_to_other_layouts(self):
        spectral = (EXAMPLES / "subdomain.prm", "Optimizer/Inexact solves=false", "Space/Points=6, 12", "Optimizer/Method=polak-ribiere")
        elements = (EXAMPLES / "bracket.prm", "Space/Refinements=0", "Time/Steps=4", "Optimizer/Preconditioner=none")
        for case in (spectral, elements, (*elements, "Control/Type=boundary", "Control/Upper bound=0.5"),
                     (EXAMPLES / "heaters.prm", "Space/Refinements=0, 1", "Time/Steps=5", "Optimizer/Method=newton-cg")):
            with self.subTest(case):
                case = (*case, "Time/Tolerance=1e-12", "Output/Fields=", "Optimizer/Maximum iterations=6")
                expected = self.undisturbed(*case)
                self.solve(*case, "Optimizer/Maximum iterations=2", "Output/Checkpoint interval=5", ranks=2)
                self.solve(*case, "Optimizer/Maximum iterations=4", "Parallel/Space ranks=2", ranks=2, **RESUME)
                self.solve(*case, ranks=3, **RESUME)
                self.assert_history(expected, 1e-7)
                shutil.rmtree(self.output)

    def test_each_job_within_a_wall_time_limit_gets_further(self):
        front = (EXAMPLES / "front.prm", "Optimizer/Maximum iterations=3", "Control/Initial fraction of exact=0.5")
        expected = self.undisturbed(*front)
        for iteration in (1, 2):
            summary = self.solve(*front, "Output/Wall time limit=0:00:0.001", status=4, flags=["--resume"][:iteration - 1])
            self.assertEqual((summary["status"], summary["iterations"]), ("interrupted", iteration))
        self.assertGreater(self.solve(*front, **RESUME)["pde_solves"], summary["pde_solves"])
        self.assert_history(expected, 1e-6)

    def test_checkpoints_that_do_not_fit_are_refused_and_left_alone(self):
        self.refuse(["checkpoint.h5", "does not exist"], self.small, **RESUME)
        self.solve(self.small, "Optimizer/Maximum iterations=2", "Output/Checkpoint interval=1")
        good = self.checkpoint.read_bytes()
        self.refuse(["checkpoint.h5", "--resume", "--overwrite"], self.small, ranks=2)
        for change in ("Objective/Control cost=0.2", "Time/Steps=5", "Problem/Initial state=x", "Optimizer/Method=dai-yuan"):
            self.refuse(["another problem", change.split("=")[0]], self.small, change, **RESUME)
        self.assertEqual(self.checkpoint.read_bytes(), good)
        for words, content in ((["damaged"], good[:-100]), (["damaged"], good[:-9] + b"?" + good[-8:]), (["damaged"], b""),
                               (["format 9"], good.replace(b"format 1", b"format 9"))):
            self.checkpoint.write_bytes(content)
            self.refuse(words, self.small, ranks=2, **RESUME)
            self.assertEqual(self.checkpoint.read_bytes(), content)
        self.checkpoint.write_bytes(good)
        self.assertEqual(self.solve(self.small, "Objective/Control cost=0.10", **RESUME)["status"], "converged")
        self.solve(self.small, "Optimizer/Maximum iterations=1", "Output/Checkpoint interval=1")
        self.solve(self.small, flags=["--overwrite"])
        self.assertFalse(self.checkpoint.exists())

    def test_a_full_disk_keeps_the_last_good_checkpoint(self):
        settings = (*LONG, "Output/Checkpoint interval=1")
        expected = self.undisturbed(self.small, *settings)
        for ranks in (1, 2):
            job = self.start(*settings, ranks=ranks)
            self.wait_for(job, self.checkpoint.exists)
            # The checkpoint grows with the optimizer's memory, and soon passes this limit.
            for pid in ranks_of(job) if ranks > 1 else [job.pid]:
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (12_000_000, 12_000_000))
            self.assertEqual(job.wait(120), 3)
            self.assertRegex(job.stdout.read(), "Cannot write .*checkpoint.h5")
            self.assertEqual(list(self.output.glob("*.part*")), [])
            self.solve(self.small, *settings, **RESUME)
            self.assert_history(expected)
            shutil.rmtree(self.output)

    def test_a_converged_run_whose_results_cannot_be_written_is_not_lost(self):
        (self.output / "fields/step-00001.vti/in the way").mkdir(parents=True)
        failed = self.refuse(["step-00001.vti", "--resume"], self.small, status=3)
        self.refuse(["--overwrite"], self.small)
        shutil.rmtree(self.output / "fields")
        summary = self.solve(self.small, **RESUME)
        self.assertEqual((summary["status"], summary["iterations"]), ("converged", failed["iterations"]))

    def test_the_line_search_may_change_from_job_to_job(self):
        descent = (self.small, "Optimizer/Method=steepest descent", "Optimizer/Preconditioner=none", "Output/Checkpoint interval=1")
        self.solve(*descent, "Optimizer/Maximum iterations=2")
        self.assertLess(self.solve(*descent, "Optimizer/Line search=strong wolfe", **RESUME)["control_error"], 1e-7)

    def test_a_run_keeps_the_files_that_it_or_the_user_still_needs(self):
        self.launch(self.small)
        results = self.directory / "output/small"
        fields = (results / "fields.h5").read_bytes()
        self.launch(self.small, "--check-gradient")
        self.output.symlink_to(results)
        self.refuse(["Initial state file", "would replace it"], self.small, f"Problem/Initial state file={results / 'fields.h5'}")
        self.solve(self.small, f"Control/Initial guess file={results / 'fields.h5'}", "Output/Fields=", "Optimizer/Maximum iterations=0")
        self.assertEqual((results / "fields.h5").read_bytes(), fields)

    def test_stored_checkpoints_of_format_1_go_on(self):
        # These are the histories of release 0.1.0, which wrote the checkpoints, without an interruption.
        histories = {"spectral": [2.0331464923019196, 0.733296655377945, 0.6011819189001801, 0.29887009571703343,
                                  0.2748638142266003, 0.2590469221072722, 0.2584779921736593],
                     "elements": [2.0846762554583558, 0.7706986951368933, 0.572674268698066, 0.5482260432791963,
                                  0.5367993847877603, 0.5163374708575987, 0.5144127190678119]}
        for name, expected in histories.items():
            case = FIXTURES / f"format-1-{name}.prm"
            self.output.mkdir()
            shutil.copy(case.with_suffix(".h5"), self.checkpoint)
            self.solve(case, ranks=2, **RESUME)
            self.assertIn("resuming after iteration 3", self.printed)
            self.assert_history(expected)
            shutil.rmtree(self.output)


if __name__ == "__main__":
    unittest.main()
