"""The report of `explore`, in Chromium."""

import itertools
import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from browsers import A4_WIDTH, HIGH, KIND, LOW, NAMES, PHONE, explored, gappy, opened
from playwright.sync_api import expect
from program import TILTED, frame, run

import ccormine

pytestmark = pytest.mark.browser

TALL = {"width": 1100, "height": 1000}


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return explored(gappy(900), tmp_path_factory.mktemp("short"))


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    return explored(gappy(12_000), tmp_path_factory.mktemp("long"))


def blobs(page):
    return page.locator("article", has=page.locator(".legend", has_text=KIND)).first


def valley(page):
    return page.locator("article", has=page.locator(".shape", has_text="valley")).first


def status(page):
    return page.locator("#selection p").text_content()


def lit(place):
    return place.locator(".lit").first.inner_html().count("M")


def corners(place, start, end):
    """Two points of a plot's frame, from its lower left, in the pixels of the window."""
    area = place.locator(".area").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    return [
        {"x": box["x"] + across * box["width"], "y": box["y"] + (1 - up) * box["height"]}
        for across, up in (start, end)
    ]


def drag(page, place, start, end):
    first, last = corners(place, start, end)
    page.mouse.move(**first)
    page.mouse.down()
    page.mouse.move(**last, steps=2)
    page.mouse.up()


def test_a_legend_chooses_the_whole_group_and_counts_it_exactly(browser, long):
    table = gappy(12_000)
    group = table.filter(pl.col(KIND) == HIGH)
    with opened(browser, long) as page:
        blobs(page).get_by_role("button", name=HIGH).click()
        assert f"whole group where {KIND} is {HIGH}: {len(group):,} rows" in status(page)
        assert "age is near" not in status(page)  # as it would be of the plot's rows alone
        assert lit(blobs(page)) / lit(valley(page)) == pytest.approx(0.5, abs=0.05)
        page.get_by_role("button", name="Clear").click()
        expect(page.locator("#selection")).to_be_hidden()
        assert lit(valley(page)) == 0


def test_a_box_is_counted_and_explained_among_the_rows_of_its_plot(browser, short):
    plotted = gappy(900).drop_nulls("level")
    high = len(plotted.filter(pl.col(KIND) == HIGH))
    with opened(browser, short, viewport=TALL) as page:
        drag(page, blobs(page), (0.005, 0.5), (0.995, 0.995))
        assert status(page) == (
            f"{high} of this plot's {len(plotted)} rows. "
            f'Beside its other rows, {KIND} is "{HIGH}" in 100%, against 0%.'
        )
        assert lit(blobs(page)) == lit(valley(page)) == high
        assert page.locator("b").count() == 0


def test_a_box_in_a_sample_estimates_the_true_count(browser, long):
    plotted = gappy(12_000).drop_nulls("level")
    with opened(browser, long, viewport=TALL) as page:
        drag(page, blobs(page), (0.005, 0.5), (0.995, 0.995))
        estimate, total = re.search(r"about ([\d,]+) of all its ([\d,]+)", status(page)).groups()
    assert total == f"{len(plotted):,}"
    true = len(plotted.filter(pl.col(KIND) == HIGH))
    assert int(estimate.replace(",", "")) == pytest.approx(true, rel=0.1)


def test_folded_pairs_and_rules_open_to_full_size_and_light_up(browser, short):
    high = len(gappy(900).filter(pl.col(KIND) == HIGH))
    with opened(browser, short, viewport=TALL) as page:
        blobs(page).get_by_role("button", name=HIGH).click()
        valley(page).locator(".alike > summary").click()
        fold = valley(page).locator(".folded").first
        expect(fold.locator(".thumbnail svg")).to_be_visible()
        assert lit(fold.locator(".thumbnail")) == high
        rule = page.locator(".folded", has_text="total = a + b")
        for place in (fold, rule):
            place.locator("summary").click()
            expect(place.locator(".area")).to_be_visible()
            assert place.locator(".area").bounding_box()["width"] > 300
            assert lit(place.locator(".plots")) == high


def test_the_keyboard_box_keeps_its_size_at_an_edge(browser, short):
    with opened(browser, short) as page:
        plot = valley(page).locator("svg[tabindex]").first
        plot.press("ArrowDown")
        size, before = valley(page).locator(".box").bounding_box(), lit(valley(page))
        for _ in range(12):
            plot.press("ArrowDown")
        moved = valley(page).locator(".box").bounding_box()
        assert moved["height"] == pytest.approx(size["height"], abs=1)
        assert lit(valley(page)) > before
        page.keyboard.press("Escape")
        assert lit(valley(page)) == 0


def swipe(page, *points):
    touch = page.context.new_cdp_session(page)
    path = [
        {key: first[key] + step / 6 * (last[key] - first[key]) for key in first}
        for first, last in itertools.pairwise(points)
        for step in range(7)
    ]
    for step, point in enumerate(path):
        kind = "touchMove" if step else "touchStart"
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_on_a_phone_a_finger_that_starts_sideways_selects(browser, short):
    with opened(browser, short, viewport=PHONE, has_touch=True, is_mobile=True) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        first, last = corners(valley(page), (0.4, 0.8), (0.6, 0.02))
        swipe(page, first, {**first, "x": last["x"]}, last)
        assert 150 < lit(valley(page)) < 240  # about two ninths of the doses


def test_on_a_phone_a_swipe_that_starts_in_a_plot_scrolls(browser, short):
    with opened(browser, short, viewport=PHONE, has_touch=True, is_mobile=True) as page:
        points, before = corners(valley(page), (0.45, 0.1), (0.5, 0.9)), page.evaluate("scrollY")
        swipe(page, *points)
        page.wait_for_function(f"() => scrollY > {before} + 50")
        expect(page.locator("#selection")).to_be_hidden()


def test_the_map_leads_to_a_finding_and_to_a_column(browser, short):
    with opened(browser, short, viewport={"width": 1200, "height": 800}) as page:
        expect(page.locator("h1")).to_have_text("t.parquet")
        box = page.locator("#map").bounding_box()
        assert box["y"] + box["height"] < 800
        anchor = valley(page).get_attribute("id")
        page.locator(f".badge[href='#{anchor}'] circle").click()
        expect(valley(page)).to_be_focused()
        page.locator(".node[data-name=dose] text").click()
        expect(page.locator("#found h3")).to_have_text(["dose"])


def test_a_search_shows_all_that_is_said_of_a_column(browser, short):
    rows = frame("explore", short.with_name("t.parquet")).filter(
        pl.any_horizontal(pl.col("x", "y", "split_by") == "risk again")
    )
    with opened(browser, short) as page:
        page.get_by_label("Look up a column").fill("RISK AG")
        assert set(page.locator("#found li").all_text_contents()) == set(rows["text"]) != set()
        page.locator("#found a").first.click()
        expect(page.locator(":focus .area").first).to_be_visible()
        page.get_by_label("Look up a column").fill("free")
        expect(page.locator("#found")).to_contain_text("Not scored")


def choose(page, *names):
    for selector, name in zip(("#across", "#up", "#colour"), names, strict=False):
        page.locator(selector).select_option(name)
    return page.locator("#any")


def test_any_two_columns_are_plotted_and_coloured_by_a_third(browser, short):
    table = gappy(900).drop_nulls("level")
    with opened(browser, short) as page:
        place = choose(page, "level", "b", KIND)
        paths = place.locator(".all path").evaluate_all("all => all.map(p => p.getAttribute('d'))")
        points = np.array(re.findall(r"M([\d.]+) ([\d.]+)", "".join(paths)), float)
        expect(place.locator(".legend button")).to_have_text([f"● {HIGH}", f"● {LOW}"])
    assert len(points) == len(table)
    assert np.corrcoef(np.sort(points[:, 0]), table["level"].sort())[0, 1] > 0.9999


def test_a_yes_or_no_is_plotted_as_its_rate(browser, short):
    rates = gappy(900).group_by(KIND).agg((pl.col("cured") == "yes").mean()).sort(KIND)["cured"]
    with opened(browser, short) as page:
        place = choose(page, KIND, "cured")
        expect(place.locator("svg")).to_contain_text("100%")
        heights = re.findall(r" ([\d.]+)h", place.locator(".centre").get_attribute("d"))
    drawn = (1 - np.array(heights, float) / 340 - 0.07) / 0.86
    assert drawn == pytest.approx(rates.to_numpy(), abs=0.001)


def test_a_column_that_the_page_lacks_gives_a_command_that_runs(browser, tmp_path, rng):
    table = pl.DataFrame(rng.random((3000, 90)), [f"-it's {n}" for n in range(90)])
    with opened(browser, explored(table, tmp_path, "--seed", 3)) as page:
        assert "-it's 89" not in page.locator("#held code").all_text_contents()
        words = shlex.split(choose(page, "-it's 0", "-it's 89").locator("pre").text_content())
    assert words[:2] == ["ccormine", "pair"]
    assert "--seed" in words
    assert json.loads(run("pair", "--format", "jsonl", *words[2:]).stdout)["y"] == "-it's 89"


def test_the_page_names_exactly_the_columns_that_it_holds(browser, short):
    with opened(browser, short) as page:
        held = page.locator("#held code").all_text_contents()
        left_out = page.locator("#skipped code").all_text_contents()
    assert held == gappy(10).columns[:-1]
    assert left_out == ["it's free text"]
    assert "note 1" not in short.read_text()


def test_a_column_that_is_excluded_is_not_held():
    page = ccormine.report(gappy(300), exclude=[KIND], quiet=True).html
    assert "mass [kg]" not in page


def test_a_saved_plot_has_its_sentence_axes_and_legend(browser, short):
    with opened(browser, short) as page:
        files = []
        for name in ("Save SVG", "Save PNG"):
            with page.expect_download() as download:
                blobs(page).get_by_role("button", name=name).click()
            files.append(download.value.path().read_bytes())
        labels = blobs(page).locator("figure .y, figure .across").all_text_contents()
        sentence = blobs(page).locator(".sentence").first.text_content()
    texts = ElementTree.fromstring(files[0]).iter("{http://www.w3.org/2000/svg}text")
    words = "".join(text.text for text in texts)
    assert all(own in words for own in (sentence, *labels, f"{KIND}: {LOW}", "15"))
    assert files[1].startswith(b"\x89PNG")
    assert len(files[1]) > 30_000  # a blank picture would be far smaller


def test_print_keeps_each_sentence_with_its_plot_and_within_the_paper(browser, short):
    with opened(browser, short, viewport={"width": A4_WIDTH, "height": 1000}) as page:
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= A4_WIDTH
        # Columns of a page's height break by the same rules as pages do, and can be measured.
        page.add_style_tag(
            content=f"main {{ height: 1016px; columns: {A4_WIDTH}px; column-fill: auto }}"
        )
        pieces = page.locator(".card").evaluate_all(
            "all => all.map(c => c.getClientRects().length)"
        )
        assert page.evaluate("document.documentElement.scrollWidth") > 2 * A4_WIDTH
    assert set(pieces) == {1}


def test_a_target_is_a_ranked_list_with_bars(browser, tmp_path):
    report = explored(gappy(900), tmp_path, "--target", "cured")
    first = frame("explore", tmp_path / "t.parquet", "--target", "cured").row(0, named=True)
    with opened(browser, report) as page:
        row = page.locator(".ranked > div").nth(1)
        expect(row).to_contain_text(first["text"])
        expect(row.locator("[data-of=alone]")).to_have_text(f"{first['strength']:.0%}")
        expect(row.locator(".bar.adds")).to_be_visible()
        row.locator("a").click()
        card = page.locator("article:focus")
        expect(card.locator(".y")).to_have_text('↑ cured is "yes" (share of rows)')
        labels = card.locator(".figure").all_text_contents()
    assert labels == re.findall(r"\d+%", first["text"])


def test_odd_names_appear_as_typed_on_a_phone(browser, tmp_path):
    table = pl.read_csv(TILTED).rename({"risk_again": NAMES[0], "dose": NAMES[3] * 30})
    with opened(browser, explored(table, tmp_path), viewport=PHONE) as page:
        for summary in page.locator(".alike > summary").all():
            summary.press("Enter")
        expect(page.locator("#finding")).to_contain_text(NAMES[0])
        assert page.locator("b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_page_works_in_a_notebook(browser, tmp_path):
    (path := tmp_path / "cell.html").write_text(
        "<meta charset=utf-8>" + ccormine.report(gappy(300), quiet=True)._repr_html_()
    )
    with opened(browser, path) as page:
        inside = page.frame_locator("iframe")
        inside.locator("#glance li a").first.click()
        expect(inside.locator("article").first).to_be_focused()
        expect(choose(inside, "age", "it's free text")).to_contain_text("ccormine.plot(table, ")


def test_fifty_findings_of_a_long_table_fit_in_three_megabytes(rng):
    xs = rng.uniform(-1, 1, (50, 6000))
    table = np.vstack((xs, xs**2 + rng.normal(0, 0.1, xs.shape))).T
    page = ccormine.report(table, quiet=True).html
    assert page.count("<article") == 50
    assert len(page.encode()) < 3_000_000


@pytest.mark.slow
def test_nhanes_fits_in_two_megabytes(shared):
    page = run("explore", shared / "data/real/nhanes.csv.gz", "--format", "html").stdout
    assert b"<article" in page
    assert len(page) < 2_000_000
