"""One pair, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.finding import Interval
from ccormine.findings.sentences import contrast, sentence
from ccormine.messages.observer import Observer
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.text import printable, rounded
from ccormine.pipeline.pair import PairStudy


def write_pair(study: PairStudy, destination: Destination, observer: Observer) -> None:
    if destination.format in FIGURE_FORMATS:
        from ccormine.output.drawing import save
        from ccormine.output.figure import pair_figure

        save(pair_figure(study, None if destination.format == "svg" else observer), destination)
    elif destination.format == "table":
        print_pair(study, destination)
        return
    else:
        write_frame(study.row.lazy(), destination)
    for line in (*conclusion(study), *commentary(study)):
        observer.note(line)


def conclusion(study: PairStudy) -> Iterator[str]:
    p = study.row["p_broad"].item()
    if found := study.finding:
        yield printable(f"Shape: {found.shape}. {sentence(found)} {contrast(found)}".rstrip())
    verdict = "Chance would seldom make this" if p <= NOISE_LEVEL else "Chance could make this"
    if p <= NOISE_LEVEL and study.has_row_warning:
        verdict += ", if the rows were independent"
    yield f"{verdict}: p = {rounded('p', p)} by the broad test, which sees faint relations too."
    yield from map(printable, study.by_group)


def commentary(study: PairStudy) -> Iterator[str]:
    noise = f"Noise at n = {study.row['n'].item():,}"
    if study.options.has_dependent_rows:
        noise += (
            " with these columns' autocorrelation"
            if study.options.unit is None
            else " in these units"
        )
    yield (
        f"{noise} has a Ccor of {study.noise_mean:.3f}, "
        f"and exceeds {study.noise_95:.3f} one time in twenty."
    )
    if study.options.test != "ccor":
        search = " It allows for the search. A positive lag means that y follows x."
        yield f"p is that of the {study.options.test} test." + search * bool(study.profile)
    yield from lead_and_span(study)
    if (seeds := study.over_seeds) is not None:
        yield (
            f"Ties are broken at random: over {len(seeds)} seeds, Ccor runs from "
            f"{seeds.min():.3f} to {seeds.max():.3f}."
        )


def lead_and_span(study: PairStudy) -> Iterator[str]:
    """Which column of a related pair leads, and the lags that cannot be told apart."""
    row = study.row.row(0, named=True)
    if not study.profile or not row["lag"] or row["p"] > NOISE_LEVEL:
        return
    low, high = study.profile.span
    if not low:
        yield f"Lag {row['lag']} does not beat lag 0 beyond chance, so neither is known to lead."
    elif low < high:
        leader = row["x" if low > 0 else "y"]
        yield printable(f"{leader} leads. Lags {low} to {high} cannot be told apart.")


def print_pair(study: PairStudy, destination: Destination) -> None:
    from rich.text import Text

    from ccormine.output.terminal.console import console_for, print_frame, print_trimmed
    from ccormine.output.terminal.pair import print_values_and_ranks

    x, y = study.row.select("x", "y").row(0)
    numbers = study.row.drop("x", "y", *Interval._fields, "p_broad")
    with console_for(destination) as console:
        console.print(Text(printable(f"{x} ~ {y}"), "bold"))
        print_trimmed(console, *conclusion(study))
        across = max(console.width // 9, 1) if numbers.width > 9 else numbers.width
        for start in range(0, numbers.width, across):
            console.print()
            print_frame(numbers[:, start : start + across], console)
        console.print()
        print_trimmed(console, *commentary(study))
        print_values_and_ranks(study.spec, study.plain, console)
        if study.profile:
            from ccormine.output.terminal.lags import print_profile

            print_profile(study.profile, console)
