"""hump, valley and wave: the typical y goes one way, and then clearly the other."""

import itertools

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description, Question, best_of, size_of
from ccormine.findings.scatter import Scatter
from ccormine.findings.typical import Bins, Typical, bins_of, course_gain, has_course, rows_near

STANDARD_ERRORS = 3.7  # that each run must move
LEAST_RUN, LEAST_SHARE_OF_RANGE = 0.25, 0.17  # in sd of y's ranks, and of the typical y's range
LEAST_MOVE = 0.2  # in sd of y, between the figures of the sentence
# The shorter arm is so much of the longer, or else stands so many sd clear of the scatter about it.
SHARE_OF_ARM, CLEAR_OF_SCATTER = 0.25, 1.5
LEAST_GAIN, LEAST_WAVE_GAIN = 0.025, 0.06
SPIKY_GAIN = 0.3  # of a wave that turns twice from one bin to the next, as clumps do
TIGHT_EXTREMES, TIGHT_SCATTER = 6, 0.62  # at least; and at most, in sd of y's ranks
FEW_VALUES = 31  # of x, at each of which a wave may turn
# Clumps and stripes make many turns, which then account for little of the shape.
WAVE_SHARE = 0.5
MOST_LISTED = 3


def describe(question: Question) -> Description | None:
    return best_of(*map(turning, question.ways))


def extremes_of(bins: Bins, sd: float) -> list[int]:
    """The bins at which each run starts, and where the last one ends."""
    means, errors = bins.means.tolist(), bins.errors.tolist()
    least = max(LEAST_RUN * sd, LEAST_SHARE_OF_RANGE * (max(means) - min(means)))

    def is_clear(low: int, high: int) -> bool:
        rise = means[high] - means[low]
        return rise >= least and rise**2 >= STANDARD_ERRORS**2 * (errors[low] + errors[high])

    found, direction, low, high = list[int](), 0, 0, 0
    for place, mean in enumerate(means):
        low, high = (place if mean < means[low] else low), (place if mean > means[high] else high)
        if direction <= 0 and is_clear(low, place):
            found, direction, high = [*found, low], 1, place
        elif direction >= 0 and is_clear(place, high):
            found, direction, low = [*found, high], -1, place
    return [*found, high if direction > 0 else low]


def turning(scatter: Scatter) -> Description | None:
    x, y = scatter.x, scatter.y
    if x.level_count < 4:
        return None
    fine, sd = bins_of(scatter), float(y.ranks.std())
    # Wider bins see a faint turn that narrow ones cannot.
    tried = [fine, *(fine.merged(count) for count in (2, 4) if len(fine.sizes) >= 3 * count)]
    bins, extremes = max(((b, extremes_of(b, sd)) for b in tried), key=lambda t: len(t[1]))
    if len(extremes) < 3:
        return None
    # Rows that keep close to a fast wave leave no doubt, though the grid is too coarse for it.
    scatter_sd = float(np.sqrt(np.median(fine.errors * fine.sizes)))
    is_tight = len(extremes) >= TIGHT_EXTREMES and scatter_sd <= TIGHT_SCATTER * sd
    if (gain := course_gain(scatter)) < LEAST_GAIN or not (is_tight or has_course(scatter)):
        return None

    turns = [
        place_of_turn(bins, *three)
        for three in zip(extremes, extremes[1:], extremes[2:], strict=False)
    ]
    places = [x.variable.rounded(value) for value in x.quantiles(turns)]
    first = 1 if bins.means[extremes[1]] > bins.means[extremes[0]] else -1
    typical = Typical(y)
    ranks = [
        0.0,
        *(float(np.mean(x.values < at) + np.mean(x.values == at) / 2) for at in places),
        1.0,
    ]
    heights = [typical.of(rows_near(x, rank)) for rank in ranks]
    moves = [
        typical.move(*two) * first * (-1) ** i for i, two in enumerate(itertools.pairwise(heights))
    ]
    if len(turns) > 1:
        is_spiky = x.level_count > FEW_VALUES and bins is fine and np.diff(extremes[1:-1]).min() < 2
        is_faint = gain < max(LEAST_WAVE_GAIN, WAVE_SHARE * scatter.whole_gain)
        is_flat = np.median(moves) < 2 * least_move(scatter) or min(moves[1:-1]) <= 0
        if is_flat or (not is_tight and (is_faint or (is_spiky and gain < SPIKY_GAIN))):
            return None
        shape, text = "wave", wave_text(typical, x.name, list(map(x.variable.said, places)), first)
    elif has_two_arms(scatter, moves, ranks):
        shape, (up, down) = (
            ("hump", ("rises", "falls")) if first > 0 else ("valley", ("falls", "rises"))
        )
        start, turn, end = map(typical.said, heights)
        text = (
            f"{typical.name} {up} from {start} to {turn} as {x.name} nears "
            f"{x.variable.said(places[0])}, and then {down} to {end}."
        )
    else:
        return None
    return Description(shape, x.variable, y.variable, text, gain, size_of(gain), places[0])


def least_move(scatter: Scatter) -> float:
    """A mean of a few levels moves between the rows of dots, where it is harder to see."""
    return LEAST_MOVE * (1.6 if 2 < scatter.y.level_count <= 10 else 1)


def has_two_arms(scatter: Scatter, moves: list[float], ranks: list[float]) -> bool:
    """Whether the shorter arm is more than a wiggle on a large trend."""
    shorter, drawn = int(moves[1] < moves[0]), scatter.y.drawn
    scatter_sd = max(
        drawn[rows_near(scatter.x, rank)].std() for rank in ranks[shorter : shorter + 2]
    )
    least = min(SHARE_OF_ARM * max(moves), CLEAR_OF_SCATTER * scatter_sd / (drawn.std() or 1))
    return moves[shorter] >= max(least, least_move(scatter))


def place_of_turn(bins: Bins, before: int, turn: int, after: int) -> float:
    """The middle of the bins that are nearly as extreme as the most, as a rank of x."""
    means = bins.means[before : after + 1] * np.sign(bins.means[turn] - bins.means[before])
    top = means[turn - before]
    tolerance = max(0.15 * (top - max(means[0], means[-1])), 1.5 * np.sqrt(bins.errors[turn]))
    weights = (means - (top - tolerance)).clip(0) * bins.sizes[before : after + 1]
    return float(weights @ bins.ranks[before : after + 1] / weights.sum())


def wave_text(typical: Typical, x: str, places: list[str], first: int) -> str:
    def some(noun: str, own: list[str]) -> str:
        if len(own) > MOST_LISTED:
            return f"{len(own)} {noun}s from {own[0]} to {own[-1]}"
        return f"{f'{noun}s' if len(own) > 1 else f'a {noun}'} near {wording.joined(own)}"

    nouns = ("peak", "low")[::first]
    return (
        f"{typical.name} goes up and down along {x}, with {some(nouns[0], places[::2])}, and "
        f"{some(nouns[1], places[1::2])}."
    )
