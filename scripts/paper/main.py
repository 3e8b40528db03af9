"""Reruns the paper's experiments, and writes a report with its printed values beside ours."""
import argparse
import sys
from itertools import chain
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from experiments import EXPERIMENTS, Setup  # noqa: E402
from runner import CORES, write_report  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(prog="reproduce-paper", description=__doc__)
    parser.add_argument("--program", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--quick", action="store_true", help="solve the heat problem on 8³ points, not 64³")
    parser.add_argument("--iterations", type=int, help="stop each optimization after so many at most")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    parser.add_argument("--output", type=Path, default=Path("output/paper"), help="the report's directory")
    options = parser.parse_args()

    limit = 200 if options.iterations is None else options.iterations
    setup = Setup(options.program.resolve(), options.output, "4, 6, 8" if options.quick else "16, 32, 64",
                  min(limit, 50), min(limit, 200))
    sections = ["# pintoc beside Götschel and Minion's paper\n\nThe paper's values are in parentheses; its "
                "times are from another machine. Seconds are those of the optimization. This machine has "
                f"{CORES} cores, and runs on more ranks than that are not timed."]
    if options.quick:
        sections.append("**Quick mode:** the heat problem has 4³/6³/8³ points, not 16³/32³/64³. Its data are "
                        "one Fourier mode, so J is the same.")
    if limit < 200:
        sections.append(f"**Shortened:** each optimization stops after at most {limit} iterations, not 50 or 200.")

    write_report(options.output, chain(sections, (EXPERIMENTS[name](setup) for name in options.only)))


if __name__ == "__main__":
    main()
