"""From pairs with an excess to findings: name each, and fold those that show the same thing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ccormine.arrays import Flags
from ccormine.findings.likeness import Likeness
from ccormine.findings.shapes import POINTS_TO_NAME, TRENDS, mirrored, shape_of
from ccormine.messages.observer import Observer
from ccormine.mining.markers import Marker
from ccormine.mining.pictures import Picture, key_of, pictures_of
from ccormine.mining.scored import Rows

PAIRS_AT_A_TIME = 64
# Names that a shape may pass between from one look-alike to the next.
KINDRED = {"fan": "fork"}


@dataclass
class Finding:
    """Pairs from the strongest down. The first is the one that is described."""

    rows: list[Rows]  # of one pair each
    shapes: list[str]
    turned_shape: str  # of the first pair, with y across
    explained_by: str | None = None
    split_by: str | None = None
    marker: Marker | None = None  # of `split_by`
    pictures: list[Picture] = field(default_factory=list)  # of the first few pairs

    @property
    def leader(self) -> np.void:
        return self.rows[0][0]


class Folder:
    """Takes pairs from the strongest down, and keeps the first `top` findings whole.

    Once it has those, only pairs that may belong to one are looked at.
    """

    def __init__(self, likeness: Likeness, top: int) -> None:
        self.likeness, self.top = likeness, top
        self.findings: list[Finding] = []
        self.has_more = False  # there may be findings beyond `top`
        # For a group and a column, the findings with an x like it.
        self.by_column: dict[tuple[int, int], list[tuple[int, Finding]]] = {}

    def fold(self, pieces: Iterable[Rows], observer: Observer) -> list[Finding]:
        for piece in pieces:
            for rows in np.split(piece, range(PAIRS_AT_A_TIME, len(piece), PAIRS_AT_A_TIME)):
                self.add(rows[self.worth_a_look(rows)])
                observer.advance(len(rows))
        return self.findings

    @property
    def is_full(self) -> bool:
        return 0 < self.top <= len(self.findings)

    def worth_a_look(self, rows: Rows) -> Flags:
        if not (self.is_full and self.has_more):
            return np.ones(len(rows), np.bool_)
        return np.array([bool(self.alike_findings(row)) for row in rows], np.bool_)

    def add(self, rows: Rows) -> None:
        likeness = self.likeness
        pictures = dict(pictures_of(rows, likeness.job, likeness.options.seed, POINTS_TO_NAME))
        for i, row in enumerate(rows):
            picture = pictures[key_of(row)]
            if (
                shape := "clusters"
                if likeness.job.data.is_category[[row["x"], row["y"]]].any()
                else shape_of(picture)
            ) in TRENDS:
                continue
            alike = self.alike_findings(row)
            if home := next((found for found, expected in alike if agree(shape, expected)), None):
                home.rows.append(rows[i : i + 1])
                home.shapes.append(shape)
            elif self.is_full:
                self.has_more = True
            else:
                self.start(Finding([rows[i : i + 1]], [shape], shape_of(picture.turned())))

    def start(self, finding: Finding) -> None:
        group, x, _ = key_of(finding.leader)
        for column in np.flatnonzero(self.likeness.signs(group, x)).tolist():
            self.by_column.setdefault((group, column), []).append((len(self.findings), finding))
        self.findings.append(finding)

    def alike_findings(self, row: np.void) -> list[tuple[Finding, str]]:
        """Those with columns like this pair's, strongest first, and the shape that each implies."""
        return [match[1:] for match in sorted(self.matches(row), key=lambda match: match[0])]

    def matches(self, row: np.void) -> Iterator[tuple[int, Finding, str]]:
        group, x, y = key_of(row)
        for first, second in ((x, y), (y, x)):
            for number, finding in self.by_column.get((group, first), ()):
                _, their_x, their_y = key_of(finding.leader)
                if y_sign := self.likeness.signs(group, their_y)[second]:
                    x_sign = self.likeness.signs(group, their_x)[first]
                    if first == x:
                        yield number, finding, mirrored(finding.shapes[0], x_sign < 0, y_sign < 0)
                    else:
                        yield (
                            number,
                            finding,
                            mirrored(finding.turned_shape, y_sign < 0, x_sign < 0),
                        )


def agree(shape: str, expected: str) -> bool:
    return "other" in (shape, expected) or KINDRED.get(shape, shape) == KINDRED.get(
        expected, expected
    )
