"""Whole processes on the WHO table: 49,286 pairs with ties and gaps."""

import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator

from benchmarks import harness
from benchmarks.harness import CORES, HERE, Command, Row, faster, longer, peer, race, scan
from benchmarks.tables import WHO, scratch

# The product has no switch for p and q, so this one takes out all that computes them.
WITHOUT_P = """
import numpy as np
from ccormine.cli.main import run
from ccormine.evidence import null_model
from ccormine.mining import ranking
assert null_model.NullModel.noise and ranking.q_by_bin
null_model.NullModel.noise = lambda self, batch, ccors, settings: np.ones((6, len(ccors)))
ranking.q_by_bin = lambda counts: np.ones(len(counts))
run()
"""
WITH_P = "from ccormine.cli.main import run\nfrom ccormine.mining import ranking, scoring\nrun()"


def cost_of_p(work: str, command: Command, rounds: int) -> Row:
    twins = ([sys.executable, "-c", script, *command[3:]] for script in (WITH_P, WITHOUT_P))
    ours, without = race(*twins, rounds=rounds)
    return longer(work, ours.seconds, "the same without p and q", without.seconds)


def run() -> Iterator[Row]:
    if not WHO.exists():
        yield harness.skipped("WHO", "the table is not there; see docs/development.md")
        return
    everything = scan(WHO, "--exclude", "CountryID")
    top, report = [*everything, "--top", 20], [*everything, "-o", scratch("who.html")]
    ours, pandas, with_report = race(top, peer("pandas_spearman.py", WHO), report, rounds=9)
    yield faster("WHO, `--top 20`", ours.seconds, "pandas, Spearman alone", pandas.seconds)
    yield longer("WHO, the report", with_report.seconds, "`--top 20`", ours.seconds)
    size = scratch("who.html").stat().st_size
    yield harness.larger("WHO, the report's size", size, "the table", WHO.stat().st_size)

    first = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as empty:
            first.append(harness.cost_of(top, NUMBA_CACHE_DIR=empty).seconds)
    yield longer("WHO, `--top 20`, compiling", statistics.median(first), "warm", ours.seconds)
    yield cost_of_p("WHO, `--top 20`", top, rounds=9)

    work = "WHO, all pairs, five measures"
    if not shutil.which("Rscript"):
        yield harness.skipped(work, "needs R and minerva (r-cran-minerva)")
        return
    minerva = harness.cost_of(["Rscript", HERE / "peers/minerva.R", WHO, CORES])
    yield faster(work, race(everything)[0].seconds, "minerva, MIC alone", minerva.seconds)
