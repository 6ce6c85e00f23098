"""Keep finished work in a folder, so that a job that is killed can go on."""

import contextlib
import json
import time
from collections.abc import Iterator
from pathlib import Path

from ccormine.errors import CcormineError
from ccormine.jobs import spans, stored_format
from ccormine.jobs.identity import Identity, difference, is_outdated, plan_digest
from ccormine.jobs.stored_checks import JOB_FORM, check_rows, has_form
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.mining.plan import Plan
from ccormine.mining.ranking import Ranking
from ccormine.mining.scored import Partial, row_type
from ccormine.mining.scoring import Task
from ccormine.system import atomic
from ccormine.system.locks import locked

SECONDS_IN_A_PIECE = 4
MOST_ROWS_IN_A_PIECE = 1 << 20
JOB, LOCK, OUTDATED = "job.json", "lock", "outdated"


@contextlib.contextmanager
def claim(folder: Path, identity: Identity, observer: Observer) -> Iterator[None]:
    """Hold the folder for this job."""
    with contextlib.ExitStack() as stack:
        with explained(folder):
            make_folder(folder)
            try:
                is_locked = stack.enter_context(locked(folder / LOCK, timeout=0))
            except TimeoutError:
                raise CcormineError(
                    f"the checkpoint {folder} is in use by a running job. Let it end, or give "
                    f"{option('checkpoint')} another folder. If none is running, delete "
                    f"{folder / LOCK}."
                ) from None
            if not is_locked:
                observer.warn(f"{folder} cannot be locked. Run only one job at a time in it.")
            check_job(folder, identity, observer)
            for leftover in folder.glob(f"*{atomic.UNFINISHED}"):
                atomic.remove(leftover)
        yield


def make_folder(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    atomic.sync_folder(folder.absolute().parent)
    strangers = [
        path
        for path in folder.iterdir()
        if path.name not in (LOCK, OUTDATED) and path.suffix != atomic.UNFINISHED
    ]
    if strangers and not (folder / JOB).exists() and not any(folder.glob("*.piece")):
        raise CcormineError(
            f"{folder} holds other files. Give {option('checkpoint')} a new folder."
        )


def check_job(folder: Path, identity: Identity, observer: Observer) -> None:
    stored = stored_identity(folder)
    if stored is not None and is_outdated(stored, identity):
        set_aside(folder, observer)
    elif stored is not None and (other := difference(identity, stored)):
        raise CcormineError(
            f"the checkpoint {folder} is for {other}. Repeat its command, or give a new folder."
        )
    with atomic.replacing(folder / JOB) as file:
        file.write(
            json.dumps({**stored_format.stamp("checkpoint"), "job": identity}, indent=1).encode()
        )


def set_aside(folder: Path, observer: Observer) -> None:
    """Move the pieces out of the way. They are kept, since the older release can still use them."""
    (outdated := folder / OUTDATED).mkdir(exist_ok=True)
    for path in [*folder.glob("*.piece"), *folder.glob(JOB)]:
        path.replace(outdated / path.name)
    observer.warn(
        f"the checkpoint {folder} is from before a correction of these numbers, so they are "
        f"computed again. What it held is now in {outdated}."
    )


def stored_identity(folder: Path) -> Identity | None:
    """The job that the folder is for. Each piece repeats it, in case job.json is damaged."""
    unreadable = FileNotFoundError, UnicodeError, json.JSONDecodeError, RecursionError
    with contextlib.suppress(*unreadable, KeyError, TypeError):
        header = json.loads((folder / JOB).read_bytes())
        stored_format.check_stamp(header, "checkpoint", folder)
        if has_form(header["job"], JOB_FORM):
            return header["job"]
    for path in folder.glob("*.piece"):
        with (
            contextlib.suppress(stored_format.DamagedError),
            stored_format.open_archive(path, "piece") as piece,
        ):
            return piece.header["job"]
    return None


@contextlib.contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CcormineError(
            f"cannot write the checkpoint {folder}: {error.strerror or error}. "
            "Mend that and repeat the command; what was saved is kept."
        ) from None


def piece_prefix(plan: Plan, task: Task) -> str:
    """The pass that finishes the shown pairs has another plan, and more measures."""
    return f"{plan_digest(plan)[:12]}-{len(task.measures)}"


def has_pieces(folder: Path, plan: Plan, task: Task) -> bool:
    return any(folder.glob(f"{piece_prefix(plan, task)}-*.piece"))


class Journal:
    """The pieces of one pass over a plan."""

    def __init__(self, folder: Path, identity: Identity, plan: Plan, task: Task) -> None:
        self.folder, self.identity, self.task = folder, identity, task
        self.extent = int(plan.partners.max()) + 1, int(plan.group.max(initial=0)) + 1
        self.prefix = piece_prefix(plan, task)
        self.start_piece()

    def start_piece(self) -> None:
        self.spans: list[range] = []
        self.ranking = Ranking(self.task.measures, self.task.filters)
        self.deadline = time.monotonic() + SECONDS_IN_A_PIECE

    def restore(self, ranking: Ranking, wanted: list[range], observer: Observer) -> list[range]:
        """Add what is saved to the ranking, and return the spans that remain."""
        damaged = 0
        for path in sorted(self.folder.glob(f"{self.prefix}-*.piece")):
            try:
                with stored_format.open_archive(path, "piece") as piece:
                    done = [range(*span) for span in piece.header["spans"]]
                    is_foreign = difference(self.identity, piece.header["job"])
                    if is_foreign or spans.without(done, wanted):  # or a copy of another
                        continue
                    partial = piece.first_partial()
                    for rows in (partial.rows, partial.buried_pairs):
                        if rows is not None:
                            check_rows(rows, row_type(self.task.measures), *self.extent)
            except stored_format.DamagedError:
                damaged += 1
                atomic.remove(path)
                continue
            ranking.add(partial)
            wanted = spans.without(wanted, done)
        if damaged:
            observer.warn(f"{counted(damaged, 'damaged piece')} of {self.folder} will be redone.")
        return wanted

    def record(self, span: range, partial: Partial) -> None:
        # A signal may land within `add`. The piece then has no spans, and is never saved.
        recorded, self.spans = [*self.spans, span], []
        self.ranking.add(partial)
        self.spans = recorded
        if time.monotonic() > self.deadline or self.ranking.held > MOST_ROWS_IN_A_PIECE:
            self.save()

    def save(self) -> None:
        ranking, done = self.ranking, spans.joined(self.spans)
        self.start_piece()
        if done:
            header = {"job": self.identity, "spans": [(span.start, span.stop) for span in done]}
            path = self.folder / f"{self.prefix}-{done[0].start:015}.piece"
            with explained(self.folder), atomic.replacing(path) as file:
                stored_format.write_archive(
                    file, {**stored_format.stamp("piece"), **header}, ranking, {}
                )
