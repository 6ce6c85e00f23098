"""Plots and columns as the data that plots.js draws."""

from typing import Any

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.plot_spec import PlotSpec, marker_by
from ccormine.findings.variables import Variable
from ccormine.output.axes import Axis, ValueAxis, level_name
from ccormine.output.plot import Plot, rate_label, value_plot
from ccormine.output.report.held import Held, packed
from ccormine.output.text import colours_of, printable

STEPS = 50  # quantiles of a column that are spelt, for telling a selection's median

Data = dict[str, Any]


def plot_data(spec: PlotSpec, held: Held, places: Ints) -> Data:
    """`places` has the spec's row for each of the page's, or −1."""
    plot, is_in = value_plot(spec), places >= 0

    def series(name: str, values: np.ndarray) -> int:
        return held.add(name, np.where(is_in, values[places], np.nan), is_in)

    x, y = (
        axis_data(axis, series(side.scale.name, side.values))
        for axis, side in ((plot.x, spec.x), (plot.y, spec.y))
    )
    if plot.kind == "rates":
        y["event"] = spec.y.event if spec.y.is_label else None
    data = {"axes": [x, y], **marks_data(plot), "n": row_count(spec, plot)}
    data["columns"] = [printable(side.name) for side in (spec.x, spec.y)]
    if not is_in.all():
        data["rows"] = packed(np.packbits(is_in), "u1")
    if marker := marker_by(spec.y) if plot.kind == "shares" else spec.marker:
        data["marker"] = {
            "name": printable(marker.name.strip()),
            "levels": list(map(printable, marker.levels)),
            "colours": colours_of(marker.levels),
            "shown": plot.shown_levels,
            "counts": np.bincount(marker.codes).tolist(),
            "series": series(marker.name, marker.codes),
        }
    held.size += len(str(data))
    return data


def row_count(spec: PlotSpec, plot: Plot) -> int:
    is_drawn = spec.x.present & spec.y.present
    if plot.x.scale and (slots := plot.x.scale.slots) is not None:
        is_drawn &= np.isin(spec.x.values, slots)
    return int(np.count_nonzero(is_drawn))


def short(places: Floats | tuple[float, ...]) -> list[float]:
    return np.round(places, 3).tolist()


def marks_data(plot: Plot) -> Data:
    marks = {
        "curves": [(short(curve.x), short(curve.y), curve.level) for curve in plot.curves],
        "bands": [(*map(short, band[:4]), band.level) for band in plot.bands],
        "boxes": [(*short(box[:4]), box.level, box.text) for box in plot.boxes],
        "quotes": [short((*quote.x, *quote.y)) for quote in filter(plot.is_ruled, plot.quotes)],
        "rings": [short((ring.x[0], ring.y[0])) for ring in plot.rings],
        "labels": [(*short((x, y)), printable(text), code) for x, y, text, code in plot.labels()],
    }
    marks = {name: mark for name, mark in marks.items() if mark}
    return {"kind": plot.kind, "guides": plot.guides, "caption": plot.keys_text, **marks}


def axis_data(axis: Axis, series: int) -> Data:
    ticks = [
        (round(place, 4), text if len(text) <= 60 else f"{text[:30]}…{text[-29:]}")
        for place, text in axis.ticks
    ]
    data = {"label": axis.label, "ticks": ticks, "series": series}
    if scale := axis.scale:
        slots = None if scale.slots is None else scale.slots.tolist()
        data |= {"ends": (scale.low, scale.high), "isLog": scale.is_log, "slots": slots}
        data["shake"] = round(scale.shake, 4)
    return data


def column_axis(variable: Variable, held: Held) -> Data:
    """The axis of a column on its own. It has a value for each of the page's rows."""
    known = variable.values[variable.present]
    axis = ValueAxis(variable, known, allows_logs=True).of_points(known[:0], 7, 0)
    return axis_data(axis, held.add(variable.scale.name, variable.values))


def column_data(variable: Variable, held: Held) -> Data:
    """What is needed to plot a column against any other, and to say how some rows differ in it."""
    steps = variable.distinct
    if variable.is_label:
        texts = [level_name(variable, value) for value in steps.tolist()]
    else:
        if len(steps) > STEPS:
            known, at = variable.values[variable.present], (np.arange(STEPS) + 0.5) / STEPS
            steps = np.unique(np.quantile(known, at, method="nearest"))
        texts = [variable.about(value, is_average=True) for value in steps.tolist()]
    data = {
        "name": printable(variable.name),
        "axis": column_axis(variable, held),
        "steps": steps.tolist(),
        "texts": texts,
        "isNominal": variable.is_nominal,
        "isPlainNumber": variable.scale.kind == "number" and not variable.scale.origin,
    }
    if variable.is_binary:
        data["rate"] = {"label": rate_label(variable), "event": variable.event}
    held.size += len(str(data))
    return data
