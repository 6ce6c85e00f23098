"""Print the studies' tables and redraw their plots: python -m benchmarks.studies [NAME]..."""

import importlib
import sys

NAMES = ("equitability", "power", "bandwidth", "who")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no study {min(unknown)}. Choose from {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        importlib.import_module(f"benchmarks.studies.{name}").run()
