"""Standard error: notes, warnings and progress."""

import contextlib
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Self

from ccormine.cli.run_record import current_record
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.time_estimate import TimeEstimate
from ccormine.output.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class Status(Observer):
    """Writes to standard error. With `quiet`, only warnings are shown."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.animated = (
            not quiet
            and sys.stderr is not None
            and sys.stderr.isatty()
            and os.environ.get("TERM") != "dumb"
        )
        self.bar: Progress | None = None
        self.estimate: TimeEstimate | None = None
        self.has_compiled = False
        self.run = current_record()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def say(self, message: str) -> None:
        with contextlib.suppress(OSError):  # a full or closed log must not cost the result
            if self.bar:
                self.bar.console.print(
                    printable(message), markup=False, highlight=False, emoji=False
                )
            elif sys.stderr:
                print(wrapped(printable(message)), file=sys.stderr, flush=True)

    def note(self, message: str) -> None:
        if not self.quiet:
            self.say(message)

    skip = note

    def warn(self, message: str) -> None:
        self.run.warnings.append(message)
        self.say(f"Warning: {message}")

    def record(self, **facts: object) -> None:
        self.run.facts |= facts

    def compiling(self) -> None:
        if not self.has_compiled:
            self.has_compiled = True
            self.note("Compiling for this machine. It takes a few seconds, on the first run only.")

    def begin(
        self, task: str, total: int, done: int = 0, advice: str = "", unit: str = "pair"
    ) -> None:
        self.clear()
        self.estimate = TimeEstimate(task, total, done, unit, advice)
        if done:
            self.note(f"Resuming: {done:,} of {counted(total, unit)} are in the checkpoint.")
        if self.animated:
            self.bar = progress_bar()
            self.bar.add_task(task, total=total, completed=done)
            self.bar.start()

    def advance(self, steps: int) -> None:
        if self.bar:
            self.bar.advance(self.bar.task_ids[0], steps)
        if self.estimate:
            self.estimate.advance(steps)
            if line := self.estimate.forecast() or ("" if self.bar else self.estimate.log_line()):
                self.note(line)

    def conclude(self, summary: Iterable[str]) -> None:
        self.clear()
        self.animated = False  # a bar would now fight with whatever shows the result
        for line in summary:
            self.note(line)

    def clear(self) -> None:
        if self.bar:
            self.bar.stop()
            self.bar = None


def wrapped(message: str) -> str:
    """A terminal would break a long line within a word. A log keeps it whole."""
    if not sys.stderr.isatty():
        return message
    width = os.get_terminal_size(sys.stderr.fileno()).columns or shutil.get_terminal_size().columns
    return textwrap.fill(message, width, break_long_words=False, break_on_hyphens=False)


def progress_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    return Progress(
        "{task.description}",
        BarColumn(bar_width=30),
        TaskProgressColumn(),
        "of {task.total:,}",
        TimeRemainingColumn(),
        "left",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
