"""--max-rows, and reading only the columns that are asked for."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from program import frame, run
from scipy import stats

import ccormine
from ccormine.options import Reading
from ccormine.tables import limits
from ccormine.tables.formats import columnar, source
from ccormine.tables.reading import read_table

HEIGHT = 3000
FORMS = ["csv", "gzip", "parquet", "arrow", "folder", "json", "frame"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(source, "PIECE", 20_000)
    monkeypatch.setattr(columnar, "CELLS_AT_A_TIME", 2000)
    monkeypatch.setattr(columnar, "LARGE_TABLE", 2000)


@pytest.fixture
def visits(rng):
    a = rng.normal(size=HEIGHT)
    return pl.DataFrame(
        {
            "line": np.arange(1, HEIGHT + 1),
            "person": rng.integers(0, 300, HEIGHT),
            "a": a,
            "b": a**2 + rng.normal(size=HEIGHT),
            "remark": rng.choice(["fine", 'two\nlines, "quoted"'], HEIGHT),
        }
    )


def saved(data, form, folder):
    path = folder / form
    if form == "folder":
        path.mkdir()
        for i, part in enumerate(data.iter_slices(700)):
            part.write_parquet(path / f"{i}.parquet")
    elif form == "gzip":
        path.write_bytes(gzip.compress(data.write_csv().encode()))
    elif form != "frame":
        getattr(data, "write_" + {"arrow": "ipc", "json": "ndjson"}.get(form, form))(path)
    return data if form == "frame" else path


def read(data, **options):
    labels = [options["unit"]] if "unit" in options else []
    return read_table(data, Reading(**options), labels)


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_rows_in_order_with_their_numbers(form, visits, tmp_path):
    table = read(saved(visits, form, tmp_path), max_rows=200)
    lines = table.values[0].astype(int)
    assert len(lines) == 200
    assert (np.diff(lines) > 0).all()
    assert table.row_numbers.tolist() == lines.tolist()
    assert lines.tolist() == read(visits, max_rows=200).values[0].tolist()
    assert table.values[2].tolist() == visits["a"][lines - 1].to_list()
    assert table.columns[4].cells.to_list() == visits["remark"][lines - 1].to_list()
    assert "took 200 of its 3,000 rows" in table.notes[0]


def test_each_row_is_as_likely_and_the_seed_chooses():
    data = pl.DataFrame({"v": np.arange(50.0)})
    drawn = [read(data, max_rows=10, seed=seed).row_numbers for seed in range(300)]
    assert len(set(map(tuple, drawn))) == 300
    assert 0.01 < stats.chisquare(np.bincount(np.concatenate(drawn))[1:]).pvalue < 0.9999


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("drop_duplicates", [False, True])
def test_units_are_kept_whole(form, drop_duplicates, visits, tmp_path):
    path = saved(visits, form, tmp_path)
    table = read(path, max_rows=500, unit="person", drop_duplicates=drop_duplicates)
    of_those = visits.filter(pl.col("person").is_in(table.values[1].astype(int).tolist()))
    assert table.row_numbers.tolist() == of_those["line"].to_list()
    assert 500 - visits["person"].unique_counts().max() < table.height <= 500


def test_one_unit_is_kept_even_if_it_is_too_large(visits, tmp_path):
    halves = visits.with_columns(pl.col("person") % 2)
    table = read(saved(halves, "csv", tmp_path), max_rows=100, unit="person")
    assert table.height == (halves["person"] == table.values[1, 0]).sum()


def test_a_table_with_fewer_rows_is_read_whole(visits, tmp_path):
    table = read(saved(visits, "csv", tmp_path), max_rows=HEIGHT)
    assert (table.height, table.notes) == (HEIGHT, [])


def test_the_command_samples_standard_input_as_python_does(visits):
    options = "--max-rows", 300, "--seed", 5, "--include", "[ab]"
    found = frame("scan", "-", *options, input=visits.write_csv().encode())
    expected = ccormine.scan(visits, max_rows=300, seed=5, include="[ab]", quiet=True)
    assert (found["n"].item(), found["ccor"].item()) == (300, expected["ccor"].item())


def test_two_tables_and_a_transposed_one_are_sampled_once_their_rows_are_known(visits):
    first, second = visits.select("line", "a"), visits.select("line", c=-pl.col("a")).reverse()
    found = ccormine.scan(first, second, on="line", max_rows=100, quiet=True)
    assert found.select("n", "spearman").row(0) == (100, -1)
    wide = visits.select("a", "b").head(200).transpose(include_header=True)
    assert read(wide, transpose=True, max_rows=60).values.shape == (2, 60)


def test_cells_are_sampled_with_their_names_and_depths():
    folder = Path(__file__).with_name("cases") / "antibodies"
    whole, some = read(folder), read(folder, max_rows=100)
    rows = some.row_numbers - 1
    assert some.row_names.to_list() == whole.row_names[rows].to_list()
    np.testing.assert_array_equal(some.values[-2:], whole.values[-2:, rows])


def test_lags_are_refused(visits):
    with pytest.raises(ccormine.CcormineError, match=r"max_rows.*lags"):
        ccormine.scan(visits, max_rows=100, lags=2)


def test_a_checkpoint_names_it_only_when_it_is_given(visits, tmp_path):
    def stored(folder, **options):
        ccormine.scan(visits, include="[ab]", checkpoint=folder, quiet=True, **options)
        return json.dumps([json.loads(path.read_text()) for path in folder.glob("*.json")])

    assert "max_rows" not in stored(tmp_path / "all")
    assert '"max_rows": 100' in stored(tmp_path / "some", max_rows=100)
    with pytest.raises(ccormine.CcormineError, match="max_rows"):
        stored(tmp_path / "some", max_rows=200)


def test_pieces_keep_line_numbers_notes_below_and_late_text(write):
    rows = [f"{i % 3},{i}.5,1" for i in range(9000)]
    rows[7000:] = [f"A,{i}.5,1" for i in range(2000)]
    table = read(write("a,b,c\n" + "\n".join(rows) + "\n\nSource: ours\n"), max_rows=9000)
    assert table.height == 9000
    assert set(table.columns[0].cells) == {"0", "1", "2", "A"}
    assert "below the table" in table.notes[0]
    rows[6000] += ",9"
    with pytest.raises(ccormine.CcormineError, match="line 6,002: 4 cells"):
        read(write("a,b,c\n" + "\n".join(rows)), max_rows=50)


def test_a_truncated_archive_is_refused(visits, write):
    with pytest.raises(ccormine.CcormineError, match="truncated or damaged gzip"):
        read(write(gzip.compress(visits.write_csv().encode())[:-500]), max_rows=50)


def test_a_sample_keeps_the_order_of_a_factor(tmp_path):
    levels = pd.Categorical(["low", "high", "mid"] * 900, ["low", "mid", "high"], ordered=True)
    pd.DataFrame({"v": levels, "^w$": 1.5}).to_parquet(tmp_path / "part")
    assert read(tmp_path, max_rows=50).columns[0].levels == ("low", "mid", "high")
    assert read(tmp_path, needed=("^w$",), only_needed=True).names == ["^w$"]


@pytest.mark.parametrize("form", ["csv", "gzip", "parquet", "folder"])
def test_a_table_that_does_not_fit_names_two_remedies_that_work(form, rng, tmp_path, monkeypatch):
    data = pl.DataFrame(rng.normal(size=(HEIGHT, 20)).round(2), list("abcdefghijklmnopqrst"))
    path = saved(data, form, tmp_path)
    options = {"include": ["a", "b"], "exclude": "t", "na_in": {"s": 9}, "quiet": True}
    expected = ccormine.scan(data, **options)
    monkeypatch.setattr(limits, "ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "usable_memory", lambda: 500_000)
    with pytest.raises(ccormine.CcormineError, match=r"max_rows=N.*include"):
        ccormine.scan(path, quiet=True)
    assert ccormine.scan(path, **options).equals(expected)
    assert set(ccormine.scan(path, max_rows=100, quiet=True)["n"]) == {100}
    with pytest.raises(ccormine.CcormineError, match='no column "aa"'):
        ccormine.scan(path, include=["aa", "b"])


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_counts_keep_all_their_columns_for_their_depth(form, tmp_path):
    counts = pl.read_csv(Path(__file__).with_name("cases") / "few_genes.csv")
    with pytest.warns(ccormine.CcormineWarning, match="differ in depth"):
        ccormine.scan(saved(counts, form, tmp_path), include=["G1", "G2"], quiet=True)


@pytest.mark.parametrize("command", ["columns", "pair a b", "matrix", "joint a b", "explore"])
def test_every_command_takes_it(command, visits, tmp_path):
    name, *columns = command.split()
    done = run(name, saved(visits, "csv", tmp_path), *columns, "--max-rows", 120)
    assert "took 120 of its 3,000 rows" in done.errors
