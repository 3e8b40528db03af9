"""Measurements on one rank. Each returns its section of the report."""
import h5py
import numpy as np

from bench import BROAD_HEAT, COLD, HEAT, NAGUMO, Bench, Case, seconds
from runner import Result, table


def per_iteration(result: Result) -> float:
    return seconds(result) / result.summary["pfasst_iterations"]


def heat_bytes_per_iteration(result: Result) -> float:
    """Counts the reads and writes of fine vectors, of which a step has 5 nodes and 4 unknown ones."""
    summary = result.summary
    steps_solved = 20 * summary["pde_solves"]
    sweeps = summary["pfasst_iterations"]
    # A pass reads the diagonal, the start and the sources. It writes the guess, or updates the unknown values.
    passes = 12 * steps_solved + 15 * sweeps
    # The mean of state and adjoint: the source, the end value, J or the gradient, and the optimizer.
    around = (7.5 + 2 + 22.5 + 7.5) * steps_solved
    # The middle level has an eighth of the entries; this is its sweeps, its FAS terms and the transfers.
    coarse = 130 / 8 * sweeps
    return (passes + around + coarse) * 8 * 66 * 64 * 64 / sweeps


def iteration_cost(bench: Bench) -> str:
    cases = (("Nagumo, 128 points", NAGUMO, "pair_128", 500, 70), ("Heat, 64³ points", HEAT, "pair_64_cubed", 100, 4),
             ("The same, broad spectrum", BROAD_HEAT, "pair_64_cubed", "", 4))
    bench.yardstick("pair_128")
    results = bench.best_of_each(*(((*row[1], COLD), 1) for row in cases))
    rows = []
    for (name, _, pair, authors, target), result in zip(cases, results):
        unit = bench.yardstick(pair)
        rows.append((name, f"{result.summary['pfasst_iterations'] / result.summary['pde_solves']:.0f}",
                     f"{1e6 * per_iteration(result):.1f}", f"{1e6 * unit:.3f}",
                     f"{per_iteration(result) / unit:.1f}", target, authors))
    heat = results[1]
    traffic, bandwidth = heat_bytes_per_iteration(heat) / per_iteration(heat), bench.yardstick("bandwidth")
    return ("## One PFASST iteration\n\n"
            + table(("Case", "Iterations per solve", "One iteration, µs", "One pair, µs", "Pairs", "Target", "Authors' code"), rows)
            + f"\n\nBy a count of its passes over vectors, heat moves {traffic / 1e9:.1f} GB/s: {traffic / bandwidth:.0%} of the "
              f"{bandwidth / 1e9:.1f} GB/s that one core reaches with y += a x.")


def time_to_solution(bench: Bench) -> str:
    goal = 5.7e-4
    ours: Case = ("nagumo", "Time/Node family=radau", "Objective/Time quadrature=collocation", "Space/Points=128", "Time/Nodes=5",
                  "Optimizer/Method=lbfgs", "Optimizer/Preconditioner=shifted", "Optimizer/Inexact solves=true")
    rows = []
    for name, case in (("The paper's settings, warm", NAGUMO), ("Ours, to the same J", ours)):
        needed = next(k for k, objective in enumerate(bench.once(case).objectives) if objective <= goal)
        rows.append((name, (*case, f"Optimizer/Maximum iterations={needed}")))
    rows.append(("Ours, to the optimum", (*ours, "Optimizer/Gradient tolerance=1e-8")))
    lines = []
    for name, case in rows:
        result = min((bench.once(case) for _ in range(2 * bench.repetitions)), key=lambda run: run.process_seconds)
        lines.append((name, f"{result.summary['objective']:.2e}", result.summary["pde_solves"], f"{seconds(result):.3f}",
                      f"{result.process_seconds:.2f}", f"{result.process_seconds / bench.yardstick('pair_128'):.1e}"))
    return ("## Time to J ≤ 5.7e-4 on the authors' Nagumo problem\n\n"
            + table(("Settings", "J", "Solves", "Optimization, s", "Whole process, s", "Pairs"), lines))


def against_ark4(bench: Bench) -> str:
    """The gradient at u = 0 is -p. It is compared at the ends of 32 equal intervals, on the same grid."""
    def attempt(case: Case) -> tuple[Result, np.ndarray]:
        output = bench.directory / "gradient"
        result = bench.once(("nagumo", "Optimizer/Maximum iterations=0", "Control/Initial fraction of exact=0", COLD,
                             "Objective/Time quadrature=collocation", "Output/Fields=adjoint", "Output/Formats=hdf5", *case), output=output)
        with h5py.File(output / "fields.h5") as file:
            rows = np.abs(file["time"][:][:, None] - np.linspace(0, 5, 33)).argmin(axis=0)
            return result, file["adjoint"][:][rows]

    reference = attempt(("Time/Steps=512", "Time/Tolerance=1e-14", "Time/Absolute tolerance=1e-14"))[1]
    candidates = {
        "pfasst": [(f"Space/Points={points}", f"Time/Nodes={nodes}", f"Time/Steps={steps}")
                   for points, nodes in (("128", 5), ("128", 7), ("128", 9), ("32, 128", "3, 7")) for steps in (128, 256, 512)],
        "ark4": [("Time/Integrator=ark4", "Space/Points=128", f"Time/Nodes={nodes}", f"Time/Steps={steps}", f"Time/Substeps={substeps}")
                 for nodes, steps in ((9, 128), (7, 256), (9, 256), (5, 512), (6, 512), (4, 1024)) for substeps in (1, 8)]}
    rows, times = [], []
    for name, cases in candidates.items():
        accurate = []
        for case in cases:
            result, gradient = attempt(case)
            if (error := np.linalg.norm(gradient - reference) / np.linalg.norm(reference)) <= 1e-8:
                accurate.append((seconds(result), error, case))
        _, error, case = min(accurate)
        times.append(min(seconds(attempt(case)[0]) for _ in range(2 * bench.repetitions)))
        settings = "; ".join(setting.split("/")[1].replace("=", " ") for setting in case if "Integrator" not in setting)
        rows.append((name, f"{settings} (best of {len(cases)})", f"{error:.1e}", f"{1e3 * times[-1]:.1f}"))
    return ("## A gradient with error 1e-8, against ARK4\n\n" + table(("Integrator", "Settings", "Error", "Time, ms"), rows)
            + f"\n\nRatio: {times[1] / times[0]:.1f} (target 3).")
