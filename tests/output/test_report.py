"""The report, in a real browser."""

import contextlib
import os
import shlex
import shutil

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright
from program import SHAPES, TILTED, frame, run

NAMES = ["</script><b>", "mass [kg]", "$a_$", "温度"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextlib.contextmanager
def opened(browser, report, **options):
    """Fails on any console message, any error, and any request but for the file itself."""
    page, trouble, requests = browser.new_page(**options), [], []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    yield page
    page.close()
    assert trouble == []
    assert requests == [report.as_uri()]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    run("scan", SHAPES, "--seed", 7, "-o", path)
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


def test_a_finding_is_a_card_that_opens_to_its_look_alikes(browser, tmp_path):
    pl.read_csv(TILTED).rename({"risk_again": NAMES[0]}).write_parquet(tmp_path / "t")
    run("explore", tmp_path / "t", "-o", report := tmp_path / "findings.html")
    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        expect(page.locator(".card .plots svg")).to_have_count(2 * 5)
        card = page.locator(".card", has_text="3 more pairs are like it")
        expect(card.locator("tbody tr").first).to_be_hidden()
        card.locator("summary").press("Enter")
        expect(card.locator(".thumbnail svg:visible")).to_have_count(3)
        expect(card).to_contain_text(NAMES[0])
        assert page.locator("b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_card_colours_the_branches_by_what_splits_them(browser, tmp_path):
    from benchmarks.calibration.given import with_third_columns

    with_third_columns(1).with_columns(pl.col("group").replace("north", NAMES[0])).write_parquet(
        tmp_path / "t"
    )
    run("explore", tmp_path / "t", "-o", report := tmp_path / "findings.html")
    with opened(browser, report) as page:
        card = page.locator(".card", has_text="group tells the branches apart")
        expect(card.locator(".legend")).to_contain_text(NAMES[0])
        strokes = card.locator(".points").evaluate_all("all => all.map(p => p.style.stroke)")
        assert len(strokes) == 4
        assert len(set(strokes)) == 2
