"""Where each measure, less |ρ|, ranks the two WHO pairs that the paper dwells on."""

import polars as pl

import ccormine
from benchmarks.markdown import print_table
from benchmarks.tables import WHO

MEASURES = ("ccor", "ccor_knn", "mic", "dcor", "dcor_raw", "micor", "rdc", "hhg", "xi")
TRADE = "Trade_balance_goods_and_services"
BIRTHS = "Births attended by skilled health personnel (%) lowest wealth quintile"
PAIRS = ([TRADE, "Total_income"], ["Inequality_index", BIRTHS])


def run() -> None:
    if not WHO.exists():
        print("\nWHO: skipped, since the table is not there. See docs/development.md.")
        return
    pairs = ccormine.scan(WHO, exclude="CountryID", measures=MEASURES, quiet=True)
    rows = []
    for name in MEASURES:
        ranked = pairs.sort(pl.col("spearman").abs() - pl.col(name), maintain_order=True)
        names = [{x, y} for x, y in ranked.select("x", "y").rows()]
        with_trade = sum(TRADE in pair for pair in names[:12])
        rows.append([name, *(f"{names.index(set(pair)) + 1:,}" for pair in PAIRS), with_trade])
    header = ["measure", "trade ~ income", "inequality ~ births", "trade in the top 12"]
    print_table(f"WHO: ranks among {pairs.height:,} pairs", header, rows)
