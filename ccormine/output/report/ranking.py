"""A scan as one HTML file that opens offline."""

from collections import Counter

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.captions import picture_plot_spec, with_caption
from ccormine.findings.variables import Variable
from ccormine.mining.highlights import CANDIDATES
from ccormine.mining.pictures import MOST_PICTURES, Picture
from ccormine.mining.result import Result
from ccormine.output.listing import listing_of
from ccormine.output.report.held import Held
from ccormine.output.report.page import Frame, render, unscored_pairs
from ccormine.output.report.plot_data import Data, column_axis, plot_data
from ccormine.output.summary import basis, extent, score_meaning, screening, verdict
from ccormine.output.text import printable

MOST_RECURRING = 12


def ranking_page(result: Result) -> str:
    ranking, options = result.ranking, result.options
    every = listing_of(result, MOST_PICTURES + 1)
    pairs = every.ranked[:MOST_PICTURES]
    rows = [pair.numbers for pair in pairs]
    pictures = [
        picture and (with_caption(picture) if q <= NOISE_LEVEL else picture._replace(caption=None))
        for picture, q in ((pair.picture, pair.numbers["q"]) for pair in pairs)
    ]
    data = {
        "rho": options.rho.title(),
        "overview": overview_cells(ranking.overview),
        "bins": len(ranking.overview),
        "pairs": [
            {"ccor": row["ccor"], "rho": abs(row[options.rho] or 0), "plots": picture_data(picture)}
            for row, picture in zip(rows, pictures, strict=True)
        ],
    }
    uses = Counter(row[side] for row in rows for side in "xy")
    subject, left_out = result.subject, [*screening(result), *unscored_pairs(result)]
    return render(
        "ranking.html",
        Frame(
            subject.name,
            options.seed,
            result.command,
            list(result.row_warnings.values()),
            subject.skipped,
            left_out,
        ),
        subject=subject,
        options=options,
        extent=extent(result),
        basis=basis(options),
        verdict=verdict(result),
        shapes=[picture and picture.caption and picture.caption.shape for picture in pictures],
        score_meaning=score_meaning(options),
        numbers=[name for name in result.column_names if name not in ("group", "x", "y")],
        pairs=pairs,
        listing=every,
        candidates=CANDIDATES,
        is_cut=len(every.ranked) > MOST_PICTURES,
        sampled=max(
            (p.points.shape[1] for p in pictures if p and p.points.shape[1] < p.n), default=0
        ),
        recurring=[(name, count) for name, count in uses.most_common(MOST_RECURRING) if count > 1],
        data=data,
    )


def picture_data(picture: Picture | None) -> Data | None:
    if picture is None:
        return None
    held = Held(rows := np.arange(picture.points.shape[1]), len(rows))
    sides = Variable(picture.x, picture.points[0]), Variable(picture.y, picture.points[1])
    return {
        "axes": [column_axis(side, held) for side in sides],
        "values": plot_data(picture_plot_spec(picture), held, rows),
        "series": held.series,
        "sentence": printable(picture.caption.sentence) if picture.caption else "",
    }


def overview_cells(counts: np.ndarray) -> list[list[int]]:
    """The row, column and count of each cell in use."""
    return np.column_stack((np.argwhere(counts), counts[counts > 0])).tolist()
