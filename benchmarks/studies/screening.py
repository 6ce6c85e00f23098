"""How much of the exact ranking does --screen keep?"""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.markdown import print_table
from benchmarks.studies.planted import SHAPES, plain_columns, planted_columns
from benchmarks.tables import WHO, expression_table, scratch
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.jobs.threads import Threads
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import Ranking
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Task
from ccormine.mining.screen.fitting import scored
from ccormine.options import Filters, Request, ScoreOptions
from ccormine.pipeline.scan import load_job, run_scan
from ccormine.system.machine import usable_cores

TOP = 1000
SCORES = ("ccor-rho", "excess")
WITH_FAST_WAVE = {**SHAPES, "sin 8πx": lambda x, r: np.sin(4 * np.pi * (x + 1))}


def exact_tops(job: Job, options: ScoreOptions, saved: Path) -> dict[str, np.ndarray]:
    """By both scores in one pass, since it is long. It is kept for the next run."""
    if not saved.exists():
        task = Task(options, ("ccor", "spearman", "excess"), Filters())
        rankings = [Ranking(task.measures, Filters(TOP)) for _ in SCORES]
        chunks = task.chunks(job.data, job.plan, [range(job.plan.total)])
        for _, partial in Threads(job.data, usable_cores()).run(task, chunks):
            by_excess = partial.rows.copy()
            by_excess["score"] = by_excess["excess"]
            rankings[0].add(partial)
            rankings[1].add(replace(partial, rows=by_excess))
        tops = {s: r.leaders(TOP) for s, r in zip(SCORES, rankings, strict=True)}
        np.savez(saved, **tops, **{f"q {s}": rankings[0].q_of(top) for s, top in tops.items()})
    return dict(np.load(saved))


def holds_with_another_seed(job: Job, options: ScoreOptions, rows: Rows, p: float) -> np.ndarray:
    """Ties are broken at random, so a pair of sparse columns can stand out by the seed's luck."""
    pairs = np.array([rows[name] for name in ("group", "x", "y")], np.int64)
    again = {key_of(row): row["p"] for row in scored(job, pairs, replace(options, seed=1))}
    return np.array([again[key_of(row)] <= p for row in rows])


def screened_top(job: Job, request: Request, score: str) -> tuple[Rows, float, float]:
    """With the share of pairs that were scored, and the share that it says it missed."""
    request = replace(request, options=replace(request.options, rank_by=score))
    with run_scan(job, request, Observer()) as result:
        rows = result.ranking.leaders(request.filters.top)
        return rows, result.ranking.tally.scored / job.plan.total, result.share_missed(rows)


def request_for(table: object, top: int, **more: object) -> Request:
    given = {"top": top, "screen": True, "independent": True, "measures": ("ccor",), **more}
    return Request.of(table, None, given)


def recall(name: str, path: Path, **more: object) -> list[list[str]]:
    request, lines = request_for(path, TOP, **more), []
    job = load_job(request, Observer())
    tops = exact_tops(job, request.options, scratch(f"{name}-exact.npz"))
    for score in SCORES:
        exact, stands_out = tops[score], tops[f"q {score}"] <= NOISE_LEVEL
        rows, share, said = screened_top(job, request, score)
        found = set(map(key_of, rows))
        kept = np.array([key_of(row) in found for row in exact])
        largest_p = exact["p"][stands_out].max(initial=0)
        firm = stands_out & holds_with_another_seed(job, request.options, exact, largest_p)
        counts = [
            f"{(kept & among)[:top].sum()} of {among[:top].sum()}"
            for among in (stands_out, firm)
            for top in (100, TOP)
        ]
        lines.append(
            [name, f"`{score}`", f"{share:.1%}", *counts, f"{said:.0%}", f"{1 - kept.mean():.0%}"]
        )
    return lines


def planted_kept(seed: int, n: int, columns: int) -> list[str]:
    """The planted shapes that are in the screened top by excess."""
    rng = np.random.default_rng(seed)
    planted = planted_columns(rng, n, WITH_FAST_WAVE)
    table = pl.DataFrame(plain_columns(rng, n, columns - len(planted)).T).with_columns(**planted)
    request = request_for(table, 100)
    job = load_job(request, Observer())
    names = job.subject.names
    found = {(names[row["x"]], names[row["y"]]) for row in screened_top(job, request, "excess")[0]}
    return [name for name in WITH_FAST_WAVE if (name, f"{name} y") in found]


def run() -> None:
    lines = []
    for name in ("ALL", "HSMM"):
        if path := expression_table(name):
            lines += recall(name, path)
    if (spellman := WHO.with_name("spellman.csv")).exists():
        lines += recall("Spellman", spellman, min_n=20)
    header = [
        "table",
        "score",
        "scored",
        "top 100",
        "top 1,000",
        "firm, top 100",
        "firm, top 1,000",
    ]
    print_table("Kept, of the pairs with q ≤ 0.05", [*header, "said missed", "missed"], lines)
    lines = []
    for n in (200, 1000):
        kept = Counter(name for seed in range(200, 205) for name in planted_kept(seed, n, 5000))
        lost = [f"{name} {5 - kept[name]}" for name in WITH_FAST_WAVE if kept[name] < 5]
        lines.append([f"{n:,}", str(kept.total()), ", ".join(lost)])
    print_table("Planted shapes among 5,000 columns", ["n", "kept of 5 × 11", "lost"], lines)
