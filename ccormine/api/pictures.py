"""The functions that draw."""

import os
from typing import TYPE_CHECKING, Unpack

from ccormine.api.calls import call
from ccormine.api.docstrings import with_parameters
from ccormine.api.keywords import (
    Label,
    NameFile,
    Names,
    RowKeywords,
    TableLike,
    name_of,
    path_of,
    request_of,
)
from ccormine.measures.registry import DEFAULT_MEASURES
from ccormine.options import (
    TOP_FINDINGS,
    ScoreOptions,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ccormine.output.report.notebook import Report


@with_parameters
def plot(
    data: TableLike,
    x: Label,
    y: Label,
    *,
    split_by: Label = None,
    on: Names = None,
    measures: Names = DEFAULT_MEASURES,
    test: str = ScoreOptions.test,
    mic_budget: int = ScoreOptions.mic_budget,
    **keywords: Unpack[RowKeywords],
) -> "Figure":
    """A pair in values and in ranks, and its copula density.

    >>> figure = ccormine.plot("sample_data/shapes.csv", "ring_x", "ring_y", split_by="site")
    >>> figure.get_suptitle().split()[0]
    'ring'
    """
    arguments = dict(locals(), threads=1)
    from ccormine.output.figure import pair_figure
    from ccormine.pipeline.pair import run_pair

    with call(keywords.get("quiet", False)) as observer:
        marker = None if split_by is None else name_of(split_by, data)
        request = request_of(arguments, RowKeywords)
        study = run_pair(request, name_of(x, data), name_of(y, data), observer, marker)
        return pair_figure(study, observer)


@with_parameters
def report(
    data: TableLike,
    path: str | os.PathLike[str] | None = None,
    *,
    other: TableLike | None = None,
    top: int = TOP_FINDINGS,
    target: Names = (),
    on: Names = None,
    by: Names = None,
    categories: bool = False,
    no_categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    screen: bool | None = None,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    **keywords: Unpack[RowKeywords],
) -> "Report":
    """`explore`'s page, which a notebook displays. With `path`, it is also written there.

    >>> page = ccormine.report("sample_data/tilted.csv", top=2)
    >>> page.html.count("<article")
    2
    """
    arguments = dict(locals())
    from ccormine.output.destination import choose_destination
    from ccormine.output.report.findings import findings_page
    from ccormine.output.report.notebook import Report
    from ccormine.pipeline.explore import run_explore

    with call(keywords.get("quiet", False)) as observer:
        inputs = [
            os.fspath(table)
            for table in (data, other, keywords.get("samples"))
            if isinstance(table, str | os.PathLike)
        ]
        file = (
            None if path is None else choose_destination(str(path_of("path", path)), "html", inputs)
        )
        request = request_of(arguments, RowKeywords)
        page = findings_page(run_explore(request, observer))
        if file:
            file.write(page)
        return Report(page)
