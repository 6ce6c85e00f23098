"""A scan for a person at a terminal: each pair with a thumbnail, under what its score means."""

import shlex
from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.result import Result
from ccormine.output.listing import Listed, Listing, listing_of
from ccormine.output.ranking import Wishes
from ccormine.output.summary import headline, score_meaning
from ccormine.output.terminal.console import print_trimmed
from ccormine.output.terminal.pair_lines import CHANCE_MARK, PairLines
from ccormine.output.text import printable, rounded

# With the notes and the prompt, these fit a window of 40 lines.
LINES_FOR_PAIRS = 25
FEWEST_LEADING = 8  # even if they take more lines
FEW = 5  # with fewer leading pairs, the ranking goes on
MORE_IF_FEW = 3
BEFORE_KEY = "before = the Ccor of the same rows, with nothing given."
BURIED_HEADING = "Bent relations with a slope, which this score buries (--rank-by excess):"


def print_screen(result: Result, console: Console, wishes: Wishes) -> None:
    listing = fitted(listing_of(result)) if result.highlights else listing_of(result)
    lines = PairLines(listing, number_columns(result, wishes), console)

    def say(*paragraphs: str, style: str = "") -> None:
        print_trimmed(
            console, *(Text(lines.spelled(paragraph)) for paragraph in paragraphs), style=style
        )

    if not wishes.quiet:
        size, verdict, *more = map(lines.spelled, headline(result))
        fits = len(f"{size} {verdict}") <= console.width or not verdict
        say(*([f"{size} {verdict}"] if fits else [size, verdict]), *more)
        say(score_meaning(result.options), *[BEFORE_KEY] * bool(result.options.confounders), "")
    if listing.pairs:
        lines.print_header()
        lines.print_pairs(listing.leading)
    if listing.unlisted and not wishes.quiet:
        level = f"--fdr {result.filters.fdr or NOISE_LEVEL:g} " * (not result.row_warnings)
        say(f"{lines.indent}… and {listing.unlisted:,} more: {level}--top 0", style="dim")
    if listing.buried:
        say(*[""] * bool(listing.leading), BURIED_HEADING)
        lines.print_pairs(listing.buried)
    if listing.within_chance:
        say(*[""] * bool(listing.leading or listing.buried), f"{chance_could(result)} these:")
        lines.print_pairs(listing.within_chance, style="dim")
    if not result.highlights and any(pair.may_be_chance for pair in listing.leading):
        say(f"{CHANCE_MARK}: {chance_could(result)} this (q > {NOISE_LEVEL}).", style="dim")
    if wishes.quiet or not listing.pairs:
        return
    say("", *strongest_lines(result, listing, has_target=bool(wishes.target_command)))
    for command in next_commands(listing, wishes):  # the terminal wraps it, so it can be copied
        console.print(lines.spelled(printable(command)), soft_wrap=True)


def fitted(listing: Listing) -> Listing:
    """As much of it as fits the screen."""
    leading, buried = list(listing.leading), listing.buried
    unlisted, more = listing.unlisted, MORE_IF_FEW * (len(leading) < FEW)
    within_chance = [pair._replace(repeats=[]) for pair in listing.within_chance[:more]]
    while height([*leading, *buried, *within_chance]) > LINES_FOR_PAIRS:
        if len(buried) > 1:
            buried = buried[:-1]
        elif len(leading) > FEWEST_LEADING:
            unlisted += 1 + len(leading.pop().repeats)
        else:
            break
    return listing._replace(
        leading=leading, within_chance=within_chance, buried=buried, unlisted=unlisted
    )


def height(pairs: list[Listed]) -> int:
    return sum(2 + bool(pair.repeats) for pair in pairs)


def number_columns(result: Result, wishes: Wishes) -> list[str]:
    options = result.options
    hidden = {"group", "x", "y", "p"}
    if not wishes.all_measures and "pearson" not in options.deciding_measures:
        hidden.add("pearson")
    if result.highlights and options.test == "score" and result.filters.fdr is None:
        hidden.add("q")  # the headings say it
    return [name for name in result.column_names if name not in hidden]


def chance_could(result: Result) -> str:
    if result.options.test == "score" and result.options.ranked_measure != "spearman":
        return "Chance, or a plain correlation, could score as high as"
    return "Chance could explain"


def strongest_lines(result: Result, listing: Listing, has_target: bool) -> Iterator[str]:
    """Where the score finds little, or a target is asked about, the plain correlations."""
    options = result.options
    hides_them = options.subtracts_rho or options.rank_by == "excess"
    if listing.strongest and hides_them and (len(listing.leading) < FEW or has_target):
        yield f"The strongest plain correlations (--rank-by {options.rho} lists them all):"
        for pair in listing.strongest:
            yield printable(f"{rounded('rho', pair.numbers[options.rho]):>7}  {pair.title}")


def next_commands(listing: Listing, wishes: Wishes) -> Iterator[str]:
    first = [*listing.leading, *listing.buried, *listing.strongest, *listing.within_chance][0]
    if wishes.pair_command:
        names = [first.x, first.y]
        ends_options = ["--"] * any(name.startswith("-") for name in names)
        yield f"Look closer: {shlex.join([*wishes.pair_command, *ends_options, *names])}"
    else:
        yield "Look closer: add --plot, or -o report.html"
    if wishes.target_command:
        yield f"For what bears on the target: {shlex.join(wishes.target_command)}"
