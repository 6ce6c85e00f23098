"""Start the program in a fork of a process that has imported its libraries, and nothing of it.

Those imports are most of a short run. Tests that set the environment, limits or input start the
program the ordinary way.
"""

import functools
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path


@functools.cache
def server():
    return subprocess.Popen(
        [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def launch(args, cwd=None):
    with tempfile.TemporaryDirectory() as folder:
        order = json.dumps([args, str(cwd or Path.cwd()), folder])
        print(order, file=server().stdin, flush=True)
        status = int(server().stdout.readline())
        streams = (Path(folder, name).read_bytes() for name in "12")
        return subprocess.CompletedProcess(args, status, *streams)


def become_program(args, cwd, folder):
    signal.alarm(300)
    os.chdir(cwd)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number in (1, 2):
        os.dup2(os.open(Path(folder, str(number)), os.O_WRONLY | os.O_CREAT), number)
    sys.argv[1:] = args
    from ccormine.cli.main import run

    run()


if __name__ == "__main__":
    import numba  # noqa: F401
    import polars  # noqa: F401
    import rich.table  # noqa: F401

    for line in sys.stdin:
        if not (child := os.fork()):
            become_program(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
