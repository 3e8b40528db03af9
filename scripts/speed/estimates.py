"""The estimates of J's error on problems with closed forms: how close they come, and what they cost."""
import math
from dataclasses import dataclass

from bench import Bench, Case
from runner import table

HEAT_ON_A_ROD = """\
subsection Problem
  set Dimension = 1
  set End time = 1
end
subsection Domain
  set Lengths = 1
  set Boundary = dirichlet
end
"""


@dataclass(frozen=True)
class Problem:
    name: str
    optimum: float
    overrides: Case


def regulator(decay: float, cost: float, terminal: float = 0, duration: float = 1) -> float:
    """The least J for y' = -decay y + u, y(0) = 1 and the target 0, from Riccati's equation."""
    rate = math.sqrt(decay**2 + 1 / cost)
    tanh = math.tanh(rate * duration)
    return (terminal * rate + (1 - decay * terminal) * tanh) / (rate + (decay + terminal / cost) * tanh) / 2


def problems() -> list[Problem]:
    sine = ("Problem/Initial state=sin(pi*x)", "Objective/Control cost=1e-3")
    elements = ("Space/Backend=finite element",)
    waves = [k * math.pi for k in range(1, 9999)]
    return [
        Problem("A sine on a rod, spectral", regulator(math.pi**2, 1e-3) / 2, (*sine, "Space/Points=128")),
        Problem("The same on 32 linear elements, with 5 nodes", regulator(math.pi**2, 1e-3) / 2,
                (*sine, *elements, "Space/Refinements=5", "Time/Nodes=5")),
        Problem("A terminal term on 32² linear elements", regulator(2 * math.pi**2, 1e-2, 1, 0.05) / 4,
                ("Problem/Dimension=2", "Problem/End time=0.05", "Problem/Initial state=sin(pi*x)*sin(pi*y)",
                 "Objective/Control cost=1e-2", "Objective/Terminal weight=1", *elements, "Space/Refinements=5")),
        Problem("A jump in the initial state",
                sum(regulator(k**2, 1e-3) * 2 * (1 - math.cos(k / 2))**2 / k**2 for k in waves),
                ("Problem/Initial state=x < 0.5", sine[1], "Space/Points=256")),
        Problem("A layer in time that the nodes miss", 5e-4,
                ("Domain/Boundary=neumann", "Objective/Control cost=1e-6", "Objective/Target=1", "Space/Points=128"))]


def quality_and_cost(bench: Bench) -> str:
    bench.directory.mkdir(parents=True, exist_ok=True)
    rod = bench.directory.resolve() / "rod"
    rod.with_suffix(".prm").write_text(HEAT_ON_A_ROD, encoding="utf-8")
    rows = []
    for problem in problems():
        summary = bench.best_of_each(((str(rod), *problem.overrides), 1))[0].summary
        error = problem.optimum - summary["objective"]
        estimates: dict[str, float] = summary["error_estimates"]
        added = summary["estimate_seconds"] / (summary["wall_seconds"] - summary["estimate_seconds"])
        rows.append((problem.name, f"{error / problem.optimum:+.1e}",
                     max(estimates, key=lambda cause: abs(estimates[cause])),
                     f"{sum(estimates.values()) / error:.2f}", f"{added:.0%}"))
    return "## The estimates\n\n" + table(
        ("Problem", "True error over J", "Mostly from", "Both estimates over the true error", "Added run time"), rows)
