"""Run the commands in the manual's `console` blocks, and put their output beneath them.

The commands of one page run in order, in one empty folder beside the samples, on a terminal.
"""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
COLUMNS = 100


def output_of(command: str, folder: Path) -> str:
    environment = {**os.environ, "COLUMNS": str(COLUMNS), "NO_COLOR": "1"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment |= {"TERM": "dumb", "LINES": "40", "PYTHONUTF8": "1"}  # dumb: no progress bar
    ours, theirs = os.openpty()
    words, received = ["bash", "-o", "pipefail", "-c", command], b""
    with subprocess.Popen(words, stdout=theirs, stderr=theirs, env=environment, cwd=folder) as run:
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while piece := os.read(ours, 1 << 16):
                received += piece
    os.close(ours)
    if run.returncode:
        sys.exit(f"{command} ended with status {run.returncode}:\n{received.decode()}")
    lines = received.decode().splitlines()
    return "".join(f"{line.rstrip()}\n" for line in lines if not line.startswith("Compiling"))


def refreshed(page: Path) -> str:
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "sample_data").symlink_to(ROOT / "sample_data")

        def run_block(block: re.Match[str]) -> str:
            commands = re.findall(r"^\$ (.*)", block[0], re.MULTILINE)
            return "".join(f"$ {own}\n{output_of(own, Path(name))}" for own in commands)

        return BLOCK.sub(run_block, page.read_text())


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page))
