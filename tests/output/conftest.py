import os
import shutil

import pytest


def installed(*names):
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="module")
def driver():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright


@pytest.fixture(scope="module")
def chromium(driver):
    if (path := installed("chromium", "chromium-browser", "chrome")) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the PATH")
    return driver.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def firefox(driver):
    if (path := installed("firefox-esr", "firefox")) is None:
        pytest.skip("no Firefox on the PATH")
    return driver.firefox.launch(channel="moz-firefox", executable_path=path)


@pytest.fixture(params=["chromium", "firefox"])
def browser(request):
    return request.getfixturevalue(request.param)
