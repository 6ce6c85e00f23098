"""The frame of every page: its title, its warnings, what was left out, and how to make it again."""

import shlex
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jinja2

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.result import Result
from ccormine.output.text import printable, rounded, title_of
from ccormine.version import __version__

MOST_SKIPPED = 2000


class Frame(NamedTuple):
    name: str  # of the table
    seed: int
    command: Sequence[str] | None
    warnings: Sequence[str]
    skipped: Sequence[tuple[str, str]]  # columns, each with the reason
    left_out: Sequence[str] = ()  # sentences, of anything else


def unscored_pairs(result: Result) -> Iterator[str]:
    tally = result.ranking.tally
    for count, which in (
        (tally.too_few_rows, f"fewer than {result.options.min_n} common rows"),
        (tally.constant, "a side that is constant on the common rows"),
        (tally.undefined, "no score at their n"),
    ):
        if count:
            yield f"Pairs with {which}: {count:,}."


def render(template: str, frame: Frame, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"printable": printable, "grouped": "{:,}".format}
    environment.globals |= {"rounded": rounded, "version": __version__, "noise_level": NOISE_LEVEL}
    return environment.get_template(template).render(
        title=title_of(frame.name),
        frame=frame,
        skipped=frame.skipped[:MOST_SKIPPED],
        more_skipped=max(len(frame.skipped) - MOST_SKIPPED, 0),
        command=frame.command and shlex.join([*frame.command, "-o", "report.html"]),
        **content,
    )
