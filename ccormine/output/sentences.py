"""What is said around the findings."""

import shlex
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ccormine.messages.phrases import counted
from ccormine.messages.spelling import K, command, option
from ccormine.output.text import rounded

if TYPE_CHECKING:
    from ccormine.findings.exploration import Exploration
    from ccormine.findings.folding import Finding
    from ccormine.mining.preparation import Subject

RULES_HEADING = "How the table is built"
READING_PLOTS = (
    "● is the typical y, ┊ a turn, knee or pile, and × a far value. For ranks, use `ccormine pair`."
)


def figures(row: dict[str, Any]) -> str:
    titles = {"n": "n", "spearman": "ρ", "ccor": "Ccor", "excess": "excess", "q": "q"}
    known = {name: title for name, title in titles.items() if row[name] == row[name]}
    return ", ".join(f"{title} {rounded(name, row[name])}" for name, title in known.items())


def look_alikes(finding: "Finding") -> str:
    count, least = len(finding.members) - 1, "" if finding.is_whole else "At least "
    others = f"{least}{counted(count, 'more pair')} {'is' if count == 1 else 'are'} like it."
    return others * bool(count)


def chance_heading(exploration: "Exploration") -> str:
    structure = exploration.search.job.allowed_for
    columns = "slow columns" if exploration.scan.options.unit is None else "columns that go by unit"
    columns = "patchy columns" if structure and structure.kind == "neighbours" else columns
    return f"Strong shapes that two {columns} could make by chance"


def verdict(exploration: "Exploration") -> Iterator[str]:
    findings, ranking = exploration.findings, exploration.scan.ranking
    if findings:
        pairs = counted(sum(len(finding.members) for finding in findings), "pair")
        pairs += "" if all(finding.is_whole for finding in findings) else " or more"
        more = f" There are more: raise {option('top')}." * exploration.has_more
        yield f"{counted(len(findings), 'finding')}, in {pairs}.{more}"
    elif exploration.trends:
        least = "at least " if ranking.tally.passed_over else ""
        yield (
            f"No shape was found, only {least}{counted(ranking.standing_out(), 'plain trend')}, "
            f"which {command('scan', rank_by='ccor', test='broad')} lists. The strongest:"
        )
        yield from (f"  {trend.sentence}" for trend in exploration.trends)
    elif exploration.chance:
        yield "No shape is beyond what chance could make of these rows."
    elif ranking.standing_out():
        yield (
            "No shape was found. What stands out from noise is too faint to see, or how the "
            "table is built."
        )
    else:
        yield "No shape was found, and no plain trend either: nothing stands out from noise."


def advice(exploration: "Exploration") -> Iterator[str]:
    options, structure = exploration.scan.options, exploration.search.job.allowed_for
    is_series = options.is_timed and not (structure and structure.kind == "neighbours")
    if is_series and not (exploration.findings or options.lags):
        yield f"One column may follow another after a while. To look, give {option('lags', K)}."


def hints(buried: Sequence["Finding"], subject: "Subject", words: list[str]) -> Iterator[str]:
    """The lines under a scan's table. `words` are the command that would show them."""
    if not buried:
        return
    yield "Strong shapes that this table lacks:"
    for member in (finding.leader for finding in buried):
        group = f" in {subject.groups[member.group]}" if subject.groups else ""
        x, y = (subject.names[place] for place in member.pair)
        yield f"  {member.description.shape}: {x} ~ {y}{group}"
    yield f"To see them: {shlex.join(words)}"
