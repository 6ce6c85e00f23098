"""Pages in a real browser."""

import contextlib

NAMES = ["</script><b>", "mass [kg]", "$a_$", "温度"]
PHONE = {"width": 360, "height": 700}
A4_WIDTH = 688  # in pixels, within margins of 14 mm
# Firefox as it is packaged cannot emulate these.
UNEMULATED = dict.fromkeys(("color_scheme", "reduced_motion", "forced_colors", "contrast"), "null")


@contextlib.contextmanager
def opened(browser, report, **options):
    """Fails on any console message, any error, and any request but for the file itself."""
    page, trouble, requests = browser.new_page(**UNEMULATED, **options), [], []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    yield page
    page.close()
    assert trouble == []
    assert {url for url in requests if not url.startswith(("data:", "blob:"))} <= {report.as_uri()}
