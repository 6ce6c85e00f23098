import naive
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import WEATHER, frame, run
from scoring import messy_table

import ccormine

pytestmark = pytest.mark.filterwarnings("ignore:.*too few for")


def joint_ccor(columns, versus=()):
    names = [f"c{i}" for i in range(len(columns) + len(versus))]
    table = pl.DataFrame(dict(zip(names, [*columns, *versus], strict=True)))
    first, second = names[: len(columns)], names[len(columns) :]
    return ccormine.joint(table, first, versus=second, permutations=0)["ccor"].item()


def test_scores_equal_a_search_of_every_distance(rng):
    a, b, c, d = rng.random((4, 400))
    c += 3 * a * b
    assert joint_ccor([a, b, c]) == pytest.approx(naive.ccor_between([[a], [b], [c]]))
    assert joint_ccor([a, b], [c]) == pytest.approx(naive.ccor_between([[a, b], [c]]))
    assert joint_ccor([a, b], [c, d]) == pytest.approx(naive.ccor_between([[a, b], [c, d]]))


@pytest.mark.slow
@pytest.mark.parametrize("share", [0, 1 / 3, 2 / 3, 1])
def test_a_mixture_scores_the_share_of_its_rows_that_follow_the_rule(share, rng):
    x, s, t = rng.random((3, 20_000))
    follows = rng.random(20_000) < share
    curve = [x, 4 * (np.where(follows, x, s) - 0.5) ** 2, np.sin(7 * np.where(follows, x, t))]
    assert joint_ccor(curve) == pytest.approx(share, abs=0.08)
    assert joint_ccor([x, s], [np.where(follows, (x + s) % 1, t)]) == pytest.approx(share, abs=0.08)


@pytest.mark.slow
def test_relations_within_a_set_do_not_count_between_sets(rng):
    a, b = rng.random((2, 20_000))
    first, second = [a, a + rng.normal(0, 0.05, 20_000)], [b, np.sin(9 * b)]
    assert joint_ccor(first, second) < 0.1
    assert joint_ccor(first + second) > 0.8


def test_order_of_rows_and_columns_threads_and_transforms_are_irrelevant(rng):
    table = messy_table(rng, 400, 5)
    options = {"permutations": 30, "quiet": True}
    first = ccormine.joint(table, ["c1", "c2"], versus=["c3", "c4"], threads=1, **options)
    other = table[rng.permutation(400)].select(pl.all() ** 3)
    assert_frame_equal(first, ccormine.joint(other, ["c4", "c3"], versus=["c2", "c1"], **options))


@pytest.mark.simulation
def test_p_is_uniform_for_independent_sets_with_ties_and_least_for_related_ones(rng):
    def p(a, b):
        table = pl.DataFrame({"a": a, "copy": a, "b": b}).sort("a")
        return ccormine.joint(table, ["a", "copy"], versus="b", permutations=19)["p"].item()

    null = np.array([p(*rng.integers(0, 6, (2, 80))) for _ in range(150)])
    assert null.mean() == pytest.approx(0.525, abs=0.07)
    assert (null <= 0.05).mean() < 0.1
    assert p(x := rng.random(200), x) == 1 / 20


def test_too_few_rows_for_the_dimension_and_skipped_rows_are_reported():
    columns = ["month", "hour", "temperature", "humidity", "pressure", "wind_gust"]
    done = run("joint", WEATHER, *columns, "--permutations", 0)
    n = pl.read_csv(WEATHER, infer_schema_length=None).select(columns).drop_nulls().height
    assert f"{n:,} rows are too few for 6 columns" in done.errors
    assert "rows with a missing value" in done.errors
    assert done.stdout.startswith(b"n,ccor,p\n%d," % n)


def test_the_command_gives_what_the_function_gives():
    found = frame("joint", WEATHER, "month", "--versus", "pressure", "--permutations", 3)
    expected = ccormine.joint(WEATHER, "month", versus="pressure", permutations=3, quiet=True)
    assert_frame_equal(found, expected)


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["month"], 2, "at least two columns"),
        (["month", "--versus", "month"], 2, "Name each column once"),
        (["month", "hour", "--permutations", -1], 2, "--permutations"),
        (["month", "presure"], 1, 'Did you mean "pressure"'),
    ],
)
def test_bad_requests_name_the_remedy(args, status, message):
    assert message in run("joint", WEATHER, *args, status=status).errors
