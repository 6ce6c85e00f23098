"""From a function's arguments to checked options."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ccormine.errors import OptionError
from ccormine.name_lists import NameList
from ccormine.option_declaration import Form
from ccormine.options import OPTIONS, Request, split_names


class HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


class HasShape(Protocol):
    @property
    def shape(self) -> Any: ...


TableLike: TypeAlias = (
    str | os.PathLike[str] | HasColumns | HasShape | Mapping[Any, Any] | ArrayLike
)
NameFile: TypeAlias = str | os.PathLike[str] | Iterable[Hashable] | None
Label: TypeAlias = Hashable
Names: TypeAlias = Label | Sequence[Label]
ByColumn: TypeAlias = Mapping[Any, Any] | Sequence[tuple[Label, Names]]


# Written out for editors. tests/api/test_signatures.py holds them to the declarations.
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
    max_rows: int
    na_in: ByColumn
    not_na: Names
    order: ByColumn
    as_category: Names
    as_number: Names
    pivot: Sequence[Names]
    samples: TableLike
    where: Names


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
    """`arguments` are a function's own, with those of its ** as `reading`, or else `keywords`."""
    tables = arguments["data"], arguments.get("other")
    keywords = arguments["reading" if more is ReadingKeywords else "keywords"]
    if unknown := set(keywords) - set(more.__annotations__):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {**arguments, **keywords}
    values = {name: converted(name, given[name], tables) for name in given if name in OPTIONS}
    return Request.of(*tables, values)


def converted(name: str, value: Any, tables: tuple[Any, ...]) -> Any:
    """A keyword's value in the form that the command line would give."""
    match OPTIONS[name].form:
        case Form.TEXTS:
            return several(value)
        case Form.COLUMN if value is not None:
            return name_of(value, *tables)
        case Form.COLUMNS:
            return names_of(value, *tables)
        case Form.COMMA_LIST:
            return split_names(",".join(several(value)))
        case Form.MARKS_BY_COLUMN:
            marked = by_column(name, value)
            return tuple((column, mark) for column, marks in marked for mark in several(marks))
        case Form.LEVELS_BY_COLUMN:
            return tuple((column, as_line(levels)) for column, levels in by_column(name, value))
        case Form.PIVOT:
            if isinstance(value, list | tuple) and value and isinstance(value[0], list):
                value = (",".join(several(value[0])), *value[1:])
            return several(value)
        case Form.NAME_LIST if value is not None:
            return NameList(value)
        case Form.FILE if name == "pairs" and isinstance(value, list | tuple | set):
            return [
                names_of(list(pair), *tables) if isinstance(pair, list | tuple) else pair
                for pair in value
            ]
        case Form.FOLDER if value is not None:
            return path_of(name, value)
    return value


def path_of(keyword: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise OptionError(f"{keyword} must be a path, not {value!r}.")
    return Path(value)


def by_column(keyword: str, value: Any) -> list[tuple[str, Any]]:
    value = value or {}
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
