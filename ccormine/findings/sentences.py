"""A finding in words. All sentences about pairs are made here, and none is read back."""

import itertools
import math
from collections.abc import Callable, Sequence

from ccormine.findings import wording
from ccormine.findings.delays import Delayed, delay_text
from ccormine.findings.derived import Detrended
from ccormine.findings.finding import BRANCHES, TURNS, Finding, Interval
from ccormine.findings.rules.rule import Rule
from ccormine.findings.statistic import Condition, Statistic, formatted, told_level
from ccormine.findings.variables import DATETIME_KINDS, Adjusted, Variable
from ccormine.messages.phrases import counted, quoted

MOST_ROWS_NAMED, MOST_LEVELS_INTRODUCED = 6, 12
CYCLES = {"hour": "a daily", "weekday": "a weekly", "month": "a yearly"}
BRANCH_WORDS = {
    "fork": "{y} splits into two branches along {x}",
    "cross": "{y} and {x} lie on two lines that cross",
    "ring": "{y} and {x} lie on a ring",
}


def sentence(finding: Finding) -> str:
    return capitalized(clause(finding), finding)


def capitalized(text: str, finding: Finding) -> str:
    names = tuple(variable.name for variable in (*finding.variables, *finding.others))
    return (
        text
        if any(text.startswith((f"{name} ", f"{name},")) for name in names)
        else text[0].upper() + text[1:]
    )


def clause(finding: Finding) -> str:
    """The sentence with no capital, so that words can go before it."""
    text = (alike if finding.variant == "alike" else TEMPLATES[finding.shape])(finding)
    if finding.given:
        text = f"allowing for {wording.some_of(finding.given)}, {text}"
    missed = "A correlation would miss this." * is_missed_by_correlation(finding)
    return " ".join(filter(None, (text, delay(finding), missed, adjusted_effect(finding))))


def is_missed_by_correlation(finding: Finding) -> bool:
    """Only where most of it is: a turn on a slope has a fair correlation too."""
    is_mostly_missed = finding.importance >= 1.5 * finding.strength and bool(finding.statistics)
    return finding.shape in (*TURNS, *BRANCHES) and bool(is_mostly_missed)


def subject(statistic: Statistic) -> str:
    """What a statistic is of: "price", "the mean of visits" or "the share with churn yes"."""
    if statistic.stat == "share":
        return f"the share of rows where {event(statistic)}"
    return f"the mean of {statistic.of.name}" if statistic.stat == "mean" else statistic.of.name


def event(statistic: Statistic) -> str:
    column, level = told_level(statistic.of, statistic.of.event)
    return Condition(column, level, level).clause


def statement(statistic: Statistic, value: str) -> str:
    """Such as 'churn is "yes" in 9% of the rows', or "height is typically 170"."""
    if statistic.stat == "share":
        return f"{event(statistic)} in {value} of the rows"
    return f"{subject(statistic)} is {'typically ' * (statistic.stat == 'median')}{value}"


def condition(statistic: Statistic, variable: Variable | None) -> Condition:
    return next(clause for clause in statistic.where[::-1] if clause.variable is variable)


def points(finding: Finding) -> list[str]:
    """Each statistic with its stretch of x, such as "1.47 at 11 or less"."""
    values = zip(formatted(finding.statistics), finding.statistics, strict=True)
    return [f"{value} {condition(statistic, finding.x).place}" for value, statistic in values]


def verbs(statistics: Sequence[Statistic]) -> list[str]:
    return ["rises" if b.value > a.value else "falls" for a, b in itertools.pairwise(statistics)]


def moves(finding: Finding) -> str:
    """Such as "price rises with area", by the first two statistics."""
    first, second = finding.statistics[:2]
    if finding.x.scale.kind in DATETIME_KINDS:
        return f"{subject(first)} {verbs([first, second])[0]} over {finding.x.name}"
    return wording.moving(subject(first), finding.x.name, second.value > first.value)


def trend(finding: Finding) -> str:
    if moved := delayed(finding):
        rho = finding.statistics[0].value
        direction = wording.moving(moved.name, finding.x.name, rho > 0)
        return f"{direction}, {moved.delay} (ρ {wording.signed(rho)})."
    return "{}, from {} to {}.".format(moves(finding), *points(finding))


def curve(finding: Finding) -> str:
    pace = "ever faster" if finding.variant == "faster" else "ever more slowly"
    return "{}, {}: from {}, through {}, to {}.".format(moves(finding), pace, *points(finding))


def plateau(finding: Finding) -> str:
    level = condition(finding.statistics[1], finding.x)
    start, height = points(finding)[0], formatted(finding.statistics)[1]
    return f"{moves(finding)}, from {start}, and levels off at {height} where {level.clause}."


def threshold(finding: Finding) -> str:
    statistics, values, x = finding.statistics, formatted(finding.statistics), finding.x
    verb = verbs(statistics)[-1]
    if finding.variant in ("step", "jump"):
        verb = {"rises": "jumps", "falls": "drops"}[verb]
    if finding.variant == "jump":
        size = difference(finding.y, abs(finding.jump or 0), statistics[0].stat, digits=2)
        first, before, after = points(finding)
        jump = f"At {x.about(finding.at or 0)} it {verb} by about {size}, to {after}."
        return f"{moves(finding)}, from {first} to {before}. {jump}"
    start = f"{statement(statistics[0], values[0])} while {condition(statistics[0], x).clause}"
    if finding.variant == "ramp":
        level = condition(statistics[1], x).text
        return f"{start}, then {verb}, and levels off at {values[1]} where {x.name} is {level}."
    return f"{start}, and {'then ' * (finding.variant == 'knee')}{verb} to {points(finding)[1]}."


def pile(finding: Finding) -> str:
    statistics, values, x = finding.statistics, formatted(finding.statistics), finding.x
    at = 0 if finding.variant == "low" else -1
    count, value = counted(statistics[at].n, "row"), x.said(finding.at or 0)
    rows = f"in the {count} where {x.name} is exactly {value}"
    if finding.variant == "off_trend":
        return (
            "{}, from {} to {}.".format(moves(finding), *points(finding))
            + f" But it is {values[at]} {rows}."
        )
    start = statement(statistics[at], values[at])
    if statistics[at].stat == "share":
        start, rows = start.removesuffix(" of the rows"), f"of{rows.removeprefix('in')}"
    return f"{start} {rows}, and {values[-1 - at]} in the rest."


def turn(finding: Finding) -> str:
    first, second, *rest = points(finding)
    if finding.variant == "longer":
        low, high = (first, second) if verbs(finding.statistics) == ["rises"] else (second, first)
        start = f"{subject(finding.statistics[0])} goes up and down along {finding.x.name}"
        return f"{start}. Its lowest is {low}, and its highest {high}."
    later = [
        f"{verb} to {point}"
        for verb, point in zip(verbs(finding.statistics)[1:], rest, strict=True)
    ]
    return f"{moves(finding)}, from {first} to {second}. It then {wording.joined(later)}."


def levels(finding: Finding) -> str:
    statistics, values, x = finding.statistics, formatted(finding.statistics), finding.x
    conditions = [condition(statistic, x) for statistic in statistics]
    first = f"{statement(statistics[0], values[0])} where {conditions[0].clause}"
    rest = [
        f"{value} for {clause.text}"
        for value, clause in zip(values[1:], conditions[1:], strict=True)
    ]
    return f"{first}, {'and ' * (len(rest) == 1)}{wording.joined(rest)}{which_levels(finding)}."


def which_levels(finding: Finding) -> str:
    count, fewest = finding.levels or (0, 0)
    if count > len(finding.statistics):
        some = f"the {count:,} with {fewest} rows or more" if fewest else f"{count:,}"
        return f" (the highest and lowest of {some})"
    return f" (other levels have under {fewest} rows)" if fewest else ""


def cycle(finding: Finding) -> str:
    statistics, x, y = finding.statistics, finding.x, finding.y
    (high, low), (peak, trough) = (
        formatted(statistics),
        (condition(statistic, x).text for statistic in statistics),
    )
    when = {"hour": "at", "weekday": "on", "month": "in"}[str(x.part)]
    first = statement(statistics[0], high)
    if statistics[0].stat != "share":
        first = f"it {'averages' if statistics[0].stat == 'mean' else 'is typically'} {high}"
    trend = "apart from its trend, " * isinstance(y, Detrended)
    heading = f"{y.name} has {CYCLES[str(x.part)]} cycle in {x.column.strip()}"
    return f"{heading}: {trend}{first} {when} {peak}, and {low} {when} {trough}."


def fan(finding: Finding) -> str:
    a, b, c, d = formatted(finding.statistics)
    first, last = (condition(statistic, finding.x).place for statistic in finding.statistics[::2])
    verb = "spreads out" if finding.variant == "widens" else "narrows"
    ranges = f"from {a} to {b} {first}, and from {c} to {d} {last}"
    return f"{finding.y.name} {verb} as {finding.x.name} rises: its middle half runs {ranges}."


def branches(finding: Finding) -> str:
    low, high = formatted(finding.statistics)
    where = condition(finding.statistics[0], finding.x).clause
    shape = BRANCH_WORDS[finding.shape].format(x=finding.x.name, y=finding.y.name)
    return f"{shape}: where {where}, {finding.y.name} is near either {low} or {high}."


def reversal(finding: Finding) -> str:
    statistics, x, by = finding.statistics, finding.x, finding.split_by
    assert by
    if statistics[0].stat == "spearman":
        return but_within_groups(finding, "falls" if statistics[0].value > 0 else "rises") + "."
    values = formatted(statistics)
    first, second = (condition(statistic, x) for statistic in statistics[:2])
    within = [
        f"{values[i]} and {values[i + 1]} for {condition(statistics[i], by).text}"
        for i in range(2, len(values), 2)
    ]
    return (
        f"{statement(statistics[0], values[0])} where {first.clause}, and {values[1]} where it is "
        f"{second.text}. But within each {by.name} it is the other way round: {'; '.join(within)}."
    )


def but_within_groups(finding: Finding, verb: str) -> str:
    """Of the correlation in all rows, and of two within groups."""
    statistics, by = finding.statistics, finding.split_by
    assert by
    whole, first, last = (wording.signed(statistic.value) for statistic in statistics)
    moving = wording.moving(finding.y.name, finding.x.name, statistics[0].value > 0)
    fewest = finding.levels.fewest_rows if finding.levels else 0
    each = f"{by.name} with {fewest:,} rows or more" if fewest else by.name
    return f"{moving} (ρ {whole}), but within each {each} it {verb} (ρ {first} to {last})"


def groups(finding: Finding) -> str:
    if finding.variant == "between":
        start = but_within_groups(finding, "does so far less")
        return f"{start}. Most of the trend is a difference between the groups."
    (high, low), values, by = finding.statistics, formatted(finding.statistics), finding.split_by
    assert by
    return (
        f"{finding.y.name} follows {finding.x.name} in a separate band for each value of "
        f"{by.name}. Where {condition(high, finding.x).clause}, {statement(high, values[0])} for "
        f"{condition(high, by).text}, and {values[1]} for {condition(low, by).text}."
    )


def interaction(finding: Finding) -> str:
    statistics, values, by = finding.statistics, formatted(finding.statistics), finding.split_by
    assert by
    first, second = (condition(statistic, finding.x) for statistic in statistics[:2])
    return (
        f"how {finding.y.name} goes with {finding.x.name} depends on {by.name}. Where "
        f"{condition(statistics[0], by).clause}, {statement(statistics[0], values[0])} with "
        f"{finding.x.name} {first.text}, and {values[1]} with {second.text}. Where it is "
        f"{condition(statistics[2], by).text}, those are {values[2]} and {values[3]}."
    )


def outlier(finding: Finding) -> str:
    worst, x, y = finding.outliers[0], finding.x, finding.y
    cells = f"{x.name} is {exactly(x, worst.row)} and {y.name} {exactly(y, worst.row)}"
    row = f"row {worst.number}" + (f" ({quoted(worst.label, 30)})" if worst.label else "")
    if len(finding.outliers) == 1:
        return f"{row} lies far from the rest: {cells}." + " They would fit if swapped." * (
            finding.variant == "swapped"
        )
    numbers = [str(number) for number in sorted(outlier.number for outlier in finding.outliers)]
    which = f"rows {wording.joined(numbers)}"
    if len(numbers) > MOST_ROWS_NAMED:
        which = f"{counted(len(numbers), 'row')} ({', '.join(numbers[:MOST_ROWS_NAMED])} and more)"
    return f"{which} lie far from the rest. In {row}, {cells}."


def exactly(variable: Variable, row: int) -> str:
    value = variable.values[row]
    return variable.said(
        float(f"{value:.6g}")
        if variable.scale.kind == "number" and not variable.scale.origin
        else value
    )


def missing_values(finding: Finding) -> str:
    others = [other.name for other in finding.others]
    if isinstance(finding.evidence, Finding):
        verb = "is" if len(others) == 1 else "are"
        also = f" So {verb} {wording.some_of(others)}, in much the same rows." if others else ""
        return clause(finding.evidence) + also
    if finding.variant == "exclusive":
        return f"{finding.x.name} and {finding.y.name} are never both filled in one row."
    names = wording.some_of([finding.x.name, finding.y.name, *others])
    same = "the same" if finding.variant == "same" else "much the same"
    return f"{names} are missing in {same} {counted(finding.statistics[0].n, 'row')}."


def leak(finding: Finding) -> str:
    if isinstance(finding.evidence, Rule):
        return leak_by_rule(finding.evidence)
    assert finding.evidence
    who = f"whether {finding.x.name} is filled" if finding.variant == "missing" else finding.x.name
    return f"{who} all but gives {finding.y.name} away: {clause(finding.evidence)}"


def leak_by_rule(rule: Rule) -> str:
    how = "is partly given away by" if rule.shape in ("equal", "bound") else "can be computed from"
    if rule.shape in ("recode", "calendar") and not rule.is_copy:
        how = "is given away by"
    return f"the target {how} other columns: {rule.text}"


def alike(finding: Finding) -> str:
    """For a pair that is folded into another with no fit of its own."""
    assert isinstance(finding.evidence, Finding)
    if finding.shape == "gap":
        return f"{finding.y.name} is missing in much the same rows as {finding.evidence.y.name}."
    ours, theirs = (f"{pair.x.name} and {pair.y.name}" for pair in (finding, finding.evidence))
    return f"{ours} go together much as {theirs} do."


def unlisted(finding: Finding) -> str:
    """For a column that gets no line in a target's list."""
    x, y = finding.x.name, finding.y.name
    return {
        "chance": f"no relation of {y} to {x} is beyond chance.",
        "untested": f"{x} was not tested, since it does not vary or too few rows have it with {y}.",
        "faint": f"{x} goes with {y} beyond chance, but too faintly or unevenly to describe.",
        "represented": f"{x} is covered by {''.join(other.name for other in finding.others)}.",
    }[finding.variant]


def target(finding: Finding) -> str:
    """What introduces a target's list."""
    y, statistics, rows = (
        finding.y,
        finding.statistics,
        counted(int(finding.y.present.sum()), "row"),
    )
    if len(y.distinct) < 2:
        return f"{y.name} does not vary."
    if y.is_label and len(y.distinct) > MOST_LEVELS_INTRODUCED:
        return f"{y.name} has {len(y.distinct):,} levels in {rows}."
    values = formatted(statistics)
    if y.is_binary:
        return f"{event(statistics[0])} in {values[0]} of {rows}."
    if y.is_label:
        commonest = y.distinct[(-y.counts).argsort(kind="stable")]
        shares = [
            f"{y.label(level)} in {value}" for level, value in zip(commonest, values, strict=False)
        ]
        more = f" It has {len(y.distinct)} levels." * (len(y.distinct) > len(shares))
        return f"{y.name} is {wording.joined(shares)} of {rows}.{more}"
    low, _, high = map(y.about, y.percentiles.tolist())
    how = "typically" if statistics[0].stat == "median" else "on average"
    return f"{y.name} is {how} {values[0]}, and from {low} to {high} in nine tenths of {rows}."


def delayed(finding: Finding) -> Delayed | None:
    moved = finding.y.source if isinstance(finding.y, Adjusted) else finding.y
    return moved if isinstance(moved, Delayed) and finding.lag_span else None


def delay(finding: Finding) -> str:
    if not (moved := delayed(finding)) or not finding.lag_span:
        return ""
    nearest, furthest = finding.lag_span
    is_told = finding.shape in ("rising", "falling")
    text = "" if is_told else f"{moved.name} is taken {moved.delay} than {finding.x.name}."
    if nearest == furthest:
        return text
    leader, follower = (finding.x, moved) if moved.lag > 0 else (moved, finding.x)
    span = delay_text(abs(nearest), moved.grid.step, abs(furthest))
    order = f"{leader.name} leads, and {follower.name} follows {span}"
    return f"{text} {order}: those lags fit about as well.".lstrip()


def difference(y: Variable, size: float, stat: str, digits: int = 3) -> str:
    """A change in y: in points of a share, in units of time, or in its own."""
    size = float(f"{size * (100 if stat == 'share' else 1):.{digits}g}")
    if stat == "share":
        return f"{wording.number(round(size, 0 if abs(size) >= 2 else 1) + 0.0)} points"
    return (
        wording.duration(size)
        if y.scale.kind in ("duration", *DATETIME_KINDS)
        else wording.number(size)
    )


def with_interval(y: Variable, interval: Interval, stat: str, is_ratio: bool = False) -> str:
    """Such as "8 points less (95% interval 2 to 13)". The limits count in the same direction."""
    sign = math.copysign(1, interval.difference)
    if is_ratio:
        size, *limits = (
            f"{sign * math.expm1(min(end, 50)):.0%}".replace("-", "−") for end in interval
        )
    else:
        size, *limits = (difference(y, sign * end, stat, digits=2) for end in interval)
    low, high = (limit.removesuffix(" points") for limit in limits[:: int(sign)])
    return f"{size} {'more' if sign > 0 else 'less'} (95% interval {low} to {high})"


def contrast(finding: Finding) -> str:
    """The difference between the sentence's two statistics, if that has an interval."""
    if (
        finding.contrast is None
        or len(finding.statistics) != 2
        or finding.shape not in ("rising", "falling", "levels")
        # The extremes of more levels are not the rows that the interval is of.
        or (finding.shape == "levels" and len(finding.x.distinct) > 2)
    ):
        return ""
    return f"That is {with_interval(finding.y, finding.contrast, finding.statistics[0].stat)}."


def adjusted_effect(finding: Finding) -> str:
    if (effect := finding.adjusted) is None:
        return ""
    first, last = finding.statistics[0], finding.statistics[-1]
    change, low, high = effect.interval
    turns = low * high > 0 and (change > 0) != (last.value > first.value)
    size = with_interval(finding.y, effect.interval, first.stat, effect.is_ratio)
    later, earlier = (condition(statistic, finding.x) for statistic in (last, first))
    verdict = "that turns round: " if turns else ""
    compared = f"{later.place} than {earlier.place}"
    return f"Allowing for {effect.confounder.name}, {verdict}it is {size} {compared}."


TEMPLATES: dict[str, Callable[[Finding], str]] = {
    **dict.fromkeys(("rising", "falling"), trend),
    **dict.fromkeys(TURNS, turn),
    **dict.fromkeys(BRANCHES, branches),
    "curve": curve,
    "plateau": plateau,
    "threshold": threshold,
    "pile": pile,
    "levels": levels,
    "cycle": cycle,
    "fan": fan,
    "reversal": reversal,
    "groups": groups,
    "interaction": interaction,
    "outlier": outlier,
    "gap": missing_values,
    "leak": leak,
    "other": unlisted,
    "target": target,
}
