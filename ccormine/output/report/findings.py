"""The page of `explore`: a card for each finding, which opens to its look-alikes."""

from ccormine.output import sentences
from ccormine.output.report.page import plots_of, render
from ccormine.output.summary import screening
from ccormine.pipeline.explore import Exploration

MOST_LISTED = 200  # pairs on one card


def findings_page(exploration: Exploration) -> str:
    cards = [rows for _, rows in exploration.by_finding()]
    pictures = [finding.pictures for finding, _ in exploration.by_finding()]
    return render(
        "findings.html",
        exploration.scan,
        verdict=" ".join(sentences.verdict(exploration)),
        screening=list(screening(exploration.scan, exploration.rows)),
        cards=cards,
        findings=len(exploration.findings),
        drawn=list(map(len, pictures)),
        most_listed=MOST_LISTED,
        sentences=sentences,
        sampled=any(p.points.shape[1] < p.n for some in pictures for p in some),
        data=[list(map(plots_of, some)) for some in pictures],
    )
