import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, TILTED, frame, on_terminal, run, without_escapes

import ccormine
from benchmarks.calibration import clouds
from benchmarks.studies import planted, real

COLUMNS = "finding,x,y,n,shape,excess,ccor,spearman,p,q,explained_by,split_by,at,aside,text"
COLUMNS += ",strength,adds,figures,rank,x_part,y_part,difference,low,high"


def explore(data, **options):
    return ccormine.explore(data, quiet=True, **options)


def leaders(found):
    return found.unique("finding", keep="first", maintain_order=True)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "top"), [(200, 15), (1000, 10)])
def test_ten_planted_shapes_lead_by_excess(n, top):
    assert max(planted.ranks(planted.planted_table(0, n), "excess")) <= top


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "draws", "bandwidth"), [(23, 400, 0.25), (333, 40, 0.4), (9000, 4, 0.25)]
)
@pytest.mark.parametrize("rho", [0, -0.7, 0.99])
def test_a_gaussian_cloud_has_no_excess(n, draws, bandwidth, rho, rng):
    assert abs(clouds.mean_excess(rng, n, rho, draws, bandwidth=bandwidth)) < 0.01


def test_the_excess_of_a_category_is_over_noise(rng):
    table = pl.DataFrame({"kind": rng.choice(list("abc"), 200), "size": rng.random(200)})
    row = ccormine.scan(table, categories=True, rank_by="excess").row(0, named=True)
    assert row["score"] == row["excess"] == pytest.approx(row["ccor"] - 0.1573, abs=3e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", clouds.KINDS)
def test_plain_columns_give_no_finding(kind):
    assert explore(clouds.plain_table(kind, 400, 1))["finding"].count() == 0


@pytest.mark.slow
@pytest.mark.parametrize("n", [200, 1000])
def test_the_ten_planted_shapes_are_findings(n):
    assert real.shapes_found(0, n) == 10


def test_the_samples_shapes_are_named_and_their_copies_folded():
    found = explore(TILTED)
    assert found.columns == COLUMNS.split(",")
    found = found.drop_nulls("finding")
    groups = found.group_by("finding").agg(pl.concat_list("x", "y").explode().sort().unique())
    assert {" ".join(sorted(names)) for names in groups["x"]} == {
        "dose dose_again risk risk_again",
        "age wear wear_again",
        "load vibration",
        "depth oxygen",
        "demand price",
    }
    shapes = dict(found.select(pl.col("x") + " " + pl.col("y"), "shape").rows())
    wanted = "dose risk", "age wear", "load vibration", "depth oxygen"
    assert [shapes[pair] for pair in wanted] == ["valley", "fork", "wave", "hump"]
    assert shapes.get("price demand", shapes.get("demand price")) == "cross"


@pytest.mark.slow
def test_the_promises_hold(rng, tmp_path):
    table, found = pl.read_csv(TILTED), explore(TILTED)
    assert_frame_equal(explore(table[rng.permutation(400)], threads=1), found, check_exact=True)
    assert_frame_equal(
        explore(table, top=2, checkpoint=tmp_path).drop_nulls("rank"),
        found.filter(pl.col("rank") <= 2),
    )
    turned = explore(table.select(reversed(table.columns)))
    told = "finding", "x", "y", "shape", "text"
    assert_frame_equal(turned.select(told), found.select(told))
    assert_frame_equal(frame("explore", TILTED)[:, :10], found[:, :10], check_exact=True)


@pytest.mark.slow
def test_a_crowd_of_alike_pairs_leaves_room_for_a_weaker_finding(rng):
    x, other = rng.uniform(-1, 1, (2, 150))
    copies = np.repeat([x, x**2], 100, axis=0) + rng.normal(0, 0.02, (200, 150))
    table = pl.DataFrame(copies.T).with_columns(a=other, b=np.abs(other) + rng.normal(0, 0.12, 150))
    found = explore(table, top=3).drop_nulls("finding")
    assert found["finding"].value_counts(sort=True).rows() == [(1, 10_000), (2, 1)]
    assert found.row(-1)[1:3] == ("a", "b")


def rows_of(found, *names):
    return found.drop_nulls("finding").filter(pl.col("x").is_in(names) & pl.col("y").is_in(names))


@pytest.mark.slow
def test_who_has_the_papers_pair_and_no_course_along_its_continents(shared):
    found = explore(shared / "data/who.csv", exclude="CountryID")
    trade = rows_of(found, "Total_income", "Trade_balance_goods_and_services")["finding"].item()
    assert trade <= 3
    folded = found.filter(finding=trade)
    assert {"Cell_phones_total", "Personal_computers_total"} <= {*folded["x"], *folded["y"]}
    assert found.filter(x="Continent")["finding"].count() == 0  # its numbers are codes


def test_the_datasaurus_has_a_ring_and_a_cross(shared):
    found = explore(shared / "data/datasaurus.tsv", transpose=True)
    shapes = [rows_of(found, f"{n}_x", f"{n}_y")["shape"].item() for n in ("circle", "x_shape")]
    assert shapes == ["ring", "cross"]


def test_the_terminal_gets_sentences_and_plots_within_its_width():
    screen = without_escapes(on_terminal("explore", TILTED, "--quiet"))
    assert "oxygen rises with depth, from" in screen
    assert screen.count("┌") == 5
    assert max(map(len, screen.splitlines())) <= 80


def test_a_plain_trend_is_a_main_relation_and_noise_is_nothing():
    options = "explore", SHAPES, "--include", "line*", "--include", "noise*"
    text = " ".join(run(*options, "--format", "table").stdout.decode().split())
    assert text.startswith("600 rows. 1. line_y rises with line_x")
    assert text.endswith(
        "Nothing was found for noise_coin, noise_counts, noise_normal and noise_skewed."
    )
    assert frame(*options).select("finding", "rank", "shape", "aside").rows() == [
        (None, 1, "rising", "main")
    ]
    done = run("explore", SHAPES, "--include", "noise*")
    assert done.stdout.decode() == COLUMNS + "\n"
    assert "No relation stands out from noise." in done.errors


def test_pair_names_a_shape_but_not_noise():
    assert "Shape: ring." in run("pair", SHAPES, "ring_x", "ring_y").errors
    assert "Shape" not in run("pair", SHAPES, "ring_x", "hump_y").errors


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--min-n", 999], 1, "Try --min-n 400"),
        (["--top", -1], 2, "--top"),
        (["--target", "dos"], 1, '"dose"'),
    ],
)
def test_bad_requests_name_the_remedy(options, status, message):
    assert message in run("explore", TILTED, *options, status=status).errors


def test_a_wide_table_is_explored_with_a_confounder(rng):
    """More pairs than `explore` keeps, so that no measure may wait for a second pass."""
    values = rng.normal(size=(200, 205))
    values[:, 1] = values[:, 0] ** 2 + 0.1 * values[:, 1]
    values[:, 3] += values[:, 2]
    found = explore(values, given=204).drop_nulls("finding")
    assert found.select("x", "y", "shape").rows() == [("column_1", "column_2", "valley")]


def test_the_sample_of_a_long_table_does_not_go_with_a_simulated_column():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 30_000)
    found = explore({"x": x, "y": 3 * x * x + rng.normal(size=len(x))})
    assert found["shape"].to_list() == ["valley"]
