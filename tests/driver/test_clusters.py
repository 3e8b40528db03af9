"""What a job on a cluster relies on: its script, the lines on its progress, and the measuring of its scaling."""
import csv
import json
import os
import re
import unittest
from pathlib import Path
from unittest import mock

from program import SOURCE, ProgramTest

PINTOC = os.environ["PINTOC"]


class Clusters(ProgramTest):
    def test_the_program_neither_forks_nor_writes_blocks_to_reserve_them(self):
        self.launch("--dyn-syms", "--wide", PINTOC, program="readelf")
        self.assertRegex(self.printed, r"UND H5Fopen")
        self.assertNotRegex(self.printed, r"UND (v?fork|popen|system|posix_spawnp?|posix_fallocate\w*)\b")

    def test_a_reader_that_crashes_or_loops_ends_as_bad_input(self):
        for way in ("crash", "loop"):
            self.launch("--run_test=a_reader_goes_astray", "--", way, program=Path(PINTOC).with_name("test_release"),
                        status=2)
            self.assertIn("pintoc: error: the file is damaged.", self.printed)

    def test_the_slurm_job_requeues_itself_until_the_run_has_ended(self):
        # These stand in for Slurm, with its setting that kills a job at the first rank's exit.
        stand_ins = {"srun": '[ "$1 $2" = "--kill-on-bad-exit=0 --wait=60" ] || exit 137\n'
                             f'shift 2; {os.environ["MPIEXEC"]} -n 2 "$@"',
                     "scontrol": 'echo "scontrol $*"'}
        for name, body in stand_ins.items():
            self.write(f"slurm/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
        expected = self.solve(self.small)["objective"]
        with mock.patch.dict(os.environ, PATH=f"{self.directory}/slurm:{os.environ['PATH']}", SLURM_JOB_ID="7"):
            job = {"program": SOURCE / "scripts/slurm-job"}
            self.launch(self.small, "my results", "--set", "Output/Wall time limit=1e-9", **job)
            self.assertIn("scontrol requeue 7", self.printed)
            self.launch(self.small, "my results", **job)
            self.assertIn("resuming after iteration 1", self.printed)
            self.assertNotIn("scontrol", self.printed)
            self.launch("missing.prm", "other", status=2, **job)
            self.assertNotIn("scontrol", self.printed)
        self.assert_close(json.loads((self.directory / "my results/summary.json").read_text())["objective"],
                          expected, 1e-9)

    def test_a_run_shows_its_steps_and_the_time_left_only_when_that_is_due(self):
        self.solve(self.small, "Output/Progress interval=1e9")
        self.assertNotIn(" left", self.printed)
        self.solve(self.small, "Output/Progress interval=0", "Time/Steps=8", "Optimizer/Preconditioner=none", ranks=2)
        for name in ("state", "adjoint"):
            self.assertRegex(self.printed, rf"{name} solve: step \d of 8, about \d+ s left in it")
        self.assertRegex(self.printed, r"about \d+ s left: \d+ more iteration")

    def test_the_scaling_script_measures_each_layout_and_draws_it(self):
        script = {"program": SOURCE / "scripts/scaling"}
        options = ("--program", PINTOC, "--launcher", os.environ["MPIEXEC"] + " -n {ranks}", "--output", self.output)
        self.launch(SOURCE / "prm/square.prm", "--ranks", "1,2", *options, **script)
        with open(self.output / "scaling.csv", encoding="utf-8") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual([row["time_ranks"] + "x" + row["space_ranks"] for row in rows], ["1x1", "2x1", "1x2"])
        for row in rows:
            self.assert_close(float(row["speedup"]) * float(row["optimization_seconds"]),
                              float(rows[0]["optimization_seconds"]), 1e-12)
        self.assertEqual((self.output / "scaling.png").read_bytes()[1:4], b"PNG")
        self.launch(self.small, "--set", "Time/Steps=0", *options, status=1, **script)
        self.assertTrue(re.search("status 2: pintoc: error: .*Time/Steps", self.printed), self.printed)


if __name__ == "__main__":
    unittest.main()
