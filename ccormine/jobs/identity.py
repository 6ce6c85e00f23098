"""What makes two runs the same job: the data, the pairs, and the options that shape a result."""

import hashlib
import itertools
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ccormine.evidence.null_model import GIVEN_CORRECTION
from ccormine.messages.spelling import command, option
from ccormine.mining.plan import Plan
from ccormine.mining.preparation import Job
from ccormine.mining.scoring import Task, corrections_of
from ccormine.option_declaration import Form, Stored
from ccormine.options import OPTIONS, Request, declared_in

Identity = dict[str, Any]
REVERSAL_CORRECTION = "lags: oldest row first"


def as_stored(name: str, value: Any) -> Any:
    return bool(value) if OPTIONS[name].form == Form.SWITCH else value


# What came after format version 1 is stored only when it is not at these defaults.
UNSTORED_DEFAULTS: Identity = {
    "command": "scan",
    **{
        name: as_stored(name, declared.default)
        for name, declared in OPTIONS.items()
        if declared.stored == Stored.IF_SET
    },
    "corrections": (),
}


def stored_options(*groups: Any) -> Identity:
    """Of these dataclasses of options, the values that an identity names."""
    return {
        name: as_stored(name, getattr(group, name))
        for group in groups
        for name, declared in declared_in(group).items()
        if declared.stored in (Stored.ALWAYS, Stored.IF_SET)
    }


def digest(arrays: Iterable[np.ndarray], text: str = "") -> str:
    total = hashlib.sha256(text.encode())
    for array in arrays:
        total.update(repr(array.shape).encode())
        total.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return total.hexdigest()


def plan_digest(plan: Plan) -> str:
    arrays = plan.partners, plan.group, plan.x, plan.first, plan.starts
    return digest(array.astype(np.int64) for array in arrays)


def identify(job: Job, task: Task, request: Request) -> Identity:
    """The job's identity. Checkpoints and parts store it, so it is part of their format."""
    options, data = task.options, job.data
    labels = json.dumps([job.subject.names, job.subject.groups, data.is_category.tolist()])
    # A NaN has many bit patterns, and an infinity one.
    columns = (
        np.where(np.isnan(column), np.inf, column)
        for values in [group.values for group in data.groups]
        + [confounder.values for confounder in data.before or ()]
        for column in values
    )
    units = (group.order.units for group in job.groups) if options.has_dependent_rows else ()
    places = (group.grid.places for group in job.groups if group.grid)
    identity = {
        "data": digest(itertools.chain(columns, units, places), labels),
        "pairs": plan_digest(job.plan),
        **stored_options(request.reading, request.selection, options, task.filters),
        "given": tuple(sorted(options.given)),
        "measures": list(options.shown_measures),
        "screen": data.screen is not None,
        **task.identity,
    }
    corrections = corrections_of(data, task) | ({REVERSAL_CORRECTION} if job.reversed_by else set())
    identity["corrections"] = tuple(sorted({*corrections, *identity.get("corrections", ())}))
    identity = {
        key: value
        for key, value in identity.items()
        if UNSTORED_DEFAULTS.get(key, NotImplemented) != value
    }
    return json.loads(json.dumps(identity, default=np.generic.item))  # as it will be read back


def completed(identity: Identity) -> Identity:
    """A stored identity in today's terms, with the defaults that are not stored."""
    identity = {**json.loads(json.dumps(UNSTORED_DEFAULTS)), **identity}
    if identity.pop("luck", None) is not None:  # how the second release marked `explore`
        identity["command"] = "explore"
    return identity


def is_outdated(stored: Identity, ours: Identity) -> bool:
    """Whether the same command stored it, before a correction that changes its numbers."""
    stored, ours = completed(stored), completed(ours)
    missed = set(ours["corrections"]) - set(stored["corrections"])
    if missed and stored["command"] == ours["command"] == "explore":
        return True  # it now chooses its test and reads the rows by itself, so no option compares
    if stored["data"] == ours["data"]:
        # The digest is of what --given leaves, so this correction changed nothing here.
        missed.discard(GIVEN_CORRECTION)
    elif missed & {GIVEN_CORRECTION, REVERSAL_CORRECTION}:
        stored["data"], stored["pairs"] = ours["data"], ours["pairs"]
    return bool(missed) and not difference(ours, stored)


def difference(ours: Identity, stored: Identity) -> str:
    """How the command of a stored job differs, in words, or nothing."""
    ours, stored = completed(ours), completed(stored)
    for key, value in sorted(stored.items(), key=lambda item: item[0] not in UNSTORED_DEFAULTS):
        if ours.get(key) == value:
            continue
        if key == "corrections":
            if set(value) <= set(ours[key]) or set(value) - set(ours[key]) == {GIVEN_CORRECTION}:
                continue
            return "other data, or a later release of ccormine"
        if key == "data":
            return "other data or columns"
        if key == "command":
            return command(value)
        if key == "pairs":
            return f"other pairs ({option('target')}, {option('pairs')})"
        if isinstance(value, bool):
            return f"a scan {'with' if value else 'without'} {option(key, True)}"
        shown = value if isinstance(value, int | float) else spelled(value)
        return f"{option(key, shown)}, not {spelled(ours.get(key))}"
    return ""


def spelled(value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return "none" if value is None or not text else text
