"""The check of sentences in benchmarks/studies passes what is true, and catches what is not."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.studies.figures import recomputed, unrepeated, wrong_figures, wrong_words

TABLE = pd.DataFrame(
    {
        "x": [1, 2, 3, 4, 5, 6, 7, 8, 9],
        "y": [1, 2, 3, 2, 4, 6, 5, 15, None],
        "kind": ["a", "a", "b", "b", "b", None, "a", "b", "a"],
        "day": [f"2020-01-0{day}" for day in range(1, 10)],
    }
)


def span(low, high):
    return {"from": low, "to": high}


def median(low, high, n, value, **where):
    where = {"x": span(low, high), **where}
    return {"stat": "median", "of": "y", "where": where, "n": n, "value": value}


def row(text, figures, shape="rising"):
    return {"x": "x", "y": "y", "shape": shape, "text": text, "figures": json.dumps(figures)}


COURSE = [median(1, 3, 3, 2), median(4, 6, 3, 4), median(7, 9, 2, 10)]
FAN = [
    {**median(low, high, 3, value), "stat": "quantile", "at": at}
    for low, high, at, value in (
        (1, 3, 0.25, 1.5),
        (1, 3, 0.75, 2.5),
        (4, 6, 0.25, 3),
        (4, 6, 0.75, 5),
    )
]
REVERSAL = [
    {"stat": "spearman", "of": "y", "with": "x", "where": where, "n": 9, "value": value}
    for where, value in (({}, -0.4), ({"kind": {"in": ["a"]}}, 0.6), ({"kind": {"in": ["b"]}}, 0.7))
]
HUMP = [median(1, 2, 2, 1), median(3, 4, 2, 9), median(5, 6, 2, 8.5), median(7, 9, 2, 2)]


@pytest.mark.parametrize(
    ("figure", "value", "n"),
    [
        ({"stat": "mean", "where": {"kind": {"in": ["a", None]}}}, 3.5, 4),
        ({"stat": "median", "where": {"day": span("2020-01-02", "2020-01-05")}}, 2.5, 4),
        ({"stat": "quantile", "at": 0.25, "where": {"x": span(4, 6)}}, 3, 3),
        (
            {"stat": "share", "level": None, "where": {"kind": {"in": [None], "not": True}}},
            1 / 8,
            8,
        ),
        ({"stat": "share", "level": span(2, 4), "where": {}}, 0.5, 8),
        ({"stat": "share", "of": "kind", "level": "a", "where": {}}, 0.5, 8),
        ({"stat": "spearman", "with": "x", "where": {"kind": {"in": ["b"]}}}, 0.8, 4),
    ],
)
def test_each_kind_of_figure_is_as_worked_out_by_hand(figure, value, n):
    assert recomputed(TABLE, {"of": "y", "value": 0, **figure}) == (pytest.approx(value), n)


@pytest.mark.parametrize("fault", [{"value": 4.01}, {"n": 4}])
def test_a_wrong_value_or_n_is_caught_unless_the_figure_is_adjusted(fault):
    assert wrong_figures(TABLE, row("", COURSE + FAN)) == []
    assert len(wrong_figures(TABLE, row("", [{**COURSE[1], **fault}]))) == 1
    assert wrong_figures(TABLE, row("", [{**COURSE[1], **fault, "adjusted": True}])) == []


@pytest.mark.parametrize(
    ("text", "figures", "right", "wrong"),
    [
        ("y {}, from 2 to 4.", COURSE[:2], "rises with x", "falls as x rises"),
        ("y rises {} with x.", COURSE, "ever faster", "ever more slowly"),
        ("y {} as x rises.", FAN, "spreads out", "narrows"),
        ("y rises with x, and {}.", COURSE[:2] + FAN, "spreads out", "narrows"),
        ("y jumps to 9, {} there, and drops to 2.", HUMP, "stays", "rises"),
        ("y jumps to 9, stays there, and {}.", HUMP, "drops to 2", "stays"),
        ("y jumps to 9, stays there{}.", HUMP, " and falls", ""),
        ("y falls as x rises, but within each kind it {}.", REVERSAL, "rises", "falls"),
    ],
)
def test_a_swapped_or_missing_word_is_caught(text, figures, right, wrong):
    assert wrong_words(TABLE, row(text.format(right), figures)) == []
    assert wrong_words(TABLE, row(text.format(wrong), figures))


@pytest.mark.parametrize("text", ["y rises with x.", "y is 2 up to 3, and 4 from there."])
def test_a_sentence_repeats_only_in_rows_that_move_the_same_way(text):
    said = row(text, COURSE[:2])
    assert unrepeated(TABLE, said, TABLE.assign(y=np.arange(9))) == []
    assert unrepeated(TABLE, said, TABLE.assign(y=-np.arange(9)))
