"""Print the tables of calibration: python -m benchmarks.calibration [NAME]..."""

from benchmarks.parts import chosen_parts

NAMES = (
    "independence",
    "score",
    "broad",
    "few_values",
    "clouds",
    "series",
    "rows",
    "lags",
    "given",
    "depth",
    "compare",
    "intervals",
)

if __name__ == "__main__":
    for part in chosen_parts(__package__, NAMES):
        part.run()
