"""From a function's arguments to checked options."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ccormine.errors import OptionError
from ccormine.options import Reading, Request, split_names


class HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


class HasShape(Protocol):
    @property
    def shape(self) -> Any: ...


TableLike: TypeAlias = (
    str | os.PathLike[str] | HasColumns | HasShape | Mapping[Any, Any] | ArrayLike
)
Label: TypeAlias = Hashable
Names: TypeAlias = Label | Sequence[Label]
ByColumn: TypeAlias = Mapping[Any, Any] | Sequence[tuple[Label, Names]]


class ReadingKeywords(TypedDict, total=False):
    transpose: bool
    delimiter: str
    encoding: str
    decimal: str
    skip_rows: int
    header: bool
    na: Names
    date_format: str
    sheet: str | int
    drop_duplicates: bool
    na_in: ByColumn
    not_na: Names
    order: ByColumn
    pivot: Sequence[Names]
    samples: TableLike


class RowKeywords(ReadingKeywords, total=False):
    min_n: int
    given: Names
    depth: bool | None
    series: bool
    time: Label
    unit: Label
    lags: int
    independent: bool
    bandwidth: float
    seed: int
    quiet: bool


def several(names: Any) -> tuple[str, ...]:
    if names is None:
        return ()
    is_many = isinstance(names, Iterable) and not isinstance(names, str | bytes)
    return tuple(map(str, names)) if is_many else (str(names),)


def names_of(labels: Any, *tables: Any) -> tuple[str, ...]:
    """A tuple is one label of a MultiIndex, and a number is a place in an array."""
    if isinstance(labels, tuple) and any(
        getattr(getattr(t, "columns", 0), "nlevels", 1) > 1 for t in tables if hasattr(t, "iloc")
    ):
        labels = labels if all(isinstance(label, tuple) for label in labels) else [labels]
    is_array = isinstance(tables[0], list | tuple) or (
        hasattr(tables[0], "ndim") and not hasattr(tables[0], "iloc")
    )
    return tuple(
        f"column_{int(name) + 1}" if is_array and name.isdecimal() else name
        for name in several(labels)
    )


def name_of(label: Label, *tables: Any) -> str:
    return names_of([label], *tables)[0]


def request_of(arguments: dict[str, Any], more: type = ReadingKeywords) -> Request:
    """`arguments` has the names of the command's options, and a dict of the rest of them."""
    keywords = arguments["reading" if more is ReadingKeywords else "keywords"]
    tables = arguments["data"], arguments.get("other")
    refuse_unknown(keywords, more)
    reading = {
        key: value for key, value in keywords.items() if key in ReadingKeywords.__annotations__
    }
    values = {**arguments, **keywords, **vars(reading_options(reading))}
    for key in ("include", "exclude", "target", "given", "by"):
        values[key] = names_of(values.get(key), *tables)
    values["on"] = names_of(arguments.get("on"), *tables)
    for key in ("time", "unit"):
        values[key] = None if values.get(key) is None else name_of(values[key], *tables)
    if "measures" in values:
        values["measures"] = split_names(",".join(several(values["measures"])))
    if values.get("checkpoint") is not None:
        values["checkpoint"] = path_of("checkpoint", values["checkpoint"])
    return Request.of(*tables, values)


def path_of(keyword: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise OptionError(f"{keyword} must be a path, not {value!r}.")
    return Path(value)


def refuse_unknown(keywords: Mapping[str, Any], known: type) -> None:
    if unknown := set(keywords) - set(known.__annotations__):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


def reading_options(keywords: Mapping[str, Any], on: Names = None) -> Reading:
    refuse_unknown(keywords, ReadingKeywords)
    values: dict[str, Any] = dict(keywords, on=several(on))
    if (
        isinstance(pivot := values.get("pivot"), list | tuple)
        and pivot
        and isinstance(pivot[0], list)
    ):
        values["pivot"] = (",".join(several(pivot[0])), *pivot[1:])
    values |= {name: several(values.get(name)) for name in ("na", "not_na", "pivot")}
    values["na_in"] = tuple(
        (name, mark) for name, marks in by_column(values, "na_in") for mark in several(marks)
    )
    values["order"] = tuple((name, as_line(levels)) for name, levels in by_column(values, "order"))
    return Reading(**values)


def by_column(values: dict[str, Any], keyword: str) -> list[tuple[str, Any]]:
    value = values.get(keyword) or {}
    try:
        return [
            (str(name), one)
            for name, one in (value.items() if isinstance(value, Mapping) else value)
        ]
    except (TypeError, ValueError):
        raise OptionError(f"{keyword} takes a dict, with a column's name for each key.") from None


def as_line(levels: Names) -> str:
    if isinstance(levels, str):
        return levels
    return ",".join('"{}"'.format(level.replace('"', '""')) for level in several(levels))
