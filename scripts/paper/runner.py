"""Runs the program, once for each distinct set of arguments."""
import csv
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

EXAMPLES = Path(__file__).resolve().parents[2] / "prm"
CORES = len(os.sched_getaffinity(0))
# Open MPI's settings for many ranks on few cores, and for containers.
MPI_ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1",
                   "OMPI_MCA_hwloc_base_binding_policy": "none"}


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]
    objectives: list[float]

    @property
    def failed(self) -> bool:
        return self.summary["status"] == "failed"

    @property
    def iterations(self) -> tuple[int, int]:
        return self.summary["state_iterations"], self.summary["adjoint_iterations"]

    @property
    def seconds(self) -> str:
        """With more ranks than cores the counts are exact, but the time means nothing."""
        if self.summary["time_ranks"] * self.summary["space_ranks"] > CORES:
            return "not timed"
        return f"{self.summary['optimization_seconds']:.2f}"


@lru_cache(maxsize=None)
def run(program: Path, example: str, ranks: int, *overrides: str) -> Result:
    print(f"{example} on {ranks}: {'; '.join(overrides)}", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory() as output:
        command = ["mpirun", "-n", str(ranks), str(program), str(EXAMPLES / f"{example}.prm"),
                   "--output", output]
        for override in ("Output/Fields=", *overrides):
            command += ["--set", override]
        done = subprocess.run(command, env=os.environ | MPI_ENVIRONMENT, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, check=False)
        summary = Path(output, "summary.json")
        if not summary.exists():
            sys.exit(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
        with open(Path(output, "history.csv"), encoding="utf-8") as history:
            return Result(json.loads(summary.read_text()),
                          [float(row["objective"]) for row in csv.DictReader(history)])
