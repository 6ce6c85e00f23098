"""--samples: a sheet of what is known of each row."""

import numpy as np
import polars as pl
import pytest
from program import frame, run
from scoring import scan

import ccormine
from ccormine import CcormineError


@pytest.fixture
def joined(rng):
    kind, age = np.arange(120) % 2, rng.uniform(20, 80, 120).round(1)
    genes = {f"g{i}": (6 * kind + i * age / 30 + rng.normal(size=120)).round(3) for i in range(3)}
    names = [f"{i:05}" for i in range(1001, 1121)]
    return pl.DataFrame({"sample": names, **genes, "kind": np.array(["B", "T"])[kind], "age": age})


@pytest.fixture
def files(joined, tmp_path):
    """The genes in rows, and the sheet in another order and without its leading zeros."""
    genes, sheet = tmp_path / "genes.csv", tmp_path / "sheet.csv"
    joined.drop("kind", "age").transpose(include_header=True, column_names="sample").write_csv(
        genes
    )
    joined.select(pl.col("sample").cast(int), "kind", "age").reverse().write_csv(sheet)
    return genes, sheet


@pytest.mark.parametrize(
    "options", [{}, {"given": "kind"}, {"by": "kind"}, {"given": "age"}, {"target": "age"}]
)
def test_it_gives_what_the_joined_table_gives(options, joined, files):
    found = scan(files[0], transpose=True, samples=files[1], **options)
    expected = scan(joined, include="g?", **options)
    assert found.height == 3 * (1 + ("by" in options))
    assert found.equals(expected)


@pytest.mark.slow
def test_its_columns_are_named_by_every_command(files):
    table = files[0], "--transpose", "--samples", files[1]
    assert frame("pair", *table, "g2", "age", "--split-by", "kind")["n"].item() == 120
    assert frame("joint", *table, "g1", "--versus", "kind", "--permutations", 0)["n"].item() == 120
    assert frame("select", *table, "--target", "kind")["column"][0].startswith("g")
    assert frame("matrix", *table, "--given", "kind").columns == ["column", "g0", "g1", "g2"]
    assert frame("columns", *table)["scanned"].to_list() == [True] * 3 + [False] * 3
    assert set(frame("explore", *table)["split_by"].drop_nulls()) == {"kind"}
    assert "input" in run("scan", *table, "-o", files[1], status=1).errors


def test_a_trend_that_its_groups_make_is_told_as_theirs(joined):
    table = joined.sample(fraction=1, shuffle=True, seed=0)
    found = ccormine.explore(
        table.select("sample", "g0", "g1"), samples=table.select("sample", "kind")
    )
    whole = table.select(pl.corr("g0", "g1", method="spearman")).item()
    (row,) = found.filter(rank=1).to_dicts()
    assert (row["shape"], row["split_by"]) == ("groups", "kind")
    assert f"(ρ {whole:+.2f}), but within each kind it does so far less" in row["text"]


def test_rows_without_a_match_are_counted_and_shown(joined):
    sheet = joined.select("sample", "age")[2:].vstack(pl.DataFrame({"sample": "x", "age": 1.0}))
    with pytest.warns(ccormine.CcormineWarning) as caught:
        found = ccormine.scan(joined.select("sample", "g0", "g1"), samples=sheet, target="age")
    said = " ".join(str(warning.message) for warning in caught)
    assert "2 rows with no match" in said
    assert '"1001", "1002"' in said
    assert '1 row of the sample sheet matched none of its own: "x"' in said
    assert found["n"].to_list() == [118, 118]


def test_no_match_shows_a_name_from_each_side_and_what_would_help(joined, files):
    with pytest.raises(CcormineError, match=r'"g0".*"1120".*give transpose=True'):
        scan(files[0], samples=files[1])
    with pytest.raises(CcormineError, match=r'"01001".*"s01001".*Make the names agree'):
        scan(joined, samples=joined.select("s" + pl.col("sample"), "age"))


def test_many_rows_may_share_a_sample_but_a_sample_has_one_row(joined):
    visits = joined.select("g0", "g1", patient=pl.int_range(120) // 2)
    sheet = pl.DataFrame({"dose": np.arange(60) % 7, "patient": np.arange(60)})
    expected = scan(
        visits.join(sheet, "patient", maintain_order="left").drop("patient"), target="dose"
    )
    assert scan(visits, samples=sheet, on="patient", target="dose").equals(expected)
    with pytest.raises(CcormineError, match='"0" more than once'):
        scan(visits, samples=sheet.vstack(sheet[:1]), on="patient")


def test_a_target_from_the_sheet_goes_with_both_of_two_tables(joined):
    one, other, sheet = (joined.select("sample", name) for name in ("g0", "g1", "age"))
    assert sorted(scan(one, other, samples=sheet, on="sample", target="age")["y"]) == ["g0", "g1"]
    assert scan(one, other, samples=sheet, on="sample").select("x", "y").rows() == [("g0", "g1")]


@pytest.mark.slow
def test_the_leukaemia_samples(shared):
    genes, sheet = (shared / f"data/real/all_{part}.csv.gz" for part in ("genes", "samples"))
    found = ccormine.explore(genes, transpose=True, samples=sheet, top=10, quiet=True)
    assert found.filter(split_by="lineage")["finding"].n_unique() == 1
    assert "38446_at" in found.filter(split_by="sex").select("x", "y").to_numpy()
