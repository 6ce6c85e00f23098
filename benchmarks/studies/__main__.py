"""Print the studies' tables and redraw their plots: python -m benchmarks.studies [NAME]..."""

import argparse
import sys

from benchmarks.parts import chosen_parts
from benchmarks.studies.corpus import Choice

NAMES = (
    "equitability",
    "power",
    "bandwidth",
    "accuracy",
    "detection",
    "who",
    "planted",
    "screening",
    "real",
    "formulas",
    "grouped_noise",
)
ON_RDATASETS = ("labelled", "true", "repeats", "complete", "shuffled", "target", "interactions")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=f"Options of {', '.join(ON_RDATASETS)}.")
    parser.add_argument("--half", choices=("even", "odd"), default="odd", help="of the tables")
    parser.add_argument("--limit", type=int, metavar="N", help="take only N tables")
    parser.add_argument("--failures", action="store_true", help="print each failure")
    options, sys.argv[1:] = parser.parse_known_args()
    for part in chosen_parts(__package__, NAMES + ON_RDATASETS):
        if part.__name__.endswith(ON_RDATASETS):
            part.run(Choice(**vars(options)))
        else:
            part.run()
