"""A grid of planted curves: each gets its shape, its words, and figures that pandas confirms."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import ccormine
from benchmarks.studies import figures

# Of u on (0, 1), with a range of about 1: the shape if it rises and if it falls, and the words.
CURVES = {
    "line": (lambda u: u, "rising", "falling", "{rises}"),
    "faster": (lambda u: np.expm1(2 * u) / 6.4, "curve", "curve", "{rises}.*ever faster"),
    "slower": (lambda u: np.log1p(9 * u) / 2.3, "curve", "curve", "{rises}.*ever more slowly"),
    "plateau": (lambda u: (2.5 * u).clip(max=1), "plateau", "plateau", "{rises}.*levels off"),
    "knee": (lambda u: (2.5 * u - 1.5).clip(0), "threshold", "threshold", "while.*{rises}"),
    "S": (lambda u: 1 / (1 + np.exp(8 - 16 * u)), "threshold", "threshold", "while.*{rises}.*off"),
    "step": (lambda u: (u > 0.4) * 1.0, "threshold", "threshold", "while.*{jumps}"),
    "jump": (lambda u: (u + 0.8 * (u > 0.5)) / 1.8, "threshold", "threshold", "{rises}.*{jumps}"),
    "turn": (lambda u: 1 - (2 * u - 0.9) ** 2, "hump", "valley", "{rises}.*{falls}"),
    "wave": (lambda u: np.sin(7 * u) / 2, "wave", "wave", "{rises}.*{falls}.*{rises}"),
}
VERBS = {
    1: {"rises": "rises", "falls": "falls", "jumps": "jumps"},
    -1: {"rises": "falls", "falls": "rises", "jumps": "drops"},
}
SETTINGS = {  # the rows, the sd of the noise, and how x is drawn
    "few": (100, 0.03, lambda rng, n: rng.random(n)),
    "noisy": (2000, 0.12, lambda rng, n: rng.random(n)),
    "tied": (1000, 0.06, lambda rng, n: rng.integers(21, size=n) / 20),
    "skewed": (1000, 0.04, lambda rng, n: rng.random(n) ** 1.7),
    "many": (20_000, 0.2, lambda rng, n: rng.random(n)),
}


def told(table, **options):
    rows = ccormine.explore(table, quiet=True, **options).rows(named=True)
    row = next(row for row in rows if row["aside"] in (None, "main"))
    assert figures.figures_of(row)
    assert figures.wrong_figures(table, row) == figures.wrong_words(table, row) == []
    return row


@pytest.mark.parametrize(
    ("name", "sign", "setting"), list(itertools.product(CURVES, VERBS, SETTINGS))
)
def test_a_planted_curve_gets_its_shape_and_its_words(name, sign, setting, rng):
    (curve, if_rising, if_falling, words), (n, sd, draw) = CURVES[name], SETTINGS[setting]
    u = draw(rng, n)
    table = pd.DataFrame({"dose": 50 * u, "effect": 9 * (sign * curve(u) + rng.normal(0, sd, n))})
    row = told(table, target="effect")
    assert row["shape"] == (if_rising if sign > 0 else if_falling)
    assert re.search(words.format(**VERBS[sign]), row["text"].replace("as dose rises", ""))


@pytest.mark.parametrize("steepness", range(1, 9))
def test_an_s_curve_is_flat_then_rising_then_flat(steepness, rng):
    x = rng.uniform(0, 10, 600)
    y = 10 / (1 + np.exp(-steepness * (x - 5))) + rng.normal(0, 0.5, 600)
    row = told(pd.DataFrame({"x": x, "y": y}))
    assert (row["finding"], row["x"], row["shape"]) == (1, "x", "threshold")
    assert row["at"] == pytest.approx(5, abs=0.6)


def test_a_jump_on_a_slope_is_placed(rng):
    x = rng.uniform(0, 10, 500)
    row = told(pd.DataFrame({"x": x, "y": x + 8 * (x > 6) + rng.normal(0, 1, 500)}))
    assert (row["x"], row["shape"], row["at"]) == ("x", "threshold", pytest.approx(6, abs=0.1))


@pytest.mark.parametrize(
    ("width", "word"), [(lambda x: x, "spreads out"), (lambda x: 11 - x, "narrows")]
)
def test_a_fan_opens_the_way_that_it_is_said_to(width, word, rng):
    x = rng.uniform(1, 10, 1000)
    row = told(pd.DataFrame({"x": x, "y": width(x) * rng.normal(size=1000)}))
    assert (row["finding"], row["shape"]) == (1, "fan")
    assert row["text"].startswith(f"y {word} as x rises")


def test_a_fan_along_a_stronger_trend_is_that_trend(rng):
    x = rng.uniform(1, 10, 2000)
    row = told(pd.DataFrame({"x": x, "y": 20 + 2 * x + x * rng.normal(size=2000)}))
    assert (row["aside"], row["shape"]) == ("main", "rising")


def test_a_funnel_is_no_valley_on_its_side(rng):
    x = rng.uniform(-1, 1, 1000)
    row = told(pd.DataFrame({"a": x, "b": rng.normal(size=1000) * (x + 1.05) ** 2}))
    assert row["text"].startswith("b spreads out as a rises")


def test_a_symmetric_fork_is_two_branches(rng):
    x = rng.uniform(0, 1, 800)
    row = told(pd.DataFrame({"a": x, "b": x * rng.choice([-1, 1], 800) + rng.normal(0, 0.05, 800)}))
    assert row["text"].startswith("b splits into two branches along a")


def test_a_step_is_told_with_both_levels():
    table = pd.DataFrame(
        {"dose": [1, 2, 3, 4] * 50, "effect": [10, 11, 30, 31, 11, 10, 31, 30] * 25}
    )
    assert (
        told(table, independent=True)["text"]
        == "The mean of effect is 10.5 while dose is 2 or less, and jumps to 30.5 at 3 or more."
    )


def test_a_point_mass_that_breaks_a_trend_is_no_valley(rng):
    insulin = rng.uniform(20, 300, 900)
    glucose = 80 + insulin / 3 + rng.normal(0, 12, 900)
    insulin[:300] = 0  # for unknown
    row = told(
        pd.DataFrame({"insulin": insulin, "glucose": glucose}).sample(frac=1, random_state=0)
    )
    assert (row["shape"], row["at"]) == ("pile", 0)
    assert row["text"].endswith("in the 300 rows where insulin is exactly 0.")


def test_a_small_point_mass_beside_a_tight_trend_is_no_valley(rng):
    first = rng.lognormal(10, 0.8, 5000)
    second = first * rng.lognormal(0, 0.05, 5000)
    second[:170] = 0  # for those who did not come back
    table = pd.DataFrame({"first": first, "second": second}).sample(frac=1, random_state=0)
    assert told(table)["text"].endswith("in the 170 rows where second is exactly 0.")


@pytest.mark.parametrize("name", ["time", "step", "z"])
def test_a_name_does_not_put_a_valley_on_its_side(name, rng):
    x = rng.uniform(0, 10, 400)
    row = told(pd.DataFrame({"x": x, name: (x - 5) ** 2 + rng.normal(0, 2, 400)}))
    assert (row["x"], row["shape"]) == ("x", "valley")


@pytest.mark.parametrize("scale", [1e-300, 1e307])
def test_a_shape_is_the_same_at_the_ends_of_the_floats(scale, rng):
    x = rng.uniform(-5, 5, 400)
    table = pd.DataFrame({"x": x * scale, "y": (x**2 + rng.normal(0, 2, 400)) / 2 * scale})
    assert ccormine.explore(table, quiet=True)["shape"].to_list() == ["valley"]
