"""A table to report on, and its page in a real browser."""

import contextlib

import numpy as np
import polars as pl
from program import run

NAMES = ["</script><b>", "mass [kg]", "$a_$", "温度"]
PHONE = {"width": 360, "height": 700}
A4_WIDTH = 688  # in pixels, within margins of 14 mm
KIND, HIGH, LOW = NAMES[0], NAMES[1], NAMES[3]


def gappy(rows):
    """Two blobs that KIND names, each against their common trend, in only the older rows. And a
    valley, with a near copy.
    """
    rng = np.random.default_rng(0)
    age, dose = rng.uniform(0, 80, rows).round(1), rng.uniform(-1, 1, rows)
    is_high = rng.random(rows) < 0.4
    level, size = (
        14 * is_high + rng.normal(size=(2, rows)) / 2 + [[1], [-1]] * rng.normal(size=rows)
    )
    a, b = rng.normal(size=(2, rows)).round(3)
    table = {
        "id": np.arange(rows) + 1000,
        **{f"label {n:02}": rng.choice(["p", "q", "r"], rows) for n in range(22)},
        KIND: np.where(is_high, HIGH, LOW),
        "age": age,
        "size": size,
        "level": np.where(age > 40, level, np.nan),
        "dose": dose,
        "risk": (risk := dose**2 + rng.normal(0, 0.1, rows)),
        "risk again": risk + rng.normal(0, 0.03, rows),
        "cured": np.where(rng.random(rows) < 0.1 + 0.6 * (age > 60), "yes", "no"),
        **{"a": a, "b": b, "total": a + b},
        "it's free text": [f"note {n} {'x' * (n % 7)}" for n in range(rows)],
    }
    return pl.DataFrame(table).fill_nan(None)


def explored(table, folder, *options):
    table.write_parquet(folder / "t.parquet")
    run("explore", folder / "t.parquet", *options, "-o", folder / "report.html")
    return folder / "report.html"


@contextlib.contextmanager
def opened(browser, report, **options):
    """Fails on any console message, any error, and any request but for the file itself."""
    page, trouble, requests = browser.new_page(**options), [], []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    yield page
    page.close()
    assert trouble == []
    assert {url for url in requests if not url.startswith(("data:", "blob:"))} <= {report.as_uri()}
