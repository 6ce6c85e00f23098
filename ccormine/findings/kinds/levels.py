"""clusters, where a side has levels in no order: the other side differs between them."""

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description, Question
from ccormine.findings.scatter import Scatter, Side
from ccormine.findings.typical import Typical

FEWEST_IN_A_LEVEL, SMALLEST_LEVEL = 5, 0.02
LEAST_SHARE = 0.12  # of the other side's variance
SIZE = 0.6  # a difference between levels is less of a surprise than a shape


def describe(question: Question) -> Description | None:
    def coarseness(side: Side) -> tuple[bool, int, str]:
        return not side.variable.is_unordered, side.level_count, side.name

    scatter = question.scatter
    labels, other = sorted((scatter.x, scatter.y), key=coarseness)
    way = next((way for way in question.ways if way.x is labels), question.ways[0])
    common = np.flatnonzero(labels.counts >= max(FEWEST_IN_A_LEVEL, SMALLEST_LEVEL * scatter.n))
    if not labels.variable.is_unordered or len(common) < 2:
        return None
    # Of a second category, the level whose share differs most stands for it.
    outcomes = [other.ranks]
    if other.variable.is_unordered:
        outcomes = [(other.codes == code) * 1.0 for code in range(len(other.counts))]
    shares = [share_between(scatter, labels, outcome) for outcome in outcomes]
    if (share := max(shares)) < LEAST_SHARE:
        return None
    if other.variable.is_unordered:
        code = int(np.round(shares, 9).argmax())
        heights = [float(outcomes[code][labels.codes == level].mean()) for level in common]
        start = f"{other.name} is {other.variable.said(other.variable.distinct[code])} in"
        said = [f"{wording.percent(height)} of the rows" for height in heights]
    else:
        typical = Typical(other)
        heights = [typical.of(labels.codes == level) for level in common]
        start = f"{typical.name} is{'' if typical.is_mean else ' typically'}"
        said = list(map(typical.said, heights))
    low, high = np.argmin(heights), np.argmax(heights)
    if said[low] == said[high]:
        return None
    names = [labels.variable.said(labels.variable.distinct[common[place]]) for place in (low, high)]
    text = (
        f"{start} {said[low]} where {labels.name} is {names[0]}, and {said[high]} where it is "
        f"{names[1]}."
    )
    gain, size = max(scatter.whole_gain, 0), SIZE * share**0.5
    return Description(
        "clusters", way.x.variable, way.y.variable, text, gain, size, subject=labels.variable
    )


def share_between(scatter: Scatter, labels: Side, outcome: np.ndarray) -> float:
    """The share of the outcome's variance that the levels hold, less what chance gives."""
    sums = np.bincount(labels.codes, outcome - outcome.mean(), len(labels.counts))
    share = (sums**2 / labels.counts.clip(1)).sum() / (outcome.var() * scatter.n or 1)
    return float(share - (labels.level_count - 1) / scatter.n)
