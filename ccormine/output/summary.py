"""What is said about a scan, on standard error and in its report."""

import shlex
from collections.abc import Iterator

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.measures.registry import MEASURES
from ccormine.messages.phrases import counted, listed
from ccormine.messages.spelling import option
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.options import ScoreOptions
from ccormine.output.text import printable, rounded

TITLES = {"ccor": "Ccor", "spearman": "ρ", "pearson": "r"}
MEANINGS = {
    "ccor": ": dependence of any shape, straight or not, from 0 to 1",
    "excess": ": Ccor, less that of a plain correlation with the same ρ",
    "spearman": ": Spearman's rank correlation, without its sign",
    "pearson": ": Pearson's correlation, without its sign",
}


def extent(result: Result, is_brief: bool = False) -> str:
    subject = result.subject
    groups = f" in {counted(len(subject.groups), 'group')}" if subject.groups else ""
    given = f", given {', '.join(result.options.confounders)}" if result.options.confounders else ""
    scanned, scored = ("", "") if is_brief else (" scanned", " scored")
    return printable(
        f"{counted(subject.rows, 'row')}{groups}, "
        f"{counted(len(subject.names), 'column')}{scanned}, "
        f"{counted(result.ranking.tally.scored, 'pair')}{scored}{given}."
    )


def summary(result: Result, shard: tuple[int, int] | None = None) -> Iterator[str]:
    yield extent(result)
    if shard:
        yield "That is shard {} of {}. `ccormine merge` joins the parts.".format(*shard)
    else:
        yield from screening(result)
        yield verdict(result)
        yield from what_was_tested(result)
    yield from unusual_basis(result.options)


def what_was_tested(result: Result) -> Iterator[str]:
    """Why a file's count of real pairs is larger than a terminal's."""
    is_in_doubt = result.options.tests_other_than_score and not result.row_warnings
    if is_in_doubt and result.ranking.standing_out():
        remedy = option("test", "score")
        yield f"That counts plain correlations too. To test the score, give {remedy}."


def headline(result: Result) -> Iterator[str]:
    """The summary at the top of a screen. Its verdict is empty where p cannot be trusted."""
    yield extent(result, is_brief=True)
    yield "" if result.row_warnings else verdict(result)
    yield from screening(result)
    yield from unusual_basis(result.options)


def unusual_basis(options: ScoreOptions) -> Iterator[str]:
    if options.has_dependent_rows or options.test == "broad":
        yield basis(options)


def score_meaning(options: ScoreOptions) -> str:
    name = options.ranked_measure
    title = TITLES.get(name, name)
    title = f"|{title}|" if MEASURES[name].signed else title
    if not options.subtracts_rho:
        return f"score = {title}{MEANINGS.get(name, '')}."
    kind = "a rank" if options.rho == "spearman" else "Pearson's"
    what = "dependence of any shape" if name == "ccor" else name
    return f"score = {title} − |{TITLES[options.rho]}|: {what}, less what {kind} correlation shows."


def screening(result: Result, shown: Rows | None = None) -> Iterator[str]:
    """What --screen left out, if anything."""
    if passed_over := result.ranking.tally.passed_over:
        rows = result.first_rows() if shown is None else shown
        share = result.share_missed(rows)
        missed = f"roughly {max(share, 0.01):.0%}" if share else "little or none"
        yield (
            f"The screen passed over {counted(passed_over, 'pair')}. By a random sample of those, "
            f"it missed {missed} of the full result."
        )


def verdict(result: Result) -> str:
    findings = result.ranking.standing_out()
    if result.options.test == "score" and not result.row_warnings:
        return score_verdict(result)
    if not findings and result.blind_spots:
        return (
            f"No pair has q ≤ {NOISE_LEVEL}, but this test cannot see "
            f"{listed(result.blind_spots)}. Try {option('test', 'broad')}."
        )
    if not findings:
        pair = "pair that was scored" if result.ranking.tally.passed_over else "pair"
        return f"Nothing stands out from noise: no {pair} has q ≤ {NOISE_LEVEL}."
    if result.row_warnings:
        return f"p and q cannot tell what is noise here, since {' and '.join(result.row_warnings)}."
    verb = "stands" if findings == 1 else "stand"
    least = "At least " if result.ranking.tally.passed_over else ""
    return f"{least}{counted(findings, 'pair')} {verb} out from noise (q ≤ {NOISE_LEVEL})."


def score_verdict(result: Result) -> str:
    fdr = NOISE_LEVEL if result.filters.fdr is None else result.filters.fdr
    count, level = result.ranking.standing_out(fdr), f"{100 * fdr:g}% false discovery rate"
    least = "At least " if count and result.ranking.tally.passed_over else ""
    who = "None" if not count else f"{least}{count:,}"
    return f"{who} {'score' if count > 1 else 'scores'} higher than chance would ({level})."


def strongest_hint(result: Result, row: np.void | None, words: list[str]) -> Iterator[str]:
    """The lines under the scan of a target. `words` are the command that would tell more."""
    if row is None:
        return
    subject, rho = result.subject, result.options.rho
    group = f" in {subject.groups[row['group']]}" if subject.groups else ""
    names = [name for name in ("ccor", rho) if not np.isnan(row[name])]
    figures = ", ".join(f"{name} {rounded(name, row[name])}" for name in names)
    yield printable(
        f"The strongest is {subject.names[row['x']]} ~ {subject.names[row['y']]}{group} "
        f"({figures}). The score takes off |ρ|, and so puts straight relations last."
    )
    yield printable(f"For what bears on the target: {shlex.join(words)}")


def basis(options: ScoreOptions) -> str:
    """What p and q compare with."""
    subject = "p and q are those of the broad test, and" if options.test == "broad" else "p and q"
    if options.lags:
        return (
            f"{subject} allow for autocorrelation, and for the search among "
            f"{2 * options.lags + 1:,} lags. A positive lag means that y follows x."
        )
    if options.unit is not None:
        return f"{subject} allow for repeated measurements of each {printable(options.unit)}."
    if options.is_timed:
        return f"{subject} allow for how each row resembles those before it."
    return f"{subject} assume independent rows."
