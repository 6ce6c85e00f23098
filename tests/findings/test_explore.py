import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, TILTED, frame, on_terminal, run, without_escapes

import ccormine
from benchmarks.calibration import clouds
from benchmarks.studies import planted

COLUMNS = "finding,x,y,n,shape,excess,ccor,spearman,p,q,explained_by,split_by"


def explore(data, **options):
    return ccormine.explore(data, quiet=True, **options)


def leaders(found):
    return found.unique("finding", keep="first", maintain_order=True)


@pytest.mark.parametrize(("n", "top"), [(200, 15), (1000, 10)])
def test_ten_planted_shapes_lead_by_excess(n, top):
    assert max(planted.ranks(planted.planted_table(0, n), "excess")) <= top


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


@pytest.mark.parametrize("kind", clouds.KINDS)
def test_plain_columns_give_no_finding(kind):
    assert explore(clouds.plain_table(kind, 400, 1)).is_empty()


def test_names_are_mostly_right_and_seldom_wrong():
    right, wrong = names.shares(names.confusions(25, 1))
    assert right >= 0.85
    assert wrong <= 0.05


def test_the_samples_shapes_are_named_and_their_copies_folded():
    found = explore(TILTED)
    assert found.columns == COLUMNS.split(",")
    groups = found.group_by("finding").agg(pl.concat_list("x", "y").explode().sort().unique())
    assert {" ".join(sorted(names)) for names in groups["x"]} == {
        "dose dose_again risk risk_again",
        "age wear wear_again",
        "load vibration",
        "depth oxygen",
        "demand price",
    }
    shapes = dict(found.select(pl.col("x") + " " + pl.col("y"), "shape").rows())
    wanted = "dose risk", "age wear", "load vibration", "depth oxygen", "price demand"
    assert [shapes[pair] for pair in wanted] == ["valley", "fork", "wave", "hump", "cross"]
    assert leaders(found)["excess"].is_sorted(descending=True)


def test_the_promises_hold(rng, tmp_path):
    table, found = pl.read_csv(TILTED), explore(TILTED)
    assert_frame_equal(explore(table[rng.permutation(400)], threads=1), found, check_exact=True)
    assert_frame_equal(
        explore(table, top=2, checkpoint=tmp_path), found.filter(pl.col("finding") <= 2)
    )
    turned = explore(table.select(reversed(table.columns)))
    assert turned.select("finding", x="y", y="x").equals(found.select("finding", "x", "y"))
    assert_frame_equal(frame("explore", TILTED)[:, :10], found[:, :10], check_exact=True)


def test_a_crowd_of_alike_pairs_leaves_room_for_a_weaker_finding(rng):
    x, other = rng.uniform(-1, 1, (2, 150))
    copies = np.repeat([x, x**2], 100, axis=0) + rng.normal(0, 0.02, (200, 150))
    table = pl.DataFrame(copies.T).with_columns(a=other, b=np.abs(other) + rng.normal(0, 0.12, 150))
    found = explore(table, top=2)
    assert found["finding"].value_counts(sort=True).rows() == [(1, 10_000), (2, 1)]
    assert found.row(-1)[1:3] == ("a", "b")


def test_who_has_the_papers_pair_and_the_literacy_fork(shared):
    found = explore(shared / "data/who.csv", exclude="CountryID")
    trade = found.filter(x="Total_income", y="Trade_balance_goods_and_services")["finding"].item()
    assert trade <= 2
    assert {"Cell_phones_total", "Personal_computers_total"} <= set(
        found.filter(finding=trade)["x"]
    )
    fork = found.filter(x="Literacy_rate_youth_male", y="Ratio_of_young_literate_females_to_males")
    assert fork["finding"].item() <= 5
    assert fork["shape"].item() == "fork"


def test_the_datasaurus_has_a_ring_and_a_cross(shared):
    shapes = dict(
        explore(shared / "data/datasaurus.tsv", transpose=True).select("x", "shape").rows()
    )
    assert (shapes["circle_x"], shapes["x_shape_x"]) == ("ring", "cross")


def test_the_terminal_gets_sentences_and_plots_within_its_width():
    screen = without_escapes(on_terminal("explore", TILTED, "--quiet"))
    assert "oxygen rises and then falls as depth grows" in screen
    assert screen.count("┌") == 5
    assert max(map(len, screen.splitlines())) <= 80


def test_without_a_finding_the_plain_trends_are_counted():
    options = "explore", SHAPES, "--include", "line*", "--include", "noise*"
    assert b"only 1 plain trend" in run(*options, "--format", "table").stdout
    done = run(*options)
    assert done.stdout.decode() == COLUMNS + "\n"
    assert "only 1 plain trend" in done.errors


def test_scan_points_to_what_its_table_lacks():
    options = "scan", TILTED, "--format", "table", "--top", 3, "--min-n", 60
    done = run(*options)
    assert "cross: price ~ demand" in done.errors
    assert done.errors.endswith(f"To see them: ccormine explore {TILTED} --min-n 60\n")
    assert done.stdout == run(*options, "--quiet").stdout
    assert "explore" not in run("scan", SHAPES, "--format", "table").errors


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
