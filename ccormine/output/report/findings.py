"""The page of `explore`: the table at a glance, and a card for each finding, with linked rows."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ccormine.arrays import Ints
from ccormine.findings.exploration import Exploration
from ccormine.findings.finding import Finding
from ccormine.findings.rules.rule import Rule
from ccormine.findings.sketch import Sketch, sketch_of, sketch_of_rule
from ccormine.findings.variables import Variable, text_variable
from ccormine.messages.spelling import together
from ccormine.mining.pictures import as_shown
from ccormine.mining.preparation import Job
from ccormine.output import sentences
from ccormine.output.report.held import BASE_ROWS, Held, shared_rows
from ccormine.output.report.page import MOST_SKIPPED, render
from ccormine.output.report.plot_data import Data, column_data, plot_data
from ccormine.output.report.table_map import SHAPES, Link, map_of
from ccormine.output.summary import screening
from ccormine.output.text import COLOURS, GREY, printable
from ccormine.tables.table import Table

MOST_LISTED, MOST_DRAWN = 100, 12  # of the pairs on one card
MOST_NAMES, MOST_LEVELS = 5000, 60
# The bytes of data at which no more is added: first of columns, and then of any plot.
ROOM_FOR_COLUMNS, ROOM = 1_300_000, 2_200_000


@dataclass(eq=False)
class Entry:
    """A sentence of the page, which a search by column finds."""

    anchor: str
    text: str
    shape: str
    names: list[str]  # of its columns, with x and y first
    plot: Data | None = None
    finding: Finding | None = None
    number: int | None = None
    scores: str = ""
    folded: list["Entry"] = field(default_factory=list)


def findings_page(exploration: Exploration, pair_command: Sequence[str] = ()) -> str:
    """`pair_command` has the words of `ccormine pair` for this table, but for the two columns."""
    job, structure = exploration.job, exploration.job.allowed_for
    told = {
        "leaks": exploration.leaks,
        "findings": exploration.findings,
        **{why: exploration.aside(why) for why in ("main", "check", "chance")},
    }
    exploration.add_excess([own for findings in told.values() for own in findings])
    sections = {
        name: [entry_of(exploration, own, f"{name}-{n}") for n, own in enumerate(findings, 1)]
        for name, findings in told.items()
    }
    rules = {
        rule: Entry(f"rule-{n}", rule.text, rule.shape, names_of(*rule.variables))
        for n, rule in enumerate(sentences.untold_rules(exploration), 1)
    }
    cards = [entry for entries in sections.values() for entry in entries]
    held, columns = add_plots(job, cards, rules)
    entries = [*(own for card in cards for own in (card, *card.folded)), *rules.values()]
    held_names = [name for name in job.table.names if name in held.by_name]
    applied = together(**structure.options) if structure and structure.options else ""
    data = {
        "height": job.table.height,
        "rows": len(held.rows),
        "base": min(BASE_ROWS, job.table.height),
        "colours": [*COLOURS, GREY],
        "series": held.series,
        "columns": columns,
        "identifiers": [printable(name.strip()) for name in sorted(exploration.rules.identifiers)],
        "remarks": list(remarks(exploration, held)),
        "entries": {own.anchor: {"names": own.names, "plot": own.plot} for own in entries},
        "pairCommand": pair_command and printable(f"{shlex.join(pair_command)} {applied}".strip()),
    }
    return render(
        "findings.html",
        exploration.scan,
        skipped=[own for own in job.subject.skipped if own[0] not in held.by_name],
        verdict=sentences.verdict(exploration),
        screening=list(screening(exploration.scan, exploration.rows)),
        kind_of_rows=structure.applied() if structure else "",
        warnings=[
            own
            for own in exploration.warnings
            if not any(own == leak.leader.text for leak in told["leaks"])
        ],
        sections=sections,
        headings=headings_of(exploration),
        rules=[(entry, rule.aside) for rule, entry in rules.items()],
        targets=list(targets_of(exploration, sections["findings"])),
        map=map_of(links_of(sections)),
        shapes=SHAPES,
        used_shapes=[shape for shape in SHAPES if any(own.shape == shape for own in cards)],
        held_names=held_names,
        sentences=sentences,
        data=data,
    )


def names_of(*variables: Variable | None) -> list[str]:
    return [printable(own.name) for own in variables if own]


def entry_of(exploration: Exploration, finding: Finding, anchor: str) -> Entry:
    row = exploration.rows_of(replace(finding, members=finding.members[:1], aside="main"))[0]
    leader, *folded = (
        Entry(f"{anchor}-{n}", own.sentence, own.shape, names_of(own.x, own.y, own.split_by))
        for n, own in enumerate(finding.members[: MOST_LISTED + 1])
    )
    return replace(
        leader,
        anchor=anchor,
        text=sentences.sentence_of(exploration, finding),
        finding=finding,
        number=None if finding.aside else exploration.findings.index(finding) + 1,
        scores=sentences.figures(row),
        folded=folded,
    )


def add_plots(job: Job, cards: list[Entry], rules: dict[Rule, Entry]) -> tuple[Held, list[Data]]:
    """Give the entries their plots, while there is room, and hold the columns to plot at will."""
    table, told = job.table, [(card, card.finding) for card in cards if card.finding]
    leaders = [(sketch_of(own.leader), job.rows[own.group]) for _, own in told]
    held = Held(shared_rows(table.height, leaders), table.height)
    places, columns = list(map(held.places_in, job.rows)), []
    for name in wanted_columns(job, [own for _, own in told]):
        if held.size < ROOM_FOR_COLUMNS and (own := sampled_column(table, name, held.rows)):
            columns.append(column_data(own, held))

    def draw(entry: Entry, sketch: Sketch, at: Ints) -> None:
        if len(sketch.rows):
            entry.plot = plot_data(sketch, held, at)

    for (card, finding), (sketch, _) in zip(told, leaders, strict=True):
        if card.number or held.size < ROOM:
            draw(card, sketch, places[finding.group])
    for rule, entry in rules.items():
        if rule.xs and held.size < ROOM:  # an identifier's values would say nothing
            draw(entry, sketch_of_rule(rule), held.rows)
    for n in range(MOST_DRAWN):
        for card, finding in told:
            if n < len(card.folded) and held.size < ROOM:
                draw(card.folded[n], sketch_of(finding.members[n + 1]), places[finding.group])
    return held, columns


def wanted_columns(job: Job, findings: list[Finding]) -> list[str]:
    """Those that are told of, then labels, which may set some rows apart, and then the rest."""
    sides = (own for finding in findings for own in (finding.leader.x, finding.leader.y))
    labels = [
        own.name for own in job.table.columns if own.levels or own.kind in ("text", "boolean")
    ]
    names = dict.fromkeys([*(own.scale.name for own in sides), *labels, *job.subject.names])
    return [name for name in names if name not in job.left_out][:MOST_SKIPPED]


def sampled_column(table: Table, name: str, rows: Ints) -> Variable | None:
    """None for free text, and for a column that is all but constant."""
    column = table.columns[place := table.find(name)]
    variable: Variable | None = Variable(*as_shown(column, table.values[place, rows]))
    if column.kind == "text" and column.cells is not None:
        sampled = replace(column, cells=column.cells.gather(rows))
        variable = text_variable(sampled, slice(None), min(MOST_LEVELS, len(rows) // 2))
    return variable if variable and len(variable.distinct) > 1 else None


def remarks(exploration: Exploration, held: Held) -> Iterator[tuple[str, str]]:
    """The table's columns, those that the page holds first, with what is known of each."""
    job, skipped = exploration.job, dict(exploration.job.subject.skipped)
    unrelated = [(own.name, set(own.unrelated)) for own in exploration.targets if not job.by]
    for name in sorted(job.table.names, key=lambda own: own not in held.by_name)[:MOST_NAMES]:
        said = [f"Not scored: {skipped[name]}."] if name in skipped else []
        said += [
            f"No sign of a relation to {target}."
            for target, names in unrelated
            if not names.isdisjoint((name, name.strip()))
        ]
        yield printable(name), printable(" ".join(said))


def headings_of(exploration: Exploration) -> dict[str, str]:
    return {
        "leaks": sentences.LEAKS_HEADING,
        "findings": "Findings",
        "main": sentences.MAIN_HEADING,
        "check": sentences.CHECK_HEADING,
        "chance": sentences.chance_heading(exploration),
    }


def targets_of(exploration: Exploration, cards: list[Entry]) -> Iterator[dict[str, Any]]:
    groups = exploration.scan.subject.groups
    for summary in exploration.targets:
        ranked = [
            (card, None if own.leader.split_by else own.leader.strength, own.adds)
            for card in cards
            if (own := card.finding) and (own.group, own.target) == (summary.group, summary.name)
        ]
        yield {
            "headline": (f"In {groups[summary.group]}: " if groups else "") + summary.headline,
            "ranked": ranked,
            "most": max([0.01, *(share or 0 for _, *shares in ranked for share in shares)]),
            "conclusion": " ".join(sentences.target_conclusion(summary, len(ranked))),
        }


def links_of(sections: dict[str, list[Entry]]) -> list[Link]:
    """Findings and main relations by turns, so that neither crowds the other out."""
    ranked = [own for name in ("findings", "main") for own in enumerate(sections[name])]
    return [
        Link(
            card.names[0], card.names[1], card.shape, card.number, strength, card.anchor, card.text
        )
        for _, card in sorted(ranked, key=lambda own: own[0])
        for strength in [(card.finding and card.finding.leader.strength) or 0.0]
    ]
