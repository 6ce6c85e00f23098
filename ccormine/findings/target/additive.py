"""An additive model of a target: forward selection, and what each term adds on held-out rows."""

from collections.abc import Callable, Sequence

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.associations import f_test
from ccormine.findings.basis import responses_of
from ccormine.findings.design import Design, cluster_size, intraclass_correlation, random_folds
from ccormine.findings.sample import FOLDS, LEAST_DESIGN_EFFECT, LEAST_Z, clustered_z
from ccormine.findings.variables import Variable

MOST_STEPS = 20
LEAST_GAIN = 0.001  # of the target's variation
RIDGE = 1.0  # one made-up row for each term, so that a rare level cannot fit itself


class AdditiveModel:
    """Least squares of the target's normal scores or classes, on bases shaped (term, row)."""

    def __init__(
        self, design: Design, target: Variable, rows: Ints, apart: Sequence[str] = ()
    ) -> None:
        """Whole units or blocks of time are held out, but not those named in `apart`."""
        self.rows, self.responses = rows, responses_of(target, rows)
        self.total = float(np.square(self.responses).sum()) or 1.0
        self.clusters, most = np.arange(len(rows)), LEAST_DESIGN_EFFECT
        for grouping in design.groupings:
            codes = np.unique(grouping.codes[rows], return_inverse=True)[1]
            effect = 1 + (cluster_size(codes) - 1) * intraclass_correlation(self.responses, codes)
            if effect >= most and codes.max() + 1 >= FOLDS and grouping.column not in apart:
                self.clusters, most = codes, effect
        self.folds = random_folds(self.clusters.max() + 1, FOLDS)[self.clusters]

    def forward_selection(
        self, bases: Sequence[Floats], accepts: Callable[[int, float], bool]
    ) -> dict[int, float]:
        """The bases in the order in which each adds most, with the p of its F test.

        `accepts` says from a basis' place and that p whether it may enter.
        """
        terms, stops = centred(bases), np.cumsum([len(basis) for basis in bases])
        spans = [slice(stop - len(basis), stop) for basis, stop in zip(bases, stops, strict=True)]
        gram, moments = (terms @ terms.T).astype(np.float64), terms @ self.responses.T
        left, freedom, chosen = self.total, len(self.rows) - 1.0, dict[int, float]()
        while len(chosen) < MOST_STEPS and freedom > len(self.rows) / 2:
            steps = []
            for place, span in enumerate(spans):
                if place not in chosen:
                    inverse = np.linalg.inv(gram[span, span] + RIDGE * np.eye(len(bases[place])))
                    gain, size = (
                        np.vdot(moments[span], inverse @ moments[span]),
                        np.vdot(inverse, gram[span, span]),
                    )
                    p = f_test(
                        np.clip(gain / left, 0, 1),
                        max(size, 1),
                        np.array(freedom + 1),
                        max(len(self.responses) - 1, 1),
                    )
                    steps.append(
                        (
                            round(gain - size * left / freedom, 6),
                            -place,
                            float(p),
                            gain,
                            size,
                            inverse,
                        )
                    )
            usable = (
                step
                for step in steps
                if step[0] >= LEAST_GAIN * self.total and accepts(-step[1], step[2])
            )
            if (best := max(usable, default=None)) is None:
                break
            _, place, least_p, gain, size, inverse = best
            chosen[-place], span = least_p, spans[-place]
            shares = gram[:, span] @ inverse  # the sweep takes the basis out of all the others
            gram, moments = gram - shares @ gram[span], moments - shares @ moments[span]
            left, freedom = max(left - gain, 1e-9), freedom - size
        return chosen

    def held_out_fits(self, bases: Sequence[Floats]) -> Floats:
        """The held-out fitted values of the first basis, of the first two, and so on.

        Shaped (basis, response, row). One Cholesky factor serves for all these nested models.
        """
        terms = np.vstack((np.ones((1, len(self.rows))), centred(bases)))
        starts = np.cumsum([1, *(len(basis) for basis in bases)])
        gram, moments = terms @ terms.T + RIDGE * np.eye(len(terms)), terms @ self.responses.T
        fits = np.zeros((len(bases), *self.responses.shape))
        for fold in np.unique(self.folds):
            held = np.flatnonzero(self.folds == fold)
            part = terms[:, held]
            whitening = np.linalg.inv(np.linalg.cholesky(gram - part @ part.T))
            effects, places = (
                whitening @ (moments - part @ self.responses[:, held].T),
                whitening @ part,
            )
            for number, stop in enumerate(starts[1:]):
                fits[number][:, held] = effects[:stop].T @ places[:stop]
        return fits

    def wins(self, bases: Sequence[Floats]) -> Flags:
        """Whether each basis improves on those before it, with clusters as the observations."""
        fits = [np.zeros_like(self.responses), *self.held_out_fits(bases)]
        gains = -np.diff([np.square(self.responses - fit).sum(axis=0) for fit in fits], axis=0)
        return np.array([clustered_z(gain, self.clusters) >= LEAST_Z for gain in gains])

    def held_out_shares(self, bases: Sequence[Floats]) -> Floats:
        """The R² of each of those models, but never less than that of a smaller one."""
        if not bases:
            return np.zeros(0)
        errors = np.square(self.responses - self.held_out_fits(bases)).sum(axis=(1, 2))
        return np.maximum.accumulate((1 - errors / self.total).clip(0))


def centred(bases: Sequence[Floats]) -> Floats:
    terms = np.vstack(bases)
    return terms - terms.mean(axis=1, keepdims=True)
