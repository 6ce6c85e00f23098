"""What can be said of a pair, as data, and the interface of the models that say it."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ccormine.arrays import Floats
from ccormine.findings.figures import Figure, Subset
from ccormine.findings.scatter import Prediction, Scatter
from ccormine.findings.variables import Variable

OPENINGS = ("the ", "how ", "row ", "rows ", "allowing ", "whether ")


class Curve(NamedTuple):
    """A fitted line, in the values of x and y. For a yes or no, y is the share told."""

    x: Floats
    y: Floats
    level: float | None = None  # a value of `split_by`, in the group that it is of


@dataclass(frozen=True, eq=False)
class Description:
    shape: str
    x: Variable
    y: Variable
    text: str
    figures: tuple[Figure, ...] = ()  # in the order in which the text quotes them
    # How plainly it shows more than a trend, from 0 to 1 as a correlation. 0 if chance could.
    size: float = 0.0
    strength: float | None = None
    curves: tuple[Curve, ...] = ()
    at: float | None = None  # a value of x
    split_by: Variable | None = None
    # The column that it is really about. All descriptions with one subject make one finding.
    subject: Variable | None = None
    far_rows: tuple[int, ...] = ()  # among the variables' rows

    @property
    def sentence(self) -> str:
        """The text with a capital, unless it starts with a column's name."""
        names = tuple(f"{own.name} " for own in (self.x, self.y, self.split_by) if own)
        is_opened = self.text.startswith(OPENINGS) and not self.text.startswith(names)
        return self.text[0].upper() + self.text[1:] if is_opened else self.text


class Model(Protocol):
    """One kind of account of a pair, fitted to it."""

    @property
    def scatter(self) -> Scatter: ...

    @property
    def parameters(self) -> int: ...

    def predict(self) -> Prediction: ...

    def tell(self, rows: Subset) -> Description | None:
        """Its sentence, with figures of these rows. None if they do not bear it out."""


def gain_of(model: Model) -> float:
    return model.scatter.gain(model.predict(), model.parameters)


def size_beyond_line(model: Model) -> float:
    """The correlation that holds as much information as the model adds to a trend (Linfoot)."""
    scatter = model.scatter
    added = gain_of(model) - scatter.gain(Prediction(scatter.line), 1)
    if not scatter.is_beyond_chance(added, model.parameters):
        return 0.0
    return math.sqrt(1 - math.exp(-2 * max(added, 0)))
