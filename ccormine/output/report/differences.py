"""The page of `compare`: a sentence and a picture for each difference. It has no script."""

import base64
import io
import shlex

import jinja2

from ccormine.comparison.difference import Comparison
from ccormine.findings.sketch import Sketch
from ccormine.output.differences import evidence, extent, verdict
from ccormine.output.drawing import Figure, styled
from ccormine.output.panels import add_legend, draw_plot, words_of
from ccormine.output.plot import value_plot
from ccormine.output.text import printable
from ccormine.version import __version__

MOST_PICTURES = 30
INCHES, DOTS_PER_INCH = (5.4, 3.4), 130


def differences_page(comparison: Comparison, command: list[str]) -> str:
    cards = [
        (found, evidence(found), found.sketch and rank < MOST_PICTURES and picture(found.sketch))
        for rank, found in enumerate(comparison.differences)
    ]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["printable"] = printable
    return environment.get_template("differences.html").render(
        comparison=comparison,
        summary=f"{extent(comparison)} {verdict(comparison)}",
        cards=cards,
        command=shlex.join([*command, "-o", "report.html"]),
        version=__version__,
    )


def picture(sketch: Sketch) -> str:
    """A PNG, in base 64."""
    with styled(words_of(sketch), None):
        figure, plot = Figure(INCHES, layout="constrained"), value_plot(sketch)
        draw_plot(axes := figure.add_subplot(), plot)
        add_legend(axes, plot, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
        figure.savefig(file := io.BytesIO(), format="png", dpi=DOTS_PER_INCH)
    return base64.b64encode(file.getvalue()).decode()
