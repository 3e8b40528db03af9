"""Measurements and projections on several ranks. Each returns its section of the report."""
import os
from concurrent.futures import ThreadPoolExecutor

from bench import BROAD_HEAT, ELEMENTS, HEAT, NAGUMO, Bench, Case, seconds
from runner import table

# Levels below the finest change the way to the solution only, so these are the same problems.
SERIAL_LEVELS = {"nagumo": [("Space/Points=128", "Time/Nodes=9"), ("Space/Points=32, 128", "Time/Nodes=3, 9")],
                 "heat": [("Space/Points=64", "Time/Nodes=5"), ("Space/Points=8, 64", "Time/Nodes=5, 5", "Time/Coarse sweeps=16")],
                 "square": [("Space/Refinements=5", "Time/Nodes=3")]}


def fastest_serial(bench: Bench, case: Case) -> float:
    return min(seconds(bench.best(case)), *(seconds(bench.best((*case, *levels))) for levels in SERIAL_LEVELS[case[0]]))


def side_by_side(bench: Bench, case: Case) -> float:
    """The speedup that two independent serial runs get: the machine's limit for this work."""
    with ThreadPoolExecutor(2) as pool:
        together = min(max(map(seconds, pool.map(bench.once, (case, case)))) for _ in range(bench.repetitions))
    return 2 * seconds(bench.best(case)) / together


def two_ranks(bench: Bench) -> str:
    rows = []
    for name, case in (("Nagumo", NAGUMO), ("Heat", HEAT), ("Elements", ELEMENTS)):
        one, two = seconds(bench.best(case)), seconds(bench.best(case, 2))
        in_space = "" if case is NAGUMO else f"{one / seconds(bench.best((*case, 'Parallel/Space ranks=2'), 2)):.2f}"
        rows.append((name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", f"{fastest_serial(bench, case) / two:.2f}",
                     in_space, f"{side_by_side(bench, case):.2f}"))
    return "## Two cores, measured\n\n" + table(
        ("Case", "One rank, s", "Two time ranks, s", "Speedup", "Against the fastest serial levels", "Two space ranks",
         "Two separate runs"), rows)


def replay_check(bench: Bench) -> str:
    rows = []
    shared_memory = ("--latency", "0.5", "--bandwidth", "10")
    cores = os.sched_getaffinity(0)
    for name, case in (("Nagumo", NAGUMO), ("Heat", HEAT), ("Elements", ELEMENTS)):
        measured = seconds(bench.best(case, 2))
        row = [name, f"{measured:.2f}"]
        for allowed in (cores, {min(cores)}):
            os.sched_setaffinity(0, allowed)
            os.environ["OMPI_MCA_mpi_yield_when_idle"] = "1"
            projected = min(bench.project(case, 2, *shared_memory)[1]["projected_seconds"] for _ in range(bench.repetitions))
            del os.environ["OMPI_MCA_mpi_yield_when_idle"]
            os.sched_setaffinity(0, cores)
            row.append(f"{projected:.2f} ({projected / measured - 1:+.0%})")
        rows.append(row)
    return "## The replay against measured times\n\n" + table(
        ("Case", "Measured, s", "Projected from a trace on two cores", "From a trace with both ranks on one core"), rows)


def many_ranks(bench: Bench) -> str:
    rows, memory = [], []
    radau = ("Time/Node family=radau", "Objective/Time quadrature=collocation", "Space/Points=32, 64", "Time/Nodes=4, 4",
             "Optimizer/Maximum iterations=1")
    for name, case, levels, ranks in (
            ("Nagumo, the paper's levels", NAGUMO, (), 32),
            ("Heat, the paper's levels", HEAT, (), 20),
            ("Heat, 8/64 points, 5/5 nodes", HEAT, SERIAL_LEVELS["heat"][1], 20),
            ("Broad heat, 32/64 points, 4/4 Radau nodes", (*BROAD_HEAT, *radau), (), 20)):
        picture = ("--schedule", str(bench.directory / "schedule.png"), "--window", "0.4", "0.65") if name.startswith("Heat, 8") else ()
        result, replay = bench.project((*case, *levels), ranks, *picture)
        serial = bench.best((*case, *levels))
        fastest = fastest_serial(bench, case) if case in (NAGUMO, HEAT) else min(
            seconds(serial), seconds(bench.best((*case, "Space/Points=64", "Time/Nodes=4"))))
        projected = replay["projected_seconds"]
        rows.append((name, ranks, f"{result.summary['pfasst_iterations'] / serial.summary['pfasst_iterations']:.1f}",
                     f"{seconds(serial):.2f}", f"{projected:.3f}", f"{seconds(serial) / projected:.1f}", f"{fastest / projected:.1f}",
                     f"{replay['projected_shares']['messages and waiting']:.0%}"))
    for ranks in (1, 2, 20):
        peak = bench.once((*HEAT, "Optimizer/Maximum iterations=2", "Output/Fields=state, adjoint, control, target"), ranks).summary["peak_memory_bytes"]
        memory.append((ranks, f"{peak / 1e9:.3f}", f"{1.4 / ranks + (0.3 if ranks > 1 else 0):.2f}"))
    return ("## Many time ranks, projected\n\n"
            + table(("Case", "Ranks", "Iterations over serial", "One rank, s", "Projected, s", "Projected speedup",
                     "Against the fastest serial levels", "Waiting"), rows)
            + "\n\n## Memory of heat on 64³ points\n\n" + table(("Time ranks", "Peak of each, GB", "Target"), memory))
