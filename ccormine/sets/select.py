"""Forward selection: choose columns, one by one, by their joint Ccor2 with a target."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import command, option
from ccormine.options import Selection, SetOptions, min_n_remedy
from ccormine.sets.estimate import noise_floor
from ccormine.sets.gains import Candidates, Places, Trial, beats_chance
from ccormine.sets.joint import warn_if_sparse
from ccormine.sets.ranks import untied
from ccormine.system.threads import map_in_threads
from ccormine.tables.selection import choose_columns
from ccormine.tables.table import Table

SCHEMA = {
    "step": pl.Int64,
    "column": pl.String,
    "n": pl.Int64,
    "ccor": pl.Float64,
    "gain": pl.Float64,
}
# Pairs are tried while their number times the rows (at least 1,000) stays under this.
PAIR_BUDGET = 5_000_000
MOST_TESTED = 10  # candidates in a step
FIRST_DRAWS, ALL_DRAWS = 8, 48


def run_select(
    table: Table, selection: Selection, options: SetOptions, observer: Observer
) -> pl.DataFrame:
    choice = choose_columns(table, selection, observer)
    names = [table.columns[place].name for place in choice.places]
    target = choice.places.index(choice.targets[0])
    values = table.values[choice.places]
    values = values[:, ~np.isnan(values[target])]
    if lacking := table.height - values.shape[1]:
        observer.skip(f"Skipped {counted(lacking, 'row')} without {quoted(names[target])}.")
    usable = usable_columns(values, names, target, options.min_n, observer)

    candidates = Candidates(untied(values, options.seed), target, options.min_n, options.seed)
    steps = list(Search(candidates, usable, options.thread_count, observer).steps())
    rows = [(i + 1, names[s.added[0]], s.n, s.ccor, s.gain) for i, s in enumerate(steps)]
    if steps:
        warn_if_sparse(len(steps) + 1, steps[-1].n, observer)
    return pl.DataFrame(rows, SCHEMA, orient="row")


def usable_columns(
    values: np.ndarray, names: list[str], target: int, min_n: int, observer: Observer
) -> list[int]:
    sizes = {i: int((~np.isnan(row)).sum()) for i, row in enumerate(values) if i != target}
    if not sizes:
        raise CcormineError(f"there is no column to choose from. {command('columns')} shows why.")
    if (most := max(sizes.values())) < min_n:
        raise CcormineError(
            f"no column has {min_n} rows in common with {quoted(names[target])} "
            f"(the most is {most}). {min_n_remedy(most)}"
        )
    if short := [names[i] for i, size in sizes.items() if size < min_n]:
        reason = f"fewer than {min_n} rows with the target; see {option('min_n')}"
        observer.skip(f"Skipped {counted(len(short), 'column')} ({reason}): {listed(short)}.")
    return [i for i, size in sizes.items() if size >= min_n]


@dataclass
class Search:
    candidates: Candidates
    columns: list[int]
    threads: int
    observer: Observer

    def steps(self) -> Iterator[Trial]:
        steps = self.opening()
        while steps:
            yield from steps
            chosen = (*steps[-1].chosen, *steps[-1].added)
            rest = [(column,) for column in self.columns if column not in chosen]
            trials = self.attempt(chosen, rest, "column")
            if crowded_out := len(rest) - len(trials):
                self.observer.skip(
                    f"Step {len(chosen) + 1} skipped {counted(crowded_out, 'column')} (too few "
                    f"rows in common with those chosen; see {option('min_n')})."
                )
            steps = self.best(trials)

    def opening(self) -> list[Trial]:
        """The best pair if both its columns are needed, and else the best column."""
        singles = self.attempt((), [(column,) for column in self.columns], "column")
        rows = max(self.candidates.ranks.shape[1], 1000)
        if math.comb(len(self.columns), 2) * rows > PAIR_BUDGET:
            self.observer.skip(
                "Too many columns to try in pairs, so two that matter only together may be "
                f"missed. Narrow them with {option('include')}."
            )
            return self.best(singles)
        pairs = self.attempt((), list(itertools.combinations(self.columns, 2)), "pair")
        best_single = self.best(singles)
        for pair in self.best(pairs):
            first = next(single for single in singles if single.added[0] in pair.added)
            other = tuple(column for column in pair.added if column not in first.added)
            second = self.candidates.attempt(first.added, other)
            outdone = best_single and net_gain(best_single[0]) >= net_gain(pair)
            if second and not outdone and self.passes(second, len(pairs)):
                return [first, second]
        return best_single

    def attempt(self, chosen: Places, additions: Sequence[Places], unit: str) -> list[Trial]:
        """A trial of each addition, from the highest net gain down."""
        advice = f"To shorten it, narrow the columns with {option('include')}."
        self.observer.begin("Trying", len(additions), advice=advice, unit=unit)
        trials = map_in_threads(
            lambda added: self.candidates.attempt(chosen, added),
            additions,
            self.threads,
            self.observer.advance,
        )
        return sorted(filter(None, trials), key=net_gain, reverse=True)

    def best(self, trials: list[Trial]) -> list[Trial]:
        """The first that beats chance, if any does."""
        return next(([t] for t in trials[:MOST_TESTED] if self.passes(t, len(trials))), [])

    def passes(self, trial: Trial, rivals: int) -> bool:
        if trial.gain <= 0:
            return False
        permuted = self.candidates.permuter(trial)
        null = self.permute(permuted, range(FIRST_DRAWS))
        if trial.ccor < np.mean(null) + 1.5 * np.std(null):
            return False
        null += self.permute(permuted, range(FIRST_DRAWS, ALL_DRAWS))
        return beats_chance(trial, null, rivals)

    def permute(self, permuted: Callable[[int], float], draws: range) -> list[float]:
        self.observer.begin("Checking", len(draws), unit="permutation")
        return map_in_threads(permuted, draws, self.threads, self.observer.advance)


def net_gain(trial: Trial) -> float:
    """The gain, less the noise floor that a first step includes. Missing values raise it."""
    return trial.gain if trial.chosen else trial.gain - noise_floor(trial.n)
