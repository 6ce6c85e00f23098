"""What bears on a target, in tables whose truth is known."""

import re

import numpy as np
import pandas as pd
import pytest
from program import run

import ccormine
from benchmarks.studies import figures

N = 3000


def explore(table, target="y", **options):
    table = pd.DataFrame(table)
    rows = ccormine.explore(table, target=target, quiet=True, **options).rows(named=True)
    assert [fault for row in rows for fault in figures.wrong_figures(table, row)] == []
    return rows


def leaders(rows):
    return list({row["finding"]: row for row in reversed(rows) if row["finding"]}.values())[::-1]


def columns(rng, names, n=N):
    return dict(zip(names, rng.normal(size=(len(names), n)), strict=True))


def test_each_column_has_its_share_alone_and_what_it_adds(rng, tmp_path):
    table = columns(rng, ["a", "b", "noise", "other"])
    table["kind"] = rng.choice(["p", "q"], N)
    table["copy"] = table["a"] + rng.normal(0, 0.4, N)
    # Shares of the variation: 4, 2 and 1 in 10, with 3 for noise.
    table["y"] = 2 * table["a"] + 2**0.5 * table["b"] + 2 * (table["kind"] == "p")
    table["y"] += 3**0.5 * rng.normal(size=N)
    rows = explore(table)
    assert [(row["finding"], row["x"]) for row in rows] == [
        (1, "a"),
        (1, "copy"),
        (2, "b"),
        (3, "kind"),
    ]
    for name in ("strength", "adds"):
        assert [row[name] for row in leaders(rows)] == pytest.approx([0.4, 0.2, 0.1], abs=0.035)
    pd.DataFrame(table).to_csv(path := tmp_path / "table.csv", index=False)
    text = " ".join(
        run("explore", path, "--target", "y", "--format", "table").stdout.decode().split()
    )
    together = int(text.split("Together they account for ")[1][:2])
    assert together == pytest.approx(70, abs=3)
    assert "No sign of a relation: noise and other." in text


@pytest.mark.parametrize("spelling", [("good", "bad"), (0, 1), ("no", "yes"), (False, True)])
def test_a_rare_outcome_is_told_however_it_is_spelt(spelling, rng):
    table = columns(rng, "ab", 8000)
    table["y"] = np.array(spelling)[(rng.random(8000) < np.where(table["a"] > 1, 0.1, 0.01)) * 1]
    (row,) = explore(table)
    assert (row["x"], row["shape"]) == ("a", "threshold")
    assert figures.figures_of(row)[0]["level"] == spelling[1]


def test_a_target_of_several_classes_is_y_in_the_file(rng):
    kind = rng.integers(3, size=N)
    table = {"y": np.array(["p", "q", "r"])[kind], "size": (kind == 1) + rng.normal(size=N)}
    table["shop"] = np.where(rng.random(N) < np.where(kind == 2, 0.7, 0.3), "east", "west")
    rows = explore(table)[:2]
    assert {(row["x"], row["y"], row["shape"]) for row in rows} == {
        ("size", "y", "levels"),
        ("shop", "y", "levels"),
    }


@pytest.mark.parametrize("leak", ["copy", "gaps"])
def test_a_leak_comes_first_and_hides_nothing(leak, rng):
    table = columns(rng, "ab")
    table["y"] = table["a"] + rng.normal(size=N)
    table["leak"] = table["y"] + rng.normal(0, 0.02, N)
    if leak == "gaps":
        table["y"] = table["y"] > 1
        table["leak"] = np.where(table["y"], rng.random(N), np.nan)
    first, second = explore(table)
    assert (first["x"], first["shape"], first["aside"]) == ("leak", "leak", "check")
    assert (second["finding"], second["x"]) == (1, "a")
    assert second["adds"] == pytest.approx(second["strength"], abs=0.01)


def test_two_columns_that_show_nothing_alone_are_found(rng):
    table = columns(rng, [f"x{place}" for place in range(40)])
    table["y"] = table["x0"] + 0.5 * table["x7"] * table["x30"] + rng.normal(size=N)
    first, second = explore(table)
    assert first["x"] == "x0"
    assert (second["shape"], {second["x"], second["split_by"]}) == ("interaction", {"x7", "x30"})


@pytest.mark.parametrize("scale", ["plain", "log", "logit"])
def test_effects_that_only_add_make_no_interaction(scale, rng):
    table = columns(rng, "abc", 8000)
    total = 1.2 * table["a"] + 0.8 * table["b"]
    table["y"] = {
        "plain": total + rng.normal(size=8000),
        "log": np.exp((total + rng.normal(size=8000)) / 2),
        "logit": rng.random(8000) < 1 / (1 + np.exp(2 - 1.5 * total)),
    }[scale]
    assert [row["x"] for row in explore(table)] == ["a", "b"]


@pytest.mark.parametrize(("own", "word"), [(0, "it is"), (-0.4, "that turns round: it is")])
def test_a_trend_that_another_column_makes_is_said_to_be(own, word, rng):
    age = rng.normal(size=N)
    habit = 0.55 * age + 0.83 * rng.normal(size=N)
    rows = explore({"age": age, "habit": habit, "y": 2 * age + own * habit + rng.normal(size=N)})
    assert rows[1]["shape"] == "rising"
    size, side, low, high = re.search(
        rf"Allowing for age, {word} (\S+) (less|more) \(95% interval (\S+) to (\S+)\)",
        rows[1]["text"].replace("−", "-"),
    ).groups()
    # The outer quarters of a standard normal have means 2.54 apart, and less at one age.
    assert float(low) <= float(size) <= float(high)
    assert float(size) * (1 if side == "more" else -1) == pytest.approx(2.3 * own, abs=0.2)


def test_what_is_given_is_not_told_again(rng):
    table = columns(rng, ["age", "dose"])
    table["grey"] = table["age"] + rng.normal(size=N)
    table["y"] = 2 * table["age"] + table["dose"] + rng.normal(size=N)
    (row,) = explore(table, given="age")
    assert (row["x"], row["adds"]) == ("dose", pytest.approx(0.5, abs=0.04))


def test_two_unrelated_walks_are_no_finding(rng):
    walks = [
        {name: own.cumsum() for name, own in columns(rng, "aby", 500).items()} for _ in range(15)
    ]
    assert sum(bool(leaders(explore(table, series=True))) for table in walks) <= 2


def test_each_group_has_its_own_list(rng):
    table = {**columns(rng, "ab"), "site": rng.choice(["east", "west"], N)}
    table["y"] = np.where(table["site"] == "east", table["a"], table["b"]) + rng.normal(size=N)
    assert [(row["group"], row["x"]) for row in explore(table, by="site")] == [
        ("east", "a"),
        ("west", "b"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "target", "first", "together"),
    [
        ("titanic", "survived", {"sex", "class"}, {"who", "class"}),
        (
            "churn",
            "churn",
            {"total_day_minutes", "international_plan"},
            {"total_day_minutes", "number_customer_service_calls"},
        ),
        ("bikeshare", "bikers", {"hr", "day"}, {"hr", "workingday"}),
        ("diamonds", "price", {"carat", "clarity", "color"}, None),
        ("credit", "Balance", {"Limit", "Income", "Student"}, None),
    ],
)
def test_a_real_tables_target_is_told(name, target, first, together, shared):
    found = ccormine.explore(shared / f"data/real/{name}.csv.gz", target=target, quiet=True)
    rows = found.drop_nulls("finding").rows(named=True)
    assert first <= {row["x"] for row in rows if row["finding"] <= 3}
    assert not together or together in [{row["x"], row["split_by"]} for row in rows]


def told(table, tmp_path, *options):
    pd.DataFrame(table).to_csv(path := tmp_path / "table.csv", index=False)
    done = run("explore", path, "--target", "y", "--format", "table", *options)
    assert "Warning" not in done.errors
    return " ".join(done.stdout.decode().split())


def test_a_list_that_is_cut_short_does_not_take_the_credit_of_all(rng, tmp_path):
    table = columns(rng, "ab")
    text = told({**table, "y": table["a"] + table["b"] + rng.normal(size=N)}, tmp_path, "--top", 1)
    assert "With those beyond --top, they account for" in text


def test_a_column_that_leads_the_target_is_in_its_list(rng, tmp_path):
    table = columns(rng, "ab", 300)
    text = told({**table, "y": np.roll(table["a"], 2) + table["b"] / 9}, tmp_path, "--lags", 3)
    assert "1. y rises with a, 2 rows later" in text
    assert "No relation" not in text


def test_a_target_that_is_constant_in_a_group_is_said_to_be(rng, tmp_path):
    table = {**columns(rng, "ab"), "site": rng.choice(["east", "west"], N)}
    table["y"] = np.where(table["site"] == "east", table["a"] + table["b"], 1)
    assert "In west: y does not vary." in told(table, tmp_path, "--by", "site")


def test_a_target_that_is_nearly_empty_is_named(rng):
    table = {**columns(rng, "ab"), "y": np.where(np.arange(N) < 3, rng.random(N), np.nan)}
    with pytest.raises(ccormine.CcormineError, match='"y" has a value in only 3 rows'):
        explore(table)


def test_figures_are_those_that_pandas_reads_from_the_file(rng, tmp_path):
    table = columns(rng, "ab")
    table |= {"flag": table["b"] > 0, "y": table["a"] + table["b"] > 0}
    pd.DataFrame(table).drop(columns="b").to_csv(path := tmp_path / "table.csv", index=False)
    rows = ccormine.explore(path, target="y", quiet=True).rows(named=True)
    assert {"a", "flag"} <= {row["x"] for row in rows}
    assert [fault for row in rows for fault in figures.wrong_figures(pd.read_csv(path), row)] == []
