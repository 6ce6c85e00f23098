"""Drive the real program."""

import contextlib
import io
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import polars as pl
from launcher import launch

ROOT = Path(__file__).parent.parent
SHAPES = ROOT / "sample_data" / "shapes.csv"
TILTED = ROOT / "sample_data" / "tilted.csv"
WEATHER = ROOT / "sample_data" / "weather.csv"
COMMAND = [sys.executable, "-m", "ccormine"]


def run(*args, status=0, env=None, **options):
    args = list(map(str, args))
    if env or set(options) - {"cwd"}:
        environment = {**os.environ, **(env or {})}
        done = subprocess.run(
            [*COMMAND, *args], capture_output=True, env=environment, timeout=300, **options
        )
    else:
        done = launch(args, **options)
    done.errors = done.stderr.decode()
    assert "Traceback" not in done.errors, done.errors
    assert done.returncode == status, done.errors
    return done


def frame(*args, **options):
    return pl.read_csv(io.BytesIO(run(*args, **options).stdout), infer_schema_length=None)


@contextlib.contextmanager
def started(*args, command=COMMAND, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    with subprocess.Popen([*command, *map(str, args)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def on_terminal(*args, columns=80, env=None):
    """What a terminal receives, escape codes included."""
    import pty

    ours, theirs = pty.openpty()
    environment = {k: v for k, v in os.environ.items() if k != "NO_COLOR"}
    environment |= {"COLUMNS": str(columns), "TERM": "xterm-256color", **(env or {})}
    received = b""
    with started(*args, stdin=theirs, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while piece := os.read(ours, 1 << 16):
                received += piece
    os.close(ours)
    return received.decode()


def without_escapes(text):
    return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", text)
