"""Choose what to say of a pair: every kind is fitted each way round, and one score decides."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ccormine.findings import far_rows
from ccormine.findings.description import Description, Model, gain_of
from ccormine.findings.frame import Frame
from ccormine.findings.kinds import (
    branches,
    clusters,
    course,
    exclusion,
    fans,
    levels,
    piles,
)
from ccormine.findings.scatter import Scatter
from ccormine.findings.thresholds import (
    COMMON,
    FAINT,
    FEW_VALUES,
    LESSER,
    MOST_BINS,
    PLAINER,
    STRONG,
    TIE,
    TWOFOLD,
)
from ccormine.findings.variables import MOMENTS, Gap, Indicator, Variable

# Each kind, with the weight of its gain. Naming a level or a value says why a pair looks as it
# does, and branches can follow almost anything.
KINDS: tuple[tuple[Callable[[Scatter], Model | None], float], ...] = (
    (levels.fit, 1),
    (piles.fit, PLAINER),
    (clusters.fit, TIE**2),
    (exclusion.fit, PLAINER),
    (course.fit, 1),
    (fans.fit, 1),
    (branches.fit, 1 / PLAINER),
)
BASIC = course.Course, levels.Levels  # one of which suits any pair
LESSER_SHAPES = ("curve", "fan", "other")


def ways_of(frame: Frame, x: Variable, y: Variable, is_directed: bool = False) -> list[Scatter]:
    """The ways round that the pair may be told. A category is y only beside another."""
    ways = [(x, y)] if is_directed else [(x, y), (y, x)]
    for is_right in (
        lambda across, up: across.is_label or up.is_binary or not up.is_label,
        lambda across, up: (
            not (across.is_binary and up.is_label) or outcome_rank(up) >= outcome_rank(across)
        ),
        lambda across, up: up.scale.kind not in MOMENTS and not up.is_place,
    ):
        ways = [way for way in ways if is_right(*way)] or ways
    return list(filter(None, (frame.scatter(*way) for way in ways)))


def outcome_rank(variable: Variable) -> int:
    """Among categories, one of two levels is the likelier outcome, and a yes or no most of all."""
    return variable.is_binary + (variable.is_binary and not variable.is_unordered)


def describe_pair(
    frame: Frame, x: Variable, y: Variable, is_directed: bool = False
) -> Description | None:
    """Of several classes along a number, it is the number that is told, for each class."""
    is_directed &= x.is_label or y.is_binary or not y.is_label
    return describe(frame, ways_of(frame, x, y, is_directed))


def describe(frame: Frame, ways: Sequence[Scatter]) -> Description | None:
    """The account with most gain that its figures bear out."""
    rows = frame.everything
    if not ways:
        return None
    if all(way.y.variable.is_label for way in ways):
        way = max(ways, key=lambda own: (round(own.strength, 9), own.y.name))
        if not way.y.variable.is_binary:
            found = levels.pure_levels(way, rows) or of_one_level(frame, way)
            return found and replace(found, strength=way.strength)
    fits = [
        (model, weight, way)
        for way in ways
        for near in [far_rows.without(way)]
        for fit, weight in KINDS
        if (model := fit(near))
    ]
    plain = [model for model, *_ in fits if isinstance(model, BASIC)]
    piled = [model.scatter for model, *_ in fits if isinstance(model, piles.Pile)]
    fits = [own for own in fits if not (isinstance(own[0], BASIC) and own[0].scatter in piled)]
    fits = [own for own in fits if not is_on_its_side(own[0], plain)]
    if len(fits) > 1:
        fits.sort(
            key=lambda own: (
                -round(own[1] * preference(own[0]) * gain_of(own[0]), 9),
                own[2].y.name,
            )
        )
    for model, _, way in fits:
        if isinstance(model, course.Course) and is_rough(model):
            model = levels.Levels(model.scatter)
        found = model.tell(rows)
        # A fan along a trend is told as the trend, and only then as a fan.
        least = way.strength * TWOFOLD if isinstance(model, fans.Fan) else 0
        if found and (isinstance(model, BASIC) or found.size**2 > least):
            shape = "gap" if Gap in (type(found.x), type(found.y)) else found.shape
            return replace(found, shape=shape, strength=way.strength)
    return None


def of_one_level(frame: Frame, way: Scatter) -> Description | None:
    y = Indicator(way.y.variable, levels.telling_level(way))
    return describe(frame, ways_of(frame, way.x.variable, y, is_directed=True))


def preference(model: Model) -> float:
    """A typical y is better told along the column with fewer values, and a wave is hard to tell.

    A name only settles a near tie, for the time.
    """
    way = model.scatter
    across, up = len(way.x.distinct), len(way.y.distinct)
    is_stepped = across <= min(up / TWOFOLD, MOST_BINS * TWOFOLD)
    is_time = way.x.variable.is_clock and not way.y.variable.is_clock
    weight = TWOFOLD if across <= FEW_VALUES < up else PLAINER**is_stepped
    weight **= isinstance(model, BASIC) and not (
        way.x.variable.is_binary and way.y.variable.is_time
    )
    is_wave = isinstance(model, course.Course) and model.turns > 1
    return weight * TIE**is_time / (PLAINER * TIE) ** is_wave


def is_on_its_side(model: Model, plain: Sequence[Model]) -> bool:
    """Whether a plainer account has the pair the other way round.

    Two branches may be one turn, and a share may wiggle or jump because its two groups differ.
    """
    x, y = model.scatter.x, model.scatter.y
    other = next((own for own in plain if own.scatter.x.name == y.name), None)
    if isinstance(model, branches.Branches) and isinstance(other, course.Course):
        is_closer = other.scatter.strength >= max(STRONG, PLAINER**2 * model.scatter.strength)
        return is_closer and other.turns <= 1
    if isinstance(model, course.Course) and isinstance(other, levels.Levels):
        return not x.variable.is_time and (model.turns > 1 or other.scatter.strength >= COMMON)
    return False


def is_rough(model: course.Course) -> bool:
    """Whether a few values turn y so sharply, or so often, that they are better taken as codes."""
    x = model.scatter.x
    is_few = x.variable.is_whole and len(x.distinct) <= FEW_VALUES and not x.variable.is_time
    if len(x.distinct) <= FEW_VALUES and (model.has_spike or model.line.misfit > STRONG):
        return True
    return is_few and model.turns >= max(len(x.distinct) // 4, 1 + (len(x.distinct) > 4))


def with_fan(frame: Frame, found: Description) -> Description:
    """A trend, with a clause for any plain change of its spread that a log would not explain."""
    if found.y.is_skewed or found.shape not in ("rising", "falling"):
        return found
    scatter = frame.scatter(found.x, found.y)
    model = fans.fit(scatter) if scatter else None
    if not (fan := model and model.tell(frame.everything)) or fan.size < PLAINER * FAINT:
        return found
    clause = fan.text.removeprefix(f"{found.y.name} ").replace(f" as {found.x.name} rises", "")
    text, figures = f"{found.text} It also {clause}", found.figures + fan.figures
    return replace(found, text=text, figures=figures)


def merit(found: Description) -> float:
    """What findings are ordered by. What goes with a coordinate, a map would show better."""
    is_rate = found.y.is_label and found.shape in ("hump", "valley")
    is_wiggle = (found.shape == "wave" or is_rate) and not found.x.is_clock
    is_stark = found.shape == "fan" and found.size >= STRONG and (found.strength or 0) < FAINT**2
    is_lesser = (found.shape in LESSER_SHAPES and not is_stark) or found.x.is_place or is_wiggle
    is_lesser |= found.y.is_clock and not found.x.is_clock and found.split_by is None
    is_surprise = found.shape == "reversal" or is_stark
    return round(found.size * (LESSER if is_lesser else PLAINER if is_surprise else 1), 9)
