"""One function for each of the paper's experiments. Each returns its section of the report."""
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import printed
from runner import CORES, Result, launch, run, table

STARTS = (("cold", "Time/Warm start=false"), ("warm", "Time/Warm start=true"))
MIXED = ("Optimizer/Gradient=mixed", "Optimizer/Defect propagation=exponential")
HEAT_VARIANTS = {f"{name}, {start}": (*gradient, setting)
                 for name, gradient in (("plain", ()), ("mixed", MIXED)) for start, setting in STARTS}


@dataclass(frozen=True)
class Setup:
    program: Path
    directory: Path
    heat_points: str
    heat_iterations: int
    nagumo_iterations: int

    def heat(self, ranks: int, *overrides: str) -> Result:
        return run(self.program, "heat", ranks, f"Space/Points={self.heat_points}",
                   f"Optimizer/Maximum iterations={self.heat_iterations}", *overrides)

    def nagumo(self, ranks: int, *overrides: str) -> Result:
        return run(self.program, "nagumo", ranks,
                   f"Optimizer/Maximum iterations={self.nagumo_iterations}", *overrides)


def counts(result: Result) -> str:
    return "failed" if result.failed else "{} / {}".format(*result.iterations)


def savings(cold: tuple[int, int], warm: tuple[int, int]) -> str:
    return "{:.0%} / {:.0%}".format(*(1 - after / before for before, after in zip(cold, warm)))


def sweepers(setup: Setup) -> str:
    rows, misses, spread = [], 0, 0.0
    for (gamma, steps, ranks), cells in printed.SWEEPER_TABLE.items():
        row, objectives = [gamma, steps, ranks], []
        for sweeper, paper in zip(printed.SWEEPERS, cells):
            result = run(setup.program, "nagumo", ranks, "Optimizer/Maximum iterations=0",
                         "Space/Points=64, 128, 256", "Control/Initial fraction of exact=0",
                         f"Problem/Reaction/Gamma={gamma}", f"Time/Steps={steps}", f"Time/Sweeper={sweeper}")
            means = [count / steps for count in result.iterations]
            ours = "diverges" if result.failed else "{:.1f} / {:.1f}".format(*means)
            row.append(f"{ours} ({'{} / {}'.format(*paper) if paper else 'diverges'})")
            if paper and (result.failed or any(mean > 1.1 * limit + 1 for mean, limit in zip(means, paper))):
                misses += 1
            if not result.failed:
                objectives.append(result.summary["objective"])
        spread = max(spread, max(objectives, default=1) / min(objectives, default=1) - 1)
        rows.append(row)
    return (f"## IMEX and MISDC\n\nState / adjoint iterations per step, for Nagumo with u = 0 on 64/128/256 points.\n\n"
            f"{table(('γ', 'Steps', 'Ranks', *printed.SWEEPERS), rows)}\n\n"
            f"Cells above the paper's count plus a tenth plus one: {misses}. "
            f"Within a row, the objectives differ by at most {spread:.0e} of their size.")


def nagumo_ranks(setup: Setup) -> str:
    rows, saved = [], []
    for ranks, papers in printed.NAGUMO.items():
        results = [setup.nagumo(ranks, setting) for _, setting in STARTS]
        for (start, _), result, paper in zip(STARTS, results, papers):
            rows.append((ranks, start, f"{result.summary['objective']:.1e} ({paper.objective:.1e})",
                         f"{result.summary['control_error']:.3f} ({paper.control_error:.3f})",
                         f"{counts(result)} ({paper.state_iterations} / {paper.adjoint_iterations})",
                         f"{result.seconds} ({paper.seconds})"))
        saved.append(f"{savings(*(result.iterations for result in results))} "
                     f"({savings(*((p.state_iterations, p.adjoint_iterations) for p in papers))})")
    header = ("Ranks", "Start", "J", "Control error", "State / adjoint iterations", "Seconds")
    return (f"## Nagumo on 1 to 32 time ranks\n\n{table(header, rows)}\n\n"
            + table(("Ranks", "State / adjoint iterations that warm starts save"), zip(printed.NAGUMO, saved)))


def heat_ranks(setup: Setup) -> str:
    rows = []
    for ranks, papers in printed.HEAT_SECONDS.items():
        for (name, overrides), paper in zip(HEAT_VARIANTS.items(), papers):
            result = setup.heat(ranks, *overrides)
            rows.append((ranks, name, f"{result.summary['objective']:.6f}", counts(result),
                         f"{result.seconds} ({paper})"))
    cold, warm = (setup.heat(20, *HEAT_VARIANTS[f"plain, {start}"]).iterations for start, _ in STARTS)
    return ("## Heat on 1 to 20 time ranks\n\n*Plain* is state then adjoint; *mixed* uses the exponential. "
            "The paper's seconds are for 64³ points.\n\n"
            f"{table(('Ranks', 'Gradient, start', 'J', 'State / adjoint iterations', 'Seconds'), rows)}\n\n"
            f"On 20 ranks, warm starts save {savings(cold, warm)} (14% / 34%) of the state / adjoint iterations.")


def tolerances(setup: Setup) -> str:
    def cell(tolerance: float, overrides: tuple[str, ...]) -> str:
        changed = () if tolerance == 1e-10 else (f"Time/Tolerance={tolerance}", f"Time/Absolute tolerance={tolerance}")
        return " → ".join(str(sum(setup.heat(ranks, *overrides, *changed).iterations)) for ranks in (1, 20))

    rows = [(f"{tolerance:.0e}", *(f"{cell(tolerance, overrides)} ({paper})"
                                   for overrides, paper in zip(HEAT_VARIANTS.values(), papers)))
            for tolerance, papers in printed.HEAT_TOLERANCES.items()]
    return ("## Heat with looser tolerances\n\nAll iterations on 1 → 20 ranks. The paper prints only its "
            f"speedups on 20 ranks.\n\n{table(('Tolerance', *HEAT_VARIANTS), rows)}")


def sequential(setup: Setup) -> str:
    rows = []
    for name, (step, seconds, error) in printed.SEQUENTIAL.items():
        if name.startswith("MLSDC"):
            overrides = (dict(STARTS)[name.split()[1]],)
        else:
            overrides = (f"Time/Integrator={name}", f"Time/Substeps={math.ceil(5 / 32 / step)}")
        result = setup.nagumo(1, *overrides)
        rows.append((name, step, f"{result.seconds} ({seconds})", f"{result.summary['objective']:.1e}",
                     f"{result.summary['control_error']:.2f} ({error})", result.summary["iterations"]))
    return ("## Sequential methods on Nagumo\n\nAll four optimize the same control, on the nodes of MLSDC. "
            "In the paper it is constant on each step of the first two.\n\n"
            + table(("Method", "Longest step", "Seconds", "J", "Control error", "Optimizer iterations"), rows))


def mixed_gain(setup: Setup) -> str:
    def seconds(example: str, ranks: int, *overrides: str) -> float:
        return min(launch(setup.program, example, ranks, *overrides).summary["optimization_seconds"]
                   for _ in range(3))

    problems = {"spectral: heat.prm, 32³": ("heat", "Space/Points=8, 16, 32", "Optimizer/Maximum iterations=5"),
                "elements: square.prm, 4,225 unknowns": ("square", "Space/Refinements=4, 5",
                                                         "Optimizer/Maximum iterations=1", "Optimizer/Preconditioner=none")}
    rows = []
    for name, (example, *overrides) in problems.items():
        for ranks in range(1, min(2, CORES) + 1):
            plain, mixed = (seconds(example, ranks, *overrides, "Time/Warm start=false", *gradient)
                            for gradient in ((), MIXED))
            rows.append((name, ranks, f"{plain:.2f}", f"{mixed:.2f}", f"{plain / mixed:.2f}"))
    return ("## The mixed approach with finite elements\n\nThe paper expects it to gain more there, but has no "
            "figures. Cold starts, the exponential, and the best of three runs.\n\n"
            + table(("Problem", "Time ranks", "Plain, seconds", "Mixed, seconds", "Gain"), rows))


def progress(setup: Setup) -> str:
    # The tables need no matplotlib.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    heat, nagumo = figure.subplots(1, 2)
    optimum = 2370.88533135
    curves = {f"{name}, 20 ranks": setup.heat(20, *overrides) for name, overrides in HEAT_VARIANTS.items()}
    curves["plain, cold, 1 rank"] = setup.heat(1, *HEAT_VARIANTS["plain, cold"])
    curves["simultaneous, 20 ranks"] = setup.heat(20, "Optimizer/Gradient=simultaneous")
    for style, (name, result) in zip(("-", "--", "-", "--", ":", "-."), curves.items()):
        heat.semilogy([value - optimum for value in result.objectives], style, label=name)
    heat.set(title="Heat", xlabel="optimizer iteration", ylabel="J − J*")
    for ranks in (1, 32):
        for (start, setting), paper in zip(STARTS, printed.NAGUMO[ranks]):
            line, = nagumo.semilogy(setup.nagumo(ranks, setting).objectives, label=f"{start}, {ranks} rank(s)")
            nagumo.plot(200, paper.objective, "x", color=line.get_color())
    nagumo.set(title="Nagumo (×: where the paper ends)", xlabel="optimizer iteration", ylabel="J")
    for axes in (heat, nagumo):
        axes.legend()
    figure.savefig(setup.directory / "paper-progress.png", dpi=90)
    return "## Progress of the optimization\n\n![J over the optimizer's iterations](paper-progress.png)"


EXPERIMENTS: dict[str, Callable[[Setup], str]] = {
    experiment.__name__: experiment
    for experiment in (sweepers, nagumo_ranks, heat_ranks, tolerances, sequential, mixed_gain, progress)}
