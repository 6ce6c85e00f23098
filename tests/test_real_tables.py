import polars as pl
import pytest
from program import frame, run
from scoring import scan

TRADE = "Trade_balance_goods_and_services"


@pytest.fixture(scope="module")
def who(shared):
    return frame("scan", shared / "data/who.csv", "--exclude", "CountryID")


@pytest.mark.slow
def test_who_ranking_is_the_papers(who):
    assert who.height == 49_286
    partners = ["Total_income", "Cell_phones_total", "Personal_computers_total"]
    assert who.head(3).select("x", "y").rows() == [(name, TRADE) for name in partners]
    assert who["n"][:3].to_list() == [167, 171, 156]
    assert who["ccor"][:3].to_list() == pytest.approx([0.513, 0.474, 0.452], abs=0.005)
    births = "Births attended by skilled health personnel (%) lowest wealth quintile"
    assert (births, "Inequality_index") in who.head(30).select("x", "y").rows()


def test_who_mic_is_minervas(who, shared):
    both = who.join(pl.read_csv(shared / "reference/who_mic.csv.gz"), on=["x", "y"])
    assert both.height == 49_286
    assert (both["mic"] - both["mic_right"]).abs().max() < 1e-8


def test_a_row_number_is_hinted_at_and_kept(shared):
    done = run("scan", shared / "data/who.csv", "--measures", "ccor")
    assert '"CountryID" looks like a row number' in done.errors
    assert b"\nCountryID," in done.stdout


def test_thousands_separators_in_who_olympics(shared):
    columns = frame("columns", shared / "data/who_olympics.csv")
    assert columns.filter(pl.col("kind") != "text").height == 365
    assert {"pop2010", "GDP2011"} <= set(columns.filter("scanned")["name"])


def test_quoted_line_breaks_in_who_padded(shared):
    columns = frame("columns", shared / "data/who_padded.csv")
    assert (columns["n"].max(), columns["scanned"].sum()) == (194, 11)


def test_datasaurus_has_its_variables_in_rows(shared):
    pairs = scan(shared / "data/datasaurus.tsv", transpose=True)
    assert pairs.height == 325
    leaders = [(f"{name}_x", f"{name}_y") for name in ("circle", "x_shape", "star")]
    assert pairs.head(3).select("x", "y").rows() == leaders


def test_whos_top_three_are_no_noise(who):
    assert who["q"][:3].max() < 1e-6


def test_fdr_finds_the_datasaurus_shapes(shared):
    pairs = scan(shared / "data/datasaurus.tsv", transpose=True, fdr=0.05)
    is_true = pairs["x"].str.head(-2) == pairs["y"].str.head(-2)
    assert is_true.sum() >= 7
    assert (~is_true).sum() <= 1
