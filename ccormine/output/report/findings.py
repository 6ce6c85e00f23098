"""The page of `explore`: the table at a glance, and a card for each line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ccormine.findings.exploration import Exploration
from ccormine.findings.finding import Finding
from ccormine.findings.line import Line
from ccormine.findings.plot_spec import plot_spec_of, rule_plot_spec
from ccormine.findings.rules.rule import Rule
from ccormine.findings.sentences import leak_by_rule, sentence
from ccormine.output import commentary
from ccormine.output.report.cards import (
    MOST_DRAWN,
    MOST_LISTED,
    Cards,
    Entry,
    Section,
    cards_page,
    names_of,
)
from ccormine.output.report.page import Frame, unscored_pairs
from ccormine.output.report.table_map import Link, map_of
from ccormine.output.summary import basis, extent, screening
from ccormine.output.text import printable


def findings_page(exploration: Exploration, pair_command: Sequence[str] = ()) -> str:
    """`pair_command` has the words of `ccormine pair` for this table, but for the two columns."""
    job, scan, structure = exploration.job, exploration.scan, exploration.job.allowed_for
    shown = [line for line in exploration.lines if line.aside != "weak" or line.finding.statistics]
    exploration.scores.add_excess(
        filter(None, (exploration.key_of(line, line.finding) for line in shown))
    )
    rules = commentary.untold_rules(exploration)
    kinds = {
        "leak": (commentary.LEAKS_HEADING, exploration.leaks),
        "finding": ("What goes with what", exploration.listed),
        "closest": (
            "The closest, though chance could make them",
            [line for line in shown if line.aside == "weak"],
        ),
        "check": (commentary.CHECK_HEADING, exploration.aside("check")),
        "chance": (commentary.chance_heading(exploration), exploration.aside("chance")),
    }
    cards = {
        line: card_of(exploration, line, f"{name}-{n}")
        for name, (_, lines) in kinds.items()
        for n, line in enumerate(lines, 1)
    }
    sections = {
        name: Section(name, heading, [cards[line] for line in lines])
        for name, (heading, lines) in kinds.items()
    }
    sections["rules"] = Section("rules", commentary.RULES_HEADING)
    for n, rule in enumerate(rules, 1):
        sections["check" if rule.aside == "check" else "rules"].folds.append(
            rule_entry(exploration, rule, f"rule-{n}")
        )
    told = {leak_by_rule(rule) for rule in exploration.rules.rules if rule not in rules}
    warnings = dict.fromkeys(
        [
            *scan.row_warnings.values(),
            *(warning for warning in exploration.warnings if warning not in told),
        ]
    )
    left_out = [*screening(scan, exploration.rows), *unscored_pairs(scan)]
    frame = Frame(
        scan.subject.name,
        scan.options.seed,
        scan.command,
        list(warnings),
        job.subject.skipped,
        left_out,
    )
    page = Cards(
        frame,
        job.table,
        list(sections.values()),
        [column.name for column in job.table.columns if column.name not in job.left_out],
        remarks_of(exploration),
        sorted(exploration.rules.identifiers),
        pair_command and [*pair_command, *(structure.words() if structure else ())],
    )
    return cards_page(
        "findings.html",
        page,
        summary=extent(scan),
        verdict=commentary.verdict(exploration),
        layout=[
            *([structure.applied()] if structure else ()),
            *(rule.text for rule in rules if rule.shape in commentary.ROLES),
        ],
        by_name=sections,
        targets=list(targets_of(exploration, cards)),
        map=map_of([link_of(line, cards[line]) for line in exploration.listed]),
        unrelated=commentary.unrelated_text(exploration),
        basis=basis(scan.options),
        share=commentary.share,
    )


def entry_of(
    exploration: Exploration, line: Line, found: Finding, anchor: str, is_drawn: bool = True
) -> Entry:
    spec = plot_spec_of(found) if is_drawn else None
    return Entry(
        anchor,
        sentence(found),
        found.shape,
        names_of(*found.variables),
        spec,
        exploration.job.rows[line.group],
    )


def card_of(exploration: Exploration, line: Line, anchor: str) -> Entry:
    folded = enumerate(line.alike[:MOST_LISTED], 1)
    return replace(
        entry_of(exploration, line, line.finding, anchor),
        text=commentary.sentence_of(exploration, line),
        rank=line.rank,
        scores=commentary.scores_text(exploration.scores_of(line, line.finding)),
        folded=[
            entry_of(exploration, line, finding, f"{anchor}-{n}", n <= MOST_DRAWN)
            for n, finding in folded
        ],
        folded_count=len(line.alike),
        lags=line.finding.lag_profile,
    )


def rule_entry(exploration: Exploration, rule: Rule, anchor: str) -> Entry:
    """It names the columns of every rule that has its sentence. A role has no plot."""
    variables = (
        variable
        for other in (rule, *exploration.rules.rules)
        if other.text == rule.text
        for variable in other.variables
    )
    spec = rule_plot_spec(rule) if rule.xs and rule.shape not in commentary.ROLES else None
    return Entry(anchor, rule.text, rule.shape, list(dict.fromkeys(names_of(*variables))), spec)


def remarks_of(exploration: Exploration) -> dict[str, str]:
    said, names = (
        defaultdict[str, str](str),
        {name.strip(): name for name in exploration.job.table.names},
    )
    for summary in () if exploration.job.by else exploration.targets:
        for name in summary.unrelated:
            said[name] += f"No sign of a relation to {summary.name}. "
        for name in summary.faint:
            said[name] += f"It goes with {summary.name}, but too faintly to describe. "
    said |= dict.fromkeys(exploration.unrelated, "No relation to another column is beyond chance.")
    return {names[name]: text.strip() for name, text in said.items() if name in names}


def targets_of(exploration: Exploration, cards: dict[Line, Entry]) -> Iterator[dict[str, Any]]:
    for summary in exploration.targets:
        ranked = [
            (
                cards[line],
                commentary.folded_text(line),
                None if line.finding.split_by else line.finding.strength,
                line.adds,
            )
            for line in commentary.lines_of(exploration, summary, None)
        ]
        yield {
            "heading": commentary.target_heading(exploration, summary),
            "ranked": ranked,
            "closest": [cards[line] for line in commentary.closest(exploration, summary)],
            "most": max([0.01, *(share or 0 for _, _, *shares in ranked for share in shares)]),
            "conclusion": " ".join(commentary.target_conclusion(exploration, summary)),
        }


def link_of(line: Line, card: Entry) -> Link:
    found = line.finding
    x, y = (printable(variable.name) for variable in (found.x, found.y))
    return Link(x, y, card.shape, card.rank, found.is_plain, found.strength, card.anchor, card.text)
