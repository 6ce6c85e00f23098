"""What differs between two tables, or between groups of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Ints
from ccormine.comparison import search
from ccormine.comparison.columns import unmatched_difference
from ccormine.comparison.difference import Comparison, Difference, leading
from ccormine.comparison.sides import Sides, blocks_of
from ccormine.comparison.stacking import stack
from ccormine.comparison.task import CompareTask, SidesData, data_of
from ccormine.comparison.tolerance import Tolerances
from ccormine.errors import CcormineError, OptionError
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.rules.book import MOST_COLUMNS
from ccormine.jobs.identity import digest, identify
from ccormine.jobs.scorer import scorer_for
from ccormine.kernels.cache import on_compile
from ccormine.messages.observer import Observer, Recorder
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import COL, command, option
from ccormine.mining.plan import plan_pairs
from ccormine.mining.preparation import MOST_JUDGED, Job, Subject
from ccormine.mining.ranking import Ranking
from ccormine.mining.scoring import PAIRS_WORTH_A_SCREEN
from ccormine.options import Filters, Request, min_n_remedy
from ccormine.pipeline.explore import with_categories
from ccormine.roles.assignment import assign_roles
from ccormine.roles.structure import structure_of
from ccormine.tables.limits import check_scan
from ccormine.tables.reading import IN_MEMORY, read_table, read_tables
from ccormine.tables.reshaping.groups import split_rows
from ccormine.tables.reshaping.ordering import Ordering
from ccormine.tables.selection import Choice, choose_columns, report_reading, wanted_names
from ccormine.tables.table import Table, find_name

FEWEST_KEPT = 2000  # pairs, among which those of one column are folded
SEARCHED_OF_A_WIDE_TABLE = 100  # columns, for rules
# Of very many pairs, a p above this share of the level counts as 1, which can only raise q.
SHARE_OF_LEVEL = 1 / 20


def run_compare(request: Request, tolerance: Sequence[str], observer: Observer) -> Comparison:
    observer = recorder = Recorder(observer)
    if (request.other is None) == (not request.selection.by):
        raise OptionError(
            f"{command('compare')} takes two tables, or one table and {option('by', COL)}."
        )
    read = groups_of if request.other is None else tables_of
    all_sides, request, unmatched = read(request, observer)
    table, options, top = all_sides[0].table, request.options, request.filters.top
    request = with_categories(table, request)
    choice = choose_columns(table, request.selection, observer, options.labels)
    if not (choice.places or unmatched):
        raise CcormineError(
            f"there is no column to compare in {table.name}. {command('columns')} shows how each "
            "was read."
        )
    tolerances = Tolerances(
        tolerance, [*table.names, *(str(difference.x) for difference in unmatched)]
    )
    quantities = [place for place in choice.places if table.columns[place].is_quantity]
    roles = assign_roles(table, choice.places, quantities, guesses_units=False)
    for sides in all_sides:
        sides.roles = roles
    # What cannot be scored may still go missing, or get new values.
    skipped = {name for name, reason in choice.skipped if reason != "row labels"}
    compared = [
        place
        for place, column in enumerate(table.columns)
        if place in set(choice.places) or column.name in skipped
    ]
    level = NOISE_LEVEL if request.filters.fdr is None else request.filters.fdr
    openings, tested = dict[Difference, str](), 0
    targets = [table.columns[place].name for place in choice.targets]
    with on_compile(observer.compiling):
        if len(choice.places) > 1:
            ranking, data, names = rank_pairs(all_sides, choice, request, level, observer)
            openings = search.relations_in(ranking, all_sides, data, names)
            tested = ranking.tally.scored
        searched = places_for_rules(table, choice, list(openings), observer)
        others = search.columns_and_rules(
            all_sides, compared, searched, targets, options.min_n, level
        )
    for difference in (*unmatched, *others, *openings):
        difference.limit = tolerances.limit(difference.kind, (difference.x, difference.y))
    found = [*unmatched, *others, *search.without_redundant(openings, others)]
    search.tell_relations(shown := leading(found, top), openings)
    large = sorted(
        (difference for difference in found if difference.large),
        key=lambda difference: -difference.size,
    )
    counts = [table.columns[place].name for place in choice.places], choice.skipped, tested
    has_more = len(shown) < len(found)
    return Comparison(
        table.name, all_sides, *counts, level, shown, has_more, large, recorder.warnings
    )


Read = tuple[list[Sides], Request, list[Difference]]


def tables_of(request: Request, observer: Observer) -> Read:
    """The sides, the request for the columns that they share, and those that they do not."""
    selection, sources, min_n = (
        request.selection,
        (request.data, request.other),
        request.options.min_n,
    )
    if all(isinstance(source, str) and source == "-" for source in sources):
        raise OptionError("standard input can be only one of the two tables.")
    reading = request.reading.for_selection(selection, *request.labels)
    if reading.on and reading.samples is None:
        raise OptionError(
            f"{command('compare')} compares columns, and does not match rows. {option('on')} is "
            f"only for {option('samples')}: drop it."
        )
    a, b = (read_table(source, reading, request.labels) for source in sources)
    if (a.lacks_rare_columns or b.lacks_rare_columns) and a.names != b.names:  # one choice for both
        reading = replace(reading, kept_however_rare=frozenset([*a.names, *b.names]))
        a, b = (read_table(source, reading, request.labels) for source in sources)
    for name in selection.target:  # one that a table has lost is a difference
        find_name(f"{a.name} and {b.name}", name, [*a.names, *b.names])
    if a.name == b.name:
        a.name, b.name = "the first table", "the second table"
    for side, name in ((a, "the first table"), (b, "the second table")):
        side.name = name if side.name == IN_MEMORY else side.name
        report_reading(side, [], observer)
        for needed in request.options.labels:
            side.find(needed)
        if side.height < min_n:
            raise CcormineError(
                f"{side.name} has {counted(side.height, 'row')}, fewer than {min_n}. "
                f"{min_n_remedy(side.height)}"
            )
    table, unmatched = stack(a, b)
    for name, (first, second) in unmatched.items():
        if first and second and name in request.labels:
            raise CcormineError(
                f"{quoted(name)} is of the kind {first.kind} in {a.name}, and {second.kind} in "
                f"{b.name}. {command('columns')} shows how each was read."
            )
    rows = {a.name: np.arange(a.height), b.name: a.height + np.arange(b.height)}
    ordering = Ordering(table, request.options, observer)
    parts = [ordering.arrange_groups({name: group_rows})[name] for name, group_rows in rows.items()]
    phrases = f"in {a.name}", f"in {b.name}"
    sides = sides_of(ordering, request, None, (a.name, b.name), phrases, parts)

    wanted = wanted_names([*table.names, *unmatched], selection, observer)
    targets = tuple(name for name in selection.target if name not in unmatched)
    wanted |= set(selection.target)
    if selection.target and not targets:  # nothing else was asked about
        wanted = set(selection.target)
    found = [unmatched_difference(sides, n, *both) for n, both in unmatched.items() if n in wanted]
    for column in found:
        if all(unmatched[str(column.x)]):
            observer.warn(
                f"{column.text} So its values were not compared. If a word means missing, give "
                f"{option('na')}."
            )
    exclude = tuple(name for name in table.names if name not in wanted)
    selection = replace(
        selection, target=targets, include=(), exclude=exclude, include_from=None, exclude_from=None
    )
    return [sides], replace(request, selection=selection), found


def groups_of(request: Request, observer: Observer) -> Read:
    table, by, min_n = read_tables(request, observer), request.selection.by, request.options.min_n
    ordering = Ordering(table, request.options, observer)
    groups = ordering.arrange_groups(split_rows(table, by, min_n, observer))
    if len(groups) < 2:
        raise CcormineError(
            f"only {listed(list(groups))} of {listed(by)} is large enough, and a comparison takes "
            f"two groups. Lower {option('min_n')} from {min_n}, or choose another {option('by')}."
        )
    check_scan(table.name, table.height * (len(groups) - 1), len(table.columns), table.height)
    all_sides, where = [], f"where {', '.join(by)} is"
    for label in list(groups)[: 1 if len(groups) == 2 else None]:
        rest = {other: rows for other, rows in groups.items() if other != label}
        name = next(iter(rest)) if len(rest) == 1 else "the rest"
        phrases = f"{where} {label}", f"{where} {name}" if len(rest) == 1 else "in the rest"
        parts = [groups[label], np.concatenate(list(rest.values()))]
        all_sides.append(sides_of(ordering, request, label, (label, name), phrases, parts))
    return all_sides, request, []


def sides_of(
    ordering: Ordering,
    request: Request,
    group: str | None,
    names: tuple[str, str],
    phrases: tuple[str, str],
    parts: list[Ints],
) -> Sides:
    rows = np.concatenate(parts)
    units = None if ordering.units is None else ordering.units[rows]
    blocks = blocks_of(units, request.options.is_timed, *map(len, parts))
    title = ", ".join(request.selection.by) or "table"
    return Sides(ordering.table, group, title, names, phrases, rows, len(parts[0]), blocks)


def rank_pairs(
    all_sides: list[Sides], choice: Choice, request: Request, level: float, observer: Observer
) -> tuple[Ranking, SidesData, list[str]]:
    table, places, running = all_sides[0].table, choice.places, request.running
    check_scan(table.name, table.height, len(places), table.height)
    plan = plan_pairs(len(places), len(all_sides), np.searchsorted(places, choice.targets).tolist())
    data = data_of(all_sides, places, plan, running.thread_count)
    columns = [table.columns[place] for place in places]
    names, labels = [column.name for column in columns], [side.group or "" for side in all_sides]
    if not (request.options.has_dependent_rows or request.options.independent):
        warn_of_structure(all_sides[0], data, names, observer)
    subject = Subject(table.name, table.height, names, labels, choice.skipped)
    rows = [side.rows for side in all_sides]
    job = Job(subject, table, choice, columns, rows, [], data, plan, None)

    top = request.filters.top and max(2 * request.filters.top, FEWEST_KEPT)
    most = level * (SHARE_OF_LEVEL if plan.total >= PAIRS_WORTH_A_SCREEN and level < 1 else 1)
    task = CompareTask(request.options, ("is_shape",), Filters(top, fdr=level), float(most))
    identity = identify(job, task, request) if running.checkpoint else {}
    if identity:
        identity["data"] = digest((block.numbers for block in data.blocks), identity["data"])
    with scorer_for(job, identity, running, observer) as scorer:
        ranking = scorer.score("Comparing", plan, [range(plan.total)], task)
    if untested := ranking.tally.too_few_rows:
        observer.skip(
            f"Skipped {counted(untested, 'pair')} (on one side, constant or with fewer than "
            f"{request.options.min_n} common rows)."
        )
    return ranking, data, names


def warn_of_structure(sides: Sides, data: SidesData, names: list[str], observer: Observer) -> None:
    judged = slice(0, len(names), len(names) // MOST_JUDGED + 1)
    mids = [side.mid[data.starts[judged]] for side in data.groups[:2]]
    groups = [(sides.rows[half], mid) for half, mid in zip(sides.halves, mids, strict=True)]
    structure = structure_of(sides.table, names[judged], groups)
    if structure and structure.kind != "duplicates":  # two versions of a table share their rows
        options = {name: value for name, value in structure.options.items() if name != "test"}
        observer.warn(structure._replace(options=options).warning())


def places_for_rules(
    table: Table, choice: Choice, pairs: list[Difference], observer: Observer
) -> list[int]:
    if len(choice.places) <= MOST_COLUMNS:
        return choice.places
    in_order = dict.fromkeys(name for pair in pairs for name in (pair.x, pair.y))
    names = set(list(in_order)[:SEARCHED_OF_A_WIDE_TABLE])
    observer.note(
        f"With over {MOST_COLUMNS:,} columns, rules were sought only among the {len(names)} "
        "whose relations differ most."
    )
    return [place for place in choice.places if table.columns[place].name in names]
