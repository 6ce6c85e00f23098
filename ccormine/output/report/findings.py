"""The page of `explore`: the table at a glance, and a card for each finding, with linked rows."""

from typing import Any

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings.exploration import Exploration
from ccormine.findings.finding import Finding
from ccormine.findings.sketch import Sketch, sketch_of, sketch_of_rule
from ccormine.output import sentences
from ccormine.output.plot import Plot, rank_plot, value_plot
from ccormine.output.report.linked_rows import BASE_ROWS, columns_data, shared_rows
from ccormine.output.report.page import packed, plot_data, render
from ccormine.output.summary import screening
from ccormine.output.text import COLOURS, printable

MOST_LISTED, MOST_THUMBNAILS = 100, 4  # of the pairs on one card
THUMBNAIL_POINTS, RULE_POINTS = 400, 700
MOST_DRAWN_RULES = 100
DENSITY_CELLS = 48


def findings_page(exploration: Exploration) -> str:
    job, findings = exploration.job, [*exploration.findings, *exploration.aside("chance")]
    exploration.add_excess(findings)
    sketches = [sketch_of(finding.leader) for finding in findings]
    in_table = [job.rows[finding.group] for finding in findings]
    rows = shared_rows(
        job.table.height, [own[s.rows] for own, s in zip(in_table, sketches, strict=True)]
    )
    rules = exploration.rules.rules
    data = {
        "height": job.table.height,
        "rows": len(rows),
        "base": min(BASE_ROWS, job.table.height),
        "colours": COLOURS,
        "cards": [card_data(*own, rows) for own in zip(findings, sketches, in_table, strict=True)],
        "columns": columns_data(exploration, rows) if findings else [],
        "rules": [
            sampled(value_plot(sketch_of_rule(rule)), RULE_POINTS)
            for rule in rules[:MOST_DRAWN_RULES]
        ],
    }
    structure = job.allowed_for
    return render(
        "findings.html",
        exploration.scan,
        verdict=[
            sentences.verdict(exploration),
            *(own.leader.sentence for own in exploration.aside("main")),
        ],
        screening=list(screening(exploration.scan, exploration.rows)),
        kind_of_rows=structure.applied() if structure else "",
        warnings=exploration.warnings,
        cards=list(map(exploration.rows_of, findings)),
        shown=findings,
        findings=len(exploration.findings),
        chance_heading=sentences.chance_heading(exploration),
        rules=rules,
        most_listed=MOST_LISTED,
        sentences=sentences,
        data=data,
    )


def card_data(finding: Finding, sketch: Sketch, in_table: Ints, rows: Ints) -> dict[str, Any]:
    """`in_table` has the table's row for each of the sketch's, and `rows` those of the page."""
    values = value_plot(sketch)
    point_of = np.full(max(in_table.max(), rows.max()) + 1, -1)
    point_of[in_table[values.rows]] = np.arange(len(values.rows))
    points = point_of[rows]
    data = {
        "values": plot_data(values, points),
        "ranks": plot_data(rank_plot(sketch), points, is_fine=False),
    }
    if len(values.rows) > 2 * np.count_nonzero(points >= 0) and not values.marker:
        density = values.density(DENSITY_CELLS, DENSITY_CELLS)
        data["values"]["density"] = packed(np.ceil(255 * np.sqrt(density / density.max())), "u1")
    marker = values.marker and {
        "name": printable(values.marker.name),
        "levels": list(map(printable, values.marker.levels)),
        "codes": packed(np.where(points < 0, 255, values.marker.codes[points]), "u1"),
    }
    others = finding.members[1 : 1 + MOST_THUMBNAILS]
    thumbnails = [
        sampled(value_plot(Sketch(found.x, found.y)), THUMBNAIL_POINTS) for found in others
    ]
    return {**data, "marker": marker, "thumbnails": thumbnails}


def sampled(plot: Plot, count: int) -> dict[str, Any]:
    return plot_data(plot, np.arange(min(count, len(plot.rows))), is_fine=count > THUMBNAIL_POINTS)
