import re
import subprocess
import sys

import pytest
from program import ROOT

from ccormine.cli.main import main
from ccormine.measures.registry import MEASURES
from docs.make_examples import PAGES, refreshed


def test_the_reference_is_what_help_prints():
    fresh = subprocess.check_output([sys.executable, ROOT / "docs/make_reference.py"], text=True)
    assert (ROOT / "docs/reference.md").read_text() == fresh, "run `make docs`"


@pytest.mark.parametrize("name", main.commands)
def test_the_reference_gives_each_command_its_options(name):
    sections = dict(
        part.split("\n", 1) for part in (ROOT / "docs/reference.md").read_text().split("\n## ")
    )
    own, shared = sections[name].split("[Shared options]")
    headings = dict(re.findall(r"^(\w.*):\n((?:  .*\n)+)", sections["Shared options"], re.M))
    own += "".join(headings[" ".join(h.split())] for h in re.findall(r"\*([^*]+)\*", shared))
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", own.split("Example")[1], re.M)
    flags = {flag for option in main.commands[name].params for flag in option.opts}
    assert {*listed, *re.findall(r"`(--[\w-]+)`", shared)} == {f for f in flags if f[:2] == "--"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_the_output_that_a_page_shows_is_what_its_commands_print(page):
    assert page.read_text() == refreshed(page), "run `make docs`"


def test_every_measure_has_a_row_in_the_table():
    rows = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/measures.md").read_text(), re.MULTILINE)
    assert rows == list(MEASURES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (file or page)).read_text(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
