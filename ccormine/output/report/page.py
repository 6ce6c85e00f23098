"""What the pages share: the templates, and plots as data."""

import base64
import shlex
from typing import Any

import jinja2
import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.pictures import Picture
from ccormine.mining.result import Result
from ccormine.output.axes import Axis, rank_axes, value_axes
from ccormine.output.summary import basis, extent
from ccormine.output.text import COLOURS, printable, rounded
from ccormine.version import __version__

MOST_SKIPPED = 2000


def render(name: str, result: Result, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"printable": printable, "grouped": "{:,}".format}
    environment.globals["rounded"] = rounded
    return environment.get_template(name).render(
        version=__version__,
        subject=result.subject,
        options=result.options,
        tally=result.ranking.tally,
        extent=extent(result),
        basis=basis(result.options),
        row_warnings=result.row_warnings,
        noise_level=NOISE_LEVEL,
        skipped=result.subject.skipped[:MOST_SKIPPED],
        command=result.command and shlex.join([*result.command, "-o", "report.html"]),
        **content,
    )


def plots_of(picture: Picture | None) -> dict[str, Any] | None:
    if picture is None:
        return None
    values, ranks = value_axes(picture), rank_axes(picture)
    plots: dict[str, Any] = {"values": list(map(packed, values)), "ranks": list(map(packed, ranks))}
    if marker := picture.marker:
        levels = list(zip(map(printable, marker.levels), COLOURS, strict=False))
        codes = "".join(map(str, marker.codes))
        plots["marker"] = {"name": printable(marker.name), "levels": levels, "codes": codes}
    return plots


def packed(axis: Axis) -> dict[str, Any]:
    places = np.rint(axis.places.clip(0, 1) * 0xFFFF).astype("<u2")
    return {
        "label": axis.label,
        "ticks": [(round(place, 4), text[:40]) for place, text in axis.ticks],
        "places": base64.b64encode(places.tobytes()).decode(),
    }
