"""The sentence of a course, from its figures in order of x."""

import itertools

import numpy as np

from ccormine.findings import wording
from ccormine.findings.figures import Figure, Subset, spelt, statement, subject_of
from ccormine.findings.thresholds import PLAINER, TWOFOLD


def course_text(
    figures: list[Figure], bend: str, flat_ends: tuple[bool, bool], jump: int | None
) -> str:
    """`jump` is the place of the figure that y jumps to."""
    first, x = figures[0], figures[0].where[-1].variable.name
    values, places = spelt(figures), [figure.where[-1].text for figure in figures]
    points = [f"{value} {own.where[-1].place}" for value, own in zip(values, figures, strict=True)]
    rises = [after.value > before.value for before, after in itertools.pairwise(figures)]
    verbs = [
        (("drops", "jumps") if place == jump else ("falls", "rises"))[is_rising]
        for place, is_rising in enumerate(rises, 1)
    ]
    if bend:
        points[1:], verbs = [f"{points[1]}, and {points[2]}"], verbs[:1]
    # "y rises with x" would be a false start for a course that mostly falls.
    ends = [figure.value / 2 for figure in (first, figures[1], figures[-1])]
    is_prelude = abs(ends[2] - ends[1]) > TWOFOLD * abs(ends[1] - ends[0]) and len(set(rises)) > 1
    if flat_ends[0] or first.stat == "share" or jump == 1 or is_prelude:
        link, subject = "while" if flat_ends[0] else "where", "that " * (first.stat == "share")
        text = f"{statement(first, values[0])} {link} {x} is {places[0]}, and {subject}"
        text += f"{verbs[0]}{bend and f', {bend},'} to {points[1]}"
    else:
        text = wording.moving(subject_of(first), x, rises[0]) + (f", {bend}:" if bend else ",")
        text += f" from {values[0]} where {x} is {places[0]}, to {points[1]}"
    if later := [f"{verb} to {point}" for verb, point in zip(verbs[1:], points[2:], strict=True)]:
        text += f". Then it {wording.joined(later)}"
    return text + ", where it levels off" * (flat_ends[1] and jump != len(rises)) + "."


def bend_of(figures: list[Figure], subsets: list[Subset]) -> str:
    """How the slope changes between three figures, or nothing if it hardly does."""
    x = figures[0].where[-1].variable
    at = np.array([np.median(subset.values(x) / 4) for subset in subsets])
    first, second = np.abs(np.diff([figure.value / 4 for figure in figures]) / np.diff(at))
    if max(first, second) < PLAINER * min(first, second):
        return ""
    return "ever faster" if second > first else "ever more slowly"
