"""A close look at one pair."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.errors import OptionError
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.significance import SMALLEST_P, p_values
from ccormine.findings.associations import associations
from ccormine.findings.captions import SinglePairs
from ccormine.findings.contrasts import contrast_of
from ccormine.findings.delays import Delayed
from ccormine.findings.design import ROWS_TO_FIT, Design, sample_of
from ccormine.findings.finding import Curve, Finding, Interval
from ccormine.findings.lagged import at_lag
from ccormine.findings.models.choice import best_finding, ways_round
from ccormine.findings.plot_spec import PlotSpec, Quote, plot_spec_of
from ccormine.findings.sample import sample_of_pair
from ccormine.findings.sentences import sentence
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
MOST_QUOTED = 9  # statistics of all the groups, of which more would hide the points
TOO_FEW = "too few rows, or too few values, to tell."
DENSITY_PIXELS = 240
PLAIN_TO_SEE = 0.2  # the importance from which a shape is named even if chance could make it


class LagProfile(NamedTuple):
    lags: Ints
    strength: Floats  # −log₁₀ p at each, before the search is allowed for
    noise: float  # what unrelated columns stay below at all lags, nineteen times in twenty
    span: tuple[int, int]  # the lags that fit about as well as the best, or (0, 0) if lag 0 does


@dataclass
class PairStudy:
    row: pl.DataFrame  # as a scan gives it, without q
    spec: PlotSpec  # of the finding
    plain: PlotSpec  # the two columns as they were named, which the density is of
    density: Floats  # ĉ at the centres of pixels, shaped (v, u)
    noise_mean: float
    noise_95: float
    over_seeds: Floats | None  # Ccor, if there are ties to break
    finding: Finding | None
    by_group: list[str]  # a sentence for each group of --split-by
    options: ScoreOptions
    profile: LagProfile | None
    has_row_warning: bool  # the rows seem to be correlated, and p does not allow for it


def run_pair(
    request: Request, x: str, y: str, observer: Observer, split_by: str | None = None
) -> PairStudy:
    table = read_tables(request, observer, x, y, *filter(None, [split_by]))
    marker = None if split_by is None else marker_in(table, split_by)
    job = pair_job(table, x, y, request, observer)
    with run_scan(job, request, observer) as result:
        row = result.frame().collect()
    p_broad = row["p"].item() if request.options.test == "broad" else broad_p(job, request)
    return study_pair(job, row, p_broad, request.options, marker)


def broad_p(job: Job, request: Request) -> float:
    options = replace(request.options, test="broad", measures=("ccor",), rank_by="ccor")
    request = replace(request, options=options)
    with run_scan(
        job_of(job.table, job.choice, request, Observer()), request, Observer()
    ) as result:
        return float(result.frame().collect()["p"].item())


def pair_job(table: Table, x: str, y: str, request: Request, observer: Observer) -> Job:
    if x == y:
        raise OptionError(f"X and Y are both {quoted(x)}. Name two columns.")
    places = named_columns(table, [x, y], observer)
    common_rows(table, places, request.options.min_n)
    if both := {table.columns[place].name for place in places} & set(request.options.given):
        raise OptionError(f"{quoted(min(both))} cannot be both {option('given')} and of the pair.")
    return job_of(table, Choice(places, [], []), request, observer)


def study_pair(
    job: Job, row: pl.DataFrame, p_broad: float, options: ScoreOptions, marker: Marker | None
) -> PairStudy:
    pairs, settings = (
        SinglePairs(job, 0, options, job.roles(options, guesses_units=False)),
        options.settings,
    )
    lag, values, grid = (
        row[LAG].item() if options.lags else 0,
        job.data.groups[0].values,
        job.groups[0].grid,
    )
    x, y = named = pairs.variable(0), pairs.variable(1)
    if lag and grid:
        x, y = at_lag(x, y, grid, lag)[:: 1 if lag > 0 else -1]
    moved = [
        grid.shifted(column, side.lag) if grid and isinstance(side, Delayed) else column
        for column, side in zip(values, (x, y), strict=True)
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
    p, pair = min(row["p"].item(), p_broad), (x, y)
    found = pairs.finding(*named, lag) if min(p, p_if_independent) <= NOISE_LEVEL else None
    if found and p > NOISE_LEVEL and found.importance < PLAIN_TO_SEE:
        found = None
    contrast = None
    if sample := sample_of_pair(pairs.design, x, y):
        x, y = sample.x, sample.y
        is_as_named = found is not None and found.x.column == x.column
        contrast = (
            found.contrast if found and is_as_named and found.contrast else contrast_of(sample)
        )
    spec, by_group = (
        plot_spec_of(found).along(x.scale.name) if found else PlotSpec(x, y),
        list[str](),
    )
    if marker:  # the user's groups, in place of any that were found
        spec, by_group = split_plot_spec(pairs.design, *pair, marker.take(job.rows[0]))
    plain = PlotSpec(x, y, marker=spec.marker)
    added = dict(zip(Interval._fields, contrast or (None,) * 3, strict=True)) | {"p_broad": p_broad}
    profile = lag_profile(job) if options.lags else None
    return PairStudy(
        row.drop("q").with_columns(
            pl.lit(value, pl.Float64).alias(name) for name, value in added.items()
        ),
        spec,
        plain,
        density,
        mean,
        upper,
        over_seeds,
        found,
        by_group,
        options,
        profile,
        bool(job.row_warnings),
    )


def split_plot_spec(
    design: Design, x: Variable, y: Variable, marker: Marker
) -> tuple[PlotSpec, list[str]]:
    """The pair with a curve for each group, and what can be said of it in each."""
    if ways := ways_round(design, x, y, is_directed=True):
        whole = PlotSpec(ways[0].x, ways[0].y)
        x, y = (x, y) if whole.x.scale.name == x.scale.name else (y, x)
    else:
        whole = PlotSpec(x, y)
    curves, quotes, sentences = list[Curve](), list[Quote](), list[str]()
    level = NOISE_LEVEL / len(marker.levels)  # Bonferroni
    for code in np.unique(marker.codes[whole.rows]).tolist():
        is_in = marker.codes == code
        rows = design.rows._replace(mask=is_in, is_adjusted=True)
        within = design._replace(rows=rows, fitted=sample_of(np.flatnonzero(is_in), ROWS_TO_FIT))
        sample, found = sample_of_pair(within, x, y), None
        if sample and associations(within, [x], [y]).p[0, 0] <= level:
            found = best_finding(within, x, y, is_directed=True)
        if found and found.y is whole.y:
            curves += [curve._replace(level=code) for curve in found.curves]
            quotes += [quote._replace(level=code) for quote in plot_spec_of(found).quotes]
        said = sentence(found) if found else "no sign of a relation." if sample else TOO_FEW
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
