"""What a third column does to a pair: it turns its trend, shifts it, or changes its course."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Flags, Floats, Ints, Singles
from ccormine.findings.description import Description
from ccormine.findings.frame import Frame
from ccormine.findings.kinds import groups, interaction
from ccormine.findings.scatter import Scatter, adjusted_share, fitted, means_by, renumbered
from ccormine.findings.thresholds import (
    BANDS,
    FAINT,
    FEW_VALUES,
    FEWEST_IN_A_GROUP,
    NOTABLE,
    STRONG,
)
from ccormine.findings.variables import Variable

MIXTURES = ("clusters", "fork", "cross", "exclusion", "other")  # whose parts a column may name
STRETCHES = 8
MOST_TRIED = 2  # of the columns that may split one pair


def describe_best_split(
    frame: Frame, x: Variable, y: Variable, splitters: Sequence[Variable], is_in_parts: bool
) -> Iterator[Description]:
    """By the columns that account for most of the pair. See `describe_split`."""
    if (scatter := frame.scatter(x, y)) is None or len(scatter.y.responses) > 1:
        return
    others = [own for own in splitters if own.scale.name not in (x.scale.name, y.scale.name)]
    shares = {own: share_left_to(scatter, own, is_in_parts) for own in others}
    for by in sorted(others, key=lambda own: -round(shares[own], 9))[:MOST_TRIED]:
        if shares[by] >= FAINT**2 and (told := describe_split(frame, x, y, by, is_in_parts)):
            yield told


def share_left_to(scatter: Scatter, by: Variable, is_in_parts: bool) -> float:
    """The share that a third column accounts for: with x, of what y's course leaves, or of y."""
    codes = by.distinct.searchsorted(by.values[scatter.rows])
    cells = renumbered(scatter.coarse_bins * (len(by.distinct) + 1) * (not is_in_parts) + codes)
    left = scatter.y.scores - scatter.smooth[0] * (not is_in_parts)
    share = means_by(cells, left) ** 2 @ np.bincount(cells) / (left @ left or 1)
    return adjusted_share(float(share), scatter.n, int(cells.max()) + 1)


def promise_of_split(scores: Singles, r: Floats, codes: Ints, is_finer: Flags) -> Floats:
    """Roughly the size that each pair would have, by lines within the groups. Shaped (x, y).

    `scores` is shaped (column, row), with 0 in the gaps, and `r` has their correlations. A
    reversal is the same either way round, and is told with the y that `is_finer`.
    """
    members = [codes == code for code in np.flatnonzero(np.bincount(codes) >= FEWEST_IN_A_GROUP)]
    pooled, squares, rows = np.zeros(r.shape), np.zeros(r.shape), sum(map(np.sum, members))
    total = np.zeros(len(r))
    for own in members:
        part, present = scores[:, own], scores[:, own] != 0
        total += (part**2).sum(axis=1)
        part = (
            part - part.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True).clip(1)
        ) * present
        products = part @ part.T
        pooled += products
        squares += products**2 / products.diagonal().clip(1e-3 * own.sum())[:, None]
    within = pooled.diagonal().clip(1e-3 * max(rows, 1))
    slopes, left = pooled / np.sqrt(np.outer(within, within)), within / total.clip(1e-9)
    weaker = np.minimum(np.abs(slopes), np.abs(r))
    turned = weaker * (np.abs(slopes) + np.abs(r)) * (slopes * r < 0) * is_finer
    by_group = 1 - left * (1 - slopes**2) / (1 - r**2).clip(1e-3)
    shifted = by_group * np.minimum(2 * slopes**2, 1) * (1 - np.maximum(r**2, FAINT))
    shifted *= (by_group >= BANDS - FAINT**2) & (slopes**2 >= np.minimum(r**2 + BANDS / 3, STRONG))
    differing = (squares / within - slopes**2 - 2 * len(members) / max(rows, 1)) * left
    differing *= differing >= BANDS / 2 * slopes**2 * left
    return np.sqrt(np.max([2 * turned, shifted, differing, 0 * r], axis=0)) * (r != 0)


def describe_split(
    frame: Frame, x: Variable, y: Variable, by: Variable, is_in_parts: bool = False
) -> Description | None:
    """`is_in_parts` says that the pair has a shape that groups may make, such as clusters."""
    frame = within_groups(frame, by)
    scatter = frame.scatter(x, y, by)
    if scatter is None or (x.is_unordered and not x.is_binary) or len(scatter.y.responses) > 1:
        return None
    side, rows = frame.side(by, scatter.rows), frame.everything
    is_few = by.is_label or len(side.distinct) <= FEW_VALUES
    shifted = groups.fit(scatter, side) if is_few else None
    found = shifted.tell(rows) if shifted else None
    if shifted and is_in_parts and not found:
        found = shifted.names_the_parts(rows)
    # Among three categories, two that bear on the third always seem to interact.
    if (found is None or found.shape != "reversal") and not (
        y.is_label and (x.is_label or scatter.x.is_lumpy)
    ):
        mains = np.vstack((scatter.basis, side.usual_basis))
        additive = fitted(mains, scatter.y.scores)
        terms = np.vstack((mains, interaction.product_terms(scatter.x, side)))
        model = interaction.Interaction(scatter, side, additive, terms)
        means = model.predict().means
        added, left = np.var(means - additive), np.var(scatter.y.scores - additive)
        # It must be much of what x does, and more than a change of scale would make.
        of_x = np.var(additive - fitted(side.usual_basis, scatter.y.scores))
        is_large = added >= max(min(BANDS * of_x, NOTABLE), FAINT**2 * left)
        if is_large and scatter.p_of(means, additive, len(terms) - len(mains)) <= scatter.level:
            told = model.tell(rows)
            if told and is_qualitative(told) and ((found is None and is_few) or is_crossing(told)):
                found = replace(told, subject=by, size=max(told.size, found.size if found else 0))
    return found and replace(found, strength=scatter.strength)


def within_groups(frame: Frame, by: Variable) -> Frame:
    """Where each group is one block, its course is tested by the stretches of its own rows."""
    if frame.blocks is None or not np.array_equal(
        np.diff(frame.blocks) != 0, np.diff(by.values) != 0
    ):
        return frame
    starts = np.flatnonzero(np.diff(frame.blocks, prepend=-1))
    sizes = np.diff(starts, append=len(frame.blocks))
    places = (np.arange(sizes.sum()) - starts.repeat(sizes)) * STRETCHES // sizes.repeat(sizes)
    return frame._replace(blocks=frame.blocks * STRETCHES + places, level=frame.level**2)


def changes_of(found: Description) -> tuple[float, float]:
    a, b, c, d = (figure.value / 2 for figure in found.figures)
    return b - a, d - c


def is_qualitative(found: Description) -> bool:
    """Whether y hardly moves in the second group, or moves the other way, and not by a rule."""
    first, second = changes_of(found)
    return second / first <= FAINT and sum(own.value in (0, 1) for own in found.figures) < 2


def is_crossing(found: Description) -> bool:
    first, second = changes_of(found)
    return second / first <= -FAINT
