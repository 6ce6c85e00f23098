"""Is each figure that of the rows it names, and does each word of direction agree with them?"""

from benchmarks.studies.corpus import Choice, Tally, explored, tables
from benchmarks.studies.figures import figures_of, wrong_figures, wrong_words

WITH_FIGURES = (None, "main", "check")
# These name rows or give a formula, and need no figure.
MAY_HAVE_NONE = ("outlier", "formula", "leak")


def run(choice: Choice) -> None:
    tally = Tally(choice)
    for name, table in tables(choice):
        with tally.judging(name):
            rows = {row["text"]: row for row in explored(name) if row["aside"] in WITH_FIGURES}
            for text, row in rows.items():
                case = f"{name}: {text}"
                if row["shape"] not in MAY_HAVE_NONE:
                    tally.add("Has figures", case, [] if figures_of(row) else [row["shape"]])
                if figures_of(row):
                    tally.add("Figures are right", case, wrong_figures(table, row))
                    tally.add("Words agree with them", case, wrong_words(table, row))
    tally.print("True sentences")
