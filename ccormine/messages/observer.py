"""How work in progress reaches the user. The command line and the API each fill this in."""

import sys
import warnings
from collections.abc import Iterable

from ccormine.errors import CcormineWarning


class Observer:
    """Ignores everything."""

    def note(self, message: str) -> None:
        """Something that is good to know."""

    def skip(self, message: str) -> None:
        """Columns, rows or pairs that take no part, for an ordinary reason."""

    def warn(self, message: str) -> None:
        """Data that was lost, or may have been misread."""

    def record(self, **facts: object) -> None:
        """Facts for the summary of the run, such as its rows and pairs."""

    def compiling(self) -> None:
        """A kernel is about to be compiled."""

    def begin(
        self, task: str, total: int, done: int = 0, advice: str = "", unit: str = "pair"
    ) -> None:
        """A stretch of work starts. `advice` names what would shorten it."""

    def advance(self, steps: int) -> None:
        """Part of that work is done."""

    def conclude(self, summary: Iterable[str]) -> None:
        """The work is over, and this is what came of it."""


class Recorder(Observer):
    """Passes everything on, and keeps the warnings."""

    def __init__(self, observer: Observer) -> None:
        self.observer, self.warnings = observer, list[str]()

    def note(self, message: str) -> None:
        self.observer.note(message)

    def skip(self, message: str) -> None:
        self.observer.skip(message)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.observer.warn(message)

    def record(self, **facts: object) -> None:
        self.observer.record(**facts)

    def compiling(self) -> None:
        self.observer.compiling()

    def begin(
        self, task: str, total: int, done: int = 0, advice: str = "", unit: str = "pair"
    ) -> None:
        self.observer.begin(task, total, done, advice, unit)

    def advance(self, steps: int) -> None:
        self.observer.advance(steps)


class WarningObserver(Observer):
    """Turns what was left out into Python warnings."""

    def __init__(self, skips: bool = True) -> None:
        self.skips = skips

    def skip(self, message: str) -> None:
        if self.skips:
            self.warn(message)

    def warn(self, message: str) -> None:
        warnings.warn(message, CcormineWarning, stacklevel=callers_level())


def callers_level() -> int:
    """The `stacklevel` of the first frame outside this package."""
    frame, level = sys._getframe(1), 1
    own = "ccormine.", "contextlib"  # which runs its context managers
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(own):
        frame, level = frame.f_back, level + 1
    return level
