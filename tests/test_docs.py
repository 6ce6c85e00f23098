import re
import subprocess
import sys

import pytest
from program import ROOT

from ccormine.measures.registry import MEASURES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_what_help_prints():
    fresh = subprocess.check_output([sys.executable, ROOT / "docs/make_reference.py"], text=True)
    assert (ROOT / "docs/reference.md").read_text() == fresh, "run `make docs`"


def test_every_measure_has_a_row_in_the_table():
    rows = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/measures.md").read_text(), re.MULTILINE)
    assert rows == list(MEASURES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
