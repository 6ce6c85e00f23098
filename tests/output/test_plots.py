"""Plots in the terminal, `pair`, and its figure."""

import datetime as dt
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, frame, run
from rich.cells import cell_len

from ccormine.output.terminal.plots import dots
from ccormine.pipeline.pair import copula_density

NAMES = ["</script><b>", "mass [kg]", "$a_$", "温度"]


@pytest.fixture
def odd(rng, tmp_path):
    days = pl.date_range(dt.date(2020, 1, 1), dt.date(2020, 7, 18), eager=True)
    table = pl.DataFrame(rng.random((200, 4)), NAMES).with_columns(
        day=days,
        kind=rng.choice(["oak", "elm"], 200),
        flat=1,
        rare=pl.when(days.dt.day() < 4).then(days.dt.day()),
    )
    table.write_parquet(tmp_path / "odd.parquet")
    return tmp_path / "odd.parquet"


def test_dots_land_where_the_points_are():
    lines = dots(np.array([0.0, 1.0]), np.array([0.0, 1.0]), 6)
    assert lines == ["     ⠈", "      ", "⡀     "]


@pytest.mark.slow
@pytest.mark.parametrize(("width", "across"), [(80, 3), (160, 5)])
def test_plots_stand_side_by_side_within_the_screen(width, across, odd):
    text = run("scan", odd, "--plot", env={"COLUMNS": str(width)}).stdout.decode()
    assert max(map(cell_len, text.splitlines())) <= width
    assert max(line.count("┌") for line in text.splitlines()) == across
    assert all(f"→ {name}" in text for name in NAMES)


def test_plots_stay_out_of_a_piped_result():
    done = run("scan", SHAPES, "--top", 3, "--format", "csv", "--plot")
    assert done.stdout == run("scan", SHAPES, "--top", 3).stdout
    assert done.errors.count("┌") == 3


def test_pair_prints_the_row_of_a_scan_without_q():
    options = "--seed", 5, "--bandwidth", 0.3
    row = frame("pair", SHAPES, "noise_counts", "noise_coin", *options)
    expected = frame("scan", SHAPES, *options).filter(x="noise_counts", y="noise_coin")
    assert_frame_equal(row, expected.drop("q"), check_exact=True)


def test_pair_tells_of_noise_and_of_ties(odd):
    untied = run("pair", odd, "mass [kg]", "温度", "--format", "table").stdout.decode()
    assert "mass [kg] ~ 温度" in untied
    assert "Noise at n = 200 has a Ccor of 0.157, and exceeds 0.187" in untied
    assert "seeds" not in untied
    tied = run("pair", odd, "day", "kind", "--format", "table").stdout.decode()
    assert all(text in tied for text in ("over 20 seeds", "oak┤", "elm┤", "2020-0"))


@pytest.mark.slow
@pytest.mark.parametrize(("form", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_odd_names_break_no_figure(form, magic, odd, tmp_path):
    run("pair", odd, "$a_$", "温度", "-o", tmp_path / f"figure.{form}")
    assert (tmp_path / f"figure.{form}").read_bytes().startswith(magic)


def test_a_figure_has_names_as_typed_and_a_date_axis(odd, tmp_path):
    run("pair", odd, "day", "</script><b>", "-o", tmp_path / "figure.svg")
    texts = {
        text.strip() for text in ElementTree.parse(tmp_path / "figure.svg").getroot().itertext()
    }
    assert {"</script><b>", "2020-03", "c  Copula density"} <= texts


def test_the_density_is_the_count_in_the_window_over_its_expectation(rng):
    n, y_rank = 150, rng.permutation(150)
    h, centres = 0.25 * n**-0.25, (np.arange(240) + 0.5) / 240
    near_u, near_v = (
        abs(centres[:, None] - (r + 1) / (n + 1)) <= h for r in (np.arange(n), y_rank)
    )
    expected = near_v.astype(float) @ near_u.T / (4 * n * h * h)
    assert copula_density(y_rank, 0.25) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("y", "message"),
    [("mass kg", 'Did you mean "mass [kg]"'), ("flat", "(constant)"), ("rare", "Try --min-n 21")],
)
def test_a_pair_that_cannot_be_scored_gets_the_reason(y, message, odd):
    assert message in run("pair", odd, "day", y, status=1).errors
