"""Run the benchmarks, or those named, and print a Markdown table: python -m benchmarks [NAME]..."""

from benchmarks.harness import describe_machine
from benchmarks.parts import chosen_parts

NAMES = (
    "who",
    "explore",
    "options",
    "lags",
    "kernels",
    "wide",
    "long",
    "loading",
    "screen",
    "compare",
    "filters",
    "jobs",
    "cluster",
    "dry_run",
    "growth",
    "release",
)

if __name__ == "__main__":
    parts = chosen_parts(__package__, NAMES)
    print(describe_machine(), "\n\n| work | ours | compared with | its figure | ratio |")
    print("|---|--:|---|--:|---|")
    for part in parts:
        for row in part.run():
            print("|", " | ".join(row), "|", flush=True)
