"""Each kind of description, on a shape whose truth is known, and how they fold."""

import re

import numpy as np
import polars as pl
import pytest
from program import ROOT
from scipy import stats

import ccormine
from benchmarks.studies import real

N = 1500
# Of x on (0, 100) and standard normal noise: y, and where the sentence should place the change.
CURVES = {
    "hump": (lambda x, e: 50 - np.abs(x - 30) + 4 * e, 30),
    "valley": (lambda x, e: np.abs(x - 65) + 4 * e, 65),
    "plateau": (lambda x, e: x.clip(max=40) + 3 * e, 40),
    "threshold": (lambda x, e: (x - 60).clip(0) + 3 * e, 60),
    "wave": (lambda x, e: np.sin(x / 8) + 0.3 * e, 12.6),
}


def findings(table, **options):
    return ccormine.explore(pl.DataFrame(table), quiet=True, **options).drop_nulls("finding")


def only_finding(table, **options):
    (row,) = findings(table, **options).rows(named=True)
    return row


@pytest.mark.parametrize("shape", CURVES)
@pytest.mark.parametrize("order", [1, -1])
def test_a_curve_is_told_with_its_place_and_the_right_way_round(shape, order, rng):
    curve, place = CURVES[shape]
    x = rng.uniform(0, 100, N)
    row = only_finding(dict([("dose", x), ("effect", curve(x, rng.normal(size=N)))][::order]))
    assert (row["shape"], row["x"], row["y"]) == (shape, "dose", "effect")
    assert row["at"] == pytest.approx(place, abs=6)


def test_a_target_of_yes_and_no_is_told_as_a_share(rng):
    age = rng.uniform(20, 80, 4000)
    is_ill = rng.random(4000) < 0.1 + 0.6 * np.exp(-(((age - 50) / 10) ** 2))
    row = only_finding({"ill": np.where(is_ill, "yes", "no"), "age": age}, target="ill")
    assert (row["shape"], row["y"]) == ("hump", "ill")
    assert re.match(
        r'.* ill is "yes" rises with age, from 1?\d% .* to [67]\d% between', row["text"]
    )
    assert row["at"] == pytest.approx(50, abs=4)


def test_a_spread_that_grows_is_a_fan(rng):
    x = rng.uniform(1, 10, N)
    assert only_finding({"x": x, "y": x * rng.normal(size=N)})["shape"] == "fan"


def test_two_clusters_are_no_threshold(rng):
    kind = rng.integers(2, size=600)
    table = dict(zip("xy", 6 * kind + rng.normal(size=(2, 600)), strict=True))
    assert findings(table).is_empty()
    found = ccormine.explore({**table, "kind": np.array(["ant", "bee"])[kind]}, quiet=True)
    assert sorted(found.select("x", "y", "shape").rows()) == [
        ("kind", "x", "levels"),
        ("kind", "y", "levels"),
    ]


def test_the_penguins_reversal_is_one_finding():
    found = ccormine.explore(ROOT / "sample_data/penguins.csv", quiet=True)
    assert found.select("finding", "shape", "split_by").row(0) == (1, "reversal", "species")
    assert found.filter(split_by="species")["finding"].unique().to_list() == [1]


@pytest.mark.slow
@pytest.mark.parametrize("trend", real.TRENDS)
def test_a_trend_is_not_given_a_turn(trend):
    assert real.false_turns(trend, 300, 200, 1) <= 0.01


def test_a_mirrored_column_folds_with_its_original(rng):
    x = rng.uniform(0, 100, N)
    y = CURVES["hump"][0](x, rng.normal(size=N))
    found = findings({"x": x, "up": y, "down": rng.normal(0, 3, N) - y})
    assert sorted(found.select("finding", "shape").rows()) == [(1, "hump"), (1, "valley")]


def test_different_shapes_do_not_fold_though_their_columns_are_alike(rng):
    x = rng.uniform(0, 100, N)
    noise = rng.normal(size=(2, N))
    table = {"x": x, "a": x.clip(max=60) + noise[0], "b": x + 20 * np.sin(x / 4) + noise[1]}
    found = findings(table)
    assert pl.DataFrame(table).select(pl.corr("a", "b", method="spearman")).item() > 0.75
    along_x = found.filter(x="x")
    assert sorted(along_x["shape"]) == ["plateau", "wave"]
    assert along_x["finding"].n_unique() == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pima", "college", "wage", "elecdaily", "wine_white"])
def test_a_real_tables_facts_are_stated(name, shared):
    path = shared / f"data/real/{name}.csv.gz"
    found = real.explored(path)
    facts = pl.read_csv(shared / "data/real/facts.csv").filter(table=name).rows(named=True)
    assert facts
    assert [fact for fact in facts if not real.is_stated(fact, found)] == []


@pytest.mark.slow
def test_most_facts_of_the_real_tables_are_stated(shared):
    facts = pl.read_csv(shared / "data/real/facts.csv")
    facts = [
        fact for fact in facts.rows(named=True) if not {*fact["shapes"].split("|")} <= real.RULES
    ]
    found = {
        name: real.explored(shared / f"data/real/{name}.csv.gz")
        for name in {f["table"] for f in facts}
    }
    assert sum(real.is_stated(fact, found[fact["table"]]) for fact in facts) >= 23


def test_the_highest_and_lowest_levels_are_those_of_all_that_are_counted(rng):
    sizes = {"a": 100, "b": 100, "c": 100, "d": 100, "small": 12, "rare": 2}
    heights = {"a": 10, "b": 20, "c": 30, "d": 40, "small": 60, "rare": 90}
    kind = rng.permutation(np.repeat(list(sizes), list(sizes.values())))
    y = np.array([heights[own] for own in kind]) + rng.normal(0, 0.01, len(kind))
    assert ccormine.explore({"kind": kind, "y": y}, quiet=True)["text"][0].endswith(
        '60 where kind is "small", and 10 for "a" '
        "(the highest and lowest of the 5 with 10 rows or more)."
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_short_arm_of_a_tight_curve_is_a_turn(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, N)
    row = only_finding({"x": x, "y": (x + 0.4) ** 2 + rng.normal(0, 0.06, N)})
    assert (row["shape"], row["at"]) == ("valley", pytest.approx(-0.4, abs=0.15))


def test_a_curve_slows_by_its_slope_though_it_rises_further(rng):
    area = rng.lognormal(0, 1.3, N)
    table = {"area": area, "price": 10 * area**0.2 * rng.lognormal(0, 0.05, N)}
    (text,) = ccormine.explore(table, target="price", quiet=True)["text"]
    assert text.startswith("price rises with area, ever more slowly")


def test_the_middle_half_of_a_fan_lies_between_its_quartiles(rng):
    x = rng.uniform(0, 1, N)
    y = (0.1 + 3 * x) * rng.normal(size=N)
    row = only_finding({"x": x, "y": y}, target="y")
    quoted = re.search(r"and from −([\d.]+) to ([\d.]+) at ([\d.]+) or more", row["text"])
    low, high, start = map(float, quoted.groups())
    assert np.mean((y[x >= start] >= -low) & (y[x >= start] <= high)) == pytest.approx(
        0.5, abs=0.02
    )


def test_a_reversal_quotes_the_weakest_and_the_strongest_group(rng):
    group, x = np.arange(N) % 3, rng.normal(size=N)
    y = x + np.array([0.3, 1, 2])[group] * rng.normal(size=N) - 6 * group
    row = only_finding({"x": x + 3 * group, "y": y, "site": np.array(list("abc"))[group]})
    weakest, strongest = (stats.spearmanr(x[group == g], y[group == g])[0] for g in (2, 0))
    assert row["text"].count(f"it rises (ρ {weakest:+.2f} to {strongest:+.2f})") == 1
