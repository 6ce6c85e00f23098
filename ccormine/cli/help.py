"""A command's options under headings, with the everyday ones first."""

import codecs

import click

HEADINGS = {
    "Everyday options": "top output plot target measure measures split_by versus min_n "
    "fdr min_score",
    "Which columns and pairs": "include exclude categories by on",
    "Confounders, series and repeated measurements": "given depth series time unit lags "
    "independent",
    "Scores": "rank_by rho test bandwidth mic_budget neighbors alpha permutations seed",
    "Reading the table": "transpose samples pivot drop_duplicates na na_in not_na order "
    "date_format sheet delimiter encoding decimal skip_rows header",
    "Writing the result": "format verbatim_names quiet",
    "Long jobs": "screen threads checkpoint shard scheduler",
}

# An error handler for streams whose encoding lacks these.
SPELLED_OUT = "ccormine-spelled-out"
SPELLINGS = {"ρ": "rho", "−": "-", "≤": "<=", "…": "...", "α": "alpha"}


def spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return SPELLINGS.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(SPELLED_OUT, spell_out)


class Command(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            p.name: record
            for p in self.get_params(context)
            if (record := p.get_help_record(context))
        }
        groups = {
            heading: [records.pop(name) for name in names.split() if name in records]
            for heading, names in HEADINGS.items()
        }
        for heading, rows in {**groups, "Other options": list(records.values())}.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)
