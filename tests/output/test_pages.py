"""What every page must get right, in Chromium: nothing cut, nothing claimed, nothing lost."""

import re
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from browsers import A4_WIDTH, explored, opened
from playwright.sync_api import expect
from program import SHAPES, run

pytestmark = pytest.mark.browser
NARROW = {"width": 390, "height": 800}
REGIONS = [f"Northern {name}" for name in ("Ireland", "Territory", "Mariana Islands")]
IS_CUT = "all => all.filter(e => e.scrollHeight > e.clientHeight + 1 && e.clientHeight).length"


def survey(rows=1500):
    rng = np.random.default_rng(0)
    plan, grade = rng.random(rows) < 0.2, rng.integers(4, size=rows)
    age = rng.uniform(0, 80, rows)
    return pl.DataFrame(
        {
            "region": rng.choice(REGIONS, rows),
            "plan": np.where(plan, "yes", "no"),
            "churn": np.where(rng.random(rows) < np.where(plan, 0.42, 0.11), "yes", "no"),
            "grade": np.array(["poor", "fair", "good", "excellent"])[grade],
            "score": grade + rng.normal(size=rows),
            "age": age,
            "length": np.where(age < 3, 50 + 12 * age, np.nan),
            "wave": np.sin(age / 6) + rng.normal(0, 0.2, rows),
            "coded": np.where(rng.random(rows) < 0.05, -999, rng.uniform(1, 9, rows)),
        }
    ).fill_nan(None)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return explored(survey(), tmp_path_factory.mktemp("survey"))


def made(folder, *words):
    run(*words, "-o", folder / "page.html")
    return folder / "page.html"


@pytest.fixture(scope="module")
def ranking(tmp_path_factory):
    return made(tmp_path_factory.mktemp("scan"), "scan", SHAPES, "--top", 60)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("compare"), survey(3000)
    table[:1500].write_parquet(folder / "a.parquet")
    table[1500:].with_columns(-pl.col("wave")).drop("coded").write_parquet(folder / "b.parquet")
    return made(folder, "compare", folder / "a.parquet", folder / "b.parquet")


def plotted(page, *names):
    for selector, name in zip(("#across", "#up", "#colour"), names, strict=False):
        page.locator(selector).select_option(name)
    return page.locator("#any")


def shown_ticks(place):
    return place.locator("svg text").evaluate_all("all => all.map(e => e.firstChild.textContent)")


def saved_words(page, place):
    with page.expect_download() as download:
        place.get_by_role("button", name="Save SVG").click()
    texts = ElementTree.parse(download.value.path()).iter("{http://www.w3.org/2000/svg}text")
    return "".join(text.text for text in texts)


def test_levels_on_the_upright_axis_stay_different_also_when_saved(browser, report):
    with opened(browser, report) as page:
        place = plotted(page, "score", "region")
        ticks, words = (
            [own for own in shown_ticks(place) if "North" in own],
            saved_words(page, place),
        )
        left = min(own.bounding_box()["x"] for own in place.locator("svg text").all())
        assert left >= place.locator("svg").bounding_box()["x"] - 1
    assert len(set(ticks)) == 3
    assert all(own in words for own in ("Northern Ireland", "Northern Territory"))


@pytest.mark.parametrize("media", ["screen", "print"])
def test_the_first_screen_cuts_no_sentence(media, browser, report):
    with opened(browser, report, viewport=NARROW) as page:
        page.emulate_media(media=media)
        assert page.locator("#glance li").count() > 3
        assert page.locator("#glance li, #glance li a").evaluate_all(IS_CUT) == 0


def test_on_a_phone_the_map_gives_way_to_the_list(browser, report):
    with opened(browser, report, viewport=NARROW) as page:
        expect(page.locator("#map")).to_be_hidden()
        expect(page.locator("#glance li").first).to_be_visible()


def test_a_group_is_set_apart_by_a_rate_and_all_rows_by_nothing(browser, report):
    with opened(browser, report) as page:
        place = plotted(page, "age", "score", "plan")
        place.get_by_role("button", name="yes").click()
        expect(page.locator("#selection p")).to_contain_text(
            re.compile(r'churn is "yes" in [34]\d%, against 1\d%')
        )
        place.locator("svg[tabindex]").focus()
        for key in (
            ["ArrowLeft"] * 8 + ["ArrowDown"] * 8 + ["Shift+ArrowRight", "Shift+ArrowUp"] * 13
        ):
            page.keyboard.press(key)
        expect(page.locator("#selection p")).to_have_text("1,500 of this plot's 1,500 rows.")


def test_a_selection_is_named_when_saved_or_printed(browser, report):
    with opened(browser, report) as page:
        place = plotted(page, "age", "score", "plan")
        place.get_by_role("button", name="yes").click()
        assert "The whole group where plan is yes" in saved_words(page, place)
        page.emulate_media(media="print")
        expect(page.locator("#selection p")).to_be_visible()


def test_each_finding_has_an_address_and_back_goes_back(browser, report):
    with opened(browser, report) as page:
        for number in (2, 1):
            page.locator(f"#glance li a[href='#finding-{number}']").click()
            assert page.url.endswith(f"#finding-{number}")
        page.go_back()
        expect(page.locator("#finding-2")).to_be_focused()
        page.go_back()
        assert page.url == report.as_uri()


def test_looking_up_a_column_gives_its_warning_too(browser, report):
    with opened(browser, report) as page:
        page.get_by_label("Look up a column").fill("coded")
        expect(page.locator("#found")).to_contain_text("999")


def test_any_pair_has_its_own_axes_its_levels_in_order_and_its_scores(browser, report):
    both = survey().drop_nulls("length")
    with opened(browser, report) as page:
        assert shown_ticks(plotted(page, "grade", "score"))[:4] == [
            "poor",
            "fair",
            "good",
            "excellent",
        ]
        place = plotted(page, "age", "length")
        across = place.locator("svg text[transform]").evaluate_all(
            "all => all.map(e => +e.firstChild.textContent)"
        )
        expect(place).to_contain_text(f"n {len(both)}, ρ 1.00.")
    assert 2 <= max(across) <= 3


def test_each_label_is_nearest_its_own_bracket(browser, shared, tmp_path):
    table = shared / "data/real/churn.csv.gz"
    with opened(browser, made(tmp_path, "explore", table, "--target", "churn")) as page:
        plots = page.evaluate(
            "Object.values(data.entries).map(own => own.plot).filter(own => own?.quotes)"
        )
    plots = [plot for plot in plots if len(plot["quotes"]) == len(plot["labels"])]
    assert len(plots) > 5
    for plot in plots:
        for (x, y, *_), own in zip(plot["labels"], plot["quotes"], strict=True):
            below_it = [quote for quote in plot["quotes"] if quote[0] <= x <= quote[1]]
            assert all(abs(y - own[2]) <= abs(y - other[2]) + 1e-3 for other in below_it)


def test_a_lagged_pair_is_drawn_at_its_best_lag_with_all_the_strengths(browser, shared, tmp_path):
    table = pl.read_csv(path := shared / "data/real/soi_rec.csv.gz")
    rhos = {
        lag: table.select(pl.corr("soi", pl.col("rec").shift(-lag), method="spearman")).item()
        for lag in range(1, 13)
    }
    with opened(browser, made(tmp_path, "explore", path, "--lags", 12)) as page:
        card = page.locator("article", has=page.locator(".lags")).first
        lag = int(re.search(r"\((\d+) \w+ later", card.locator(".y").text_content())[1])
        assert card.locator(".lags .bar").count() > 6
    assert abs(rhos[lag]) >= max(map(abs, rhos.values())) - 0.01


def test_a_printed_ranking_repeats_its_headings_and_an_open_pair_fits(browser, ranking):
    with opened(browser, ranking, viewport={"width": A4_WIDTH, "height": 1000}) as page:
        page.emulate_media(media="print")
        expect(page.locator("thead")).to_have_css("break-inside", "avoid")
        page.locator("tbody .thumbnail").first.click()
        expect(page.locator("main")).to_be_hidden()
        box = page.locator("dialog").bounding_box()
        assert page.locator("dialog").evaluate_all(IS_CUT) == 0
    assert box["x"] + box["width"] <= A4_WIDTH


def test_on_a_phone_no_cell_of_a_ranking_is_cut(browser, ranking):
    with opened(browser, ranking, viewport=NARROW) as page:
        assert page.locator(".scroller").evaluate("e => e.scrollWidth <= e.clientWidth")
        expect(page.locator("tbody .narrow").first).to_contain_text(re.compile(r"score .*, q \d"))


def test_a_filter_that_finds_nothing_says_what_the_page_holds(browser, ranking):
    with opened(browser, ranking) as page:
        page.get_by_label("Filter").fill("no such column")
        expect(page.locator("#shown")).to_contain_text("holds only the first 60. For all the pairs")


def test_stepping_through_pairs_keeps_the_focus(browser, ranking):
    with opened(browser, ranking) as page:
        page.locator("tbody .thumbnail").first.click()
        page.get_by_role("button", name="Save SVG").first.press("ArrowRight")
        expect(page.locator("#detail-title")).to_contain_text("2.")
        expect(page.get_by_role("button", name="Save SVG").first).to_be_focused()


def test_a_comparison_shows_its_largest_differences_first_with_both_sides(browser, comparison):
    with opened(browser, comparison, viewport={"width": 1200, "height": 900}) as page:
        card = page.locator("article", has=page.locator(".legend")).first
        assert card.locator(".area").bounding_box()["y"] < 700
        expect(card).to_contain_text("large: size")
        expect(card.locator(".legend button")).to_have_count(2)
        expect(plotted(page, "age", "score").locator(".legend button")).to_have_count(2)
        for name, said in (("wave", "wave"), ("score", "does not differ"), ("coded", "is only in")):
            page.get_by_label("Look up a column").fill(name)
            expect(page.locator("#found")).to_contain_text(said)


@pytest.mark.parametrize("kind", ["report", "ranking", "comparison"])
def test_no_page_is_wider_than_a_phone(kind, browser, request):
    with opened(browser, request.getfixturevalue(kind), viewport=NARROW) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"]
