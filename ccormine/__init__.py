"""Find the strongly related pairs of columns that a correlation matrix misses."""

from typing import TYPE_CHECKING, Any

from ccormine.errors import CcormineError, CcormineWarning
from ccormine.system import forks as _forks  # noqa: F401  (it must see every fork)
from ccormine.version import __version__ as __version__

if TYPE_CHECKING:
    from ccormine.api import (
        ccor,
        columns,
        compare,
        dcor,
        explore,
        joint,
        matrix,
        mic,
        plot,
        report,
        scan,
        score_features,
        select,
    )

__all__ = [
    "CcormineError",
    "CcormineWarning",
    "ccor",
    "columns",
    "compare",
    "dcor",
    "explore",
    "joint",
    "matrix",
    "mic",
    "plot",
    "report",
    "scan",
    "score_features",
    "select",
]


def __getattr__(name: str) -> Any:
    """Load the API, and numba and polars with it, on first use, so that --help stays quick."""
    if name in __all__:
        from ccormine import api

        return getattr(api, name)
    raise AttributeError(f"module 'ccormine' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
