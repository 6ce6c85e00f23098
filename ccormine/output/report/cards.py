"""A page of sentences, each on a card with its plot. `explore` and `compare` both make one."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ccormine.arrays import Ints
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.variables import Variable, text_variable
from ccormine.mining.pictures import as_shown
from ccormine.output.report.held import BASE_ROWS, Held, shared_rows
from ccormine.output.report.page import MOST_SKIPPED, Frame, render
from ccormine.output.report.plot_data import Data, column_data, plot_data
from ccormine.output.report.table_map import SHAPES
from ccormine.output.text import COLOURS, GREY, printable
from ccormine.tables.table import Table

MOST_LISTED, MOST_DRAWN = 100, 12  # of the pairs that are folded into one card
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
    spec: PlotSpec | None = None
    rows: Ints | None = None  # of the table, that the spec's variables have. None for all.
    rank: int | None = None
    scores: str = ""
    folded: list["Entry"] = field(default_factory=list)
    folded_count: int = 0  # of which `folded` may hold only the first
    lags: Sequence[tuple[int, float]] = ()  # the strength at each
    plot: Data | None = None


@dataclass
class Section:
    name: str
    heading: str
    cards: list[Entry] = field(default_factory=list)
    folds: list[Entry] = field(default_factory=list)  # closed until they are opened


@dataclass
class Cards:
    frame: Frame
    table: Table
    sections: list[Section]
    columns: Sequence[str]  # that may be plotted at will
    remarks: Mapping[str, str]  # what else is known of a column, by its name
    identifiers: Sequence[str] = ()
    pair_command: Sequence[str] = ()  # `ccormine pair` for this table, but for the two columns
    side: Variable | None = None  # that colours every plot of a comparison


def names_of(*variables: Variable | None) -> list[str]:
    return [printable(variable.column.strip()) for variable in variables if variable]


def cards_page(template: str, page: Cards, **content: Any) -> str:
    """`template` extends cards.html with the page's first screen, for which `content` is."""
    sections, table = (
        [section for section in page.sections if section.cards or section.folds],
        page.table,
    )
    cards = [card for section in sections for card in section.cards]
    held, columns = add_plots(page, cards, [fold for section in sections for fold in section.folds])
    entries = [
        member
        for section in sections
        for card in (*section.cards, *section.folds)
        for member in (card, *card.folded)
    ]
    data = {
        "height": table.height,
        "rows": len(held.rows),
        "base": min(BASE_ROWS, table.height),
        "colours": [*COLOURS, GREY],
        "series": held.series,
        "columns": columns,
        "identifiers": [printable(name.strip()) for name in page.identifiers],
        "remarks": list(remarks(page, held)),
        "entries": {entry.anchor: {"names": entry.names, "plot": entry.plot} for entry in entries},
        "pairCommand": printable(shlex.join(page.pair_command)),
        "side": page.side and printable(page.side.name),
    }
    return render(
        template,
        page.frame._replace(
            skipped=[skipped for skipped in page.frame.skipped if skipped[0] not in held.by_name]
        ),
        sections=sections,
        shapes=SHAPES,
        used_shapes=[shape for shape in SHAPES if any(card.shape == shape for card in cards)],
        held_names=[name for name in table.names if name in held.by_name],
        data=data,
        **content,
    )


def add_plots(page: Cards, cards: list[Entry], folds: list[Entry]) -> tuple[Held, list[Data]]:
    """Give the entries their plots, while there is room, and hold the columns to plot at will."""
    table = page.table
    leading = [(card.spec, card.rows) for card in cards if card.spec and card.rows is not None]
    held = Held(shared_rows(table.height, leading), table.height)
    columns = [
        column_data(Variable(side.scale, side.values[held.rows]), held)
        for side in filter(None, [page.side])
    ]
    for name in wanted_columns(page, cards):
        if held.size < ROOM_FOR_COLUMNS and (sampled := sampled_column(table, name, held.rows)):
            columns.append(column_data(sampled, held))
    later = [card.folded[n] for n in range(MOST_DRAWN) for card in cards if n < len(card.folded)]
    places: dict[int, Ints] = {}
    for entry in (*cards, *folds, *later):
        if entry.spec and len(entry.spec.rows) and held.size < ROOM:
            if id(entry.rows) not in places:
                places[id(entry.rows)] = (
                    held.rows if entry.rows is None else held.places_in(entry.rows)
                )
            entry.plot = plot_data(entry.spec, held, places[id(entry.rows)])
    return held, columns


def wanted_columns(page: Cards, cards: list[Entry]) -> list[str]:
    """Those that the cards name, then labels, which may set some rows apart, and then the rest."""
    named, allowed = {name for card in cards for name in card.names}, set(page.columns)
    columns = [column for column in page.table.columns if column.name in allowed]
    columns.sort(
        key=lambda candidate: (
            printable(candidate.name.strip()) not in named,
            not (candidate.levels or candidate.kind in ("text", "boolean")),
        )
    )
    return [column.name for column in columns[:MOST_SKIPPED]]


def sampled_column(table: Table, name: str, rows: Ints) -> Variable | None:
    """None for free text, and for a column that is all but constant."""
    column = table.columns[place := table.find(name)]
    variable: Variable | None = Variable(*as_shown(column, table.values[place, rows]))
    if column.kind == "text" and column.cells is not None:
        sampled = replace(column, cells=column.cells.gather(rows))
        variable = text_variable(sampled, slice(None), min(MOST_LEVELS, len(rows) // 2))
    return variable if variable and len(variable.distinct) > 1 else None


def remarks(page: Cards, held: Held) -> Iterator[tuple[str, str]]:
    """The columns, those that the page holds first, with what is known of each."""
    skipped, names = dict(page.frame.skipped), dict.fromkeys([*page.table.names, *page.remarks])
    for name in sorted(names, key=lambda candidate: candidate not in held.by_name)[:MOST_NAMES]:
        said = [f"Not scored: {skipped[name]}."] if name in skipped else []
        said += [page.remarks.get(name, "")]
        said += [f"Warning: {text}" for text in page.frame.warnings if f'"{name.strip()}"' in text]
        yield printable(name), printable(" ".join(filter(None, said)))
    if page.side and page.side.name not in names:
        yield printable(page.side.name), "The side that each row is on."
