"""The cases and the ways to time them."""
import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runner import Result, launch

Case = tuple[str, ...]

COLD = "Time/Warm start=false"
NAGUMO: Case = ("nagumo",)
# Of the example's 50 iterations, enough that the first use of the memory weighs little.
HEAT: Case = ("heat", "Control/Exact=", "Optimizer/Maximum iterations=20")
# The same with a broad spectrum: a moving bump as the target, and a ball at the start.
BROAD_HEAT: Case = (*HEAT, "Optimizer/Maximum iterations=2", "Problem/Diffusivity=0.01",
                    "Problem/Initial state=(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.09",
                    "Objective/Target=max(0, 1 - 20*((x - 0.3 - t/5)^2 + (y - 0.5)^2 + (z - 0.5)^2))")


def seconds(result: Result) -> float:
    return result.summary["optimization_seconds"]


@dataclass
class Bench:
    binaries: Path
    directory: Path
    repetitions: int
    earlier: Path | None = None
    yardsticks: list[dict[str, float]] = field(default_factory=list)

    def once(self, case: Case, ranks: int = 1, output: Path | None = None) -> Result:
        result = launch(self.binaries / "pintoc", case[0], ranks, *case[1:], output=output)
        if result.failed:
            sys.exit(f"{case} failed: {result.summary['message']}")
        return result

    def best_of_each(self, *runs: tuple[Case, int]) -> list[Result]:
        """The fastest repetition of each case on its ranks. They take turns, since the machine drifts."""
        rounds = [[self.once(*run) for run in runs] for _ in range(self.repetitions)]
        return [min(results, key=seconds) for results in zip(*rounds)]

    def yardstick(self, name: str) -> float:
        """The best so far, with one more measurement."""
        self.yardsticks.append(json.loads(subprocess.check_output([self.binaries / "pintoc-yardstick"])))
        return (max if name == "bandwidth" else min)(sample[name] for sample in self.yardsticks)

    def project(self, case: Case, ranks: int, *options: str) -> tuple[Result, dict[str, Any]]:
        output = self.directory / "trace"
        result = launch(self.binaries / "pintoc-trace", case[0], ranks, *case[1:], output=output)
        replay = Path(__file__).resolve().parents[1] / "replay"
        return result, json.loads(subprocess.check_output([sys.executable, replay, output, *options]))
