"""How long a stretch of work will take, and when a log should hear of it."""

import time

from ccormine.messages.phrases import counted, duration

SECONDS_TO_MEASURE = 2
LONG_SECONDS = 15
FIRST_INTERVAL, LONGEST_INTERVAL = 10, 300


class TimeEstimate:
    def __init__(self, task: str, total: int, done: int, unit: str, advice: str) -> None:
        self.task, self.total, self.done, self.unit, self.advice = task, total, done, unit, advice
        # The clock starts with the first step, since compiling may come before it.
        self.started: float | None = None
        self.done_at_start = done
        self.has_forecast = False
        self.next_line: float = FIRST_INTERVAL

    def advance(self, steps: int) -> None:
        self.done += steps
        if self.started is None:
            self.started, self.done_at_start = time.monotonic(), self.done

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        return (self.total - self.done) * self.elapsed / max(self.done - self.done_at_start, 1)

    def forecast(self) -> str:
        """Once, early in a long job, and else nothing."""
        if (
            self.has_forecast
            or self.elapsed < SECONDS_TO_MEASURE
            or self.seconds_left < LONG_SECONDS
        ):
            return ""
        self.has_forecast = True
        expected = f"should take about {duration(self.seconds_left)} more"
        return f"{self.task} {counted(self.total, self.unit)} {expected}. {self.advice}".strip()

    def log_line(self) -> str:
        """Now and then, less often as the job goes on, and else nothing."""
        if self.elapsed < self.next_line or self.done == self.total:
            return ""
        self.next_line = self.elapsed + min(max(self.elapsed / 2, FIRST_INTERVAL), LONGEST_INTERVAL)
        share = f"{100 * self.done // self.total}% of {counted(self.total, self.unit)}"
        return f"{self.task}: {share}, about {duration(self.seconds_left)} left."
