"""Choose what to say of a pair: the simplest description that accounts for its shape.

Every kind checks itself on the rows. Of those that hold, the one with most gain is taken, once each
gain is weighted for how simple its account is.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ccormine.findings import wording
from ccormine.findings.description import Describer, Description, Question, size_of
from ccormine.findings.kinds import blobs, branches, course, exclusion, fans, groups, levels, piles
from ccormine.findings.scatter import Scatter
from ccormine.findings.variables import Variable


class Kind(NamedTuple):
    describe: Describer
    shapes: tuple[str, ...]
    # Naming a column or a value says why the pair looks as it does. Branches fit almost anything.
    simplicity: float


KINDS = (
    Kind(groups.describe, ("groups", "reversal"), 1.7),
    Kind(piles.describe, ("pile",), 1.4),
    Kind(blobs.describe, ("clusters",), 1.3),
    Kind(exclusion.describe, ("exclusion",), 1.2),
    Kind(course.describe, ("hump", "valley", "wave", "plateau", "threshold", "curve"), 1),
    Kind(fans.describe, ("fan",), 0.8),
    Kind(branches.describe, ("fork", "cross", "ring"), 0.75),
)
# How much a reader wants to hear of each, at one size. The others count as 1.
INTEREST = {
    "reversal": 1.3,
    "hump": 1.2,
    "valley": 1.2,
    "pile": 0.85,
    "fan": 0.7,
    "curve": 0.55,
    "other": 0.4,
}
PLACE_INTEREST = 0.5  # of what goes with a coordinate, which a map would show better
STRONG_GAIN, TIGHT_RHO = 0.25, 0.6  # `other` gains more, and is looser
LEAST_RHO = 0.1  # of a plain trend


def question_of(
    scatter: Scatter, splitters: Sequence[Variable], target: Variable | None = None
) -> Question:
    """A target is y. Otherwise a time or a place is x, and a yes or no is y."""
    ways = [scatter, scatter.turned()]
    for is_right in (
        lambda way: way.y.variable is target,
        lambda way: not (way.y.variable.is_time or way.y.variable.is_place),
        lambda way: way.y.level_count == 2 and not way.y.variable.is_unordered,
    ):
        ways = list(filter(is_right, ways)) or ways
    return Question(scatter, ways, splitters)


def describe(question: Question, like: Description | None = None) -> Description | None:
    """None for a plain trend, and for what is too faint. `like` limits it to that one's kind."""
    scatter = question.scatter
    if unordered := [side for side in (scatter.x, scatter.y) if side.variable.is_unordered]:
        # Two levels are in order either way, and so can be an outcome with a course.
        is_outcome = len(unordered) == 1 and unordered[0].level_count == 2
        ways = [way for way in question.ways if is_outcome and way.y is unordered[0]]
        return course.describe(question._replace(ways=ways)) or levels.describe(question)
    if like is not None:
        question = question._replace(splitters=[like.split_by] if like.split_by else [])
        return next((kind.describe for kind in KINDS if like.shape in kind.shapes), other)(question)
    if scatter.x.variable.is_place or scatter.y.variable.is_place:
        return course.describe(question)  # any other shape is that of the land
    found = [(kind.simplicity * d.gain, d) for kind in KINDS if (d := kind.describe(question))]
    return max(found, key=lambda both: round(both[0], 9))[1] if found else other(question)


def other(question: Question) -> Description | None:
    scatter = max(question.ways, key=lambda way: way.y.name)
    x, y, gain = scatter.x, scatter.y, scatter.whole_gain
    # Rows that hang together make clumps and tracks, and ties make lattices.
    is_plain_data = scatter.design_effect < 1.5 and not (x.is_tied or y.is_tied)
    if gain < STRONG_GAIN or abs(scatter.rho) > TIGHT_RHO or not is_plain_data:
        return None
    if not scatter.is_beyond_chance(gain, scatter.freedom):
        return None
    text = (
        f"{y.name} goes with {x.name} far more than ρ {wording.signed(scatter.rho)} says, in none "
        "of the shapes that were tried."
    )
    return Description("other", x.variable, y.variable, text, gain, size_of(gain))


def plain_trend(scatter: Scatter) -> Description | None:
    x, y, rho = scatter.x, scatter.y, scatter.rho
    if abs(rho) < LEAST_RHO or x.variable.is_unordered or y.variable.is_unordered:
        return None
    text = f"{wording.moving(y.name, x.name, rho > 0)} (ρ {wording.signed(rho)})."
    return Description(
        "rising" if rho > 0 else "falling", x.variable, y.variable, text, 0, abs(rho)
    )


def merit(description: Description) -> float:
    """What findings are ordered by."""
    interest = INTEREST.get(description.shape, 1) * (
        PLACE_INTEREST if description.x.is_place else 1
    )
    return round(description.size * interest, 9)
