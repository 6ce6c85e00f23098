"""The report's main jobs in Firefox, through Marionette: Playwright needs a build of its own."""

import base64
import json
import re
import shutil
import socket
import subprocess
import zlib

import polars as pl
import pytest
from browsers import HIGH, KIND, LOW, explored, gappy
from program import wait_until

pytestmark = pytest.mark.browser

TABLE = gappy(900)
BLOBS = "article:has(.legend)"


class Firefox:
    def __init__(self, stream, downloads):
        self.stream, self.downloads = stream, downloads
        self.receive()
        self.send("NewSession")

    def receive(self):
        length = b"".join(iter(lambda: self.stream.read(1).strip(b":"), b""))
        return json.loads(self.stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        *_, error, result = self.receive()
        assert error is None, error
        return result.get("value") if isinstance(result, dict) else result

    def each(self, selector, expression="e.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})"
        return self.send("ExecuteScript", script=script, args=[selector])

    def act(self, command, selector, **parameters):
        (element,) = self.send("FindElement", using="css selector", value=selector).values()
        self.send(command, id=element, **parameters)

    def drag(self, selector, start, end, pointer):
        self.each(selector, "e.scrollIntoView({block: 'center'})")
        box = self.each(selector, "e.getBoundingClientRect().toJSON()")[0]
        first, last = (
            {
                "type": "pointerMove",
                "x": box["x"] + u * box["width"],
                "y": box["bottom"] - v * box["height"],
            }
            for u, v in (start, end)
        )
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        source = {"type": "pointer", "id": pointer, "parameters": {"pointerType": pointer}}
        self.send("PerformActions", actions=[{**source, "actions": [first, down, last, up]}])


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if (program := shutil.which("firefox-esr") or shutil.which("firefox")) is None:
        pytest.skip("no Firefox on the PATH")
    profile, downloads = (tmp_path_factory.mktemp(name) for name in ("profile", "downloads"))
    settings = {
        "marionette.port": 0,  # any that is free
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.viewableInternally.enabledTypes": "",
    }
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(own)});" for name, own in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--offline", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = profile / "MarionetteActivePort"
            wait_until(lambda: port.exists() and port.read_text(), 60)
            with (
                socket.create_connection(("127.0.0.1", int(port.read_text())), 60) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream, downloads)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return explored(TABLE, tmp_path_factory.mktemp("report"))


@pytest.fixture
def page(firefox, report):
    firefox.send("Navigate", url=report.as_uri())
    return firefox


def test_a_legend_chooses_the_whole_group(page):
    page.act("ElementClick", f"{BLOBS} .legend button")
    count = len(TABLE.filter(pl.col(KIND) == HIGH))
    assert f"{KIND} is {HIGH}: {count} rows" in page.each("#selection p")[0]
    assert page.each("b") == []


@pytest.mark.parametrize("pointer", ["mouse", "touch"])
def test_a_box_is_counted_among_the_rows_of_its_plot(page, pointer):
    plotted = TABLE.drop_nulls("level")
    page.drag(f"{BLOBS} .area", (0.01, 0.5), (0.995, 0.995), pointer)
    count = len(plotted.filter(pl.col(KIND) == HIGH))
    assert page.each("#selection p")[0].startswith(f"{count} of this plot's {len(plotted)} rows.")


def test_a_search_finds_a_rule(page):
    page.act("ElementSendKeys", "#search", text="tota")
    assert page.each("#found li") == ["total = a + b"]


def test_any_pair_is_plotted(page):
    for selector, name in (("#across", "level"), ("#up", "b"), ("#colour", KIND)):
        page.act("ElementClick", f"{selector} option[value='{name}']")
    paths = page.each("#any .all path", "e.getAttribute('d')")
    assert "".join(paths).count("M") == TABLE["level"].count()
    assert page.each("#any .legend button") == [f"● {HIGH}", f"● {LOW}"]


def test_a_plot_is_saved(page):
    page.act("ElementClick", f"{BLOBS} .controls button:nth-child(2)")
    wait_until(lambda: any(f.stat().st_size > 30_000 for f in page.downloads.glob("*.png")), 20)
    assert next(page.downloads.glob("*.png")).read_bytes().startswith(b"\x89PNG")


def test_it_prints_on_a4(page):
    pdf = base64.b64decode(page.send("Print", page={"width": 21, "height": 29.7}))
    streams = re.findall(rb"/ObjStm.*?stream\r?\n(.*?)endstream", pdf, re.DOTALL)
    objects = pdf + b"".join(zlib.decompressobj().decompress(own) for own in streams)
    assert len(re.findall(rb"/MediaBox \[ ?0 0 59[56]", objects)) > 1
