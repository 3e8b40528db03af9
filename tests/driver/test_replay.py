"""The projection of times from a trace."""
import json
import os
import struct
import sys
import unittest

from program import SOURCE, ProgramTest

SEND, RECEIVE, COLLECTIVE = 1, 2, 3


def trace(*events):
    return b"".join(struct.pack("=diiiiq", seconds, kind, 1, peer, 0, size) for seconds, kind, peer, size in events)


class Replay(ProgramTest):
    def replay(self, *options, status=0):
        self.launch(SOURCE / "scripts/replay", self.output, *options, program=sys.executable, status=status)
        return json.loads(self.printed) if status == 0 else None

    def test_the_critical_path_of_a_known_trace(self):
        self.write("out/summary.json", '{"time_ranks": 2, "space_ranks": 1}')
        self.write("out/trace/0.bin", trace((3, SEND, 1, 2 * 10**9), (1, COLLECTIVE, 0, 0)))
        self.write("out/trace/1.bin", trace((1, RECEIVE, 0, 2 * 10**9), (4, COLLECTIVE, 0, 0)))
        result = self.replay("--latency", 500_000, "--bandwidth", 1)
        # 3 of work, 0.5 + 2 for the message, 4 of work and 0.5 for the collective.
        self.assertAlmostEqual(result["projected_seconds"], 10)
        self.assertAlmostEqual(result["projected_shares"]["messages and waiting"], 11 / 20)

        self.write("out/trace/0.bin", trace((1, COLLECTIVE, 0, 0)))
        self.replay(status=2)
        self.assertIn("do not fit", self.printed)

    def test_a_real_trace_is_complete_and_changes_no_result(self):
        settings = (self.small, "Time/Steps=7", "Output/Checkpoint interval=3")
        plain = self.solve(*settings, ranks=3)
        traced = self.solve(*settings, ranks=3, program=f"{os.environ['PINTOC_BUILD']}/bin/pintoc-trace")
        for key in ("objective", "pfasst_iterations"):
            self.assertEqual(traced[key], plain[key])
        result = self.replay("--schedule", self.directory / "schedule.svg")
        self.assertAlmostEqual(sum(result["projected_shares"].values()), 1, delta=0.1)
        self.assertGreater(min(result["projected_shares"].values()), 0)
        self.assertIn("projected time", (self.directory / "schedule.svg").read_text(encoding="utf-8"))


if __name__ == "__main__":
    unittest.main()
