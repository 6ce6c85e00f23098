"""The report of a scan, in Chromium."""

import shlex

import numpy as np
import polars as pl
import pytest
from browsers import A4_WIDTH, NAMES, PHONE, opened
from playwright.sync_api import expect
from program import SHAPES, frame, run

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    run("scan", SHAPES, "--seed", 7, "--top", 50, "-o", path)
    return path


def shown(page, selector):
    return page.locator(f"#pairs tbody tr:visible {selector}").all_text_contents()


def test_the_table_sorts_and_filters(browser, report):
    expected = frame("scan", SHAPES, "--seed", 7, "--top", 50)
    with opened(browser, report) as page:
        assert shown(page, ".y") == expected["y"].to_list()
        assert page.locator(".thumbnail svg").count() == page.locator(".top").count() == 50
        for descending in (True, False):
            page.get_by_role("button", name="mic").click()
            assert shown(page, ".y") == expected.sort("mic", descending=descending)["y"].to_list()
        page.get_by_label("Filter").fill("RING_")
        assert len(shown(page, ".y")) == sum("ring_" in x + y for x, y, *_ in expected.rows())
        page.get_by_label("Only q").check()
        assert shown(page, ".name") == ["ring_x", "ring_y"]


def test_repeats_are_folded_under_the_test_of_the_score(browser, tmp_path):
    wine = SHAPES.with_name("wine.csv")
    run("scan", wine, "-o", tmp_path / "wine.html")
    expected = frame("scan", wine, "--test", "score")
    with opened(browser, tmp_path / "wine.html") as page:
        assert shown(page, "td:first-child")[:2] == ["1", "3"]
        q = page.locator("[data-name=q]").nth(1).get_attribute("data-value")
        assert float(q) == expected["q"][2]
        page.get_by_text("and 1 like it").first.click()
        expect(page.locator(".repeats li").first).to_have_text(expected["x"][1])
        expect(page.locator(".repeats li").first).to_be_visible()
        expect(page.locator("#detail")).to_be_hidden()
        page.get_by_label("Filter").fill(expected["x"][1])
        assert shown(page, "td:first-child")[0] == "1"


def test_a_pair_opens_by_keyboard_on_a_narrow_screen(browser, report):
    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.get_by_role("button", name="Plot pair 1", exact=True).press("Enter")
        expect(page.locator("#detail-title")).to_have_text("1. fork_x ~ fork_y")
        expect(page.locator("#detail figure")).to_have_count(2)
        page.keyboard.press("ArrowRight")
        expect(page.locator("#detail-title")).to_have_text("2. hump_x ~ hump_y")
        page.keyboard.press("Escape")
        expect(page.locator("#detail")).to_be_hidden()


def test_the_page_says_what_was_left_out_and_how_to_make_it_again(browser, report, tmp_path):
    with opened(browser, report) as page:
        expect(page.locator("#skipped")).to_contain_text("text: site")
        command = shlex.split(page.locator("#command").text_content())
    run(*command[1:], cwd=tmp_path)
    assert (tmp_path / "report.html").read_bytes() == report.read_bytes()


def test_names_appear_as_typed(browser, rng, tmp_path):
    table = pl.DataFrame(rng.random((60, 4)), NAMES).with_columns(kind=rng.choice(NAMES, 60))
    table.write_parquet(tmp_path / "odd.parquet")
    run("scan", tmp_path / "odd.parquet", "--categories", "-o", tmp_path / "odd.html")
    with opened(browser, tmp_path / "odd.html") as page:
        assert set(shown(page, ".name")) == {*NAMES, "kind"}
        page.get_by_label("Filter").fill("kind")
        page.locator("tr:visible .thumbnail").first.click()
        labels = page.locator("#detail svg text").all_text_contents()
        assert all(any(name in label for label in labels) for name in NAMES)
        assert page.locator("b").count() == 0


def test_a_long_table_is_sampled_and_the_page_says_so(rng, tmp_path):
    pl.DataFrame(rng.random((100_000, 4)).astype(np.float32)).write_parquet(tmp_path / "long")
    page = run("scan", tmp_path / "long", "--measures", "ccor", "--format", "html").stdout
    assert b"a random sample of at most 3,000 rows" in page
    assert len(page) < 500_000


def test_the_ranking_names_shapes_but_not_noise(browser, report):
    with opened(browser, report) as page:
        assert shown(page, ".shape")[:2] == ["fork", "hump"]
        assert set(page.locator(".noise .shape").all_text_contents()) == {""}


def test_a_phone_shows_the_score_without_scrolling_sideways(browser, report):
    score = frame("scan", SHAPES, "--seed", 7)["score"][0]
    with opened(browser, report, viewport=PHONE) as page:
        box = page.get_by_text(f"score {score:.2f}").first.bounding_box()
        assert box["x"] + box["width"] <= PHONE["width"]


def test_print_cuts_off_no_column(browser, report):
    with opened(browser, report, viewport={"width": A4_WIDTH, "height": 900}) as page:
        page.emulate_media(media="print")
        box = page.locator("#pairs th").last.bounding_box()
        assert box["x"] + box["width"] <= A4_WIDTH


def test_a_plot_is_saved_with_its_axes(browser, report):
    with opened(browser, report) as page:
        page.get_by_role("button", name="Plot pair 2", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Save SVG").last.click()
        assert "↑ rank of hump_y" in download.value.path().read_text()
