"""Measurements on several ranks. Each returns its section of the report."""
from bench import HEAT, Bench
from runner import table


def memory(bench: Bench) -> str:
    case = (*HEAT, "Optimizer/Maximum iterations=2", "Output/Fields=state, adjoint, control, target")
    rows = [(ranks, f"{bench.once(case, ranks).summary['peak_memory_bytes'] / 1e9:.3f}",
             f"{1.4 / ranks + (0.3 if ranks > 1 else 0):.2f}") for ranks in (1, 2, 20)]
    return "## Memory of heat on 64³ points\n\n" + table(("Time ranks", "Peak of each, GB", "Target"), rows)
