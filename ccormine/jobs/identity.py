"""What makes two runs the same job: the data, the pairs, and the options that shape a result."""

import hashlib
import itertools
import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from ccormine.mining.plan import Plan
from ccormine.mining.preparation import Job
from ccormine.options import Filters, ScoreOptions

Identity = dict[str, Any]

# Options that came after format version 1 count only when they are not at these defaults.
LATER: Identity = {
    "luck": None,
    "screen": False,
    "series": False,
    "time": None,
    "unit": None,
    "given": (),
    "test": "ccor",
    "alpha": 0.5,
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


def identify(job: Job, options: ScoreOptions, filters: Filters) -> Identity:
    """Stored with checkpoints and parts, so how it is computed is part of their format."""
    labels = json.dumps([job.subject.names, job.subject.groups, job.data.is_category.tolist()])
    # A NaN has many bit patterns, and an infinity one.
    columns = (
        np.where(np.isnan(column), np.inf, column)
        for group in (*job.data.groups, *(job.data.before or ()))
        for column in group.values
    )
    units = (design.units for design in job.data.designs or ())
    identity = {
        "data": digest(itertools.chain(columns, units), labels),
        "pairs": plan_digest(job.plan),
        **asdict(options),
        "given": tuple(sorted(options.given)),
        "measures": list(options.shown_measures),
        **asdict(filters),
        "screen": job.data.screen is not None,
    }
    del identity["independent"]  # it changes no number
    identity = {
        key: value for key, value in identity.items() if LATER.get(key, NotImplemented) != value
    }
    return json.loads(json.dumps(identity, default=np.generic.item))  # as it will be read back


def difference(ours: Identity, stored: Identity) -> str:
    """How a stored job differs, in words, or nothing."""
    later = json.loads(json.dumps(LATER))
    ours, stored = {**later, **ours}, {**later, **stored}
    for key, value in sorted(stored.items(), key=lambda item: item[0] not in LATER):
        if ours.get(key) != value:
            if key == "data":
                return "other data or columns"
            if key == "luck":
                return "`scan`" if value is None else "`explore`"
            if key == "pairs":
                return "other pairs (--target)"
            if isinstance(value, bool):
                return f"a scan {'with' if value else 'without'} --{key}"
            return f"--{key.replace('_', '-')} {spelled(value)}, not {spelled(ours.get(key))}"
    return ""


def spelled(value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return "none" if value is None or not text else text
