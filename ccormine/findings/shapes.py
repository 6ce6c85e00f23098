"""The shapes that are worth a plot, with those that say the same folded together."""

import math
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import choosing, wording
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.frame import with_gaps
from ccormine.findings.kinds.course import MIRRORED
from ccormine.findings.scatter import fitted
from ccormine.findings.study import Pair, Study
from ccormine.findings.thresholds import (
    ALIKE,
    CLEAR,
    COMMON,
    FAINT,
    LESSER,
    NEAR_COPY,
    NOTABLE,
    PLAINER,
    STRONG,
    STRONG_EXCESS,
)

BENDS = ("threshold", "plateau", "curve")
# These say nothing new where a third column is closer to both. Turns often do.
ECHOES = (*BENDS, "fan", "pile", "exclusion")
TRACED = ("fork", "cross", "ring", "other")  # which two columns make when each follows a third
MOST_WITNESSES = 3
FEWEST_NAMELESS = 125  # rows, of a shape that no model has
X_BACKWARDS = {"plateau": "threshold", "threshold": "plateau"}
SEARCHED, SEARCHED_PER_FINDING = 50, 2  # pairs
CHECKED_MEMBERS = 3  # of a finding. Once so many are alike, the rest are taken to be.
MOST_CANDIDATES = 20_000


def excess_of(study: Study) -> Floats:
    """Ccor's excess, where no plain cloud would have it."""
    rows, out = study.scores.rows, np.zeros((len(study.places),) * 2)
    index = np.full(len(study.job.columns), -1)
    index[study.places] = np.arange(len(study.places))
    x, y = index[rows["x"]], index[rows["y"]]
    own = (rows["group"] == study.group) & (x >= 0) & (y >= 0)
    out[x[own], y[own]] = out[y[own], x[own]] = rows["score"][own]
    return out


def promise_of(study: Study, excess: Floats) -> Floats:
    """Roughly the square of the size that each pair's shape may have."""
    survey = study.survey
    is_number = np.array([not own.is_label for own in study.variables])
    bends = (
        survey.strengths - survey.r**2 - 2 * np.sqrt(20) / survey.n.clip(1)
    ) * survey.is_ordered
    fans = survey.spreading**2 * is_number * (survey.r**2 < NOTABLE)
    cues = np.maximum(np.maximum(bends, fans), excess * is_number)
    return cues * is_number[:, None]


class PairList(list[Pair]):
    """Pairs that can be looked up by columns like theirs. `signs` is 0 for unlike columns."""

    def __init__(self, signs: Floats) -> None:
        self.signs = signs
        # For each column, a bit for each pair whose x is like it, and the same for y.
        self.across, self.up = [0] * len(signs), [0] * len(signs)

    def append(self, pair: Pair) -> None:
        for bits, column in zip((self.across, self.up), pair, strict=True):
            for other in np.flatnonzero(self.signs[:, column]).tolist():
                bits[other] |= 1 << len(self)
        super().append(pair)

    def alike(self, x: int, y: int) -> list[tuple[int, bool]]:
        """The places of the pairs whose columns are like these, and whether they are turned."""
        found = []
        for is_turned, a, b in ((False, x, y), (True, y, x)):
            bits = self.across[a] & self.up[b]
            while bits:
                found.append(((bits & -bits).bit_length() - 1, is_turned))
                bits &= bits - 1
        return found


class ShapeSearch:
    def __init__(self, study: Study, excess: Floats | None = None) -> None:
        self.study, self.findings = study, list[Finding]()
        signs = np.sign(study.survey.r) * (np.abs(study.survey.r) >= ALIKE)
        self.signs = signs + np.eye(len(signs))
        self.excess = 0 * signs if excess is None else excess
        self.accounted_for: list[Description] = []  # shapes that a third column makes
        self.pairs = PairList(self.signs)  # of the findings' leaders
        self.plain = PairList(self.signs)  # that were described, and have no shape worth telling

    def run(self, direct: list[Pair], top: int) -> list[Finding]:
        study, searched = self.study, 0
        ranked = list(
            zip(
                study.ranked(promise_of(study, self.excess), FAINT**2 / 2),
                range(MOST_CANDIDATES),
                strict=False,
            )
        )
        checks_all = len(ranked) <= CHECKED_MEMBERS * SEARCHED
        is_capped = len(ranked) == MOST_CANDIDATES or len(study.places) < len(study.job.columns)
        for x, y in dict.fromkeys([*(pair for pair, _ in ranked), *direct]):
            if study.is_ruled(x, y) or (study.describer.options.lags and study.is_lagged(x, y)):
                continue
            homes = self.pairs.alike(x, y)
            large = [own for own in homes if len(self.findings[own[0]].members) >= CHECKED_MEMBERS]
            if large and not checks_all:
                self.add_unchecked(*large[0], x, y, is_capped=is_capped)
                continue
            is_spent = top and searched >= SEARCHED + SEARCHED_PER_FINDING * len(self.findings)
            is_dull = not checks_all and len(self.plain.alike(x, y)) >= CHECKED_MEMBERS
            if (x, y) in direct or homes or not (is_spent or is_dull or self.is_faint_echo(x, y)):
                searched += 1
                self.consider(x, y, homes)
        for found in self.accounted_for:  # the finding that it echoes may have come later
            if home := self.home_of(found, *study.pair_of(found)):
                home.members.append(replace(found, size=0.0))
        for finding in self.findings:
            finding.members.sort(
                key=lambda own: (not own.figures, self.copies_in(own), -choosing.merit(own))
            )
        return self.findings

    def copies_in(self, found: Description) -> int:
        return sum(not self.study.is_original[own] for own in self.study.pair_of(found))

    def is_faint_echo(self, x: int, y: int) -> bool:
        """Whether the pair is mostly a trend that a third column accounts for."""
        survey = self.study.survey
        is_trend = survey.r[x, y] ** 2 >= ALIKE * survey.links[x, y] and not self.excess[x, y]
        return (
            bool(is_trend and survey.r[x, y] ** 2 > NOTABLE)
            and survey.closer(x, y, survey.links[x, y]) is not None
        )

    def implied_shape(self, place: int, x: int, y: int) -> str:
        shape, (across, up) = self.findings[place].leader.shape, self.pairs[place]
        shape = X_BACKWARDS.get(shape, shape) if self.signs[x, across] < 0 else shape
        return MIRRORED.get(shape, shape) if self.signs[y, up] < 0 else shape

    def add_unchecked(self, place: int, is_turned: bool, x: int, y: int, is_capped: bool) -> None:
        finding, (x, y) = self.findings[place], (y, x) if is_turned else (x, y)
        finding.is_whole &= not is_capped
        across, up, leader = self.study.variables[x], self.study.variables[y], finding.leader
        text = f"{across.name} and {up.name} are much like {leader.x.name} and {leader.y.name}."
        strength, shape = float(self.study.survey.strengths[x, y]), self.implied_shape(place, x, y)
        finding.members.append(Description(shape, across, up, text, strength=strength))

    def consider(self, x: int, y: int, homes: list[tuple[int, bool]]) -> None:
        study = self.study
        found = study.describe(x, y) if study.stands_out(x, y) else None
        if not (found and found.size):
            found = self.nameless(x, y) or found
        least = FAINT * (LESSER if homes else 1)
        if not found or choosing.merit(found) < least or study.stands_in_for_time(found):
            self.plain.append((x, y))
            return
        x, y = study.pair_of(found)
        if home := self.home_of(found, x, y):
            home.members.append(found)
            return
        closer = study.survey.closer(x, y, max(study.survey.links[x, y], found.size**2))
        is_echo = closer is not None and found.shape in ECHOES and not found.subject
        is_bend = family_of(found.shape) in ("bend", "turn")
        if choosing.merit(found) < FAINT or is_echo or (is_bend and self.is_bent_by_another(x, y)):
            self.plain.append((x, y))
            self.accounted_for.append(found)
            return
        finding = study.finding(found)
        if closer is not None and found.shape in TRACED:
            name = study.variables[closer].name
            finding.members = [
                replace(found, text=f"{found.text} Both go more closely with {name}.")
            ]
            finding.explained_by = study.variables[closer].scale.name
        self.findings.append(finding)
        self.pairs.append((x, y))

    def is_bent_by_another(self, x: int, y: int) -> bool:
        """Whether most of the bend is gone beside some column that stands in for neither."""
        study, survey = self.study, self.study.survey
        scatter = study.frame.scatter(study.variables[x], study.variables[y])
        assert scatter
        is_other = survey.witnesses(x, y) & (survey.links[x] > survey.links[x, y])
        is_other &= [
            not (study.is_ruled(own, x) or study.is_ruled(own, y)) for own in range(len(is_other))
        ]
        # What x itself fixes, as the month does the season, is only x again.
        likely = survey.links[x] * survey.links[y] * is_other * (survey.strengths[x] < NEAR_COPY)
        witnesses = [
            (study.variables[own], survey.links[own, y] > survey.links[x, y])
            for own in np.argsort(-likely, kind="stable")[:MOST_WITNESSES].tolist()
            if likely[own] >= FAINT**2 * survey.links[x, y]
        ]
        unscanned = [own for own in study.describer.splitters if own.scale.name not in study.index]
        both = np.array([scatter.y.scores, scatter.smooth[0] - scatter.line])
        for other, is_closer in [*witnesses, *((own, False) for own in unscanned[:MOST_WITNESSES])]:
            terms = np.vstack((with_gaps(other, scatter.rows), scatter.x.scores))
            left, bend = both - fitted(terms, both)
            is_unsure = bend @ left < CLEAR * left.std() * math.sqrt(bend @ bend)
            if bend @ left < STRONG * (bend @ bend) or (is_unsure and is_closer):
                return True
        return False

    def home_of(self, found: Description, x: int, y: int) -> Finding | None:
        """A finding with the same subject, the same shape in like columns, or that this echoes."""
        links = self.study.survey.links
        for finding, (across, up) in zip(self.findings, self.pairs, strict=True):
            is_of_pile = finding.leader.subject is not None and across in (x, y)
            is_echo = self.signs[x, across] and links[y, up] > max(links[x, y], STRONG)
            is_echo = is_echo or (self.signs[y, up] and links[x, across] > max(links[x, y], STRONG))
            if is_of_pile or (
                is_echo and family_of(found.shape) == family_of(finding.leader.shape)
            ):
                return finding
        same_y = [f for f, (_, up) in zip(self.findings, self.pairs, strict=True) if up == y]
        same_y = [own for own in same_y if family_of(own.leader.shape) == family_of(found.shape)]
        if len(same_y) > 1:  # it is y that has this shape, with whatever column
            return same_y[0]
        for place, is_turned in self.pairs.alike(x, y):
            is_same = family_of(self.findings[place].leader.shape) == family_of(found.shape)
            if is_same or (is_turned and not self.signs[x, y]):
                return self.findings[place]
        return None

    def nameless(self, x: int, y: int) -> Description | None:
        """A strong dependence that no model has. Rows that hang together make clumps and tracks."""
        study, excess = self.study, self.excess[x, y]
        across, up = study.variables[x], study.variables[y]
        is_plain_data = study.frame.blocks is None and across.stat == up.stat == "median"
        is_plain_data &= study.survey.n[x, y] >= FEWEST_NAMELESS
        if (
            not is_plain_data
            or excess < PLAINER * STRONG_EXCESS
            or study.survey.r[x, y] ** 2 > COMMON
        ):
            return None
        rho = study.frame.everything.spearman(across, up)
        text = (
            f"{up.name} goes with {across.name} far more than ρ {wording.signed(rho.value)} says, "
            "in none of the shapes that were tried."
        )
        strength = float(study.survey.strengths[x, y])
        return Description("other", across, up, text, (rho,), math.sqrt(excess), strength)


def family_of(shape: str) -> str:
    return "bend" if shape in BENDS else "turn" if shape in ("hump", "valley", "wave") else shape
