"""Measurements and projections on several ranks. Each returns its section of the report."""
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from bench import BROAD_HEAT, ELEMENTS, HEAT, NAGUMO, Bench, Case, seconds
from runner import table

TINY_COARSE_LEVEL: Case = ("Space/Points=8, 64", "Time/Nodes=5, 5", "Time/Coarse sweeps=16")
BROAD_RADAU: Case = (*BROAD_HEAT, "Time/Node family=radau", "Objective/Time quadrature=collocation", "Space/Points=32, 64",
                     "Time/Nodes=4, 4")
# Levels below the finest change the way to the solution only, so these are the same problems.
SERIAL_LEVELS: dict[Case, list[Case]] = {
    NAGUMO: [("Space/Points=128", "Time/Nodes=9"), ("Space/Points=32, 128", "Time/Nodes=3, 9")],
    HEAT: [TINY_COARSE_LEVEL],
    BROAD_HEAT: [("Space/Points=64", "Time/Nodes=5")],
    BROAD_RADAU: [("Space/Points=64", "Time/Nodes=4")],
    ELEMENTS: [("Space/Refinements=5", "Time/Nodes=3")]}


def serial_runs(case: Case) -> list[tuple[Case, int]]:
    return [((*case, *levels), 1) for levels in SERIAL_LEVELS[case]]


def side_by_side(bench: Bench, case: Case) -> float:
    """The seconds of two independent serial runs at once, which show the machine's limit for this work."""
    with ThreadPoolExecutor(2) as pool:
        return min(max(map(seconds, pool.map(bench.once, (case, case)))) for _ in range(bench.repetitions))


def two_ranks(bench: Bench) -> str:
    rows = []
    for name, case in (("Nagumo", NAGUMO), ("Heat", HEAT), ("Broad heat", BROAD_HEAT), ("Elements", ELEMENTS)):
        split = [] if case is NAGUMO else [((*case, "Parallel/Space ranks=2"), 2)]
        one, two, *others = map(seconds, bench.best_of_each((case, 1), (case, 2), *split, *serial_runs(case)))
        in_space = f"{one / others.pop(0):.2f}" if split else ""
        rows.append((name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", f"{min(one, *others) / two:.2f}",
                     in_space, f"{2 * one / side_by_side(bench, case):.2f}"))
    return "## Two cores, measured\n\n" + table(
        ("Case", "One rank, s", "Two time ranks, s", "Speedup", "Against the fastest serial levels", "Two space ranks",
         "Two separate runs"), rows)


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
        return bench.project(case, 2, "--latency", "0.5", "--bandwidth", "10")[1]["projected_seconds"]

    def one_round(case: Case) -> tuple[float, ...]:
        times = seconds(bench.once(case, 2)), projected(case)
        with on_one_core():
            return *times, projected(case)

    rows = []
    for name, case in (("Nagumo", NAGUMO), ("Heat", HEAT), ("Elements", ELEMENTS)):
        measured, *replays = map(min, zip(*(one_round(case) for _ in range(bench.repetitions))))
        rows.append((name, f"{measured:.2f}", *(f"{time:.2f} ({time / measured - 1:+.0%})" for time in replays)))
    return "## The replay against measured times\n\n" + table(
        ("Case", "Measured, s", "Projected from a trace on two cores", "From a trace with both ranks on one core"), rows)


def many_ranks(bench: Bench) -> str:
    rows = []
    picture = ("--schedule", str(bench.directory / "schedule.png"), "--window", "0.5", "0.6")
    for name, case, levels, ranks in (
            ("Nagumo, the paper's levels", NAGUMO, (), 32),
            ("Heat, the paper's levels", HEAT, (), 20),
            ("Heat, 8/64 points, 5/5 nodes", HEAT, TINY_COARSE_LEVEL, 20),
            ("Broad heat, 32/64 points, 4/4 Radau nodes", BROAD_RADAU, (), 20)):
        runs = list(dict.fromkeys([((*case, *levels), 1), *serial_runs(case)]))
        serial, *others = bench.best_of_each(*runs)
        traces = (bench.project((*case, *levels), ranks, *(picture if levels else ())) for _ in range(bench.repetitions))
        result, replay = min(traces, key=lambda trace: trace[1]["projected_seconds"])
        projected = replay["projected_seconds"]
        rows.append((name, ranks, f"{result.summary['pfasst_iterations'] / serial.summary['pfasst_iterations']:.1f}",
                     f"{seconds(serial):.2f}", f"{projected:.3f}", f"{seconds(serial) / projected:.1f}",
                     f"{min(map(seconds, (serial, *others))) / projected:.1f}",
                     f"{replay['projected_shares']['messages and waiting']:.0%}"))
    return "## Many time ranks, projected\n\n" + table(
        ("Case", "Ranks", "Iterations over serial", "One rank, s", "Projected, s", "Projected speedup",
         "Against the fastest serial levels", "Waiting"), rows)


def memory(bench: Bench) -> str:
    case = (*HEAT, "Optimizer/Maximum iterations=2", "Output/Fields=state, adjoint, control, target")
    rows = [(ranks, f"{bench.once(case, ranks).summary['peak_memory_bytes'] / 1e9:.3f}",
             f"{1.4 / ranks + (0.3 if ranks > 1 else 0):.2f}") for ranks in (1, 2, 20)]
    return "## Memory of heat on 64³ points\n\n" + table(("Time ranks", "Peak of each, GB", "Target"), rows)
