"""Mend the rows of a text table into regular CSV, and say where it is broken."""

from dataclasses import dataclass

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, quoted
from ccormine.messages.spelling import option
from ccormine.tables.formats.delimited.dialect import SPACES
from ccormine.tables.raw import RawTable

QUOTED = r'"(?:[^"]|"")*"'
TEXT, LINE, CELLS = pl.col("text"), pl.col("line"), pl.col("cells")


ZLIB = (b"x\x01", b"x^", b"x\x9c", b"x\xda")


class BrokenQuoteError(CcormineError):
    pass


def shielded(data: bytes, skip: int) -> tuple[bytes, int]:
    """polars would unpack text that happens to start as a zlib stream does, such as x^2."""
    return (b"\n" + data, skip + 1) if data.startswith(ZLIB) else (data, skip)


def lines_of(data: bytes, skip: int) -> pl.LazyFrame:
    data, skipped = shielded(data, skip)
    return pl.scan_lines(data, name="text").slice(skipped).with_row_index("line", skip + 1)


@dataclass(frozen=True)
class Syntax:
    delimiter: str

    @property
    def regular_delimiter(self) -> str:
        return "\t" if self.delimiter == SPACES else self.delimiter

    @property
    def mark(self) -> str:
        return rf"\x{ord(self.regular_delimiter):02x}"

    @property
    def field(self) -> str:
        """Quotes may be padded, and one inside an unquoted cell (5" pipe) is only a character."""
        if self.delimiter == SPACES:
            return rf'(?:{QUOTED}|[^"\s]\S*)'
        return rf'(?: *{QUOTED} *| *[^" {self.mark}\n][^{self.mark}\n]*| *)'

    @property
    def record(self) -> str:
        if self.delimiter == SPACES:
            return rf"^[ \t]*(?:{self.field}(?:[ \t]+{self.field})*)?[ \t]*$"
        return rf"^{self.field}(?:{self.mark}{self.field})*$"

    @property
    def regular_record(self) -> str:
        field = rf'(?:{QUOTED}|[^"{self.mark}]*)'
        return rf"^{field}(?:{self.mark}{field})*$"


def mend(
    data: bytes, skip: int, syntax: Syntax, width: int, raw: RawTable, lines_before: int = 0
) -> pl.DataFrame:
    """The records after the first `skip` lines: `line`, `text` as regular CSV, and `cells`."""
    lazy = lines_of(data, skip).with_columns(LINE + lines_before)
    # Within quotes, a blank line is part of a cell.
    lines = (lazy if b'"' in data else lazy.filter(TEXT != "")).collect()
    if syntax.delimiter == "\t":
        lines = with_literal_quotes(lines, syntax, width)
    records = join_quoted_lines(lines, syntax, raw.name)
    records = records.filter(TEXT.str.strip_chars() != "")
    records = regularise(records, syntax)
    outside_quotes = TEXT.str.replace_all(QUOTED, "")
    records = records.with_columns(cells=outside_quotes.str.count_matches(syntax.mark) + 1)

    is_comment = TEXT.str.contains(r"^#(?:\s|#|$)") & (width != CELLS)
    if comments := records.filter(is_comment).height:
        raw.notes.append(f"passed over {counted(comments, 'comment line')} among the rows.")
        records = records.filter(~is_comment)
    # Separators at the end of a row add no cells.
    trimmed = outside_quotes.str.strip_chars_end(syntax.regular_delimiter + " ")
    return records.with_columns(used=trimmed.str.count_matches(syntax.mark) + 1)


def with_literal_quotes(lines: pl.DataFrame, syntax: Syntax, width: int) -> pl.DataFrame:
    """Tab-separated text often has no quoting. Then each line has all of its tabs."""
    is_row = TEXT.str.count_matches("\t", literal=True) == width - 1
    is_broken = ~TEXT.str.contains(syntax.record)
    if not lines.select(is_broken.any() & is_row.filter(is_broken).all()).item():
        return lines
    cells = '"' + TEXT.str.replace_all('"', '""').str.replace_all("\t", '"\t"') + '"'
    return lines.with_columns(text=pl.when(is_broken).then(cells).otherwise(TEXT))


def join_quoted_lines(lines: pl.DataFrame, syntax: Syntax, name: str) -> pl.DataFrame:
    """A record goes on past a line's end while a quote is open."""
    is_whole = TEXT.str.contains(syntax.record)
    if lines.select((~TEXT.str.contains('"', literal=True) | is_whole).all()).item():
        return lines
    is_odd = TEXT.str.count_matches('"', literal=True) % 2 == 1
    # First every quote counts. Failing that, those that a whole line explains do not.
    for toggles in (is_odd, is_odd & ~is_whole):
        is_inside = (toggles.cum_sum() % 2 == 1).shift(fill_value=False)
        records = (
            lines.group_by((~is_inside).cum_sum().alias("record"), maintain_order=True)
            .agg(LINE.first(), TEXT.str.join("\n"))
            .drop("record")
        )
        broken = records.filter(~is_whole)
        if broken.is_empty():
            return records
    line, text = broken.row(0)
    raise BrokenQuoteError(
        f"{name}, line {line:,}: a quote is not closed, or has text after it "
        f"({quoted(text.splitlines()[0], 50)}). Close it, or double a quote that is part of a cell."
    )


def regularise(records: pl.DataFrame, syntax: Syntax) -> pl.DataFrame:
    if syntax.delimiter == SPACES:
        is_irregular = TEXT.str.contains('"', literal=True)
        simple = TEXT.str.strip_chars().str.replace_all(r"[ \t]+", "\t")
        fields = TEXT.str.extract_all(syntax.field)
        cell = pl.element()
    else:
        is_irregular = ~TEXT.str.contains(syntax.regular_record)
        simple = TEXT
        fields = (TEXT + syntax.delimiter).str.extract_all(syntax.field + syntax.mark)
        cell = pl.element().str.strip_suffix(syntax.delimiter).str.strip_chars(" ")
    requoted = (
        pl.when(cell.str.starts_with('"') | ~cell.str.contains('"', literal=True))
        .then(cell)
        .otherwise('"' + cell.str.replace_all('"', '""', literal=True) + '"')
    )
    mended = fields.list.eval(requoted).list.join(syntax.regular_delimiter)
    parts = (
        records.filter(~is_irregular).with_columns(simple),
        records.filter(is_irregular).with_columns(mended),
    )
    return pl.concat(parts).sort("line")


def check_lengths(records: pl.DataFrame, width: int, cut_off: bool, raw: RawTable) -> None:
    """`cut_off` says that the file ends within the last of these records."""
    too_long = records.filter(pl.col("used") > width)
    if too_long.height:
        raise CcormineError(
            f"{raw.name}, line {too_long['line'][0]:,}: {too_long['used'][0]:,} cells, where the "
            f"table has {width:,} columns. Quote cells that hold the delimiter, or check "
            f"{option('delimiter')} and {option('skip_rows')}."
        )
    short = records.filter(CELLS.lt(width))
    if short.is_empty():
        return
    line, cells = short["line"][0], short["cells"][0]
    if cut_off and line == records["line"][-1]:
        raise CcormineError(
            f"{raw.name} looks truncated: it ends in line {line:,}, after {cells:,} of {width:,} "
            "cells. Copy it again, or end it with a line break if it is whole."
        )
    raw.warnings.append(
        f"{counted(short.height, 'row')} too short, the first on line {line:,} "
        f"({cells:,} of {width:,} cells). The cells lacking at the end count as missing."
    )
