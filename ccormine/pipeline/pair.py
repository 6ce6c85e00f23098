"""A close look at one pair."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ranks
from ccormine.errors import OptionError
from ccormine.evidence.significance import noise
from ccormine.findings.shapes import POINTS_TO_NAME, shape_unless_noise
from ccormine.measures.ccor import estimate as ccor
from ccormine.measures.ccor.window import window_for
from ccormine.mining.one_score import align_sorted
from ccormine.mining.pictures import Picture, picture_of
from ccormine.mining.plan import plan_pairs
from ccormine.mining.preparation import Job, Subject
from ccormine.mining.scoring import Data
from ccormine.observer import Observer
from ccormine.options import Request, ScoreOptions
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.phrases import quoted
from ccormine.pipeline.scan import run_scan
from ccormine.tables.reading import read_tables
from ccormine.tables.selection import common_rows, named_columns
from ccormine.tables.table import Table

SEEDS = 20
DENSITY_PIXELS = 240
Z_95 = 1.6449


@dataclass
class PairStudy:
    row: pl.DataFrame  # as a scan gives it, without q
    picture: Picture
    density: Floats  # ĉ at the centres of pixels, shaped (v, u)
    noise_mean: float
    noise_95: float
    over_seeds: Floats | None  # Ccor, if there are ties to break
    shape: str | None


def run_pair(request: Request, x: str, y: str, observer: Observer) -> PairStudy:
    job = pair_job(read_tables(request, observer), x, y, request.options.min_n, observer)
    with run_scan(job, request, observer) as result:
        return study_pair(job, result.frame().collect(), request.options)


def pair_job(table: Table, x: str, y: str, min_n: int, observer: Observer) -> Job:
    if x == y:
        raise OptionError(f"X and Y are both {quoted(x)}. Name two columns.")
    places = named_columns(table, [x, y], observer)
    common_rows(table, places, min_n)
    columns = [table.columns[place] for place in places]
    plan = plan_pairs(2)
    is_category = np.array([column.kind == "category" for column in columns])
    data = Data([sort_columns(table.values[places])], plan.partners, is_category)
    return Job(
        Subject(table.name, table.height, [c.name for c in columns], [], []), columns, data, plan
    )


def study_pair(job: Job, row: pl.DataFrame, options: ScoreOptions) -> PairStudy:
    columns, settings = job.data.groups[0], options.settings

    def aligned(seed: int) -> Batch:
        batch = align_sorted(columns, seed % 2**64)
        assert batch is not None  # `pair_job` has refused a constant side
        return batch

    batch = aligned(settings.seed)
    n = int(batch.starts[1])
    picture = picture_of(batch, 0, job.columns[0], job.columns[1], POINTS_TO_NAME)
    density = copula_density(batch.y_rank, settings.bandwidth)
    over_seeds = None
    if min(len(np.unique(batch.x_mid)), len(np.unique(batch.y_mid))) < n:
        seeds = range(settings.seed, settings.seed + SEEDS)
        over_seeds = np.array([ccor.score(aligned(seed), settings)[0] for seed in seeds])
    mean, sd, skew = noise(n, settings.bandwidth)
    upper = mean + sd * (Z_95 + (Z_95**2 - 1) * skew / 6)  # Cornish and Fisher's expansion
    shape = shape_unless_noise(picture, row["p"].item())
    return PairStudy(row.drop("q"), picture, density, mean, upper, over_seeds, shape)


def copula_density(y_rank: Ranks, bandwidth: float) -> Floats:
    n = len(y_rank)
    window = window_for(n, bandwidth)
    centres = (np.arange(DENSITY_PIXELS) + 0.5) / DENSITY_PIXELS * (n + 1)
    low = np.ceil(centres - window.half_width - 1).clip(0, n).astype(np.int64)
    high = np.floor(centres + window.half_width).clip(0, n).astype(np.int64)
    strips = (np.sort(y_rank[start:stop]) for start, stop in zip(low, high, strict=True))
    counts = [strip.searchsorted(high) - strip.searchsorted(low) for strip in strips]
    return np.array(counts).T / window.expected
