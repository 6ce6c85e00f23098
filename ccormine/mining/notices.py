"""What the user is told before the pairs are scored, and once all have been seen."""

import itertools

from ccormine.errors import CcormineError
from ccormine.measures.registry import COLUMNS, mic_budget
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, duration, listed
from ccormine.messages.spelling import option
from ccormine.mining.preparation import Job
from ccormine.mining.scored import Tally
from ccormine.options import FEWEST_ROWS, ScoreOptions, min_n_remedy


def warn_of_cost(n: int, pairs: dict[str, int], options: ScoreOptions, observer: Observer) -> None:
    """Warn of slow measures. `pairs` has how many pairs each is for, of up to `n` rows."""
    for name, count in pairs.items():
        seconds = COLUMNS[name].cost(n, options.settings) / 1e9
        if name != "ccor" and (seconds >= 2 or (seconds >= 0.01 and seconds * count >= 60)):
            observer.warn(
                f"{name} is slow at n = {n:,}: roughly {duration(seconds * count)} of one core "
                f"for {counted(count, 'pair')}. Choose other {option('measures')}, or fewer rows "
                "or pairs."
            )


def note_unranked(job: Job, options: ScoreOptions, observer: Observer) -> None:
    """Name the columns of categories that the ranking's measure cannot score."""
    if COLUMNS[name := options.ranked_measure].needs_order and job.data.is_category.any():
        columns = list(itertools.compress(job.subject.names, job.data.is_category))
        observer.skip(
            f"Pairs with {listed(columns)} have no score and come last, as {name} needs an order. "
            f"To rank them, give {option('rank_by', 'ccor')}."
        )


def check_tally(tally: Tally, options: ScoreOptions, observer: Observer) -> None:
    """Say which pairs were skipped, and fail if that is all of them."""
    if tally.most_rows < options.min_n:
        remedy = min_n_remedy(tally.most_rows, f"A pair needs at least {FEWEST_ROWS}.")
        raise CcormineError(
            f"no pair of columns has {options.min_n} common rows "
            f"(the most is {tally.most_rows}). {remedy}"
        )
    other_settings = f"try another {option('bandwidth')}, or fewer {option('neighbors')}"
    reasons = {
        f"fewer than {options.min_n} common rows; see {option('min_n')}": tally.too_few_rows,
        "one side is constant on the common rows": tally.constant,
        f"no score at this n; {other_settings}": tally.undefined,
    }
    for reason, pairs in reasons.items():
        if pairs:
            observer.skip(f"Skipped {counted(pairs, 'pair')} ({reason}).")
    if not tally.scored:
        why = "; ".join(f"{pairs:,}: {reason}" for reason, pairs in reasons.items() if pairs)
        raise CcormineError(f"no pair could be scored ({why}).")
    uses_mic = {"mic", "mic_e"} & set(options.shown_measures)
    if uses_mic and 0 < options.mic_budget < mic_budget(tally.most_rows, 0):
        observer.note(
            f"MIC's grids were capped at {options.mic_budget} cells ({option('mic_budget')})."
        )
