"""Measures pintoc's speed and scaling, and writes the tables of doc/performance.md. Run nothing beside it."""
import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

import defaults  # noqa: E402
import estimates  # noqa: E402
import models  # noqa: E402
import parallel  # noqa: E402
import serial  # noqa: E402
from bench import Bench  # noqa: E402
from runner import write_report  # noqa: E402

SECTIONS = {"whole": defaults.whole_process, "gradient": defaults.one_gradient, "growth": defaults.growth,
            "two-ranks": defaults.two_ranks, "replay": defaults.replay_check, "many-ranks": defaults.many_ranks,
            "chuck": models.chuck, "expressions": models.expressions,
            "iteration": serial.iteration_cost, "solution": serial.time_to_solution, "ark4": serial.against_ark4,
            "memory": parallel.memory, "estimates": estimates.quality_and_cost}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("--binaries", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--repetitions", type=int, choices=range(1, 100), metavar="N", default=3,
                        help="each time is the best of so many (default: 3)")
    parser.add_argument("--output", type=Path, default=Path("output/benchmark"), help="the report's directory")
    parser.add_argument("--earlier", type=Path, metavar="PROGRAM", help="another pintoc, to time once beside this one")
    options = parser.parse_args()

    bench = Bench(options.binaries.resolve(), options.output, options.repetitions, options.earlier)
    write_report(options.output, (SECTIONS[name](bench) for name in options.only))


if __name__ == "__main__":
    main()
