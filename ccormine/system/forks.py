"""polars' threads do not survive a fork, and a child that needs them waits for ever."""

import os
import sys

from ccormine.errors import CcormineError

state = {"has_threads": False, "is_stranded": False}


def before_using_polars() -> None:
    if state["is_stranded"]:
        raise CcormineError(
            "this process was forked from one that had used polars, and would hang. Start workers "
            'by spawn: multiprocessing.get_context("spawn").Pool(), or joblib\'s default.'
        )
    state["has_threads"] = True


def look_for_threads() -> None:
    """The caller may have started them. Linux lists threads by name."""
    if "polars" in sys.modules and not state["has_threads"]:
        from pathlib import Path

        for path in Path("/proc/self/task").glob("*/comm"):
            try:
                state["has_threads"] |= path.read_text().startswith(("polars-0", "async-executor"))
            except OSError:  # it has just ended
                continue


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=look_for_threads,
        after_in_child=lambda: state.update(is_stranded=state["has_threads"]),
    )
