"""What the pages share: the templates."""

import shlex
from typing import Any

import jinja2

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.result import Result
from ccormine.output.summary import basis, extent
from ccormine.output.text import printable, rounded, title_of
from ccormine.version import __version__

MOST_SKIPPED = 2000


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"printable": printable, "grouped": "{:,}".format}
    environment.globals |= {"rounded": rounded, "version": __version__}
    return environment.get_template(name)


def render(name: str, result: Result, skipped: list[tuple[str, str]], **content: Any) -> str:
    """`skipped` are the columns to list as left out, each with the reason."""
    return template(name).render(
        title=title_of(result.subject.name),
        subject=result.subject,
        options=result.options,
        tally=result.ranking.tally,
        extent=extent(result),
        basis=basis(result.options),
        row_warnings=result.row_warnings,
        noise_level=NOISE_LEVEL,
        skipped=skipped[:MOST_SKIPPED],
        more_skipped=max(len(skipped) - MOST_SKIPPED, 0),
        command=result.command and shlex.join([*result.command, "-o", "report.html"]),
        **content,
    )
