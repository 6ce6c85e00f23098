"""Shapes and findings in words. They describe the data, and never name a cause."""

import shlex
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ccormine.messages.phrases import counted
from ccormine.messages.spelling import command, option
from ccormine.output.text import printable, rounded

if TYPE_CHECKING:
    from ccormine.findings.folding import Finding
    from ccormine.mining.preparation import Subject
    from ccormine.options import ScoreOptions
    from ccormine.pipeline.explore import Exploration

SHAPES = {
    "rising": "{y} rises with {x}",
    "falling": "{y} falls as {x} rises",
    "hump": "{y} rises and then falls as {x} grows",
    "valley": "{y} falls and then rises as {x} grows",
    "fork": "{y} parts into two branches along {x}",
    "wave": "{y} and {x} trace a curve that turns more than once",
    "cross": "{y} follows {x} along two lines that cross",
    "ring": "{y} and {x} lie around an empty middle",
    "clusters": "{y} and {x} fall into separate clusters",
    "fan": "{y} and {x} fan out: the spread of one changes with the other",
    "other": "{y} goes with {x} in a shape that has no simple name",
}
NOTABLE_SLOPE = 0.3

Row = dict[str, Any]


def shape_in_words(shape: str, x: str, y: str, rho: float | None = None) -> str:
    words = SHAPES[shape].format(x=printable(x), y=printable(y))
    if shape not in ("rising", "falling") and rho is not None and abs(rho) >= NOTABLE_SLOPE:
        words += f", on a {'rising' if rho > 0 else 'falling'} trend"
    return f"{words}."


def description(row: Row) -> str:
    """Of a row of `explore`'s table."""
    sentences = [shape_in_words(row["shape"], row["x"], row["y"], row["spearman"])]
    if row["split_by"] is not None:
        parts = "clusters" if row["shape"] == "clusters" else "branches"
        sentences.append(f"{printable(row['split_by'])} tells the {parts} apart.")
    if row["explained_by"] is not None:
        sentences.append(
            f"Among rows alike in {printable(row['explained_by'])}, most of it is gone."
        )
    return " ".join(sentences)


def figures(row: Row) -> str:
    titles = {"excess": "excess", "ccor": "Ccor", "spearman": "ρ", "n": "n", "q": "q"}
    known = {name: title for name, title in titles.items() if row[name] is not None}
    return ", ".join(f"{title} {rounded(name, row[name])}" for name, title in known.items())


def look_alikes(count: int) -> str:
    if not count:
        return "No other pair is like it."
    return f"{counted(count, 'more pair')} {'is' if count == 1 else 'are'} like it."


def slow_heading(options: "ScoreOptions") -> str:
    columns = "slow columns" if options.unit is None else "columns that go by unit"
    return f"Strong shapes that two {columns} could make by chance"


def verdict(exploration: "Exploration") -> Iterator[str]:
    findings = exploration.findings
    if findings:
        pairs = counted(sum(len(finding.rows) for finding in findings), "pair")
        more = f" There are more: raise {option('top')}." * exploration.has_more
        yield f"{counted(len(findings), 'finding')}, in {pairs}.{more}"
        if row_warnings := exploration.scan.row_warnings:
            yield f"Any of them may be noise, since {' and '.join(row_warnings)}."
    elif exploration.scan.row_warnings:
        yield "No shape was found."
    elif exploration.slow:
        yield "No shape is beyond what chance could make of these rows."
    elif trends := exploration.scan.ranking.standing_out():
        least = "at least " if exploration.scan.ranking.tally.passed_over else ""
        yield (
            f"No shape was found, only {least}{counted(trends, 'plain trend')}: pairs that stand "
            "out from noise but merely rise or fall, or are too faint to tell. "
            f"{command('scan', rank_by='ccor')} lists them."
        )
    else:
        yield "No shape was found, and no plain trend either: nothing stands out from noise."


def hints(buried: Sequence["Finding"], subject: "Subject", command: list[str]) -> Iterator[str]:
    """For under a scan's table."""
    if not buried:
        return
    yield "Strong shapes that this table lacks:"
    for finding in buried:
        row = finding.leader
        group = f" in {subject.groups[row['group']]}" if subject.groups else ""
        yield f"  {finding.shapes[0]}: {subject.names[row['x']]} ~ {subject.names[row['y']]}{group}"
    yield f"To see them: {shlex.join(command)}"
