"""The options, checked once for the command line and the API alike."""

import numbers
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from ccormine.errors import OptionError
from ccormine.measures.registry import BEFORE, DEFAULT_MEASURES, LAG, MEASURES, Settings
from ccormine.messages.phrases import quoted, suggestion
from ccormine.messages.spelling import option
from ccormine.system.machine import usable_cores

FEWEST_ROWS = 10
MIN_N = 50
TOP_FINDINGS = 50
MOST_GIVEN = 12
DEFAULT_SETTINGS = Settings()
TESTS = ("ccor", "broad")
SIGNIFICANCE = ("p", "q")
RHOS = ("spearman", "pearson")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}

Options = TypeVar("Options")


@dataclass(frozen=True)
class Reading:
    """How a table is read. What is None is detected."""

    delimiter: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    header: bool | None = None
    na: tuple[str, ...] = ()
    date_format: str | None = None
    sheet: str | int | None = None
    transpose: bool = False
    drop_duplicates: bool = False
    na_in: tuple[tuple[str, str], ...] = ()  # a column or a glob, and a mark
    not_na: tuple[str, ...] = ()
    order: tuple[tuple[str, str], ...] = ()  # a column, and its levels as a line of CSV
    pivot: tuple[str, ...] = ()  # ID, NAME and VALUE
    samples: Any = None  # a table of what is known of each row
    on: tuple[str, ...] = ()  # the columns by which it is matched
    needed: tuple[str, ...] = ()  # names and globs of columns that a reader may not leave out

    def __post_init__(self) -> None:
        check_texts(self, "delimiter", "encoding", "date_format")
        if self.skip_rows is not None:
            check_whole("skip_rows", self.skip_rows, 0)
        if self.pivot and len(set(self.pivot)) != 3:
            raise OptionError(
                f"{option('pivot')} takes three different columns: ID, NAME and VALUE."
            )
        if both := set(self.na) & set(self.not_na):
            raise OptionError(
                f"{quoted(min(both))} is both {option('na')} and {option('not_na')}. Drop one."
            )
        if self.decimal not in (None, ".", ","):
            raise OptionError(
                f"{option('decimal')} must be . or , and not {quoted(str(self.decimal))}."
            )
        if self.separator is not None and not re.fullmatch(r'(?!["\r\n])[\0-\x7f]', self.separator):
            raise OptionError(
                f"{option('delimiter')} must be one ASCII character, or one of "
                f"{', '.join(DELIMITERS)}."
            )
        if self.date_format is not None and "%" not in self.date_format:
            raise OptionError(f"{option('date_format')} takes strftime's codes, as in '%d/%m/%Y'.")
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, UnicodeError):
            raise OptionError(
                f"{option('encoding', self.encoding)} is unknown. Try utf-8, utf-16, cp1252 or "
                "latin-1."
            ) from None

    @property
    def as_typed(self) -> tuple[str, ...]:
        """The columns whose cells are needed as text."""
        return (*self.pivot[:2], *self.pivot_ids, *self.on, *(name for name, _ in self.order))

    @property
    def pivot_ids(self) -> list[str]:
        return [name.strip() for names in self.pivot[:1] for name in names.split(",")]

    def needing(self, *names: str) -> "Reading":
        return replace(self, needed=(*self.needed, *names))

    @property
    def separator(self) -> str | None:
        """The delimiter as a character. A space stands for runs of spaces."""
        return {**DELIMITERS, "\\t": "\t"}.get(self.delimiter or "", self.delimiter)


@dataclass(frozen=True)
class ScoreOptions:
    """How a pair is scored."""

    min_n: int = MIN_N
    measures: tuple[str, ...] = DEFAULT_MEASURES
    rank_by: str = "ccor-rho"
    rho: str = "spearman"
    bandwidth: float = DEFAULT_SETTINGS.bandwidth
    mic_budget: int = DEFAULT_SETTINGS.mic_budget
    seed: int = DEFAULT_SETTINGS.seed
    neighbors: int = DEFAULT_SETTINGS.neighbors
    series: bool = False
    time: str | None = None
    unit: str | None = None
    independent: bool = False
    given: tuple[str, ...] = ()
    test: str = "ccor"
    alpha: float = DEFAULT_SETTINGS.alpha
    lags: int = 0
    depth: bool | None = None  # if None, `scan` warns of it and `explore` decides

    def __post_init__(self) -> None:
        check_texts(self, "rank_by")
        check_whole("min_n", self.min_n, FEWEST_ROWS)
        check_between("bandwidth", self.bandwidth, 0.01, 1)
        check_seed(self.seed)
        check_whole("neighbors", self.neighbors, 1, 1000)
        if self.mic_budget != 0:
            check_whole("mic_budget", self.mic_budget, 4, aside=" (0 for no cap)")
        if self.rho not in RHOS:
            raise OptionError(
                f"{option('rho')} must be spearman or pearson, not {quoted(str(self.rho))}."
            )
        for name in self.measures:
            check_measure("measures", name)
        check_measure("rank_by", self.ranked_measure, " (M or M-rho)")
        if not isinstance(self.alpha, numbers.Real) or not 0 < float(self.alpha) < 1:
            raise OptionError(
                f"{option('alpha')} must be a number between 0 and 1, not {self.alpha}."
            )
        if self.test not in TESTS:
            raise OptionError(
                f"{option('test')} must be ccor or broad, not {quoted(str(self.test))}."
            )
        check_whole("lags", self.lags, 0, aside=" (it looks both ways)")
        if self.lags:
            object.__setattr__(self, "test", "broad")  # the only one that can search
        if self.independent and self.has_dependent_rows:
            raise OptionError(
                f"{option('independent', True)} contradicts {option('series', True)}, "
                f"{option('time')}, {option('unit')} and {option('lags')}. Drop one."
            )
        if len(self.given) > MOST_GIVEN:
            raise OptionError(
                f"{option('given')} takes {MOST_GIVEN} columns at most. Combine some into one, or "
                "leave some out."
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
        """The columns that say how rows hang together, and are not scored."""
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
class Filters:
    """Which of the scored pairs are returned."""

    top: int = 0  # 0 is all
    min_score: float | None = None
    fdr: float | None = None
    screen: bool | None = None  # if None, `explore` decides

    def __post_init__(self) -> None:
        check_whole("top", self.top, 0, aside=" (0 for all)")
        if self.min_score is not None:
            check_between("min_score", self.min_score, -1e6, 1e6)
        if self.fdr is not None:
            check_between("fdr", self.fdr, 0, 1)


@dataclass(frozen=True)
class Selection:
    """Which columns are paired."""

    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    target: tuple[str, ...] = ()
    on: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    categories: bool = False

    @property
    def labels(self) -> tuple[str, ...]:
        """The columns that identify rows or groups, and are not scored."""
        return (*self.on, *self.by)


@dataclass(frozen=True)
class Running:
    """Where the work is done. None of this changes a result."""

    threads: int | None = None
    checkpoint: Path | None = None
    shard: tuple[int, int] | None = None  # I and N
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_texts(self, "scheduler")
        if self.threads is not None:
            check_whole("threads", self.threads, 1, 4096)

    @property
    def thread_count(self) -> int:
        return self.threads or usable_cores()


@dataclass(frozen=True)
class SetOptions:
    """The options of `joint` and `select`, which score sets of columns."""

    min_n: int = MIN_N
    seed: int = DEFAULT_SETTINGS.seed
    threads: int | None = None
    permutations: int = 199

    def __post_init__(self) -> None:
        check_whole("min_n", self.min_n, FEWEST_ROWS)
        check_seed(self.seed)
        check_whole("permutations", self.permutations, 0, 1_000_000)
        Running(self.threads)

    @property
    def thread_count(self) -> int:
        return Running(self.threads).thread_count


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

    @property
    def labels(self) -> tuple[str, ...]:
        return (*self.selection.labels, *self.options.labels)

    @classmethod
    def of(cls, data: Any, other: Any, keywords: Mapping[str, Any]) -> "Request":
        kinds: tuple[Any, ...] = (Reading, Selection, ScoreOptions, Filters, Running)
        return cls(data, other, *(gather(kind, keywords) for kind in kinds))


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


def parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise OptionError(f"--shard must be I/N with I from 1 to N, as in 2/8, not {quoted(text)}.")
    return int(match[1]), int(match[2])


def split_names(names: str) -> tuple[str, ...]:
    return tuple(name.strip().lower() for name in names.split(",") if name.strip())


def check_measure(keyword: str, name: str, aside: str = "") -> None:
    if name not in MEASURES:
        remedy = suggestion(name, MEASURES) or f"Choose from {', '.join(MEASURES)}."
        raise OptionError(f"{option(keyword)}{aside}: there is no measure {quoted(name)}. {remedy}")


def check_matrix_measure(name: str) -> None:
    if name not in SIGNIFICANCE:
        check_measure("measure", name)


def check_texts(options: object, *names: str) -> None:
    for name in names:
        if not isinstance(value := getattr(options, name), str | None):
            raise OptionError(f"{option(name)} must be text, not {value!r}.")


def check_seed(seed: int) -> None:
    check_whole("seed", seed, 0, 2**64 - 1)


def check_whole(
    keyword: str, value: int, lowest: int, highest: int | None = None, aside: str = ""
) -> None:
    if not isinstance(value, numbers.Integral) or value < lowest:
        raise OptionError(
            f"{option(keyword)}{aside} must be a whole number of at least {lowest}, not {value!r}."
        )
    if highest is not None and value > highest:
        raise OptionError(f"{option(keyword)} must be at most {highest}, not {value}.")


def check_between(keyword: str, value: float, lowest: float, highest: float) -> None:
    if not isinstance(value, numbers.Real) or not lowest <= value <= highest:
        raise OptionError(
            f"{option(keyword)} must be a number from {lowest:g} to {highest:g}, not {value}."
        )
