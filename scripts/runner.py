"""Runs the program for the reports of scripts/reproduce-paper and scripts/benchmark."""
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Iterable

EXAMPLES = Path(__file__).resolve().parents[1] / "prm"
CORES = len(os.sched_getaffinity(0))
# Open MPI's settings for many ranks on few cores, and for containers.
MPI_ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1",
                   "OMPI_MCA_hwloc_base_binding_policy": "none"}


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]
    objectives: list[float]
    process_seconds: float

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


def launch(program: Path, example: str, ranks: int, *overrides: str, output: Path | None = None) -> Result:
    """Writes no fields unless an override asks for them, and keeps the results only in a given output."""
    print(f"{example} on {ranks}: {'; '.join(overrides)}", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        directory = output or Path(scratch)
        (directory / "summary.json").unlink(missing_ok=True)
        command = [*(["mpirun", "-n", str(ranks)] if ranks > 1 else []), str(program),
                   str(EXAMPLES / f"{example}.prm"), "--output", str(directory)]
        for override in ("Output/Fields=", *overrides):
            command += ["--set", override]
        start = time.monotonic()
        done = subprocess.run(command, env=os.environ | MPI_ENVIRONMENT, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, check=False)
        seconds = time.monotonic() - start
        if not (directory / "summary.json").exists():
            sys.exit(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
        with open(directory / "history.csv", encoding="utf-8") as history:
            return Result(json.loads((directory / "summary.json").read_text()),
                          [float(row["objective"]) for row in csv.DictReader(history)], seconds)


# Once for each distinct set of arguments.
run = lru_cache(maxsize=None)(launch)


def write_report(directory: Path, sections: Iterable[str]) -> None:
    """Writes after each section, so that an interrupted run keeps what it has."""
    directory.mkdir(parents=True, exist_ok=True)
    report, done = directory / "report.md", []
    for section in sections:
        done.append(section)
        report.write_text("\n\n".join(done) + "\n", encoding="utf-8")
    print(f"The report is {report}")


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    names = list(header)
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
