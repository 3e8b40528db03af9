"""The problems of prm/speed with no solver setting. Each function returns its section of the report."""
import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from bench import Bench, Case, seconds
from runner import Result, launch, table

PLATE, PRESS, CUBE, REACTOR, WAVE = ((f"speed/{name}",) for name in ("plate", "press", "cube", "reactor", "wave"))
ONE_GRADIENT: Case = ("Optimizer/Maximum iterations=0", "Output/Error estimates=false")


def name_of(case: Case) -> str:
    return Path(case[0]).name


def one_gradient(bench: Bench) -> str:
    command = [sys.executable, str(Path(__file__).with_name("baseline.py")), "7"]
    rounds = [(json.loads(subprocess.check_output(command)), bench.once((*PLATE, "Space/Refinements=7", *ONE_GRADIENT)))
              for _ in range(bench.repetitions)]
    for baseline, result in rounds:
        for name in ("objective", "gradient_norm"):
            if not math.isclose(baseline[name], result.summary[name], rel_tol=1e-9):
                sys.exit(f"The baseline and pintoc disagree on the {name}.")
    theirs = min(baseline["seconds"] for baseline, _ in rounds)
    rows = [("With the factorizations", min(seconds(result) for _, result in rounds)),
            ("With mesh, assembly and data too", min(result.summary["wall_seconds"] for _, result in rounds))]
    return "## One gradient\n\n" + table(
        ("Plate, 66,049 unknowns", "pintoc, s", "SciPy, s", "Times as fast"),
        ((name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}") for name, ours in rows))


def whole_process(bench: Bench) -> str:
    rows = []
    for case in (PLATE, PRESS, CUBE, REACTOR, WAVE):
        result = min((bench.once(case) for _ in range(bench.repetitions)), key=lambda run: run.process_seconds)
        summary = result.summary
        row = [name_of(case), summary["unknowns"], summary["pde_solves"], summary["coarse_solves"],
               f"{seconds(result):.2f}", f"{result.process_seconds:.2f}"]
        if bench.earlier:
            before = launch(bench.earlier, case[0], 1).process_seconds
            row += [f"{before:.0f}", f"{before / result.process_seconds:.1f}"]
        rows.append(row)
    return "## Time to solution on one rank\n\n" + table(
        ("Case", "Unknowns", "Solves", "Coarse solves", "Optimization, s", "Whole process, s",
         *(("Earlier program, s", "Times as fast") if bench.earlier else ())), rows)


def side_by_side(bench: Bench, case: Case) -> float:
    """The seconds of two independent serial runs at once, which show the machine's limit for this work."""
    with ThreadPoolExecutor(2) as pool:
        return min(max(map(seconds, pool.map(bench.once, (case, case)))) for _ in range(bench.repetitions))


def fine_work(result: Result) -> int:
    return int(result.summary["pfasst_iterations"])


def two_ranks(bench: Bench) -> str:
    rows = []
    for case in (PRESS, REACTOR, PLATE):
        one, two, in_space = bench.best_of_each((case, 1), (case, 2), ((*case, "Parallel/Space ranks=2"), 2))
        times = seconds(two), seconds(in_space), side_by_side(bench, case) / 2
        rows.append((name_of(case), f"{seconds(one):.2f}", f"{fine_work(two) / fine_work(one):.2f}",
                     *(f"{seconds(one) / time:.2f}" for time in times)))
    return "## Two cores, measured\n\n" + table(
        ("Case", "One rank, s", "Fine work over serial", "Two time ranks", "Two space ranks", "Two separate runs"),
        rows)


@contextmanager
def on_one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    os.environ["OMPI_MCA_mpi_yield_when_idle"] = "1"
    yield
    del os.environ["OMPI_MCA_mpi_yield_when_idle"]
    os.sched_setaffinity(0, cores)


def replay_check(bench: Bench) -> str:
    def projected(case: Case) -> float:
        return float(bench.project(case, 2, "--latency", "0.5", "--bandwidth", "10")[1]["projected_seconds"])

    def one_round(case: Case) -> tuple[float, ...]:
        times = seconds(bench.once(case, 2)), projected(case)
        with on_one_core():
            return *times, projected(case)

    rows = []
    for case in (PRESS, REACTOR):
        rounds = [one_round(case) for _ in range(bench.repetitions)]
        measured, *replays = (min(times) for times in zip(*rounds))
        rows.append((name_of(case), f"{measured:.2f}",
                     *(f"{time:.2f} ({time / measured - 1:+.0%})" for time in replays)))
    return "## The replay against measured times\n\n" + table(
        ("Case", "Measured, s", "Projected from a trace on two cores", "From a trace with both ranks on one core"),
        rows)


def many_ranks(bench: Bench) -> str:
    rows = []
    picture = ("--schedule", str(bench.directory / "schedule.png"), "--window", "0.5", "0.6")
    for case in ((*PRESS, "Space/Refinements=4"), (*REACTOR, "Space/Refinements=6")):
        serial, = bench.best_of_each((case, 1))
        traces = (bench.project(case, 32, *picture) for _ in range(bench.repetitions))
        result, replay = min(traces, key=lambda trace: float(trace[1]["projected_seconds"]))
        projected = replay["projected_seconds"]
        rows.append((name_of(case), serial.summary["unknowns"], f"{fine_work(result) / fine_work(serial):.2f}",
                     f"{seconds(serial):.2f}", f"{projected:.3f}", f"{seconds(serial) / projected:.1f}",
                     f"{replay['projected_shares']['messages and waiting']:.0%}"))
    return "## 32 time ranks, projected\n\n" + table(
        ("Case", "Unknowns", "Fine work over serial", "One rank, s", "Projected, s", "Projected speedup", "Waiting"),
        rows)


def growth(bench: Bench) -> str:
    short = ("Time/Steps=16", "Output/Error estimates=false")
    spectral = (*WAVE, *short, "Problem/End time=1.25", "Objective/Freeze time=0.625")
    elements = (*PRESS, *short, "Space/Refinements=4")
    multigrid = (*elements, "Space/Linear solver=multigrid", "Time/Steps=4")
    cells = ("Space/Cells=5, 2", "Space/Cells=17, 6")
    # Most of a small run's memory is shared libraries, which would hide the growth.
    libraries = bench.once((*PRESS, *ONE_GRADIENT, "Space/Refinements=0")).summary["peak_memory_bytes"]
    rows = []
    for name, case, sizes in (("Spectral wave", spectral, ("Space/Points=160x128", "Space/Points=512x400")),
                              ("Press, by factorization", elements, cells),
                              ("Press, by multigrid", multigrid, cells)):
        small, large = bench.best_of_each(*(((*case, size), 1) for size in sizes))
        memory = [result.summary["peak_memory_bytes"] - libraries for result in (small, large)]
        rows.append((name, f"{small.summary['unknowns']} to {large.summary['unknowns']}",
                     f"{seconds(large) / seconds(small):.1f}", f"{fine_work(large) / fine_work(small):.2f}",
                     f"{memory[1] / memory[0]:.1f} ({memory[0] / 1e6:.0f} to {memory[1] / 1e6:.0f} MB)"))
    return "## Ten times the unknowns\n\n" + table(("Case", "Unknowns", "Time", "Fine work", "Memory"), rows)
