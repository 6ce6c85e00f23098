"""Formulas, edges and layout, which are told apart from the findings."""

import numpy as np
import polars as pl
import pytest
from program import run

import ccormine
from benchmarks.studies import formulas


def explore(table, **options):
    return ccormine.explore(pl.DataFrame(table), quiet=True, **options)


def rules(table):
    return (
        explore(table).filter(pl.col("aside").is_not_null()).select("shape", "text").unique().rows()
    )


@pytest.fixture
def pitchers(rng):
    outs, runs = rng.integers(100, 900, 400), rng.integers(10, 120, 400)
    return {"ERA": (27 * runs / outs).round(2), "ER": runs, "IPouts": outs}


def test_a_formula_is_written_as_a_person_would_and_is_no_finding(pitchers):
    found = explore(pitchers)
    assert set(found["text"]) == {"ERA = 27 × ER / IPouts"}
    assert found["finding"].count() == 0


def test_rows_that_break_a_formula_are_counted_and_the_first_is_shown(pitchers):
    pitchers["ERA"][[6, 50, 300]] += 1
    ((_, text),) = rules(pitchers)
    assert "3 rows break it: the first is row 7 " in text


def test_a_rule_that_gives_the_target_away_comes_first_with_a_warning(pitchers, rng, tmp_path):
    age = rng.uniform(20, 40, 400)
    table = pl.DataFrame({**pitchers, "age": age, "pay": np.abs(age - 30) + rng.random(400)})
    table.write_csv(path := tmp_path / "pitchers.csv")
    done = run("explore", path, "--target", "ERA", "--target", "pay")
    assert "can be computed from other columns: ERA = 27 × ER / IPouts" in done.errors
    shapes = pl.read_csv(done.stdout)["shape"].to_list()
    assert shapes == ["formula", "formula", "valley"]


@pytest.mark.parametrize("columns", [40, 300])
def test_planted_formulas_are_found_with_their_terms(columns):
    found, others = formulas.recovered(1, 500, columns)
    assert [name for name, is_found in found.items() if not is_found] == []
    assert others == 0


@pytest.mark.parametrize("rho", [0.9, 0.999])
def test_columns_that_only_correlate_have_no_rule(rho):
    assert formulas.formulas_in(formulas.correlated(1, rho, 1)) == []


def test_equal_and_bound_but_not_merely_larger(rng):
    built = rng.integers(1900, 2000, 800)
    rebuilt = built + rng.integers(1, 40, 800) * (rng.random(800) < 0.5)
    assert [shape for shape, _ in rules({"built": built, "rebuilt": rebuilt})] == ["equal"]
    room = rng.uniform(10, 100, 800)
    assert rules({"room": room, "used": room * rng.random(800)}) == [
        ("bound", "room is at least used in every row.")
    ]
    assert rules({"room": room, "more": room + rng.normal(200, 20, 800)}) == []


def test_codes_are_identifiers_but_measurements_are_not(rng):
    table = {
        "row": np.arange(500),
        "district": 60_000 + rng.choice(8000, 500, replace=False),
        "grams": rng.integers(60_000, 68_000, 500),
        "rank": rng.permutation(500),
    }
    assert {text for _, text in rules(table)} == {
        "row numbers the rows.",
        "district is an identifier.",
    }


def test_a_column_that_recodes_another(rng):
    size = rng.integers(4, size=300)
    table = {"size": size, "label": np.array(["S", "M", "L", "XL"])[size], "x": rng.random(300)}
    assert [shape for shape, _ in rules(table)] == ["recode"]
