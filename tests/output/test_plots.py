"""Plots in the terminal, `pair`, and its figure."""

import datetime as dt
import itertools
import re
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from matplotlib.text import Text
from polars.testing import assert_frame_equal
from program import SHAPES, frame, run
from rich.cells import cell_len
from scipy.stats import binomtest

from ccormine.findings.design import independent_rows
from ccormine.findings.models.choice import best_finding
from ccormine.findings.plot_spec import PlotSpec, plot_spec_of
from ccormine.findings.sentences import sentence
from ccormine.findings.variables import Variable
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import Scale
from ccormine.options import Request
from ccormine.output.axes import round_values
from ccormine.output.panels import findings_figure
from ccormine.output.plot import value_plot
from ccormine.output.terminal.plots import dots
from ccormine.pipeline.pair import copula_density, run_pair

PENGUINS = SHAPES.with_name("penguins.csv")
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
    assert_frame_equal(row[:, :-4], expected.drop("q"), check_exact=True)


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


def variable(name, values, levels=()):
    return Variable(Scale(name, "category" if levels else "number", 0.0, levels), values * 1.0)


def described(x, y):
    return best_finding(independent_rows(len(x.values)), x, y, is_directed=True)


def read_off(axis, places):
    """Values from places, by the axis's own ticks, as a reader would."""
    at, texts = zip(*axis.ticks, strict=True)
    values = [float(text.replace("−", "-").replace(",", "").rstrip("%")) for text in texts]
    return np.polyval(np.polyfit(at, values, 1), places)


def test_a_yes_or_no_is_drawn_as_rates_with_wilsons_intervals(rng):
    calls = rng.integers(0, 7, 3000)
    left = rng.random(3000) < np.where(calls > 3, 0.5, 0.1)
    found = described(variable("calls", calls), variable("left", left, ("no", "yes")))
    plot = value_plot(plot_spec_of(found))
    (band,) = plot.bands
    assert plot.y.label == 'left is "yes" (share of rows)'
    assert read_off(plot.x, band.x) == pytest.approx(range(7), abs=1e-6)
    for count, *drawn in zip(range(7), band.low, band.middle, band.high, strict=True):
        test = binomtest(int(left[calls == count].sum()), int((calls == count).sum()))
        low, high = test.proportion_ci(method="wilson")
        expected = 100 * np.array([low, test.statistic, high])
        assert read_off(plot.y, drawn) == pytest.approx(expected, abs=0.01)
    assert [quote.text for quote in plot.quotes] == re.findall(r"\d+%", sentence(found))
    first = plot.quotes[0]
    assert read_off(plot.x, first.x)[1] == pytest.approx(3)
    assert read_off(plot.y, first.y[0]) == pytest.approx(100 * left[calls <= 3].mean())


def test_levels_are_in_order_with_their_quartiles(rng):
    kind = rng.integers(0, 3, 600)
    height = np.array([30, 10, 20])[kind] + rng.normal(size=600)
    found = described(variable("kind", kind, ("ash", "box", "elm")), variable("height", height))
    plot = value_plot(plot_spec_of(found))
    assert [name for _, name in plot.x.ticks] == ["box", "elm", "ash"]
    expected = [np.quantile(height[kind == k], [0.25, 0.5, 0.75]) for k in (1, 2, 0)]
    assert read_off(plot.y, np.array(plot.bands[0][1:4]).T) == pytest.approx(np.array(expected))


def test_of_many_levels_the_quoted_ones_are_kept(rng):
    town = np.append(rng.integers(0, 38, 4000), [38, 39] * 30)
    price = rng.normal(size=len(town)) + 9 * (town == 39) - 9 * (town == 38)
    names = tuple(f"town {n:02}" for n in range(40))
    found = described(variable("town", town, names), variable("price", price))
    plot = value_plot(plot_spec_of(found))
    assert set(re.findall(r"town \d+", sentence(found))) <= {name for _, name in plot.x.ticks}
    assert plot.notes == ("16 of 40 levels are drawn.",)


def test_a_category_by_another_is_drawn_as_shares():
    x = variable("species", np.repeat([0, 1, 2], [40, 20, 20]), ("a", "b", "c"))
    y = variable("island", np.repeat([0, 1, 2, 1], [10, 30, 20, 20]), ("p", "q", "r"))
    boxes = value_plot(PlotSpec(x, y)).boxes
    assert sorted((box.level, box.top - box.bottom) for box in boxes) == [
        *((0, 0.25), (1, 0.75), (1, 1), (2, 1))
    ]


def test_far_rows_are_ringed_where_they_lie(rng):
    x = rng.uniform(150, 190, 200)
    y = x - 100 + rng.normal(0, 3, 200)
    x[11], y[11] = 57, 166
    plot = value_plot(PlotSpec(variable("height", x), variable("weight", y), outliers=(11,)))
    (ring,) = plot.rings
    assert (read_off(plot.x, ring.x[0]), read_off(plot.y, ring.y[0])) == pytest.approx((57, 166))


def test_years_have_no_comma():
    axis = value_plot(PlotSpec(*(variable(n, np.arange(1890, 2020)) for n in "xy"))).x
    assert "1900" in [text for _, text in axis.ticks]


def test_the_axis_that_is_shifted_says_so(rng, tmp_path):
    lead = rng.normal(size=400)
    table = {"lead": lead[3:], "echo": lead[:-3] + rng.normal(0, 0.2, 397)}
    pl.DataFrame(table).write_csv(tmp_path / "t.csv")
    text = run("pair", tmp_path / "t.csv", "lead", "echo", "--lags", 5, "--format", "table").stdout
    assert re.search(r"↑ echo \(3 \w+ later\)", text.decode())


def test_a_split_pair_is_fitted_and_said_in_each_group(rng, tmp_path):
    x, site = rng.uniform(0, 10, 900), np.repeat(["down", "flat", "up"], 300)
    y = np.repeat([-1, 0, 1], 300) * x + rng.normal(size=900)
    pl.DataFrame({"x": x, "y": y, "site": site}).write_csv(tmp_path / "t.csv")
    study = run_pair(Request.of(str(tmp_path / "t.csv"), None, {}), "x", "y", Observer(), "site")
    assert [re.split("[,.]", line)[0] for line in study.by_group] == [
        "site down (300 rows): y falls as x rises",
        "site flat (300 rows): no sign of a relation",
        "site up (300 rows): y rises with x",
    ]
    slopes = {curve.level: np.polyfit(curve.x, curve.y, 1)[0] for curve in study.spec.curves}
    assert slopes == pytest.approx({0: -1, 2: 1}, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--target", "sex"), ("--target", "species")])
def test_findings_fit_eighty_columns_and_have_keys_only_to_their_marks(options):
    done = run("explore", PENGUINS, *options, "--format", "table", env={"COLUMNS": "80"})
    lines = done.stdout.decode().splitlines()
    assert max(map(cell_len, lines)) <= 80
    assert [line for line in lines if line != line.rstrip()] == []
    plots = "".join(line[:-1] for line in lines if re.search("[│┤].*│", line))
    assert plots
    assert all(mark in plots for mark in re.findall("(.)\N{NO-BREAK SPACE}", "\n".join(lines)))


def test_the_figure_of_few_findings_adds_main_relations(tmp_path):
    run("explore", PENGUINS, "-o", tmp_path / "top.svg")
    texts = ElementTree.parse(tmp_path / "top.svg").getroot().itertext()
    words = " ".join(" ".join(texts).split())
    told = frame("explore", PENGUINS)
    first = told.filter(finding=1)["text"][0], told.filter(aside="main")["text"][0]
    assert all(sentence in words for sentence in first)


@pytest.mark.slow
def test_no_text_of_a_figure_overlaps_another_or_is_cut_off(rng):
    kind, dose = rng.integers(0, 14, 900), rng.uniform(-1, 1, 900)
    names = tuple(f"a rather long name, number {n}" for n in range(14))
    x, y = variable("kind " * 12, kind, names), variable("risk", dose**2 + kind / 20)
    pairs = (x, y), (variable("dose", dose), y), (y, variable("ill", dose > 0.6, ("no", "yes")))
    figure = findings_figure(
        [(sentence(found := described(*pair)), plot_spec_of(found)) for pair in pairs], "A title"
    )
    figure.draw_without_rendering()
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    upright = [text.get_window_extent() for text in texts if text.get_rotation() != 45]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(upright, 2))
    for box in (text.get_window_extent() for text in texts):
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)


def test_ticks_are_the_round_values_that_matplotlib_chooses(rng):
    from matplotlib.ticker import MaxNLocator

    for _ in range(300):
        unit, count = 10.0 ** rng.integers(-6, 9), int(rng.integers(2, 8))
        low = unit * rng.normal() * rng.choice([0, 1, 300])
        high = low + unit * rng.uniform(1, 10)
        expected = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
        assert round_values(low, high, count) == pytest.approx(expected, abs=1e-9 * unit)
