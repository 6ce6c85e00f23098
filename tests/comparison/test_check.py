"""What is large, and so fails --check: broken data does, and harmless differences do not."""

import datetime as dt
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from program import run
from scipy import io, sparse, stats

import ccormine

N = 600
SERIAL = np.arange(1, N + 1)


def compare(a, b, **options):
    return ccormine.compare(a, b, quiet=True, independent=True, **options)


def sides(a, b):
    """Two tables with these as the column c, and two columns that do not differ."""
    noise = np.random.default_rng(5).normal(size=(2, N))
    return [pl.DataFrame({"c": own, "u": noise[0], "v": noise[1]}).fill_nan(None) for own in (a, b)]


def days(month, missing=0):
    dates = [dt.date(2025, month, 1 + row % 28) for row in range(N)]
    return [None] * missing + dates[missing:]


def texts(prefix, levels):
    return [f"{prefix}{row % levels}" for row in range(N)]


def shuffled(values):
    return np.random.default_rng(1).permutation(values)


TENTHS = shuffled(np.resize([0.1, 0.2, 0.7], N))
FLAGS = shuffled(np.resize([True, False], N))
HARMLESS = {
    "serial numbers": (SERIAL, SERIAL + N),
    "newest first": (SERIAL[::-1], SERIAL[::-1] + N),
    "shuffled": (shuffled(SERIAL), shuffled(SERIAL) + N),
    "repeated": (SERIAL // 3, (SERIAL + N + 3) // 3),
    "one empty cell": (SERIAL * 1.0, np.where(SERIAL == 9, np.nan, SERIAL + N)),
    "new dates, a few missing": (days(3), days(4, missing=18)),
    "dates as numbers": tuple([int(f"{day:%Y%m%d}") for day in days(month)] for month in (3, 4)),
    "new identifiers": (texts("a-", N), texts("b-", N)),
    "float32": (TENTHS, TENTHS.astype(np.float32)),
    "a last bit": (TENTHS, TENTHS + 2e-16),
}
BROKEN = {
    "prices in cents": ((prices := np.sort(shuffled(np.arange(3000))[:N])), prices * 100),
    "1970": (days(3), [dt.date(1970, 1, 1)] * N),
    "a fifth in 1970": (days(3), [dt.date(1970, 1, 1)] * 120 + days(4)[120:]),
    "half of an identifier": (texts("a-", N), [None] * (N // 2) + texts("b-", N)[N // 2 :]),
    "a whole address": (texts("1 Long Street, Town ", N), pl.Series([None] * N, dtype=pl.String)),
    "300 levels replaced": (texts("old", 300), texts("new", 300)),
    "a quarter in new levels": (texts("l", 25), texts("n", 6)[:144] + texts("l", 25)[144:]),
}


@pytest.mark.parametrize("case", HARMLESS)
def test_what_is_harmless_is_not_large(case):
    found = compare(
        *(side.rename({"c": "date"} if "date" in case else {}) for side in sides(*HARMLESS[case]))
    )
    assert not found["large"].any()
    assert found.is_empty() or case not in ("float32", "a last bit")


@pytest.mark.parametrize("case", BROKEN)
def test_what_is_broken_is_large(case):
    assert compare(*sides(*BROKEN[case])).filter(large=True, kind="column")["x"].to_list() == ["c"]


def test_new_levels_add_up():
    found = compare(*sides(*BROKEN["a quarter in new levels"])).filter(kind="column")
    assert found["size"].item() == pytest.approx(0.24, abs=0.02)


def test_rows_that_are_there_twice_are_large():
    a, b = sides(TENTHS, TENTHS)
    (row,) = compare(a, pl.concat([b, b])).rows(named=True)
    assert (row["kind"], row["x"], row["size"], row["large"]) == (
        "rows",
        None,
        pytest.approx(0.5, abs=0.3),
        True,
    )
    assert "0% in the first table, and 50% in the second" in row["text"]


def test_common_values_repeat_more_in_a_longer_table_and_that_is_no_difference(rng):
    a, b = (pl.DataFrame(rng.integers(6, size=(n, 4))) for n in (200, 5000))
    assert "rows" not in compare(a, b)["kind"]


def test_true_and_false_are_1_and_0(tmp_path):
    for name, table in zip("ab", sides(FLAGS, FLAGS * 1), strict=True):
        table.to_pandas().to_csv(tmp_path / f"{name}.csv", index=False)
    assert compare(tmp_path / "a.csv", tmp_path / "b.csv").is_empty()


def test_a_stored_index_is_left_out(tmp_path):
    table = sides(TENTHS, TENTHS)[0].to_pandas()
    table.to_parquet(tmp_path / "a.parquet", index=False)
    table.set_index(pd.Index(shuffled(SERIAL))).to_parquet(tmp_path / "b.parquet")
    assert compare(tmp_path / "a.parquet", tmp_path / "b.parquet").is_empty()


@pytest.fixture
def folder(tmp_path):
    a, b = sides(TENTHS, TENTHS)
    a.write_csv(tmp_path / "a.csv")
    b.drop("c").write_csv(tmp_path / "lost.csv")
    b.with_columns(pl.col("u") + 0.5).write_csv(tmp_path / "shifted.csv")
    return tmp_path


def test_a_target_that_is_lost_is_a_large_difference(folder):
    done = run("compare", "a.csv", "lost.csv", "--target", "c", "--check", cwd=folder, status=3)
    assert b"c is only in a.csv." in done.stdout


def test_a_failed_check_ends_with_what_was_large(folder):
    words = "compare", "a.csv", "shifted.csv", "--check", "--quiet"
    tables = (pl.read_csv(folder / name)["u"] for name in ("a.csv", "shifted.csv"))
    size = stats.ks_2samp(*tables).statistic
    assert run(*words, cwd=folder, status=3).errors.endswith(
        f"  u: size {size:.2g} against a limit of 0.1\n"
    )
    run(*words, "--tolerance", "0.3", cwd=folder)
    run(*words, "--tolerance", "u*=0.3", cwd=folder)
    run(*words, "--tolerance", "0.3", "--tolerance", "u=0.05", cwd=folder, status=3)
    run(*words, "--tolerance", "v=0.3", cwd=folder, status=3)


def test_tolerance_in_python(folder):
    for tolerance, limit in ((None, 0.1), (0.15, 0.15), ({"u": 0.4}, 0.4)):
        found = compare(folder / "a.csv", folder / "shifted.csv", tolerance=tolerance)
        assert found.select("limit", "large").rows() == [(limit, limit < 0.4)]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--tolerance", "w=0.3"], 1, "matches no column"),
        (["--tolerance", "big"], 2, "SIZE or COL=SIZE"),
        (["--tolerance", "-1"], 2, "0 or more"),
        (["--on", "c"], 2, "does not match rows"),
        (["--target", "w"], 1, 'no column "w"'),
    ],
)
def test_bad_requests_name_the_remedy(options, status, message, folder):
    assert (
        message
        in run("compare", "a.csv", "shifted.csv", *options, cwd=folder, status=status).errors
    )


def test_rare_genes_are_chosen_once_for_two_folders(rng, tmp_path):
    for side in "ab":
        (path := tmp_path / side).mkdir()
        counts = rng.poisson(np.geomspace(0.002, 2, 60)[:, None], (60, 400))
        io.mmwrite(path / "matrix.mtx", sparse.coo_matrix(counts))
        (path / "features.tsv").write_text(
            "".join(f"E{n}\tg{n}\tGene Expression\n" for n in range(60))
        )
        (path / "barcodes.tsv").write_text("".join(f"cell{n}\n" for n in range(400)))
    assert not compare(tmp_path / "a", tmp_path / "b")["large"].any()


@pytest.mark.parametrize("events", [5, 7, 9])
def test_p_of_a_small_count_is_never_below_fishers(events):
    a, b = (pl.DataFrame({"c": ["x"] * k + ["y"] * (n - k)}) for k, n in ((events, 48), (0, 46)))
    exact = stats.fisher_exact([[events, 48 - events], [0, 46]]).pvalue
    assert exact * (1 - 1e-9) <= compare(a, b, fdr=1).filter(kind="column")["p"].item() <= 5 * exact


def test_values_near_the_largest_float_raise_no_warning(rng):
    a, b = rng.uniform(-1, 1, (2, 300, 3))
    b[:, 1] = (b[:, 0] + b[:, 1] / 9) / 1.2
    b[:, 2] = np.abs(b[:, 2])
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        assert set(compare(a * 1.7e308, b * 1.7e308)["kind"]) >= {"relation", "column"}


def test_a_relation_of_one_level_among_many_is_found_and_can_be_checked(rng):
    tables = []
    for shift in (0, 1.5):
        shop = rng.choice(list("abcdefgh"), 1500)
        tables.append(
            {
                "shop": shop,
                "y": rng.normal(size=1500) + shift * (shop == "e"),
                "z": rng.random(1500),
            }
        )
    row = compare(*tables).filter(kind="relation").row(0, named=True)
    assert ({row["x"], row["y"]}, '"e"' in row["text"]) == ({"shop", "y"}, True)
