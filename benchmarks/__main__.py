"""Run the benchmarks, or those named, and print a Markdown table: python -m benchmarks [NAME]..."""

import importlib
import sys

from benchmarks.harness import describe_machine

NAMES = ("who", "kernels", "wide", "long", "loading", "jobs", "growth")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(NAMES)}.")
    print(describe_machine(), "\n\n| work | ours | compared with | its figure | ratio |")
    print("|---|--:|---|--:|---|")
    for name in sys.argv[1:] or NAMES:
        for row in importlib.import_module(f"benchmarks.{name}").run():
            print("|", " | ".join(row), "|", flush=True)
