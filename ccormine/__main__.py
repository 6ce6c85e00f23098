"""The program's start."""

import os
import signal


def start() -> None:
    # Until the program handles Ctrl-C itself, one during an import would show a traceback.
    signal.signal(signal.SIGINT, lambda number, _: os._exit(128 + number))
    from ccormine.cli.main import run

    run()


if __name__ == "__main__":
    start()
