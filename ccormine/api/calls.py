"""What every call of the API shares: its warnings and its progress."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import Any

from ccormine.messages.observer import WarningObserver
from ccormine.messages.phrases import counted, duration
from ccormine.messages.time_estimate import TimeEstimate
from ccormine.system.blas import one_blas_thread

SECONDS_BEFORE_PROGRESS, SECONDS_BETWEEN_UPDATES = 1.5, 0.25
BAR = 20  # characters


@contextlib.contextmanager
def call(quiet: bool = False) -> Iterator["Caller"]:
    caller = Caller(quiet)
    try:
        with one_blas_thread():
            yield caller
    finally:
        caller.show("")


class Caller(WarningObserver):
    """Progress is one line that goes away, in a notebook or on a terminal."""

    def __init__(self, quiet: bool) -> None:
        super().__init__(skips=not quiet)
        self.quiet, self.shown = quiet, ""
        self.estimate: TimeEstimate | None = None
        self.display: Any = None
        self.next_update = time.monotonic() + SECONDS_BEFORE_PROGRESS

    def warn(self, message: str) -> None:
        self.show("")
        super().warn(message)

    def begin(
        self, task: str, total: int, done: int = 0, advice: str = "", unit: str = "pair"
    ) -> None:
        self.estimate = TimeEstimate(task, total, done, unit, advice)

    def advance(self, steps: int) -> None:
        if self.quiet or not (estimate := self.estimate):
            return
        estimate.advance(steps)
        if time.monotonic() >= self.next_update:
            self.next_update = time.monotonic() + SECONDS_BETWEEN_UPDATES
            share = estimate.done / max(estimate.total, 1)
            bar = ("#" * round(BAR * share)).ljust(BAR, ".")
            left = f", about {duration(estimate.seconds_left)} left" * (estimate.elapsed > 0.5)
            self.show(
                f"{estimate.task} [{bar}] {share:.0%} of "
                f"{counted(estimate.total, estimate.unit)}{left}"
            )

    def show(self, line: str) -> None:
        if line == self.shown:
            return
        if is_in_notebook():
            content = {"text/plain": line}
            if self.display is None:
                display = sys.modules["IPython.core.display_functions"].display
                self.display = display(content, raw=True, display_id=True)
            else:
                self.display.update(content, raw=True)
        elif sys.stderr and sys.stderr.isatty():
            print(f"\r{line.ljust(len(self.shown))}\r", end="", file=sys.stderr, flush=True)
        self.shown = line


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")
