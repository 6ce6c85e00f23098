"""Print the studies' tables and redraw their plots: python -m benchmarks.studies [NAME]..."""

from benchmarks.parts import chosen_parts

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
)

if __name__ == "__main__":
    for part in chosen_parts(__package__, NAMES):
        part.run()
