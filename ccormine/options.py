"""The options, each declared once for the command line, Python and a job's identity."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ccormine import option_checks as checks
from ccormine.conditions import check_conditions
from ccormine.errors import OptionError
from ccormine.measures.registry import BEFORE, DEFAULT_MEASURES, LAG, MEASURES, Settings
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.name_lists import NameList
from ccormine.option_checks import DELIMITERS
from ccormine.option_declaration import Form, Option, Stored, Topic, declare
from ccormine.system.machine import usable_cores

FEWEST_ROWS = 10
MIN_N = 50
MIN_N_OF_A_SIDE = 20  # for `compare`
TOP_FINDINGS = 50
DEFAULT_SETTINGS = Settings()
TESTS = ("ccor", "score", "broad")
TESTED_RANKINGS = ("ccor-rho", "excess", "spearman")  # by --test score
SIGNIFICANCE = ("p", "q")
RHOS = ("spearman", "pearson")

Options = TypeVar("Options")

reading = partial(declare, topic=Topic.READING, stored=Stored.BY_EFFECT)
pairing = partial(declare, topic=Topic.PAIRS, stored=Stored.BY_EFFECT)
running = partial(declare, topic=Topic.LONG_JOBS, stored=Stored.NEVER)
writing = partial(declare, topic=Topic.WRITING, stored=Stored.NEVER)


@dataclass(frozen=True)
class Checked:
    """Runs the declared check of each field that is an option."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in OPTIONS:
                OPTIONS[name].verify(name, value)


@dataclass(frozen=True)
class Reading(Checked):
    """How a table is read. What is None is detected. Every command that reads takes all these."""

    transpose: bool = reading(
        False, Form.FLAG, help="Variables are in rows, and samples in columns."
    )
    samples: Any = reading(
        None, Form.FILE, "FILE",
        help="A table of what is known of each row. Its columns are paired only as {target}.",
    )  # fmt: skip
    on: tuple[str, ...] = reading(
        (), Form.COLUMNS, "KEY", topic=Topic.PAIRS,
        help="Match the rows of two tables, or of {samples}, by this column.",
    )  # fmt: skip
    pivot: tuple[str, ...] = reading(
        (), Form.PIVOT, "ID NAME VALUE", check=checks.pivot,
        help="Of a long table: a row for each ID (or A,B), and a column of VALUE for each NAME.",
    )  # fmt: skip
    where: tuple[str, ...] = reading(
        (), Form.TEXTS, "COND", topic=Topic.PAIRS, check=check_conditions,
        help="Only the rows that meet this, such as arm=drug,placebo or 'age>=18'.",
    )  # fmt: skip
    drop_duplicates: bool = reading(False, Form.FLAG, help="Keep one of each set of equal rows.")
    max_rows: int | None = reading(
        None, Form.WHOLE, "N", stored=Stored.IF_SET, check=checks.whole(FEWEST_ROWS),
        help="Use a seeded random sample of N rows, drawn while reading.",
    )  # fmt: skip
    na: tuple[str, ...] = reading((), Form.TEXTS, "TEXT", help="One more mark of a missing value.")
    na_in: tuple[tuple[str, str], ...] = reading(
        (), Form.MARKS_BY_COLUMN, "COL TEXT",
        help="A mark of a missing value in one column, a glob, or several as A,B.",
    )  # fmt: skip
    not_na: tuple[str, ...] = reading(
        (), Form.TEXTS, "TEXT", help="A usual mark of a missing value that is a value here."
    )
    order: tuple[tuple[str, str], ...] = reading(
        (), Form.LEVELS_BY_COLUMN, "COL A,B,C", help="Scan a text column's levels in this order."
    )
    as_category: tuple[str, ...] = reading(
        (), Form.COLUMNS, "COL", help="This column's numbers are codes, in no order."
    )
    as_number: tuple[str, ...] = reading(
        (), Form.COLUMNS, "COL",
        help="This column is a quantity, even if it looks like a code, an identifier or a date.",
    )  # fmt: skip
    date_format: str | None = reading(
        None, Form.TEXT, "FORMAT", check=checks.date_format,
        help="How dates are written, such as '%d/%m/%Y'.",
    )  # fmt: skip
    sheet: str | int | None = reading(
        None, Form.TEXT, "NAME",
        help="A workbook's sheet, by name or from 1. Of an .h5ad, a layer or raw.",
    )  # fmt: skip
    delimiter: str | None = reading(
        None, Form.TEXT, "CHAR", check=checks.delimiter,
        help=f"A character, or {', '.join(DELIMITERS)}. Detected by default.",
    )  # fmt: skip
    encoding: str | None = reading(
        None, Form.TEXT, "NAME", check=checks.encoding,
        help="The text's encoding, such as cp1250. Detected by default.",
    )  # fmt: skip
    decimal: str | None = reading(
        None, Form.TEXT, ".|,", check=checks.decimal_mark,
        help="The decimal mark. Detected by default.",
    )  # fmt: skip
    skip_rows: int | None = reading(
        None, Form.WHOLE, "N", check=checks.whole(0),
        help="Lines above the header. Detected by default.",
    )  # fmt: skip
    header: bool | None = reading(
        None, Form.SWITCH, help="Whether the first row holds names. Detected by default."
    )
    needed: tuple[str, ...] = ()  # names and globs of columns that a reader may not leave out
    only_needed: bool = False  # whether it may leave out all the others
    kept_however_rare: frozenset[str] = frozenset()  # columns of a sparse matrix
    mentioned: tuple[str, ...] = ()  # names and globs that must still match a column then
    # The options of the same names. Rows are sampled by the first two.
    seed: int = DEFAULT_SETTINGS.seed
    unit: str | None = None
    time: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if both := set(self.na) & set(self.not_na):
            raise OptionError(
                f"{quoted(min(both))} is both {option('na')} and {option('not_na')}. Drop one."
            )

    @property
    def as_typed(self) -> tuple[str, ...]:
        """The columns whose cells are needed as text."""
        return (*self.pivot[:2], *self.pivot_ids, *self.on, *(name for name, _ in self.order))

    @property
    def pivot_ids(self) -> list[str]:
        return [name.strip() for names in self.pivot[:1] for name in names.split(",")]

    def needing(self, *names: str, only: bool = False) -> "Reading":
        """With `only`, no other column will be used."""
        return replace(self, needed=(*self.needed, *names), only_needed=only)

    def for_selection(self, selection: "Selection", *names: str) -> "Reading":
        """The reading for a command that uses the selected columns and those named."""
        needed = (*names, *selection.labels, *selection.target, *selection.include)
        reading = self.needing(*needed, only=bool(selection.include) and not selection.include_from)
        return replace(reading, mentioned=selection.exclude)

    def whole(self) -> "Reading":
        """The same, of all rows and columns."""
        return replace(self, max_rows=None, only_needed=False)

    @property
    def separator(self) -> str | None:
        """The delimiter as a character. A space stands for runs of spaces."""
        return self.delimiter and checks.separator_of(self.delimiter)


@dataclass(frozen=True)
class ScoreOptions(Checked):
    """How a pair is scored."""

    min_n: int = declare(
        MIN_N, Form.WHOLE, "N", topic=Topic.EVERYDAY, stored=Stored.ALWAYS,
        check=checks.whole(FEWEST_ROWS),
        help=f"Fewest rows on which the columns all have a value. At least {FEWEST_ROWS}.",
    )  # fmt: skip
    measures: tuple[str, ...] = declare(
        DEFAULT_MEASURES, Form.COMMA_LIST, "A,B", topic=Topic.EVERYDAY, stored=Stored.ALWAYS,
        check=checks.known_measures,
        help=f"Any of {', '.join(MEASURES)}. Ccor, the ρ in use and what is ranked by are added.",
    )  # fmt: skip
    rank_by: str = declare(
        "ccor-rho", Form.TEXT, "EXPR", topic=Topic.SCORES, stored=Stored.ALWAYS,
        check=checks.ranking,
        help="M or M-rho, for any measure M. Signed measures count by size.",
    )  # fmt: skip
    rho: str = declare(
        "spearman", Form.TEXT, topic=Topic.SCORES, stored=Stored.ALWAYS, choices=RHOS,
        help="The correlation that is subtracted: spearman or pearson.",
    )  # fmt: skip
    bandwidth: float = declare(
        DEFAULT_SETTINGS.bandwidth, Form.NUMBER, "B", topic=Topic.SCORES, stored=Stored.ALWAYS,
        check=checks.between(0.01, 1),
        help="Ccor's window reaches B·n^(−1/4) each way. From 0.01 to 1.",
    )  # fmt: skip
    mic_budget: int = declare(
        DEFAULT_SETTINGS.mic_budget, Form.WHOLE, "B", topic=Topic.SCORES, stored=Stored.ALWAYS,
        check=checks.whole(4, aside=" (0 for no cap)", or_zero=True),
        help="The most cells in a grid of MIC; 0 for no cap.",
    )  # fmt: skip
    seed: int = declare(
        DEFAULT_SETTINGS.seed, Form.WHOLE, "N", topic=Topic.SCORES, stored=Stored.ALWAYS,
        check=checks.whole(0, 2**64 - 1),
        help="Seeds all that is random, such as how ties are broken.",
    )  # fmt: skip
    neighbors: int = declare(
        DEFAULT_SETTINGS.neighbors, Form.WHOLE, "K", topic=Topic.SCORES, stored=Stored.ALWAYS,
        check=checks.whole(1, 1000),
        help="How many nearest neighbours mi and micor use.",
    )  # fmt: skip
    series: bool = declare(
        False, Form.FLAG, topic=Topic.ROWS, stored=Stored.IF_SET,
        help="The rows are in order of time. p allows for that.",
    )  # fmt: skip
    time: str | None = declare(
        None, Form.COLUMN, "COL", topic=Topic.ROWS, stored=Stored.IF_SET,
        help="The rows are a series, once sorted by this column.",
    )  # fmt: skip
    unit: str | None = declare(
        None, Form.COLUMN, "COL", topic=Topic.ROWS, stored=Stored.IF_SET,
        help="Rows with one value of this column are repeated measurements.",
    )  # fmt: skip
    independent: bool = declare(
        False, Form.FLAG, topic=Topic.ROWS, stored=Stored.BY_EFFECT,
        help="The rows are independent, however they look.",
    )  # fmt: skip
    given: tuple[str, ...] = declare(
        (), Form.COLUMNS, "COL", topic=Topic.ROWS, stored=Stored.IF_SET, check=checks.confounders,
        help="Score what is left among rows that are alike in this column. Up to twelve.",
    )  # fmt: skip
    test: str = declare(
        "ccor", Form.TEXT, topic=Topic.SCORES, stored=Stored.IF_SET, choices=TESTS,
        help="What p tests. ccor: any dependence. score: more than a plain correlation would "
        "score, as in scan's terminal, report and figure. broad: also faint dependence.",
    )  # fmt: skip
    alpha: float = declare(
        DEFAULT_SETTINGS.alpha, Form.NUMBER, "A", topic=Topic.SCORES, stored=Stored.IF_SET,
        check=checks.proper_fraction,
        help="The order of tsallis and renyi. Between 0 and 1.",
    )  # fmt: skip
    lags: int = declare(
        0, Form.WHOLE, "K", topic=Topic.ROWS, stored=Stored.IF_SET,
        check=checks.whole(0, aside=" (it looks both ways)"),
        help="Look up to K steps of a series each way, and score each pair at its best lag.",
    )  # fmt: skip
    # If None, `scan` warns of it and `explore` decides.
    depth: bool | None = declare(
        None, Form.SWITCH, topic=Topic.ROWS, stored=Stored.IF_SET,
        help="Each row is a sample of counts, raw or scaled: take out its depth, as {given} would.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lags and self.test == "ccor":
            object.__setattr__(self, "test", "broad")  # Ccor's test cannot search
        if self.test == "score" and self.rank_by not in TESTED_RANKINGS:
            raise OptionError(
                f"{option('test', 'score')} needs {option('rank_by')} to be "
                f"{', '.join(TESTED_RANKINGS[:-1])} or {TESTED_RANKINGS[-1]}. For "
                f"{self.rank_by}, give {option('test', 'ccor')} or {option('test', 'broad')}."
            )
        if self.independent and self.has_dependent_rows:
            raise OptionError(
                f"{option('independent', True)} contradicts {option('series', True)}, "
                f"{option('time')}, {option('unit')} and {option('lags')}. Drop one."
            )
        if self.time is not None and self.time == self.unit:
            raise OptionError(
                f"{quoted(self.time)} cannot be both the {option('time')} and the {option('unit')}."
            )

    @property
    def confounders(self) -> tuple[str, ...]:
        """All that is taken out of the columns, by name."""
        return (*self.given, *["depth"] * bool(self.depth))

    @property
    def is_timed(self) -> bool:
        return self.series or self.time is not None or self.lags > 0

    @property
    def has_dependent_rows(self) -> bool:
        return self.is_timed or self.unit is not None

    @property
    def labels(self) -> tuple[str, ...]:
        """The columns that say how rows are correlated, and are not scored."""
        return tuple(name for name in (self.time, self.unit) if name is not None)

    @property
    def settings(self) -> Settings:
        return Settings(
            float(self.bandwidth),
            int(self.mic_budget),
            int(self.seed),
            int(self.neighbors),
            float(self.alpha),
        )

    @property
    def ranked_measure(self) -> str:
        return self.rank_by.removesuffix("-rho")

    @property
    def tests_other_than_score(self) -> bool:
        """Whether p is Ccor's, which passes plain correlations that the default score buries."""
        return self.test == "ccor" and self.rank_by == "ccor-rho"

    @property
    def subtracts_rho(self) -> bool:
        return self.rank_by != self.ranked_measure

    @property
    def deciding_measures(self) -> tuple[str, ...]:
        """The measures that every pair needs to be ranked, shown or not."""
        return tuple(dict.fromkeys(("ccor", self.rho, self.ranked_measure)))

    @property
    def shown_measures(self) -> tuple[str, ...]:
        wanted = dict.fromkeys((*self.measures, *self.deciding_measures))
        usual = [name for name in DEFAULT_MEASURES if name in wanted]
        more = [BEFORE] * bool(self.confounders) + [LAG] * bool(self.lags)
        return (*usual, *(name for name in wanted if name not in usual), *more)


@dataclass(frozen=True)
class Filters(Checked):
    """Which of the scored pairs are returned."""

    top: int = declare(
        0, Form.WHOLE, "N", topic=Topic.EVERYDAY, stored=Stored.ALWAYS,
        check=checks.whole(0, aside=" (0 for all)"),
        help="Only the first N results; 0 for all.",
    )  # fmt: skip
    min_score: float | None = declare(
        None, Form.NUMBER, "S", topic=Topic.EVERYDAY, stored=Stored.ALWAYS,
        check=checks.between(-1e6, 1e6),
        help="Only pairs that score at least S.",
    )  # fmt: skip
    fdr: float | None = declare(
        None, Form.NUMBER, "Q", topic=Topic.EVERYDAY, stored=Stored.ALWAYS,
        check=checks.between(0, 1),
        help="Only pairs with q at most Q. Applied before {top}.",
    )  # fmt: skip
    # If None, `explore` decides.
    screen: bool | None = declare(
        None, Form.SWITCH, topic=Topic.LONG_JOBS, stored=Stored.IF_SET,
        help="Score only the pairs that a quick look finds promising. It can miss some.",
    )  # fmt: skip


@dataclass(frozen=True)
class Selection(Checked):
    """Which columns are paired."""

    include: tuple[str, ...] = pairing(
        (), Form.COLUMNS, "PAT", help="Only these columns: an exact name, or else a glob."
    )
    exclude: tuple[str, ...] = pairing((), Form.COLUMNS, "PAT", help="Not these columns.")
    include_from: NameList | None = pairing(
        None, Form.NAME_LIST, "FILE", help="Only the columns that this file names, one a line."
    )
    exclude_from: NameList | None = pairing(
        None, Form.NAME_LIST, "FILE", help="Not the columns that this file names."
    )
    pairs: Any = pairing(
        None, Form.FILE, "FILE",
        help="Only these pairs: a saved result, or any table's first two columns.",
    )  # fmt: skip
    target: tuple[str, ...] = pairing(
        (), Form.COLUMNS, "COL", topic=Topic.EVERYDAY, help="Only pairs with this column."
    )
    on: tuple[str, ...] = Reading.on
    by: tuple[str, ...] = pairing(
        (), Form.COLUMNS, "COL", help="Scan within each group, into one ranking."
    )
    categories: bool = pairing(False, Form.FLAG, help="Score text columns that have few levels.")
    no_categories: bool = pairing(False, Form.FLAG, help="Numbers only: leave text columns out.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.categories and self.no_categories:
            raise OptionError(
                f"{option('categories', True)} contradicts {option('no_categories', True)}. "
                "Drop one."
            )

    @property
    def labels(self) -> tuple[str, ...]:
        """The columns that identify rows or groups, and are not scored."""
        return (*self.on, *self.by)


@dataclass(frozen=True)
class Running(Checked):
    """Where the work is done. None of this changes a result."""

    threads: int | None = running(
        None, Form.WHOLE, "N", check=checks.whole(1, 4096),
        help="How many threads. By default, the cores that this process may use.",
    )  # fmt: skip
    checkpoint: Path | None = running(
        None, Form.FOLDER, "DIR", help="Save progress in this folder, and go on from it."
    )
    shard: tuple[int, int] | None = running(
        None, Form.SHARD, "I/N",
        help="Score the I-th of N shares of the pairs, and write a part for `merge`.",
    )  # fmt: skip
    scheduler: str | None = running(
        None, Form.TEXT, "ADDRESS", check=checks.text,
        help="Score on the workers of the Dask scheduler at this address.",
    )  # fmt: skip

    @property
    def thread_count(self) -> int:
        return self.threads or usable_cores()


@dataclass(frozen=True)
class SetOptions(Checked):
    """The options of `joint` and `select`, which score sets of columns."""

    min_n: int = ScoreOptions.min_n
    seed: int = ScoreOptions.seed
    threads: int | None = Running.threads
    permutations: int = declare(
        199, Form.WHOLE, "N", topic=Topic.SCORES, stored=Stored.IF_SET,
        check=checks.whole(0, 1_000_000),
        help="For p, which is at least 1/(N + 1). With 0, p is left empty.",
    )  # fmt: skip

    @property
    def thread_count(self) -> int:
        return Running(self.threads).thread_count


@dataclass(frozen=True)
class CommandOptions:
    """The options that a command reads by itself, and that are in no `Request`."""

    measure: str = declare(
        "ccor", Form.TEXT, "M", topic=Topic.EVERYDAY, stored=Stored.BY_EFFECT,
        help="Any one of scan's measures, a score such as ccor-rho, or p or q.",
    )  # fmt: skip
    split_by: str | None = declare(
        None, Form.COLUMN, "COL", topic=Topic.EVERYDAY, stored=Stored.BY_EFFECT,
        help="Colour, fit and describe each group of this column.",
    )  # fmt: skip
    versus: tuple[str, ...] = declare(
        (), Form.COLUMNS, "COL", topic=Topic.EVERYDAY, stored=Stored.BY_EFFECT,
        help="A column of the second set.",
    )  # fmt: skip
    check: bool = writing(
        False, Form.FLAG, topic=Topic.EVERYDAY, help="Exit with status 3 if a difference is large."
    )
    tolerance: tuple[str, ...] = writing(
        (), Form.TEXTS, "[COL=]SIZE", topic=Topic.EVERYDAY,
        help="The least size of a large difference: for all, or for a column or a glob.",
    )  # fmt: skip
    output: str | None = writing(
        None, Form.FILE, "FILE", short="-o", topic=Topic.EVERYDAY,
        help="Write here, whole or not at all. Text is compressed if the name ends in .gz or .zst.",
    )  # fmt: skip
    summary: str | None = writing(
        None, Form.FILE, "FILE", help="Write a JSON record of the run here, also if it fails."
    )
    dry_run: bool = running(
        False, Form.FLAG, help="Say how much time, memory and disk the job would take, and stop."
    )
    plot: bool = writing(
        False, Form.FLAG, topic=Topic.EVERYDAY, help="Draw the first 12 pairs in the terminal."
    )
    format: str | None = writing(
        None, Form.TEXT,
        help="[default: by -o's extension; else table on a terminal and csv in a pipe]",
    )  # fmt: skip
    verbatim_names: bool = writing(
        False, Form.FLAG,
        help="In CSV and TSV, put no apostrophe before a name that starts with = + - or @.",
    )  # fmt: skip
    quiet: bool = writing(
        False, Form.FLAG, short="-q", help="No summary or progress; only warnings."
    )


def declared_in(kind: Any) -> dict[str, Option]:
    return {field.name: field.metadata["option"] for field in fields(kind) if field.metadata}


IN_A_REQUEST: tuple[Any, ...] = (Reading, Selection, ScoreOptions, Filters, Running)
OPTIONS = {
    name: declared
    for kind in (*IN_A_REQUEST, SetOptions, CommandOptions)
    for name, declared in declared_in(kind).items()
}


def help_of(name: str, spell: Callable[[str], str] = str) -> str:
    """One text for --help and for docstrings, with other options' names as `spell` gives them."""
    return re.sub(r"{(\w+)}", lambda other: spell(other[1]), OPTIONS[name].help)


@dataclass(frozen=True)
class Request:
    """All that a command on pairs was asked. A table is a path, or anything that holds one."""

    data: Any
    other: Any
    reading: Reading
    selection: Selection
    options: ScoreOptions
    filters: Filters
    running: Running

    def __post_init__(self) -> None:
        if self.reading.max_rows and self.options.lags:
            raise OptionError(
                f"{option('max_rows')} leaves out rows at random, so {option('lags')} could not "
                "count steps. Drop one, or cut the table to a stretch of time."
            )

    @property
    def labels(self) -> tuple[str, ...]:
        return (*self.selection.labels, *self.options.labels)

    @classmethod
    def of(cls, data: Any, other: Any, keywords: Mapping[str, Any]) -> "Request":
        return cls(data, other, *(gather(kind, keywords) for kind in IN_A_REQUEST))


def gather(kind: type[Options], keywords: Mapping[str, Any]) -> Options:
    """Fill an options class from the flags or keywords of the same names."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: keywords[name] for name in names if keywords.get(name) is not None})


def min_n_remedy(most: int, otherwise: str = f"A score needs {FEWEST_ROWS}.") -> str:
    """What to do when no more than `most` rows are in common."""
    return f"Try {option('min_n', most)}." if most >= FEWEST_ROWS else otherwise


def check_sets(columns: Sequence[str], versus: Sequence[str]) -> None:
    if len(columns) < (1 if versus else 2):
        raise OptionError(f"name at least two columns, or some on each side of {option('versus')}.")
    name, times = Counter([*columns, *versus]).most_common(1)[0]
    if times > 1:
        raise OptionError(f"{quoted(name)} is named {times} times. Name each column once.")


def parse_shard(shard: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise OptionError(
            f"--shard must be I/N with I from 1 to N, as in 2/8, not {quoted(shard)}."
        )
    return int(match[1]), int(match[2])


def split_names(names: str) -> tuple[str, ...]:
    return tuple(name.strip().lower() for name in names.split(",") if name.strip())


def check_matrix_measure(name: str) -> None:
    if name not in SIGNIFICANCE:
        checks.ranking("measure", name)
