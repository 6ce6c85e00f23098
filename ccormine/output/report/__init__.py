"""A scan as one HTML file that opens offline."""

import base64
import shlex
from collections import Counter
from typing import Any

import jinja2
import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.pictures import MOST_PICTURES, Picture, key_of
from ccormine.mining.result import Result
from ccormine.output.axes import Axis, rank_axes, value_axes
from ccormine.output.destination import Destination
from ccormine.output.text import printable, rounded
from ccormine.version import __version__

MOST_RECURRING, MOST_SKIPPED = 12, 2000


def write_report(result: Result, destination: Destination) -> None:
    ranking, options = result.ranking, result.options
    leaders = ranking.leaders(MOST_PICTURES + 1)
    frame = result.frame(leaders[:MOST_PICTURES]).collect()
    rows = frame.to_dicts()
    pictures = [result.pictures.get(key_of(row)) for row in leaders[:MOST_PICTURES]]
    data = {
        "rho": options.rho.title(),
        "overview": overview_cells(ranking.overview),
        "bins": len(ranking.overview),
        "pairs": [
            {"ccor": row["ccor"], "rho": abs(row[options.rho] or 0), "plots": plots_of(picture)}
            for row, picture in zip(rows, pictures, strict=True)
        ],
    }
    uses = Counter(row[side] for row in rows for side in "xy")
    page = template().render(
        version=__version__,
        subject=result.subject,
        options=options,
        tally=ranking.tally,
        findings=ranking.findings(),
        noise_level=NOISE_LEVEL,
        numbers=[name for name in frame.columns if name not in ("group", "x", "y")],
        rows=rows,
        is_cut=len(leaders) > MOST_PICTURES,
        sampled=max(
            (p.points.shape[1] for p in pictures if p and p.points.shape[1] < p.n), default=0
        ),
        recurring=[(name, count) for name, count in uses.most_common(MOST_RECURRING) if count > 1],
        skipped=result.subject.skipped[:MOST_SKIPPED],
        command=shlex.join([*result.command, "-o", "report.html"]),
        data=data,
    )
    with destination.open() as file:
        file.write(page.encode(errors="replace"))


def template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"printable": printable, "grouped": "{:,}".format}
    environment.globals["rounded"] = rounded
    return environment.get_template("page.html")


def overview_cells(counts: np.ndarray) -> list[list[int]]:
    """The row, column and count of each cell in use."""
    return np.column_stack((np.argwhere(counts), counts[counts > 0])).tolist()


def plots_of(picture: Picture | None) -> dict[str, Any] | None:
    if picture is None:
        return None
    values, ranks = value_axes(picture), rank_axes(picture)
    return {"values": list(map(packed, values)), "ranks": list(map(packed, ranks))}


def packed(axis: Axis) -> dict[str, Any]:
    places = np.rint(axis.places.clip(0, 1) * 0xFFFF).astype("<u2")
    return {
        "label": axis.label,
        "ticks": [(round(place, 4), text[:40]) for place, text in axis.ticks],
        "places": base64.b64encode(places.tobytes()).decode(),
    }
