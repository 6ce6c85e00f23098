"""What the pages share: the templates, and plots as data."""

import base64
import shlex
from typing import Any

import jinja2
import numpy as np

from ccormine.arrays import Ints
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.captions import sketch_of_picture
from ccormine.mining.pictures import Picture
from ccormine.mining.result import Result
from ccormine.output.axes import Axis, rank_axis
from ccormine.output.plot import Plot, value_plot
from ccormine.output.summary import basis, extent
from ccormine.output.text import printable, rounded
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


def packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def plot_data(plot: Plot, points: Ints, is_fine: bool = True) -> dict[str, Any]:
    """These of the plot's points, where −1 is a row that it lacks. See `unpack` in plots.js."""
    most, dtype = (0xFFFF, "<u2") if is_fine else (0xFF, "u1")

    def axis_data(axis: Axis) -> dict[str, Any]:
        places = np.where(points < 0, most, np.rint(axis.places[points].clip(0, 1) * (most - 1)))
        ticks = [(round(place, 4), text[:40]) for place, text in axis.ticks]
        return {
            "label": axis.label,
            "ticks": ticks,
            "places": packed(places, dtype),
            "fine": is_fine,
        }

    data: dict[str, Any] = {"axes": [axis_data(plot.x), axis_data(plot.y)], "guides": plot.guides}
    data["curves"] = [(c.x.round(3).tolist(), c.y.round(3).tolist(), c.level) for c in plot.curves]
    data["notes"] = plot.caption
    return data


def picture_data(picture: Picture | None) -> dict[str, Any] | None:
    if picture is None:
        return None
    sketch = sketch_of_picture(picture)
    values, points = value_plot(sketch), np.arange(picture.points.shape[1])
    x, y, u, v = picture.points
    ranks = values._replace(
        x=rank_axis(sketch.x, x, u), y=rank_axis(sketch.y, y, v), curves=(), notes=(), keys=()
    )
    sentence = printable(picture.caption.sentence) if picture.caption else ""
    return {
        "values": plot_data(values, points),
        "ranks": plot_data(ranks, points),
        "sentence": sentence,
    }
