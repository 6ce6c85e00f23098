"""--target, two tables, --by and --categories."""

import itertools

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from program import frame
from scoring import assert_same_pairs, messy_table, scan

import ccormine
from ccormine import CcormineError, CcormineWarning
from ccormine.mining.plan import plan_pairs

LEFT, RIGHT = ["c0", "c1", "c2"], ["c3", "c4", "c5"]


@pytest.fixture
def table(rng):
    return messy_table(rng, 120)


def across(pairs):
    return pairs.filter(pl.col("x").is_in(LEFT) & pl.col("y").is_in(RIGHT))


@given(st.integers(2, 9), st.integers(1, 3), st.data())
def test_chunks_cover_each_wanted_pair_once(width, groups, data):
    targets = sorted(data.draw(st.sets(st.integers(0, width - 1))))
    split = data.draw(st.none() | st.integers(1, width - 1))
    expected = [
        (group, *((b, a) if b in targets and a not in targets else (a, b)))
        for group in range(groups)
        for a, b in itertools.combinations(range(width), 2)
        if (not targets or {a, b} & set(targets)) and (split is None or a < split <= b)
    ]
    plan = plan_pairs(width, groups, targets, split)
    costs = data.draw(st.lists(st.floats(1e6, 1e9), min_size=groups, max_size=groups))
    found = [
        (chunk.group, x, y)
        for chunk in plan.chunks([range(plan.total)], costs)
        for x, y in zip(*chunk.pairs(plan.partners), strict=True)
    ]
    assert sorted(found) == sorted(expected)


def test_a_target_is_x_and_has_the_scores_of_the_full_scan(table):
    pairs = scan(table, target="c4")
    assert pairs["x"].to_list() == ["c4"] * 5
    assert_same_pairs(pairs, scan(table).filter((pl.col("x") == "c4") | (pl.col("y") == "c4")))
    assert scan(table, target=["c4", "c1"]).height == 9
    assert scan(table, target="c4", include="c0").height == 1


def test_two_tables_by_position(table):
    assert_same_pairs(scan(table[LEFT], table[RIGHT]), across(scan(table)))
    with pytest.raises(CcormineError, match=r"120 rows .* has 119.*with on"):
        scan(table[LEFT], table[RIGHT][1:])


def test_two_tables_by_key_report_the_rows_without_a_match(table, tmp_path):
    table = table.with_row_index("id")
    padded = table[5:].select(pl.col("id").cast(pl.String).str.zfill(4), *LEFT)
    padded.write_csv(tmp_path / "left.csv")
    right = table[:-3].select(pl.col("id").cast(pl.Float64), *RIGHT).reverse()
    with pytest.warns(CcormineWarning) as caught:
        pairs = scan(tmp_path / "left.csv", right, on="id")
    assert_same_pairs(pairs, across(scan(table[5:-3].drop("id"))))
    assert ["3 rows" in str(w.message) for w in caught] == [True, False]
    assert "5 rows" in str(caught[1].message)


@pytest.mark.parametrize(
    "keys",
    [
        [f"{2**62 + i}" for i in range(120)],
        ["NA", *("".join(code) for code in itertools.permutations("ABCDEF", 3))][:120],
    ],
)
def test_keys_that_floats_or_missing_markers_would_spoil(keys, table, tmp_path):
    table = table.with_columns(id=pl.Series(keys))
    table["id", *LEFT].write_csv(tmp_path / "a.csv")
    table["id", *RIGHT].reverse().write_csv(tmp_path / "b.csv")
    pairs = frame("scan", tmp_path / "a.csv", tmp_path / "b.csv", "--on", "id", "--min-n", 10)
    assert_same_pairs(pairs, across(scan(table.drop("id"))))


def test_transposed_tables_are_matched_by_sample_name(table, tmp_path):
    turned = table.transpose(include_header=True)
    turned[:3].write_csv(tmp_path / "a.csv")
    turned[3:].select("column", *reversed(turned.columns[1:])).write_csv(tmp_path / "b.csv")
    assert_same_pairs(
        scan(tmp_path / "a.csv", tmp_path / "b.csv", transpose=True), across(scan(table))
    )


def test_by_ranks_the_groups_together(table):
    labels = pl.Series(["10"] * 50 + ["9"] * 60 + ["3"] * 4 + [None] * 6)
    with pytest.warns(CcormineWarning) as caught:
        pairs = ccormine.scan(table.with_columns(site=labels), by="site", min_n=10)
    assert "6 rows" in str(caught[0].message)
    assert '1 group (fewer than 10 rows): "3"' in str(caught[1].message)
    assert pairs.columns[0] == "group"
    assert pairs["score"].is_sorted(descending=True)
    for label in ("9", "10"):
        assert_same_pairs(
            pairs.filter(group=label).drop("group"), scan(table.filter(labels == label))
        )


@pytest.fixture
def species(rng):
    level = rng.integers(0, 3, 3000)
    return pl.DataFrame(
        {
            "size": np.array([1, 2, 0])[level] + rng.random(3000),
            "noise": rng.random(3000),
            "species": np.array(["ant", "bee", "cat"])[level],
        }
    )


def test_a_category_has_a_ccor_and_no_measure_that_needs_an_order(species):
    assert scan(species).height == 1
    by_mic = scan(species, categories=True, rank_by="mic-rho")
    assert by_mic["score"].is_null().to_list() == [False, True, True]
    best = scan(species, categories=True).row(0, named=True)
    assert (best["x"], best["y"]) == ("size", "species")
    assert best["score"] == best["ccor"] == pytest.approx(2 / 3, abs=0.08)  # 1 − Σ share²
    assert [best[name] for name in ("spearman", "pearson", "mic", "dcor")] == [None] * 4
    assert_same_pairs(scan(species, categories=True), scan(species.reverse(), categories=True))


def test_a_text_target_is_a_category(species):
    pairs = scan(species.with_columns(other=pl.col("species")), target="species")
    assert pairs.select("x", "y").rows() == [("species", "size"), ("species", "noise")]


def test_the_options_combine(species):
    species = species.with_row_index("id").with_columns(half=pl.col("id") % 2)
    left, right = species["id", "size", "noise"], species["id", "species", "half"].reverse()
    pairs = scan(left, right, on="id", by="half", target="species", fdr=1e-6, top=1)
    group = species.filter(half=int(pairs["group"][0])).drop("id", "half")
    expected = scan(group, target="species", top=1)
    assert_frame_equal(pairs.drop("group", "q"), expected.drop("q"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "siz"}, 'Did you mean "size"'),
        ({"target": "same"}, "constant"),
        ({"target": "name"}, "too many for categories"),
        ({"target": "species", "by": "species"}, "cannot be the target"),
        ({"by": "noise"}, "no group"),
        ({"on": "name"}, "second table"),
        ({"fdr": 5}, "fdr must be"),
    ],
)
def test_impossible_questions(options, message, species):
    species = species.with_columns(same=1, name=pl.format("n{}", pl.row_index()))
    with pytest.raises(CcormineError, match=message):
        scan(species, **options)


def test_duplicate_keys_are_an_error(species):
    with pytest.raises(CcormineError, match="more than once"):
        scan(species, species, on="species")
