"""What is said around the findings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ccormine.findings.wording import some_of
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import K, option
from ccormine.output.text import rounded

if TYPE_CHECKING:
    from ccormine.findings.exploration import Exploration
    from ccormine.findings.finding import Finding, TargetSummary
    from ccormine.findings.rules.rule import Rule

MAIN_HEADING, CHECK_HEADING = "The main relations", "Check the data"
RULES_HEADING, LEAKS_HEADING = "How the table is built", "Leaks, which are left out of the rest"
FEWEST_DRAWN = 3


def sentence_of(exploration: "Exploration", finding: "Finding") -> str:
    groups = exploration.scan.subject.groups
    return (f"In {groups[finding.group]}: " if groups else "") + finding.leader.sentence


def drawn_first(exploration: "Exploration") -> list["Finding"]:
    """The findings, and where they are few, the first main relations."""
    findings = exploration.findings
    return [*findings, *exploration.aside("main")[: max(FEWEST_DRAWN - len(findings), 0)]]


def untold_rules(exploration: "Exploration") -> list["Rule"]:
    """Those that no leak has told already."""
    leaks = [own.leader.text for own in exploration.leaks]
    return [rule for rule in exploration.rules.rules if not any(rule.text in own for own in leaks)]


def figures(row: dict[str, Any]) -> str:
    titles = {"n": "n", "spearman": "ρ", "ccor": "Ccor", "excess": "excess", "q": "q"}
    known = {n: title for n, title in titles.items() if row[n] is not None and row[n] == row[n]}
    return ", ".join(f"{title} {rounded(name, row[name])}" for name, title in known.items())


def share(value: float | None) -> str:
    """A share of the variation, to the nearest percent."""
    return "" if value is None else f"{min(max(value, 0), 0.99 + (value > 0.9999) / 100):.0%}"


def evidence(finding: "Finding") -> str:
    found = finding.leader
    rows = counted(int((found.x.present & found.y.present).sum()), "row")
    if found.split_by or (found.strength or 0) < 0.05:
        return f"In {rows}. {look_alikes(finding)}".strip()
    account = f"{found.x.name} accounts for {share(found.strength)} of the variation"
    return f"In {rows}, {account}. {look_alikes(finding)}".strip()


def look_alikes(finding: "Finding") -> str:
    count, least = len(finding.members) - 1, "" if finding.is_whole else "At least "
    others = f"{least}{counted(count, 'more pair')} {'is' if count == 1 else 'are'} like it."
    return others * bool(count)


def echoes(finding: "Finding", target: str) -> str:
    """The columns that say what a target's finding does."""
    sides = (own for found in finding.members[1:] for own in (found.x, found.y))
    names = [own.name for own in sides if own.scale.name != target]
    return (
        f"{some_of(names)} {'says' if len(names) == 1 else 'say'} much the same." if names else ""
    )


def target_conclusion(summary: "TargetSummary", findings: int) -> Iterator[str]:
    if findings and summary.together >= 0.005:
        who = "Together they account" if findings > 1 else "It accounts"
        who = (
            f"With those beyond {option('top')}, they account"
            if summary.findings > findings
            else who
        )
        whose = (
            "its variation" if summary.findings > 1 else f"the variation of {summary.name.strip()}"
        )
        yield f"{who} for {share(summary.together)} of {whose}, in rows that were left out."
    if summary.unrelated:
        yield f"No sign of a relation: {some_of(summary.unrelated, 8)}."


def chance_heading(exploration: "Exploration") -> str:
    alike = "neighbouring rows" if exploration.scan.options.unit is None else "the rows of a unit"
    return f"Strong, but perhaps chance, since {alike} are alike"


def verdict(exploration: "Exploration") -> str:
    findings, main = exploration.findings, exploration.aside("main")
    counts = [
        counted(len(own), noun)
        for own, noun in (
            (findings, "finding"),
            (main, "main relation"),
            (exploration.leaks, "leak"),
        )
        if own
    ]
    if counts:
        return (
            f"{some_of(counts)}."
            + f" There are more: raise {option('top')}." * exploration.has_more
        )
    if exploration.aside("chance"):
        return "The strong relations are all within what chance could make of such rows."
    if any(rule.xs for rule in exploration.rules.rules):
        return "The only strong relations come of how the table is built."
    if exploration.scan.ranking.standing_out():
        return "Some pairs stand out from noise, but only just, or too faintly to see in a plot."
    return "No relation stands out from noise."


def advice(exploration: "Exploration") -> Iterator[str]:
    options, structure = exploration.scan.options, exploration.job.allowed_for
    is_series = options.is_timed and not (structure and structure.kind == "neighbours")
    if is_series and not (exploration.findings or options.lags):
        yield f"One column may follow another after a while. To look, give {option('lags', K)}."
