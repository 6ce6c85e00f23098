"""Fit the screen to a job, on a seeded sample of its pairs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats, Ints, Singles
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.mining.pictures import PairKey
from ccormine.mining.plan import Chunk, Plan
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import concatenate
from ccormine.mining.scored import Rows, row_type
from ccormine.mining.scoring import UNRANKED, Task, score_chunk
from ccormine.mining.screen.sampling_rates import TERMS, Rule, Screen, predict_scores
from ccormine.mining.screen.screen_features import ScreenFeatures, screen_features
from ccormine.mining.screen.waves import LANES, Waves, waves_of
from ccormine.options import Filters, Request, ScoreOptions

# So many pairs count as promising: the most of these three.
SHARE, PER_PAIR_WANTED, FEWEST = 0.0025, 200, 20_000
EXPLORED = 1000  # pairs are wanted, where no --top counts them
LARGEST_SHARE = 0.25  # with more, the screen would not pay
BANDS = (1, 3, 17)  # a rule's cuts leave this many times the promising pairs above them
UNUSUAL = 0.0005  # the share of pairs beyond each of a rule's limits
# A tight trend can have teeth too fine for the waves. That matters unless the score takes off |ρ|.
TIGHTEST = 0.01
SAMPLE = 1 << 18  # pairs that are given features
# Of those, some at random are scored, and the oddest in each band of |ρ|.
AT_RANDOM, ODDEST, RHO_BANDS = 2000, 200, 20


def screened(job: Job, request: Request, observer: Observer) -> Job:
    """The job with a screen in its data, unless it has too few pairs for one."""
    data, plan, options = job.data, job.plan, request.options
    top, threads = request.filters.top or EXPLORED, request.running.thread_count
    share = max(SHARE, max(PER_PAIR_WANTED * top, FEWEST) / plan.total)
    if share > LARGEST_SHARE:
        observer.note(
            f"All {counted(plan.total, 'pair')} are scored: too few for {option('screen', True)} "
            "to pay."
        )
        return job
    waves = [
        waves_of(group, plan.partners, data.is_category, options.bandwidth, threads)
        for group in data.groups
    ]
    pairs, features = sample(plan, waves, options)
    rows = scored(job, pairs[:, informative_pairs(features)], options)
    rows = rows[rows["score"] > UNRANKED]
    if len(rows) < 10 * TERMS:
        observer.note(
            f"All pairs are scored: too few have a score and a ρ for {option('screen', True)} to "
            "go by."
        )
        return job
    places = np.argsort(plan.partners)
    known = joined([feature_array(waves, places, chunk) for chunk in chunks_of(plan, rows)])
    rule = rule_for(features, fitted(known, rows["score"]), share, options)
    return replace(job, data=replace(data, screen=Screen(waves, places, rule)))


def feature_array(waves: list[Waves], places: Ints, chunk: Chunk) -> Singles:
    return np.array(screen_features(waves[chunk.group], places, chunk))


def joined(pieces: list[Singles]) -> ScreenFeatures:
    return ScreenFeatures(*np.hstack(pieces))


def chunks_of(plan: Plan, rows: Rows) -> Iterator[Chunk]:
    """Chunks of just these pairs, in the order of group, x and y."""
    only = plan.only(*(rows[name].astype(np.int64) for name in ("group", "x", "y")))
    return only.chunks([range(only.total)], [1.0] * (int(plan.group[-1]) + 1))


def sample(plan: Plan, waves: list[Waves], options: ScoreOptions) -> tuple[Ints, ScreenFeatures]:
    """Random runs of pairs, less those with no ρ or few rows. Shaped (group x y, pair)."""
    rng, places = np.random.default_rng(options.seed), np.argsort(plan.partners)
    numbers = np.unique(rng.integers(plan.total, size=min(SAMPLE, plan.total // 4) // LANES))
    runs = plan.starts.searchsorted(numbers, side="right") - 1
    first = plan.first[runs] + numbers - plan.starts[runs]
    sizes = np.minimum(plan.starts[runs + 1] - numbers, LANES)
    pairs, pieces = [], []
    for group in np.unique(plan.group[runs]).tolist():
        in_group = plan.group[runs] == group
        chunk = Chunk(
            range(sizes[in_group].sum()),
            group,
            plan.x[runs[in_group]],
            first[in_group],
            sizes[in_group],
        )
        pairs.append([np.full(len(chunk.span), group), *chunk.pairs(plan.partners)])
        pieces.append(feature_array(waves, places, chunk))
    features = joined(pieces)
    usable = (features.n >= options.min_n) & np.isfinite(features.rho)
    return np.hstack(pairs)[:, usable], ScreenFeatures(*(figure[usable] for figure in features))


def informative_pairs(features: ScreenFeatures) -> Ints:
    """The places of the pairs that are worth scoring for the fit."""
    oddest = np.argsort(-features.oddity * features.n, kind="stable")
    bands = (features.rho[oddest] * RHO_BANDS).astype(np.int64).clip(max=RHO_BANDS - 1)
    evenly = np.arange(0, len(oddest), len(oddest) // AT_RANDOM + 1)
    return np.concatenate([evenly, *(oddest[bands == b][:ODDEST] for b in range(RHO_BANDS))])


def scored(job: Job, pairs: Ints, options: ScoreOptions) -> Rows:
    task = Task(options, options.deciding_measures, Filters())
    plan = job.plan.only(*np.unique(pairs, axis=1))
    chunks = plan.chunks([range(plan.total)], task.costs(job.data))
    rows = [score_chunk(job.data, task, chunk).rows for chunk in chunks]
    return concatenate([np.empty(0, row_type(task.measures)), *rows])


def predicted_scores(features: ScreenFeatures, weights: Floats) -> Singles:
    out = np.empty(len(features.n), np.float32)
    predict_scores(features, weights.astype(np.float32), out)
    return out


def fitted(features: ScreenFeatures, scores: Floats) -> Floats:
    """Ridge regression. It is rounded, so that shards on different machines agree on it."""
    terms = np.array([predicted_scores(features, unit) for unit in np.eye(TERMS)], np.float64)
    weights = np.linalg.solve(terms @ terms.T + 1e-4 * np.eye(TERMS), terms @ scores)
    return np.asarray(weights.round(4), np.float64)


def rule_for(
    features: ScreenFeatures, weights: Floats, share: float, options: ScoreOptions
) -> Rule:
    cuts = np.quantile(
        predicted_scores(features, weights), 1 - (share * np.array(BANDS)).clip(max=1)
    )
    tightest = TIGHTEST if options.rank_by == options.ranked_measure else UNUSUAL
    limits = np.quantile(features.rho, 1 - tightest), np.quantile(features.oddity, 1 - UNUSUAL)
    rho, oddity, min_n = np.array([*limits, options.min_n], np.float32)
    return Rule(weights.astype(np.float32), cuts.astype(np.float32), rho, oddity, min_n)


def sample_weights(job: Job, pieces: Iterable[Rows]) -> dict[PairKey, int]:
    """The rows that were scored only as a sample, and how many others each stands for."""
    assert job.data.screen
    others: dict[PairKey, int] = {}
    for rows in pieces:
        for chunk in chunks_of(job.plan, rows):
            intervals = job.data.screen.sampling_intervals(chunk)[0]
            sampled = np.flatnonzero(intervals > 1)
            x, y = chunk.some_pairs(job.plan.partners, sampled)
            keys = zip([chunk.group] * len(x), x.tolist(), y.tolist(), strict=True)
            others.update(zip(keys, (intervals[sampled] - 1).tolist(), strict=True))
    return others
