"""Whole processes on the WHO table: 49,286 pairs with ties and gaps."""

import shutil
from collections.abc import Iterator

from benchmarks import harness
from benchmarks.harness import CORES, HERE, Row, faster, longer, peer, race, scan
from benchmarks.tables import WHO, scratch


def run() -> Iterator[Row]:
    if not WHO.exists():
        yield harness.skipped("WHO", "the table is not there; see docs/development.md")
        return
    everything = scan(WHO, "--exclude", "CountryID")
    top, report = [*everything, "--top", 20], [*everything, "-o", scratch("who.html")]
    ours, pandas, with_report = race(top, peer("pandas_spearman.py", WHO), report, rounds=9)
    yield faster("WHO, `--top 20`", ours.seconds, "pandas, Spearman alone", pandas.seconds)
    yield longer("WHO, the report", with_report.seconds, "`--top 20`", ours.seconds)

    work = "WHO, all pairs, five measures"
    if not shutil.which("Rscript"):
        yield harness.skipped(work, "needs R and minerva (r-cran-minerva)")
        return
    minerva = harness.cost_of(["Rscript", HERE / "peers/minerva.R", WHO, CORES])
    yield faster(work, race(everything)[0].seconds, "minerva, MIC alone", minerva.seconds)
