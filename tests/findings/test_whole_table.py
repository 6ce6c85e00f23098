"""Categories, gaps, main relations and checks, on tables whose truth is known."""

import json
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from program import ROOT, run

import ccormine
from benchmarks.studies import figures

N = 1000


def explore(table, **options):
    """The rows, once pandas has confirmed their figures and their words."""
    table = pd.DataFrame(table)
    rows = ccormine.explore(table, quiet=True, **options).rows(named=True)
    for row in rows:
        assert figures.wrong_figures(table, row) == []
        assert not figures.figures_of(row) or figures.wrong_words(table, row) == []
    return rows


def pairs(rows, aside="main"):
    return {frozenset((row["x"], row["y"])) for row in rows if row["aside"] == aside}


def test_the_penguins_are_told_from_the_top_down():
    text = run("explore", ROOT / "sample_data/penguins.csv", "--format", "table").stdout.decode()
    text = " ".join(text.replace("│", " ").split())
    assert re.match(r"344 rows\. 1\. .* \(ρ −0\.\d\d\), but within each species it rises", text)
    assert "body_mass_g rises with flipper_length_mm" in text
    assert "typically 216 where species is Gentoo, 196 for Chinstrap and 190 for Adelie" in text
    assert "Ccor" not in text


@pytest.mark.parametrize("kind", ["number", "category", "yes or no"])
def test_strength_is_the_share_of_variation_for_any_kind_of_x(kind, rng):
    codes = rng.integers(2 if kind == "yes or no" else 8, size=4000)
    effect = rng.normal(size=4000) if kind == "number" else rng.permutation(8)[codes]
    x = {"number": effect, "category": np.array(list("abcdefgh"))[codes], "yes or no": codes > 0}
    y = 0.3**0.5 * (effect - effect.mean()) / effect.std() + 0.7**0.5 * rng.normal(size=4000)
    (row,) = explore({"x": x[kind], "y": y})
    assert row["strength"] == pytest.approx(0.3, abs=0.04)


def test_only_direct_relations_get_a_line(rng):
    chain = rng.normal(size=(4, N)).cumsum(axis=0)
    rows = explore(dict(zip("abcd", chain, strict=True)))
    assert pairs(rows) == {frozenset("ab"), frozenset("bc"), frozenset("cd")}
    # c with d is the strongest. b with c is next, but gives way to columns that have had no line.
    assert [(row["rank"], {row["x"], row["y"]}) for row in rows] == [
        (1, {*"cd"}),
        (2, {*"ab"}),
        (3, {*"bc"}),
    ]


def test_near_copies_are_one_line(rng):
    copies = rng.normal(size=300) + 0.2 * rng.normal(size=(100, 300))
    rows = explore({f"x_{i:03}": own for i, own in enumerate(copies, 1)})
    assert len(rows) == 99
    assert [row["rank"] for row in rows] == [1] + [None] * 98
    assert len({row[side] for row in rows for side in "xy"}) == 100


def test_text_of_many_levels_takes_part_but_identifiers_do_not(rng):
    town = rng.integers(80, size=3000)
    table = {
        "town": [f"town {code}" for code in town],
        "ticket": [f"T{code}" for code in range(3000)],
        "rent": rng.normal(size=80)[town] + rng.normal(size=3000) / 2,
    }
    told = [(row["x"], row["y"], row["shape"]) for row in explore(table)]
    assert told == [("town", "rent", "levels"), ("town", "town", "unit")]


def test_the_options_overrule_what_is_a_category(rng):
    grade = rng.integers(5, size=N)
    table = {
        "grade": grade,
        "size": grade + rng.normal(size=N),
        "kind": np.array(list("vwxyz"))[grade],
    }
    table["kind"][::3] = "v"
    assert [(r["y"], r["shape"]) for r in explore(table, no_categories=True)] == [
        ("size", "rising")
    ]
    rows = explore(table, no_categories=True, as_category="grade")
    assert [(row["x"], row["shape"]) for row in rows] == [("grade", "levels")]


def test_whole_numbers_in_no_order_are_levels(rng):
    shop = rng.integers(1, 9, N)
    (row,) = explore(
        {"shop": shop, "spend": np.array([0, 1, 5, 2, 7, 0, 6, 1, 4])[shop] + rng.normal(size=N)}
    )
    assert (row["shape"], row["aside"]) == ("levels", "main")


def test_a_reversal_of_rates_is_found(rng):
    is_severe = rng.random(4000) < 0.5
    has_surgery = rng.random(4000) < np.where(is_severe, 0.85, 0.15)
    is_cured = rng.random(4000) < 0.8 - 0.55 * is_severe + 0.15 * has_surgery
    table = {
        "stone": np.where(is_severe, "large", "small"),
        "treatment": np.where(has_surgery, "open", "keyhole"),
        "cured": is_cured,
    }
    (row,) = (row for row in explore(table) if row["finding"])
    assert (row["shape"], row["split_by"]) == ("reversal", "stone")


def test_a_slope_that_one_group_lacks_is_an_interaction(rng):
    x, is_treated = rng.normal(size=400), rng.random(400) < 0.5
    y = np.where(is_treated, 0, x) + rng.normal(size=400) * np.where(is_treated, 1.3, 0.9)
    row = explore({"x": x, "y": y, "arm": np.where(is_treated, "treated", "control")})[0]
    assert (row["shape"], row["split_by"]) == ("interaction", "arm")


def test_a_season_that_one_city_has_upside_down_is_an_interaction(rng):
    month, city = rng.integers(1, 13, N), rng.choice(["Lima", "Oslo", "Rome"], N)
    season = np.cos((month - 1) * np.pi / 6) * np.where(city == "Lima", 5, -8)
    rows = explore({"month": month, "city": city, "heat": 15 + season + rng.normal(size=N)})
    row = next(row for row in rows if row["shape"] == "interaction")
    assert (row["x"], row["y"], row["split_by"]) == ("month", "heat", "city")
    assert "Lima" in row["text"]


def test_a_bend_that_a_third_column_makes_is_no_finding(rng):
    kind = rng.integers(3, size=N)
    table = {"a": 3 * kind + rng.normal(size=N), "b": 4 * (kind == 1) + rng.normal(size=N)}
    assert explore(table)[0]["shape"] == "hump"
    rows = explore({**table, "kind": np.array(list("pqr"))[kind]})
    assert "hump" not in {row["shape"] for row in rows}


def test_swapped_cells_are_named_by_their_row_and_make_no_fan(rng):
    height = rng.normal(170, 9, 200).round()
    table = {"height": height, "weight": (height - 105 + rng.normal(0, 6, 200)).round()}
    table["height"][11], table["weight"][11] = 57, 166
    rows = explore(table)
    assert [(row["shape"], row["aside"]) for row in rows] == [
        ("rising", "main"),
        ("outlier", "check"),
    ]
    assert re.fullmatch(r"Row 12 lies far .* They would fit if swapped\.", rows[1]["text"])


def test_rows_that_dropped_out_do_not_hide_a_valley(rng):
    x = rng.uniform(10, 30, 300)
    table = {"x": x, "y": 1000 + (x - 20) ** 2 + rng.normal(0, 8, 300)}
    for values in table.values():
        values[[4, 50, 99, 150, 222, 280]] = 0
    valley, far = (row for row in explore(table) if row["aside"] != "rule")
    assert (valley["shape"], far["shape"]) == ("valley", "outlier")
    assert "Rows 5, 51, 100, 151, 223 and 281 lie far" in far["text"]


def test_a_long_tail_is_no_outlier(rng):
    x = rng.normal(size=3000)
    assert {row["shape"] for row in explore({"x": x, "y": x + rng.standard_t(4, 3000) / 3})} == {
        "rising"
    }


def test_gaps_that_go_together_or_with_a_value_are_told(rng):
    table = dict(zip(["age", "pay", "left", "right"], rng.uniform(0, 80, (4, N)), strict=True))
    table["pay"][table["age"] < 18] = np.nan
    table["left"][:: N // 100] = table["right"][:: N // 100] = np.nan
    rows = explore(table)
    assert {row["shape"] for row in rows} == {"gap"}
    assert pairs(rows, "check") == {frozenset(("age", "pay")), frozenset(("left", "right"))}
    assert any("are missing in the same 100 rows" in row["text"] for row in rows)


def test_the_figures_of_a_group_name_it(rng):
    x, site = rng.uniform(-1, 1, N), rng.choice(["east", "west"], N)
    rows = explore({"x": x, "y": x * x + rng.normal(0, 0.1, N), "site": site}, by="site")
    assert {json.loads(row["figures"])[0]["where"]["site"]["in"][0] for row in rows} == {
        "east",
        "west",
    }


def test_what_is_left_by_a_confounder_is_told_in_the_tables_units(rng):
    month, hour = rng.integers(1, 13, 3000), rng.integers(24, size=3000)
    heat = 2 * month + 5 * np.exp(-(((hour - 14) / 4) ** 2)) + rng.normal(size=3000)
    (row,) = explore({"month": month, "hour": hour, "heat": heat}, given="month")
    assert (row["shape"], row["at"]) == ("hump", pytest.approx(14, abs=1))
    assert row["text"].startswith("Allowing for month, heat")
    heights = [figure["value"] for figure in figures.figures_of(row) if figure["adjusted"]]
    assert np.ptp(heights) == pytest.approx(5, abs=0.7)


def test_a_trend_that_chance_could_make_is_still_told(rng):
    year = np.arange(1900, 1962)
    table = pd.DataFrame({"year": year, "record": 70 - rng.exponential(0.3, 62).cumsum()})
    (row,) = explore(table, series=True)
    assert (row["shape"] in ("falling", "curve"), row["y"]) == (True, "record")


@pytest.mark.simulation
def test_unrelated_columns_of_every_kind_seldom_get_a_line(rng):
    def table():
        numbers = {
            "a": rng.normal(size=300),
            "b": rng.lognormal(size=300),
            "c": rng.poisson(1, 300),
        }
        numbers["b"][rng.random(300) < 0.2] = np.nan
        labels = {"d": rng.choice(list("pqrstuv"), 300), "e": rng.random(300) < 0.05}
        return numbers | labels

    assert sum(bool(explore(table())) for _ in range(100)) <= 5


def test_the_command_that_a_report_suggests_has_the_options_that_were_applied():
    page = run("explore", ROOT / "sample_data/weather.csv", "--format", "html").stdout.decode()
    assert "weather.csv --series" in page


@pytest.mark.slow
def test_a_table_of_more_columns_than_are_described_has_its_shape(rng, tmp_path):
    x = rng.uniform(-1, 1, 100)
    copies = np.repeat([x, x**2], 330, axis=0) + rng.normal(0, 0.02, (660, 100))
    pd.DataFrame(copies.T).add_prefix("c").to_csv(path := tmp_path / "wide.csv", index=False)
    text = run("explore", path, "--format", "table").stdout.decode()
    assert re.search(
        r"1\. c\d+ falls as c\d+ rises, .* It then rises .* more pairs like it",
        " ".join(text.split()),
    )


@pytest.mark.slow
def test_no_shape_lies_among_the_zeros_of_a_count(shared):
    """Taking out depth spreads the zeros, and a course among them would be its own doing."""
    found = ccormine.explore(shared / "data/real/pbmc_counts.csv.gz", target="NKG7", quiet=True)
    (row,) = found.filter(pl.col("split_by").is_null(), x="CCL5").rows(named=True)
    stretches = [figure["where"]["CCL5"] for figure in figures.figures_of(row)]
    assert stretches[0]["from"] == 0
    assert all(own["from"] >= 1 for own in stretches[1:])


def test_a_rate_at_one_value_is_of_those_rows_alone(rng):
    severity = rng.choice(7, 6000, p=[0.25, 0.2, 0.2, 0.27, 0.05, 0.02, 0.01])
    is_dead = rng.random(6000) < np.where(severity == 4, 0.97, 0.005)
    (row,) = explore({"severity": severity, "dead": is_dead}, target="dead")
    assert f"{is_dead[severity == 4].mean():.0%} of the rows where severity is 4," in row["text"]


def test_what_keeps_rising_is_not_said_to_level_off(rng):
    spent = np.where(rng.random(N) < 0.25, rng.uniform(0, 2, N), rng.uniform(60, 900, N))
    share = (spent + 0.1) / rng.uniform(2000, 4000, N)
    (row,) = explore({"spent": spent, "share": share}, target="share")
    assert row["shape"] in ("rising", "curve")


def test_a_few_zeros_far_from_the_rest_make_no_turn(rng):
    volts = np.where(rng.random(N) < 0.04, 0, rng.uniform(380, 440, N))
    amps = np.where(volts == 0, 0, 600 - volts - rng.normal(0, 8, N))
    (row,) = explore({"volts": volts, "amps": amps}, target="amps")
    assert row["text"].startswith("amps falls as volts rises")
    assert f"But it is 0 in the {(volts == 0).sum()} rows where volts is exactly 0." in row["text"]


def test_one_default_value_makes_no_turn(rng):
    visibility = np.where(rng.random(N) < 0.3, 40, rng.uniform(10, 70, N))
    humidity = 80 + visibility / 10 - 25 * (visibility == 40) + rng.normal(0, 3, N)
    rows = explore({"visibility": visibility, "humidity": humidity}, target="humidity")
    assert not {row["shape"] for row in rows} & {"valley", "wave"}


def test_a_long_wave_is_told_by_its_lowest_and_its_highest(rng):
    x = rng.uniform(0, 4, 4 * N)
    y = (1 + x) * np.sin(2 * np.pi * x) + rng.normal(0, 0.3, 4 * N)
    (row,) = explore({"x": x, "y": y}, target="y")
    assert row["text"].startswith("y goes up and down along x. Its lowest is −4.")
    highest, lowest = (figure["where"]["x"] for figure in json.loads(row["figures"]))
    assert highest["from"] < 3.25 < highest["to"] < lowest["from"] < 3.75


def test_rare_levels_are_quoted_if_they_are_all_that_differs(rng):
    site = np.repeat(list("abcdef"), [140, 80, 50, 35, 20, 5])
    is_bound = (site == "f") | (np.arange(330) == 310)
    (row,) = explore({"site": site, "bound": is_bound}, target="bound")
    assert 'in 100% of the rows where site is "f"' in row["text"]


def test_a_pair_of_a_category_and_a_number_is_told_by_that_category():
    done = run("pair", ROOT / "sample_data/penguins.csv", "sex", "body_mass_g")
    assert 'typically 3650 where sex is "female", and 4300 for "male"' in done.errors


def test_a_reversal_says_so_if_it_leaves_out_a_small_group(rng):
    ward = np.repeat([0, 1, 2], [300, 300, 18])
    dose = rng.normal(size=len(ward))
    pain = np.where(ward == 2, -dose, dose) + rng.normal(0, 0.3, len(ward)) - 5 * (ward == 1)
    table = {"ward": np.array(list("abc"))[ward], "dose": dose + 5 * (ward == 1), "pain": pain}
    (row,) = [row for row in explore(table, independent=True) if row["shape"] == "reversal"]
    assert "within each ward with 20 rows or more it rises" in row["text"]


def test_rules_and_outliers_name_the_rows_of_the_file_after_where(rng):
    net, tip = rng.uniform(1, 50, (2, 400)).round(2)
    table = {"shop": ["n", "s"] * 200, "net": net, "tip": tip, "total": (net + tip).round(2)}
    table["total"][250] += 7
    table["height"] = rng.uniform(50, 100, 400)
    table["weight"] = table["height"] + rng.normal(0, 2, 400)
    table["weight"][100] = 900
    found = ccormine.explore(table, where="shop=n", exclude="shop", quiet=True)
    assert "1 row breaks it: row 251 (" in found.filter(shape="formula")["text"][0]
    assert found.filter(shape="outlier")["text"][0].startswith("Row 101 ")


def test_a_column_with_too_few_rows_is_not_said_to_be_unrelated(rng):
    y = rng.normal(size=300)
    probe = np.where(np.arange(300) < 15, y + rng.normal(0, 0.1, 300), np.nan)
    rows = explore({"y": y, "x": y + rng.normal(size=300), "probe": probe}, target="y", top=0)
    (text,) = [row["text"] for row in rows if row["x"] == "probe"]
    assert text == "probe was not tested, since it does not vary or too few rows have it with y."


def test_the_extremes_of_ordered_levels_get_no_interval_of_other_rows(rng, tmp_path):
    level = rng.integers(7, size=N)
    sales = 100 + 50 * np.sin(np.pi * level / 6) + rng.normal(0, 3, N)
    pl.DataFrame({"step": np.array(list("abcdefg"))[level], "sales": sales}).write_csv(
        path := tmp_path / "sales.csv"
    )
    order = "--order", "step", "a,b,c,d,e,f,g"
    text = run("explore", path, "--target", "sales", *order, "--format", "table").stdout.decode()
    assert "typically 150" in text
    assert "interval" not in text


def test_a_cycle_is_told_though_its_name_shares_a_word_with_the_date(rng):
    dates = pd.date_range("2022-01-03", periods=700)
    count = 100 + 40 * (dates.weekday >= 5) + rng.normal(0, 4, 700).round()
    found = ccormine.explore({"order_date": dates, "order_count": count}, quiet=True)
    assert found.filter(shape="cycle").select("x_part", "y").rows() == [("weekday", "order_count")]
