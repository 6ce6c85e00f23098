"""The dependence among several columns, or between two sets of them."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.options import SetOptions
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.roles.structure import structure_of
from ccormine.sets.estimate import ccor_between, rows_needed
from ccormine.sets.ranks import untied
from ccormine.system.threads import map_in_threads
from ccormine.tables.selection import common_rows, named_columns
from ccormine.tables.table import Table

SCHEMA = {"n": pl.Int64, "ccor": pl.Float64, "p": pl.Float64}


def run_joint(
    table: Table,
    columns: Sequence[str],
    versus: Sequence[str],
    options: SetOptions,
    observer: Observer,
) -> pl.DataFrame:
    places = named_columns(table, [*columns, *versus], observer)
    ranks = untied(common_rows(table, places, options.min_n), options.seed)
    n = ranks.shape[1]
    if n < table.height:
        observer.skip(
            f"Skipped {counted(table.height - n, 'row')} with a missing value in these columns."
        )
    warn_if_sparse(len(places), n, observer)
    blocks = np.split(ranks, [len(columns)] if versus else len(ranks))
    blocks.sort(key=lambda block: sorted(block[:, :20].tolist()))  # whatever order they came in
    ccor = ccor_between(blocks, options.thread_count)

    def permuted(draw: int) -> float:
        rng = np.random.default_rng([options.seed, draw + 1])
        return ccor_between([block[:, rng.permutation(n)] for block in blocks])

    p = None
    if draws := options.permutations:
        warn_if_dependent(table, places, observer)
        advice = f"To shorten it, take fewer {option('permutations')}."
        observer.begin("Trying", draws, advice=advice, unit="permutation")
        null = map_in_threads(permuted, range(draws), options.thread_count, observer.advance)
        p = (1 + sum(value >= ccor - 1e-12 for value in null)) / (1 + draws)
        observer.note(f"Permuted rows give a Ccor of {np.mean(null):.3f} on average.")
    return pl.DataFrame([(n, ccor, p)], SCHEMA, orient="row")


def warn_if_dependent(table: Table, places: list[int], observer: Observer) -> None:
    names, mid = [table.names[place] for place in places], sort_columns(table.values[places]).mid
    if structure := structure_of(table, names, [(np.arange(table.height), mid)]):
        remedy = (
            "Thin them to one for each period or subject, or leave p out with "
            f"{option('permutations', 0)}."
        )
        if structure.kind == "duplicates":
            remedy = f"Give {option('drop_duplicates', True)}."
        observer.warn(f"{structure.reason}, so p is too small. {remedy}")


def warn_if_sparse(columns: int, n: int, observer: Observer) -> None:
    if n < (needed := rows_needed(columns)):
        observer.warn(
            f"{n:,} rows are too few for {columns} columns at once, so Ccor may be far too low. "
            f"Use fewer columns, or about {float(f'{needed:.2g}'):,.12g} rows."
        )
