"""The map of a table: its columns round a ring, and a line for each relation that is told."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rich.cells import cell_len, chop_cells

MOST_NODES, MOST_LINKS = 28, 30
WIDTH, ROW, BADGE, LETTER = 640, 34, 30, 8.2  # in pixels
WIDEST_NAME, WIDEST_RADIUS = 24, 150  # in letters a line, and in pixels

# Each shape's sign, as a path in a box from −6 to 6, and what it means.
SHAPES = {
    "rising": ("M-6 5L6-5", "one rises with the other"),
    "falling": ("M-6-5L6 5", "one falls as the other rises"),
    "levels": ("M-5 5V1M0 5V-2M5 5V-6", "differs between categories"),
    "curve": ("M-6 5Q5 5 6-6", "one direction, but bent"),
    "hump": ("M-6 5Q0-15 6 5", "rises, then falls"),
    "valley": ("M-6-5Q0 15 6-5", "falls, then rises"),
    "wave": ("M-7 2Q-4-10 0 0T7-2", "turns more than once"),
    "plateau": ("M-6 5L-1-4H6", "moves, then stays"),
    "threshold": ("M-6 5H0V-5H6", "stays, then moves or jumps"),
    "fan": ("M6-5L-6 0L6 5", "the spread changes"),
    "fork": ("M-6 0H-1L6-5M-1 0L6 5", "two branches"),
    "cross": ("M-5-5L5 5M-5 5L5-5", "two lines that cross"),
    "ring": ("M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", "an empty middle"),
    "cycle": ("M5 0a5 5 0 1 1-2-4M3-7v3h-3", "repeats each day, week or year"),
    "pile": ("M-5-6V6M0 3L6-3", "many rows share one value"),
    "groups": ("M-6 0L6-5M-6 5L6 0", "a third column parts the rows"),
    "reversal": ("M-6-1L0-6M0 6L6 1", "within groups, the trend turns round"),
    "interaction": ("M-6 4L6-6M-6 4H6", "depends on a third column"),
    "gap": ("M-6 0h3M3 0h3", "goes with missing cells"),
    "outlier": ("M-6 6L4-1M-4-5h1", "a few rows lie far off"),
    "leak": ("M0-6V1M0 5v1", "all but gives the target away"),
}


class Link(NamedTuple):
    x: str
    y: str
    shape: str
    rank: int | None
    is_plain: bool
    strength: float
    anchor: str
    text: str


def map_of(links: Sequence[Link]) -> dict[str, Any]:
    """The first links that fit, with the places of their lines, signs and columns."""
    kept: dict[frozenset[str], Link] = {}
    neighbours: dict[str, list[str]] = {}
    for link in links:
        pair = frozenset((link.x, link.y))
        fits = len(neighbours.keys() | pair) <= MOST_NODES and len(kept) < MOST_LINKS
        if fits and pair not in kept:
            kept[pair] = link
            neighbours.setdefault(link.x, []).append(link.y)
            neighbours.setdefault(link.y, []).append(link.x)
    half = (len(neighbours) + 1) // 2
    height = max(ROW * half, 240) + ROW
    longest = min(max(map(cell_len, neighbours), default=0) + 1, WIDEST_NAME)
    radius = min(WIDTH / 2 - 10 - LETTER * longest, WIDEST_RADIUS)
    nodes = {
        name: node(name, place, half, radius, height)
        for place, name in enumerate(in_order(neighbours))
    }
    lines: list[dict[str, Any]] = []
    for link in kept.values():
        lines.append(line(link, nodes[link.x], nodes[link.y], lines))
    width = round(2 * (radius + 10 + LETTER * longest))
    box = (WIDTH - width) // 2, 0, width, height
    return {"box": box, "nodes": list(nodes.values()), "lines": lines}


def in_order(neighbours: dict[str, list[str]]) -> list[str]:
    """Depth first, so that columns which are linked stand near each other."""
    seen: dict[str, None] = {}
    waiting = sorted(neighbours, key=lambda name: -len(neighbours[name]))[::-1]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen[name] = None
            waiting += sorted(neighbours[name], key=lambda other: -len(neighbours[other]))
    return list(seen)


def node(name: str, place: int, half: int, radius: float, height: int) -> dict[str, Any]:
    """Down the right side and up the left, at even heights, so that no two names collide."""
    side, row = (1, place) if place < half else (-1, 2 * half - 1 - place)
    down = (2 * row + 1) / half - 1
    x = WIDTH / 2 + side * radius * math.sqrt(1 - 0.55 * down**2)
    y = height / 2 + down * (height - ROW) / 2
    return {"name": name, "texts": two_lines(name), "x": round(x), "y": round(y), "side": side}


def two_lines(name: str) -> list[str]:
    """A long name loses its middle, since names of one family differ at either end."""
    if cell_len(name) <= WIDEST_NAME:
        return [name]
    first = chop_cells(name, WIDEST_NAME - 1)[0]
    rest = name[len(first) :]
    if cell_len(rest) > WIDEST_NAME:
        return [f"{first}…", chop_cells(rest[::-1], WIDEST_NAME)[0][::-1]]
    cut = max(map(first.rfind, " _")) + 1
    cut = cut if cut and cell_len(name[cut:]) <= WIDEST_NAME else len(first)
    return [name[:cut], name[cut:]]


def line(
    link: Link, a: dict[str, Any], b: dict[str, Any], earlier: list[dict[str, Any]]
) -> dict[str, Any]:
    """A curve that bows inward, with its sign where that is clearest of the others."""
    start, end = complex(a["x"], a["y"]), complex(b["x"], b["y"])
    inward = WIDTH / 2 - (start + end).real / 2
    reach = min(0.3 + abs(start - end) / 150, 1.5)  # so that a long line goes round the short ones
    taken = [start, end, *(complex(*link["sign"]) for link in earlier)]
    choices = [
        ((1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end, bend)
        for pull in (reach, reach + 0.35, reach + 0.7)
        for bend in [(start + end) / 2 + pull * inward]
        for t in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
    ]
    sign, bend = max(
        choices, key=lambda c: min([BADGE, *(abs(c[0] - position) for position in taken)])
    )
    return {
        **link._asdict(),
        "path": f"M{a['x']} {a['y']}Q{bend.real:.0f} {bend.imag:.0f} {b['x']} {b['y']}",
        "sign": (round(sign.real), round(sign.imag)),
    }
