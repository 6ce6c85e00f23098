"""What is said around `explore`'s lines, in a terminal and on a page."""

from collections.abc import Iterator
from typing import Any

from ccormine.findings import sentences
from ccormine.findings.exploration import Exploration
from ccormine.findings.line import Line, TargetSummary
from ccormine.findings.rules.rule import Rule
from ccormine.findings.wording import some_of
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import K, option
from ccormine.output.text import rounded

CHECK_HEADING, RULES_HEADING = "Check the data", "How the table is built"
LEAKS_HEADING = "Leaks, which are left out of the rest"
ROLES = ("unit", "time", "identifier", "code", "dummies")
MOST_NAMED = 8


def in_group(exploration: Exploration, group: int) -> str:
    groups = exploration.scan.subject.groups
    return f"In {groups[group]}: " if groups else ""


def sentence_of(exploration: Exploration, line: Line) -> str:
    """A target's line has its difference too, and one that chance could make has its p and q."""
    found = line.finding
    parts = [sentences.sentence(found)]
    if line.target and line.aside in (None, "weak") and not found.adjusted:
        parts.append(sentences.contrast(found))
    if line.explained_by:
        parts.append(f"Both go more closely with {line.explained_by.strip()}.")
    if line.aside == "weak" and line.p is not None and line.q is not None:
        parts.append(f"p = {rounded('p', line.p)}, q = {rounded('q', line.q)}.")
    where = "" if line.target and line.is_listed else in_group(exploration, line.group)
    return where + " ".join(filter(None, parts))


def untold_rules(exploration: Exploration) -> list[Rule]:
    """One for each sentence, but for those that a leak has told already."""
    leaks = {line.finding.evidence for line in exploration.leaks}
    return list({rule.text: rule for rule in exploration.rules.rules if rule not in leaks}.values())


def scores_text(row: dict[str, Any]) -> str:
    titles = {"n": "n", "spearman": "ρ", "ccor": "Ccor", "excess": "excess", "q": "q"}
    known = {n: title for n, title in titles.items() if row[n] is not None and row[n] == row[n]}
    return ", ".join(f"{title} {rounded(name, row[name])}" for name, title in known.items())


def share(value: float | None) -> str:
    """A share of the variation, to the nearest percent."""
    return "" if value is None else f"{min(max(value, 0), 0.99 + (value > 0.9999) / 100):.0%}"


def folded_text(line: Line) -> str:
    """The columns of the pairs that are folded into a line."""
    named = {variable.name for variable in line.finding.variables}
    sides = (side.name for found in line.alike for side in (found.x, found.y))
    names = [name for name in dict.fromkeys(sides) if name not in named]
    if not names:
        return ""
    if line.target:
        return f"{some_of(names)} {'says' if len(names) == 1 else 'say'} much the same."
    return f"{counted(len(line.alike), 'more pair')} like it, with {some_of(names, 4)}."


def lines_of(exploration: Exploration, summary: TargetSummary, aside: str | None) -> list[Line]:
    key = summary.group, summary.name, aside
    return [line for line in exploration.lines if (line.group, line.target, line.aside) == key]


def closest(exploration: Exploration, summary: TargetSummary) -> list[Line]:
    return [line for line in lines_of(exploration, summary, "weak") if line.finding.statistics]


def target_heading(exploration: Exploration, summary: TargetSummary) -> str:
    text = in_group(exploration, summary.group) + sentences.sentence(summary.finding)
    if summary.candidates and not summary.lines:
        text += f" Among {counted(summary.candidates, 'column')}, none is surely beyond chance."
        text += " The closest:" * bool(closest(exploration, summary))
    return text


def target_conclusion(exploration: Exploration, summary: TargetSummary) -> Iterator[str]:
    shown = len(lines_of(exploration, summary, None))
    if shown and summary.together >= 0.005:
        who = "Together they account" if shown > 1 else "It accounts"
        who = f"With those beyond {option('top')}, they account" if summary.lines > shown else who
        whose = f"the variation of {summary.name.strip()}"
        yield f"{who} for {share(summary.together)} of {whose}, on held-out rows."
    if summary.faint:
        yield f"Related, but too faintly to describe: {some_of(summary.faint, MOST_NAMED)}."
    if summary.unrelated and shown:
        yield f"No sign of a relation: {some_of(summary.unrelated, MOST_NAMED)}."


def unrelated_text(exploration: Exploration) -> str:
    names = exploration.unrelated
    return (
        f"Nothing was found for {some_of(names, MOST_NAMED)}."
        if names and exploration.listed
        else ""
    )


def chance_heading(exploration: Exploration) -> str:
    has_units = any(rule.shape == "unit" for rule in exploration.rules.rules)
    alike = "the rows of a group" if has_units else "neighbouring rows"
    return f"Strong, but perhaps chance, since {alike} are alike"


def verdict(exploration: Exploration) -> str:
    kinds = (exploration.listed, "relation"), (exploration.leaks, "leak")
    if counts := [counted(len(lines), noun) for lines, noun in kinds if lines]:
        return (
            f"{some_of(counts)}."
            + f" There are more: raise {option('top')}." * exploration.has_more
        )
    if exploration.aside("chance"):
        return "The strong relations are all within what chance could make of such rows."
    if any(rule.xs and rule.shape not in ROLES for rule in exploration.rules.rules):
        return "The only strong relations come of how the table is built."
    return "No relation stands out from noise."


def advice(exploration: Exploration) -> Iterator[str]:
    options, structure = exploration.scan.options, exploration.job.allowed_for
    is_series = options.is_timed and not (structure and structure.kind == "neighbours")
    if is_series and not (any(line.number for line in exploration.lines) or options.lags):
        yield f"One column may follow another after a while. To look, give {option('lags', K)}."
