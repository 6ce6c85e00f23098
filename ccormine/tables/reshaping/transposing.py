"""Turn a table with its variables in rows."""

import itertools
import re

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.missing_marks import without_marks
from ccormine.tables.cells.numbers import MAY_BE_NUMBER
from ccormine.tables.cells.qualified import is_qualified
from ccormine.tables.cells.spelling import MISSING_NUMBERS
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

MOST_LEADING, FEWEST_SAMPLES = 10, 8
# Numbers that describe a gene, a probe or a spectrometer's peak, and are no sample.
ANNOTATION = re.compile(
    r"(?:chr|chrom|chromosome|start|end|stop|pos|position|strand|(?:gene_?|effective_)?length|gweight"
    r"|gorder|entrez[ _.]?(?:gene)?[ _.]?(?:id)?|gene[ _.]?id)"
    r"|(?:row |average |precursor |exact )?(?:m[/_.]?z|mass|rt|retention[ _.]?time|charge)"
    r"(?:med|min|max)?(?:[ _]?[(\[]?(?:min|s|da)[)\]]?)?",
    re.IGNORECASE,
)


def transpose(raw: RawTable) -> None:
    """Swap rows and columns. The first column names the variables, and the header the samples."""
    try:
        swap_axes(raw)
    except (pl.exceptions.InvalidOperationError, pl.exceptions.ComputeError):
        raise CcormineError(
            f"{raw.name} cannot be transposed, since it has durations, lists or bytes beside "
            f"other types. Make those columns numbers, or drop {option('transpose', True)}."
        ) from None


def swap_axes(raw: RawTable) -> None:
    raw.drop_empty_ends()
    columns = list(zip(raw.names, raw.frame.get_columns(), strict=True))
    names = [""] * raw.frame.height
    if index := [i for i, (name, _) in enumerate(columns) if name in raw.index]:
        labels = [columns.pop(i)[1] for i in reversed(index)][::-1]
        names = pl.select(pl.concat_str(labels, separator=" ")).to_series().fill_null("").to_list()
    elif columns and (holds_names(columns[0][1], raw.has_header) or holds_ids(columns, raw)):
        names = columns.pop(0)[1].cast(pl.String).str.strip_chars().fill_null("").to_list()
    wording = [name in raw.annotations or is_wording(cells) for name, cells in columns]
    # Where most columns are words, some of the variables are, and no column is an annotation.
    if any(wording) and not all(wording) and (raw.annotations or 2 * sum(wording) <= len(columns)):
        described = listed([name for name, _ in itertools.compress(columns, wording)])
        raw.notes.append(f"passed over {described} as describing the variables.")
        columns = [
            column for column, is_words in zip(columns, wording, strict=True) if not is_words
        ]
    if len(columns) > 1 and (odd := [name for name, _ in columns if ANNOTATION.fullmatch(name)]):
        raw.notes.append(f"passed over {listed(odd)} as describing the variables.")
        columns = [(name, cells) for name, cells in columns if name not in odd]
    if not columns or not (any(names) or any(cells.count() for _, cells in columns)):
        raise CcormineError(
            f"{raw.name} has no values to {option('transpose', True)}. Check its "
            f"{option('delimiter')}."
        )
    if raw.has_header and (odd := unlike_the_samples(columns)):
        raw.warnings.append(
            f"took {listed(odd)} for samples, though unlike the others in name and in values. If "
            "they describe the variables, remove them from the file."
        )
    check_shape(raw.name, len(columns), len(names))

    frame = pl.DataFrame([cells for _, cells in columns])
    if len(set(frame.dtypes)) > 1:
        frame = frame.cast(pl.String)  # exact for every type; each row is typed afresh
    raw.row_names = pl.Series([name for name, _ in columns]) if raw.has_header else None
    raw.frame = frame.transpose(column_names=positions(len(names)))
    raw.names, raw.has_header = names, False
    raw.annotations, raw.nominal, raw.roles = [], {}, {}
    raw.is_transposed = True


def unlike_the_samples(columns: list[tuple[str, pl.Series]]) -> list[str]:
    """The few columns at either end that are named and sized unlike all those between."""
    forms = [re.sub(r"\d+", "0", name) for name, _ in columns]
    usual = forms[len(forms) // 2]
    if forms.count(usual) < max(FEWEST_SAMPLES, len(forms) - MOST_LEADING):
        return []
    first, last = forms.index(usual), len(forms) - forms[::-1].index(usual)
    if not (ends := columns[:first] + columns[last:]):
        return []

    def size(cells: pl.Series) -> float:
        return cells.cast(pl.Float64, strict=False).abs().mean() or 0.0  # type: ignore[return-value]

    sizes = [size(cells) for _, cells in columns[first:last][:200]]
    return [name for name, cells in ends if not min(sizes) / 3 <= size(cells) <= 3 * max(sizes)]


def holds_names(cells: pl.Series, has_header: bool) -> bool:
    if cells.dtype.is_numeric():
        return False
    return has_header or cells.cast(pl.String).cast(pl.Float64, strict=False).count() == 0


def holds_ids(columns: list[tuple[str, pl.Series]], raw: RawTable) -> bool:
    """Whether a frame's first column is whole, all different, and named unlike a sample."""
    (name, cells), others = columns[0], columns[1:2]
    is_whole = cells.dtype.is_integer() or (cells.dtype.is_float() and (cells % 1 == 0).all())
    if not (raw.has_header and others and is_whole and cells.drop_nulls().n_unique() == len(cells)):
        return False
    if re.sub(r"\d", "", name) == re.sub(r"\d", "", others[0][0]):
        return False
    raw.notes.append(f"took {quoted(name)} for the names of the variables.")
    return True


def is_wording(cells: pl.Series) -> bool:
    if cells.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return False
    cells = without_marks(cells.cast(pl.String), Reading()).replace(list(MISSING_NUMBERS), None)
    is_value = cells.str.contains(MAY_BE_NUMBER) | is_qualified(cells)
    return 10 * is_value.sum() < cells.count()
