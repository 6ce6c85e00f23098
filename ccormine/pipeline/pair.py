"""A close look at one pair."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.errors import OptionError
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.significance import SMALLEST_P, p_values
from ccormine.findings import choosing
from ccormine.findings.captions import ONE_PAIR_LEVEL, caption
from ccormine.findings.delays import Delayed
from ccormine.findings.describer import Describer
from ccormine.findings.description import Curve, Description
from ccormine.findings.frame import ROWS_TO_FIT, Frame, sample_of
from ccormine.findings.sketch import Quote, Sketch, sketch_of
from ccormine.findings.thresholds import FAINT
from ccormine.findings.variables import Variable
from ccormine.measures.ccor import estimate as ccor
from ccormine.measures.ccor.window import window_for
from ccormine.measures.registry import LAG
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, quoted
from ccormine.messages.spelling import option
from ccormine.mining.markers import Marker, marker_in
from ccormine.mining.null_models import ccor_level
from ccormine.mining.one_score import align_sorted
from ccormine.mining.preparation import Job, job_of
from ccormine.options import Request, ScoreOptions
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.pipeline.scan import run_scan
from ccormine.tables.reading import read_tables
from ccormine.tables.selection import Choice, common_rows, named_columns
from ccormine.tables.table import Table

SEEDS = 20
MOST_QUOTED = 9  # figures of all the groups, of which more would hide the points
TOO_FEW = "too few rows, or too few values, to tell."
DENSITY_PIXELS = 240


class LagProfile(NamedTuple):
    lags: Ints
    strength: Floats  # −log₁₀ p at each, before the search is allowed for
    noise: float  # what unrelated columns stay below at all lags, nineteen times in twenty
    span: tuple[int, int]  # the lags that fit about as well as the best, or (0, 0) if lag 0 does


@dataclass
class PairStudy:
    row: pl.DataFrame  # as a scan gives it, without q
    sketch: Sketch  # of the description
    plain: Sketch  # the two columns as they were named, which the density is of
    density: Floats  # ĉ at the centres of pixels, shaped (v, u)
    noise_mean: float
    noise_95: float
    over_seeds: Floats | None  # Ccor, if there are ties to break
    description: Description | None
    by_group: list[str]  # a sentence for each group of --split-by
    options: ScoreOptions
    profile: LagProfile | None


def run_pair(
    request: Request, x: str, y: str, observer: Observer, split_by: str | None = None
) -> PairStudy:
    table = read_tables(request, observer, x, y, *filter(None, [split_by]))
    marker = None if split_by is None else marker_in(table, split_by)
    job = pair_job(table, x, y, request, observer)
    with run_scan(job, request, observer) as result:
        return study_pair(job, result.frame().collect(), request.options, marker)


def pair_job(table: Table, x: str, y: str, request: Request, observer: Observer) -> Job:
    if x == y:
        raise OptionError(f"X and Y are both {quoted(x)}. Name two columns.")
    places = named_columns(table, [x, y], observer)
    common_rows(table, places, request.options.min_n)
    if both := {table.columns[place].name for place in places} & set(request.options.given):
        raise OptionError(f"{quoted(min(both))} cannot be both {option('given')} and of the pair.")
    return job_of(table, Choice(places, [], []), request, observer)


def study_pair(
    job: Job, row: pl.DataFrame, options: ScoreOptions, marker: Marker | None
) -> PairStudy:
    describer, settings = Describer(job, 0, options, ONE_PAIR_LEVEL), options.settings
    lag = row[LAG].item() if options.lags else 0
    x, y = pair = describer.pair(0, 1, lag)
    values, grid = job.data.groups[0].values, job.groups[0].grid
    moved = [
        grid.shifted(own, side.lag) if grid and isinstance(side, Delayed) else own
        for own, side in zip(values, (x, y), strict=True)
    ]
    columns = sort_columns(np.array(moved))

    def aligned(seed: int) -> Batch:
        batch = align_sorted(columns, seed % 2**64)
        assert batch is not None  # `pair_job` has refused a constant side
        return batch

    batch = aligned(settings.seed)
    n = int(batch.starts[1])
    density = copula_density(batch.y_rank, settings.bandwidth)
    over_seeds = None
    if (
        not options.confounders
        and min(len(np.unique(batch.x_mid)), len(np.unique(batch.y_mid))) < n
    ):
        seeds = range(settings.seed, settings.seed + SEEDS)
        over_seeds = np.array([ccor.score(aligned(seed), settings)[0] for seed in seeds])
    noise = ccor_level(options, job.groups[0]).noise(batch, np.array(row["ccor"]), settings)
    mean, upper = noise.typical_ccor[0], noise.high_ccor[0]
    p_if_independent = p_values(row["ccor"].to_numpy(), np.array([n]), settings.bandwidth)[0]
    is_related = min(row["p"].item(), p_if_independent) <= NOISE_LEVEL
    found = caption(describer, 0, 1, lag) if is_related else None
    if found and row["p"].item() > NOISE_LEVEL and max(found.strength or 0, found.size) < FAINT:
        found = None  # of what chance could make, only a plain sight is worth a name
    if scatter := describer.frame.scatter(x, y):
        x, y = scatter.x.variable, scatter.y.variable
    sketch, by_group = sketch_of(found).along(x.scale.name) if found else Sketch(x, y), list[str]()
    if marker:  # the user's groups, in place of any that were found
        sketch, by_group = split_sketch(describer.frame, *pair, marker.take(job.rows[0]))
    plain = Sketch(x, y, marker=sketch.marker)
    profile = lag_profile(job) if options.lags else None
    return PairStudy(
        row.drop("q"),
        sketch,
        plain,
        density,
        mean,
        upper,
        over_seeds,
        found,
        by_group,
        options,
        profile,
    )


def split_sketch(
    frame: Frame, x: Variable, y: Variable, marker: Marker
) -> tuple[Sketch, list[str]]:
    """The pair with a curve for each group, and what can be said of it in each."""
    if ways := choosing.ways_of(
        frame, x, y, is_directed=x.is_label or y.is_binary or not y.is_label
    ):
        whole = Sketch(ways[0].x.variable, ways[0].y.variable)
        x, y = (x, y) if whole.x.scale.name == x.scale.name else (y, x)
    else:
        whole = Sketch(x, y)
    curves, quotes, sentences = list[Curve](), list[Quote](), list[str]()
    level = NOISE_LEVEL / len(marker.levels)  # Bonferroni
    for code in np.unique(marker.codes[whole.rows]).tolist():
        is_in = marker.codes == code
        rows = frame.everything._replace(mask=is_in, is_adjusted=True)
        own = frame._replace(everything=rows, fitted=sample_of(np.flatnonzero(is_in), ROWS_TO_FIT))
        scatter, found = own.scatter(x, y), None
        if scatter and scatter.p <= level:
            found = choosing.describe_pair(own, x, y, is_directed=True)
        if found and found.y is whole.y:
            curves += [curve._replace(level=code) for curve in found.curves]
            quotes += [quote._replace(level=code) for quote in sketch_of(found).quotes]
        said = found.sentence if found else "no sign of a relation." if scatter else TOO_FEW
        count = counted(int(is_in[whole.rows].sum()), "row")
        sentences.append(f"{marker.name.strip()} {marker.levels[code]} ({count}): {said}")
    quoted_ones = tuple(quotes) if len(quotes) <= MOST_QUOTED else ()
    return whole._replace(curves=tuple(curves), quotes=quoted_ones, marker=marker), sentences


def lag_profile(job: Job) -> LagProfile:
    from ccormine.evidence.broad.lags import LagSearch
    from ccormine.mining.lag_span import lag_span

    search = job.data.null_models[0]
    assert isinstance(search, LagSearch)
    pair = np.array([0]), np.array([1])
    strength = search.profile(*pair).strength[0].clip(max=-np.log(SMALLEST_P))
    lags = np.arange(-search.reach, search.reach + 1)
    best, (x, y) = int(search.best_lags(*pair).lag[0]), job.data.groups[0].values
    low, high = sorted(lag_span(x, y, search.grid, best)) if best else (0, 0)
    return LagProfile(lags, strength / np.log(10), search.noise_strength / np.log(10), (low, high))


def copula_density(y_rank: Ranks, bandwidth: float) -> Floats:
    n = len(y_rank)
    window = window_for(n, bandwidth)
    centres = (np.arange(DENSITY_PIXELS) + 0.5) / DENSITY_PIXELS * (n + 1)
    low = np.ceil(centres - window.half_width - 1).clip(0, n).astype(np.int64)
    high = np.floor(centres + window.half_width).clip(0, n).astype(np.int64)
    strips = (np.sort(y_rank[start:stop]) for start, stop in zip(low, high, strict=True))
    counts = [strip.searchsorted(high) - strip.searchsorted(low) for strip in strips]
    return np.array(counts).T / window.expected
