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

pytestmark = pytest.mark.browser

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
        assert shown(page, ".shape")[:2] == ["valley", "hump"]  # the fork is a parabola on its side
        assert set(page.locator(".noise .shape").all_text_contents()) == {""}


def test_a_finding_is_a_card_that_opens_to_its_look_alikes(browser, tmp_path):
    pl.read_csv(TILTED).rename({"risk_again": NAMES[0]}).write_parquet(tmp_path / "t")
    run("explore", tmp_path / "t", "-o", report := tmp_path / "findings.html")
    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        expect(page.locator(".card .plots svg")).to_have_count(5)
        card = page.locator(".card", has_text="3 more pairs are like it")
        expect(card.locator(".alike li").first).to_be_hidden()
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
        card = page.locator(".card", has_text="group parts the rows")
        expect(card.locator(".legend")).to_contain_text(NAMES[0])
        strokes = card.locator(".points").evaluate_all("all => all.map(p => p.style.stroke)")
        assert len(strokes) == len(set(strokes)) == 2


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    """Two findings. The first has two blobs, of 300 and 500 rows, that `kind` names."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("linked")
    kind, dose = np.arange(800) < 300, rng.uniform(-1, 1, 800)
    x, y = 12 * kind + rng.normal(size=(2, 800))
    table = {"x": x, "y": y, "dose": dose, "risk": dose**2 + rng.normal(0, 0.1, 800)}
    table[NAMES[0]] = np.where(kind, NAMES[1], NAMES[3])
    pl.DataFrame(table)[rng.permutation(800)].write_parquet(folder / "t")
    run("explore", folder / "t", "-o", folder / "report.html")
    return folder / "report.html"


def lit_rows(page):
    """How many points each card has lit."""
    return page.locator(".card .lit").evaluate_all(
        "all => all.map(lit => lit.innerHTML.split('M').length - 1)"
    )


def test_a_group_in_a_legend_lights_up_in_every_plot_until_it_is_cleared(browser, linked):
    with opened(browser, linked, viewport={"width": 360, "height": 700}) as page:
        expect(page.locator("#glance li")).to_have_count(2)
        page.get_by_role("button", name=NAMES[1]).click()
        expect(page.get_by_role("status")).to_contain_text("300 rows of 800. Beside the rest, x")
        assert lit_rows(page) == [300, 300]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.get_by_role("button", name="Clear").click()
        expect(page.locator("#selection")).to_be_hidden()
        assert lit_rows(page) == [0, 0]


def test_dragging_over_a_cluster_names_the_column_that_sets_it_apart(browser, linked):
    with opened(browser, linked, viewport={"width": 1100, "height": 2000}) as page:
        box = page.locator(".card", has_text="parts the rows").locator("svg").first.bounding_box()
        page.mouse.move(box["x"] + 0.58 * box["width"], box["y"] + 0.48 * box["height"])
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"], box["y"], steps=3)
        page.mouse.up()
        expect(page.get_by_role("status")).to_contain_text(
            f'300 rows of 800. Beside the rest, {NAMES[0]} is "{NAMES[1]}" in 100%, against 0%'
        )
        assert page.locator("b").count() == 0


def test_the_keyboard_selects_and_clears(browser, linked):
    with opened(browser, linked) as page:
        plot = page.locator(".card", has_text="risk falls").locator("svg").first
        plot.press("ArrowDown")
        before = lit_rows(page)
        for _ in range(5):
            plot.press("ArrowDown")
        assert len(set(after := lit_rows(page))) == 1
        assert after[0] > before[0]
        page.keyboard.press("Escape")
        assert lit_rows(page) == [0, 0]


def test_a_rule_opens_to_its_plot(browser, rng, tmp_path):
    a, b = rng.normal(size=(2, 200)).round(3)
    pl.DataFrame({"a": a, "b": b, "total": a + b}).write_csv(tmp_path / "t.csv")
    run("explore", tmp_path / "t.csv", "-o", report := tmp_path / "rules.html")
    with opened(browser, report) as page:
        page.get_by_text("total = a + b").click()
        expect(page.locator("#rules svg")).to_be_visible()
