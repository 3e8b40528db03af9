"""The costs of the wider equation. Each function returns its section of the report."""
import shutil
import subprocess
import sys

from bench import Bench, Case, seconds
from defaults import ONE_GRADIENT, PRESS, REACTOR, WAVE, name_of
from runner import EXAMPLES, table

CHUCK: Case = ("wafer-chuck",)


def finer_chuck(bench: Bench) -> Case:
    """A refinement would multiply the unknowns of this thin body by less than seven."""
    if shutil.which("gmsh") is None:
        sys.exit("The section 'chuck' needs gmsh.")
    bench.directory.mkdir(parents=True, exist_ok=True)
    mesh = bench.directory / "fine-chuck.msh"
    subprocess.run(["gmsh", "-3", "-order", "2", "-setnumber", "size", "0.0055", str(EXAMPLES / "wafer-chuck.geo"),
                    "-o", str(mesh)], check=True, capture_output=True)
    return (*CHUCK, f"Domain/Mesh file={mesh}")


def chuck(bench: Bench) -> str:
    libraries = bench.once((*PRESS, *ONE_GRADIENT, "Space/Refinements=0")).summary["peak_memory_bytes"]
    layouts = (("1", CHUCK, 1), ("2 in time", CHUCK, 2), ("2 in space", (*CHUCK, "Parallel/Space ranks=2"), 2),
               ("1", finer_chuck(bench), 1))
    rows = []
    for (name, _, _), result in zip(layouts, bench.best_of_each(*(layout[1:] for layout in layouts))):
        summary = result.summary
        rows.append((summary["unknowns"], name, summary["pde_solves"], f"{seconds(result):.1f}",
                     f"{result.process_seconds:.1f}", f"{(summary['peak_memory_bytes'] - libraries) / 1e6:.0f}"))
    return "## Tetrahedra, two materials and radiation\n\n" + table(
        ("Unknowns", "Ranks", "Solves", "Optimization, s", "Whole process, s", "Memory of a rank, MB"), rows)


def expressions(bench: Bench) -> str:
    model = "Problem/Reaction/Model="
    polynomial = (model + "polynomial", f"Problem/Reaction/Coefficients=0, -1, 0, {1 / 3}")
    expression = (model + "expression", "Problem/Reaction/Expression=state^3/3 - state")
    rows = []
    for case in (WAVE, REACTOR, ("nagumo",)):
        times = [seconds(result) for result in bench.best_of_each(((*case, *polynomial), 1), ((*case, *expression), 1))]
        rows.append((name_of(case), f"{times[0]:.2f}", f"{times[1]:.2f}", f"{times[1] / times[0]:.2f}"))
    return "## Reactions as expressions\n\n" + table(("Case", "Polynomial, s", "Expression, s", "Ratio"), rows)
