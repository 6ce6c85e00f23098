import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, frame, run

import ccormine


def uniform_table(rng, rows=2000, columns=20):
    """x3 is a noisy copy of x1."""
    x = rng.random((columns, rows))
    x[2] = x[0] + rng.normal(0, 0.05, rows)
    return pl.DataFrame(x.T, [f"x{i + 1}" for i in range(columns)]), x


def chosen(table, y, **options):
    steps = ccormine.select(table.with_columns(y=pl.Series(y)), "y", quiet=True, **options)
    return sorted(steps["column"])


@pytest.mark.slow
def test_two_terms_are_found_and_a_noisy_copy_is_passed_over(rng):
    table, x = uniform_table(rng)
    y = np.sin(2 * np.pi * x[0]) + 8 * (x[1] - 0.5) ** 2 + rng.normal(0, 0.1, 2000)
    assert chosen(table, y) == ["x1", "x2"]


@pytest.mark.slow
def test_a_pure_interaction_is_found(rng):
    table, x = uniform_table(rng)
    assert chosen(table, (x[0] + x[1]) % 1) == ["x1", "x2"]


@pytest.mark.slow
def test_nothing_is_chosen_for_an_independent_target(rng):
    table, _ = uniform_table(rng, 600, 10)
    assert chosen(table, rng.random(600)) == []


@pytest.mark.slow
def test_an_exact_copy_is_passed_over_and_a_third_term_is_not(rng):
    table, x = uniform_table(rng, 2000, 6)
    table = table.with_columns(x3=pl.col("x1") ** 2)
    assert chosen(table, x[0] + x[1] + x[3]) == ["x1", "x2", "x4"]


@pytest.mark.slow
def test_gaps_and_a_text_target(rng):
    table, x = uniform_table(rng, 1500, 6)
    label = np.where(np.hypot(x[0] - 0.5, x[1] - 0.5) < 0.4, "inside", "outside").tolist()
    table = table.with_columns(
        x2=pl.when(pl.int_range(1500) >= 200).then("x2"),
        x5=pl.when(pl.int_range(1500) >= 1440).then("x5"),
        x6=pl.when(pl.int_range(1500) < 20).then("x6"),
        y=pl.Series([*label[:-10], *[None] * 10]),
    )
    with pytest.warns(ccormine.CcormineWarning) as caught:
        steps = ccormine.select(table, "y")
    assert sorted(steps["column"]) == ["x1", "x2"]
    assert steps["n"][-1] == 1290
    said = " ".join(str(warning.message) for warning in caught)
    assert '"x6"' in said
    assert "10 rows without" in said


def test_ccor_is_the_joint_score_so_far_and_gain_its_rise(rng):
    table, x = uniform_table(rng, 500, 4)
    table = table.with_columns(y=x[0] + x[1] / 2)
    steps = ccormine.select(table, "y", exclude="x3")
    scores = [
        ccormine.joint(table, columns, versus="y", permutations=0)["ccor"].item()
        for columns in (["x1"], ["x1", "x2"])
    ]
    assert steps.select("step", "column", "n").rows() == [(1, "x1", 500), (2, "x2", 500)]
    assert steps["ccor"].to_list() == pytest.approx(scores)
    assert steps["gain"].to_list() == pytest.approx([scores[0], scores[1] - scores[0]])


@pytest.mark.slow
def test_the_command_gives_what_the_function_gives_in_any_row_order():
    found = frame("select", SHAPES, "--target", "ring_y", "--include", "*_x")
    assert found["column"].to_list() == ["ring_x"]
    turned = pl.read_csv(SHAPES).reverse()
    assert_frame_equal(found, ccormine.select(turned, "ring_y", include="*_x", quiet=True))


@pytest.mark.slow
def test_an_empty_choice_keeps_its_header_and_says_so():
    done = run("select", SHAPES, "--target", "noise_normal", "--include", "line*")
    assert done.stdout == b"step,column,n,ccor,gain\n"
    assert "No column says more" in done.errors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        ([], 2, "--target"),
        (["--target", "ring_x", "--target", "ring_y"], 2, "one --target"),
        (["--target", "ring_x", "--min-n", 9999], 1, "Try --min-n"),
        (["--target", "ring_x", "--include", "site"], 1, "no column to choose from"),
    ],
)
def test_bad_requests_name_the_remedy(args, status, message):
    assert message in run("select", SHAPES, *args, status=status).errors
