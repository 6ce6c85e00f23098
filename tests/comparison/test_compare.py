import io
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from program import frame, run
from scipy import signal, stats

import ccormine
from ccormine.comparison import search, task

DIFF_CORR = Path(__file__).parent / "diff_corr.csv"
HEADER = (
    "kind,group,x,y,n_a,n_b,spearman_a,spearman_b,difference,low,high,p,q,text,size,limit,large"
)


def compare(*tables, **options):
    return ccormine.compare(
        *tables, quiet=True, independent=not {"series", "unit"} & set(options), **options
    )


def relations(*tables, **options):
    return compare(*tables, **options).filter(kind="relation")


def calls(seed, n=1000, tariff=0.17):
    """Four columns that follow one habit, a charge by the minute, and a plan."""
    rng = np.random.default_rng(seed)
    habit = rng.normal(size=n)
    columns = {name: habit + rng.normal(size=n) for name in ("day", "eve", "night", "abroad")}
    minutes = rng.uniform(10, 300, n).round(1)
    columns |= {
        "minutes": minutes,
        "charge": (tariff * minutes).round(2),
        "age": rng.normal(size=n),
    }
    return pl.DataFrame(columns | {"plan": rng.choice(["basic", "family", "pro"], n)})


def test_a_relation_in_one_condition_alone_has_scipys_figures():
    found, table = frame("compare", DIFF_CORR, "--by", "condition"), pl.read_csv(DIFF_CORR)
    assert ",".join(found.columns) == HEADER
    assert found.select("group", "x", "y").rows() == [
        ("control", "g4", "g5"),
        ("control", "g0", "g1"),
    ]
    row = found.row(1, named=True)
    a, b = (
        stats.spearmanr(table.filter(condition=name).select("g0", "g1").to_numpy())[0]
        for name in ("control", "treated")
    )
    assert (row["spearman_a"], row["spearman_b"], row["difference"]) == pytest.approx((a, b, b - a))
    assert row["low"] < b - a < row["high"] < -0.5
    assert "rises with" in row["text"]
    assert "Where condition is treated, g1 shows no clear relation to g0" in row["text"]


def test_pairs_are_ranked_afresh_on_their_common_rows():
    rng = np.random.default_rng(1)
    sides = rng.normal(size=(2, 200, 2)).cumsum(axis=2).round(1)
    sides[rng.random(sides.shape) < 0.2] = np.nan
    row = relations(*sides, fdr=1).row(0, named=True)
    for side, values in zip("ab", sides, strict=True):
        common = values[~np.isnan(values).any(axis=1)]
        assert row[f"n_{side}"] == len(common)
        assert row[f"spearman_{side}"] == pytest.approx(stats.spearmanr(common)[0])


def test_a_parabola_in_one_table_is_found_though_rho_is_the_same():
    a, b = np.random.default_rng(2).normal(size=(2, 300, 2))
    b[:, 1] += b[:, 0] ** 2
    row = relations(a, b).row(0, named=True)
    assert row["p"] < 1e-6
    assert row["low"] < 0 < row["high"]


def test_columns_that_only_shift_change_no_relation():
    found = compare(calls(0), calls(1).with_columns(pl.col("day").exp(), pl.col("eve") + 1))
    assert sorted(found.select("kind", "x").rows()) == [("column", "day"), ("column", "eve")]


def test_a_level_that_becomes_common_changes_no_relation():
    rng = np.random.default_rng(3)
    flags = [rng.random(5000) < share for share in (0.05, 0.5)]
    found = compare(
        *(pl.DataFrame({"flag": own, "y": own + rng.normal(size=5000)}) for own in flags)
    )
    assert set(found["kind"]) == {"column"}


def test_a_tariff_a_shuffled_column_and_new_gaps_are_three_findings():
    later = calls(1, tariff=0.19).with_columns(
        pl.col("night").shuffle(0), pl.when(pl.int_range(1000) % 5 > 0).then("age")
    )
    found = compare(calls(0), later)
    text = dict(found.select("kind", "text").rows())
    assert found.height == len(text) == 3
    assert text["rule"].startswith(
        "charge = 0.17 × minutes in the first table, and charge = 0.19 × minutes in the second"
    )
    assert text["relation"].startswith("night goes differently with 3 columns")
    assert text["column"].startswith("age is missing in 0% of the rows in the first table, and 20%")


def test_a_rule_that_some_rows_break():
    later = calls(1).with_columns(pl.col("charge") + 2 * (pl.int_range(1000) < 50))
    (text,) = compare(calls(0), later).filter(kind="rule")["text"]
    assert "in 100% of the rows in the first table, and 95% in the second" in text


def test_columns_and_levels_are_matched_by_name():
    later = calls(1).with_columns(pl.col("plan").replace("basic", "zero"))
    (text,) = compare(calls(0), later.select(later.columns[::-1]))["text"]
    assert '"basic"' in text
    assert '"zero"' in text
    assert '"pro"' not in text


def test_of_several_groups_each_is_compared_with_the_rest():
    table = calls(0).with_columns(pl.col("age") + 3 * (pl.col("plan") == "pro"))
    found = compare(table, by="plan")
    assert (found["group"][0], set(found["group"])) == ("pro", {"basic", "family", "pro"})
    count = (table["plan"] == "pro").sum()
    assert found.select("x", "n_a", "n_b").row(0) == ("age", count, 1000 - count)


def test_a_target_keeps_to_its_own_differences():
    found = compare(DIFF_CORR, by="condition", target="g1")
    assert found.select("x", "y").rows() == [("g1", "g0")]


def test_a_column_that_is_lacking_or_of_another_kind_is_a_difference():
    later = calls(1).drop("age").with_columns(day=pl.col("plan"))
    with pytest.warns(ccormine.CcormineWarning, match="its values were not compared"):
        found = compare(calls(0), later)
    assert list(found["text"]) == [
        "day holds numbers in the first table, and text in the second table.",
        "age is only in the first table.",
    ]


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ((calls(0), calls(0).rename(str.upper)), {}, "share no column"),
        ((calls(0), calls(1, n=12)), {}, "has 12 rows, fewer than 20"),
        ((calls(0, n=25).with_columns(g=pl.int_range(25) < 3),), {"by": "g"}, "takes two groups"),
        ((calls(0),), {}, "two tables, or one table and by"),
        ((calls(0), calls(1)), {"by": "plan"}, "two tables, or one table and by"),
    ],
)
def test_what_cannot_be_compared_is_refused(tables, options, message):
    with pytest.raises(ccormine.CcormineError, match=message):
        compare(*tables, **options)


@pytest.fixture
def months(tmp_path):
    for name, table in {"nov": calls(0), "dec": calls(1), "dear": calls(1, tariff=0.19)}.items():
        start = pl.date(2024, 11 if name == "nov" else 12, 1)
        days = pl.duration(days=pl.int_range(1000).shuffle(0) % 30)
        table.with_columns(date=start + days).write_csv(tmp_path / f"{name}.csv")
    return tmp_path


@pytest.mark.slow
def test_check_fails_on_a_new_tariff_and_not_on_new_dates(months):
    assert b"date runs from" in run("compare", "nov.csv", "dec.csv", "--check", cwd=months).stdout
    run("compare", "nov.csv", "dear.csv", "--check", cwd=months, status=3)
    run("compare", "nov.csv", "dear.csv", cwd=months)


@pytest.mark.slow
def test_explore_of_two_months_hints_at_compare(months):
    done = run("explore", "nov.csv", "dec.csv", "--include", "d*y", cwd=months)
    assert "use `ccormine compare`" in done.errors


@pytest.mark.slow
def test_a_terminal_a_page_and_a_figure_tell_it_and_keep_names_as_text(tmp_path):
    pl.read_csv(DIFF_CORR).rename({"g4": "<b>[red]"}).write_csv(table := tmp_path / "t.csv")
    words = "compare", table, "--by", "condition"
    text = run(*words, "--format", "table").stdout.decode()
    assert "<b>[red]" in text
    assert "o=control  +=treated" in text
    page = run(*words, "--format", "html").stdout.decode()
    assert "&lt;b&gt;[red]" in page
    assert (page.count("<article"), page.count("<b>")) == (2, 0)
    assert b"Where condition is control" in run(*words, "--format", "svg").stdout


def wide(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(80, 120))
    values[:, :6] += 2 * seed * rng.normal(size=(80, 1))
    values[:, 7] += 2 * seed * values[:, 6] ** 2
    values[:5, 1], values[:, 2] = np.nan, values[:, 2] > 0
    return values


@pytest.mark.slow
def test_the_matrix_products_lose_no_pair(monkeypatch):
    screened = compare(wide(0), wide(1))
    monkeypatch.setattr(task, "SCREENED_WIDTH", 1000)
    assert screened.filter(kind="relation").height > 10
    assert screened.equals(compare(wide(0), wide(1)))


@pytest.mark.slow
def test_threads_and_a_checkpoint_give_the_same_bytes(tmp_path):
    for seed in (0, 1):
        pl.DataFrame(wide(seed)).write_parquet(tmp_path / f"{seed}.parquet")
    words = "compare", "0.parquet", "1.parquet"
    expected = run(*words, "--threads", 1, cwd=tmp_path).stdout
    assert pl.read_csv(io.BytesIO(expected)).height > 10
    for _ in range(2):
        done = run(*words, "--threads", 3, "--checkpoint", "saved", cwd=tmp_path)
        assert done.stdout == expected
    assert "Resuming: 7,140 of 7,140" in done.errors
    other = run("scan", "0.parquet", "--checkpoint", "saved", cwd=tmp_path, status=1)
    assert "is for `ccormine compare`" in other.errors


def awkward(rng):
    """Skewed, rare and related columns, in sides of 95 and 33 rows."""
    values = rng.normal(size=(128, 12)) + rng.normal(size=(128, 1))
    values[:, :3], values[:, 3:6] = values[:, :3] > 1.8, values[:, 3:6].clip(0) ** 3
    return (values[:95], values[95:]), {}


def series(rng):
    values = signal.lfilter([1], [1, -0.8], rng.normal(size=(900, 12)), axis=0)
    return (values[100:500], values[500:]), {"series": True}


def units(rng):
    unit = np.arange(50).repeat(6)
    values = rng.normal(size=(50, 12))[unit] + rng.normal(size=(300, 12)) / 2
    table = pl.DataFrame(values).with_columns(unit=unit)
    return (table[:150], table[150:]), {"unit": "unit"}


@pytest.mark.simulation
@pytest.mark.parametrize("make", [awkward, series, units])
def test_p_and_the_interval_hold_where_nothing_differs(make, monkeypatch):
    monkeypatch.setattr(search, "MOST_MODELLED", 0)
    rng = np.random.default_rng(0)
    cases = (make(rng) for _ in range(40))
    found = pl.concat(relations(*tables, fdr=1, **options) for tables, options in cases)
    assert 0.01 < (found["p"] <= 0.05).mean() <= 0.065
    assert 0.93 <= ((found["low"] <= 0) & (found["high"] >= 0)).mean() <= 0.97


@pytest.mark.slow
def test_a_shuffled_side_is_seldom_told_as_a_trend():
    rng, told = np.random.default_rng(0), []
    for _ in range(30):
        a, b = rng.normal(size=(2, 500, 2))
        a[:, 1] += a[:, 0]
        told.append(relations(a, b)["text"][0].split("In the second table")[1])
    assert sum("no clear relation" in text for text in told) >= 27


@pytest.mark.slow
def test_three_changes_to_half_of_churn_are_all_that_is_listed(shared):
    table = pl.read_csv(shared / "data/real/churn.csv.gz").sample(fraction=1, shuffle=True, seed=2)
    later = table[2500:].with_columns(
        total_day_charge=(pl.col("total_day_minutes") * 0.19).round(2),
        churn=pl.col("churn").shuffle(0),
        account_length=pl.when(pl.int_range(2500) % 5 > 0).then("account_length"),
    )
    found = compare(table[:2500], later)
    assert [(kind, text.split()[0]) for kind, text in found.select("kind", "text").rows()] == [
        ("rule", "total_day_charge"),
        ("relation", "churn"),
        ("column", "account_length"),
    ]


def test_a_change_of_unit_is_a_difference(rng):
    mass, height = rng.uniform(10, 90, (2, 200)).round(1)
    a, b = (
        pl.DataFrame({"mass": [f"{m} {u}" for m in mass], "height": height, "age": mass[::-1]})
        for u in ("g", "kg")
    )
    with warnings.catch_warnings(action="ignore", category=ccormine.CcormineWarning):
        (row,) = ccormine.compare(a, b, quiet=True).rows(named=True)
    assert (row["kind"], row["x"]) == ("column", "mass")
    assert 'numbers in "kg"' in row["text"]
