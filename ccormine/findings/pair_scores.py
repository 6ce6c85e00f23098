"""The scan's scores of any pair: those that it kept, or else computed now."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.variables import Missingness, Variable
from ccormine.measures.registry import LAG
from ccormine.mining.null_models import ccor_level
from ccormine.mining.pictures import PairKey
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scoring import Data, Pairs, Task, measure_pairs
from ccormine.options import FEWEST_ROWS, Filters
from ccormine.pairs.sorted_columns import count_common_rows

Scores = dict[str, Any]


class PairScores:
    def __init__(self, result: Result, job: Job) -> None:
        self.result, self.job, self.rows = result, job, result.ranking.rows()
        self.q = result.ranking.q_of(self.rows)
        keys = zip(*(self.rows[name].tolist() for name in ("group", "x", "y")), strict=True)
        self.kept = {key: place for place, key in enumerate(keys)}
        self.known: dict[PairKey, Scores] = {}
        self.places = {name: place for place, name in enumerate(job.subject.names)}

    def key_of(self, group: int, x: Variable, y: Variable) -> PairKey | None:
        """The scan knows nothing of derived columns, nor of missing values."""
        if any(
            variable.part or isinstance(variable, Missingness) or variable.column not in self.places
            for variable in (x, y)
        ):
            return None
        return (
            None if x.column == y.column else (group, self.places[x.column], self.places[y.column])
        )

    def matrix(
        self, group: int, variables: Sequence[Variable], name: str, default: float
    ) -> Floats:
        """One score of the pairs that the scan kept, shaped (variable, variable)."""
        numbers = np.full(len(self.job.columns), len(variables))
        for number, variable in enumerate(variables):
            if variable.part is None:
                numbers[self.places[variable.column]] = number
        rows, values = (
            self.rows[self.rows["group"] == group],
            np.full((len(variables) + 1,) * 2, default),
        )
        if name == "q" or name in (rows.dtype.names or ()):
            x, y = numbers[rows["x"]], numbers[rows["y"]]
            values[x, y] = values[y, x] = (
                self.q[self.rows["group"] == group] if name == "q" else rows[name]
            )
        return values[:-1, :-1]

    def __getitem__(self, key: PairKey) -> Scores:
        """n, lag, ccor, spearman, p and q, and perhaps excess. Empty if it cannot be scored."""
        self.prepare([key])
        return self.known[key]

    def prepare(self, keys: Iterable[PairKey]) -> None:
        """Score in one go those that are not yet known."""
        lacking = []
        for key in dict.fromkeys(keys):
            group, x, y = key
            if key in self.known:
                continue
            if (place := self.kept.get(key, self.kept.get((group, y, x)))) is None:
                lacking.append(key)
                continue
            scored = dict(zip(self.rows.dtype.names or (), self.rows[place].tolist(), strict=True))
            lag = int(scored.get(LAG, 0)) * (1 if key in self.kept else -1)
            self.known[key] = scored | {LAG: lag, "q": float(self.q[place])}
        if lacking:
            self.known |= {key: {} for key in lacking}
            self.known |= self.computed(lacking, self.job.data, ("ccor", "spearman"))

    def add_excess(self, keys: Iterable[PairKey]) -> None:
        """It takes surrogates if rows are correlated, and so waits until pairs are chosen."""
        self.prepare(keys := list(keys))
        job, options = self.job, self.result.options
        if not (keys := [k for k in keys if self.known[k] and "excess" not in self.known[k]]):
            return
        groups = {key[0] for key in keys}
        models = [
            ccor_level(options, g) if i in groups else g.independent
            for i, g in enumerate(job.groups)
        ]
        data = job.data if options.lags else replace(job.data, null_models=models)
        for key, scores in self.computed(keys, data, ("ccor", "spearman", "excess")).items():
            self.known[key]["excess"] = scores["excess"]

    def computed(
        self, keys: list[PairKey], data: Data, measures: tuple[str, ...]
    ) -> dict[PairKey, Scores]:
        task, found = Task(replace(self.result.options, rank_by="ccor"), measures, Filters()), {}
        for group in sorted({key[0] for key in keys}):
            x, y = np.array([key[1:] for key in dict.fromkeys(keys) if key[0] == group]).T.copy()
            n = count_common_rows(data.groups[group], x, y)
            pairs = Pairs(group, *(values[n >= FEWEST_ROWS] for values in (x, y, n)))
            measured = measure_pairs(data, pairs, task)
            tested = np.zeros(len(pairs.n), self.rows.dtype)
            tested["p"] = np.nan_to_num(measured.noise.p, nan=1)
            columns: Scores = {name: measured.scores[name] for name in measures}
            columns |= {"n": measured.n, "p": tested["p"], "q": self.result.ranking.q_of(tested)}
            columns[LAG] = measured.scores.get(LAG, 0 * pairs.n).astype(np.int64)
            for place, pair in enumerate(zip(pairs.x.tolist(), pairs.y.tolist(), strict=True)):
                found[group, *pair] = {
                    name: column[place].item() for name, column in columns.items()
                }
        return found
