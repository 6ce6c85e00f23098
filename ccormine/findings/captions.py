"""The descriptions of single pairs: those of a scan's report, and the one that `pair` studies."""

import functools

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import choosing
from ccormine.findings.describer import Describer
from ccormine.findings.description import Description
from ccormine.findings.frame import frame_of
from ccormine.findings.sketch import Sketch, sketch_of
from ccormine.findings.splits import MIXTURES, describe_best_split
from ccormine.findings.tasks import level_among
from ccormine.findings.thresholds import FAINT, PLAINER
from ccormine.findings.variables import Variable
from ccormine.measures.registry import LAG
from ccormine.mining.pictures import Caption, Picture, key_of
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows

ONE_PAIR_LEVEL = 0.001  # for a pair that the user has chosen


def caption(describer: Describer, x: int, y: int, lag: int) -> Description | None:
    """The pair's own description, or what a column of groups does to it if that is plainer."""
    found = describer.describe_at(x, y, lag)
    if found is None or lag:
        return found
    pair = describer.pair(x, y)
    pair = pair if found.x.scale.name == pair[0].scale.name else pair[::-1]
    splits = describe_best_split(
        describer.frame, *pair, describer.splitters, found.shape in MIXTURES
    )
    best = max(splits, key=choosing.merit, default=None)
    if best and choosing.merit(best) >= PLAINER * FAINT:
        return describer.qualified(best)
    return choosing.with_fan(describer.frame, found)


def add_captions(result: Result, job: Job, rows: Rows) -> None:
    level = min(level_among(job.plan.total), ONE_PAIR_LEVEL)
    describer = functools.cache(lambda group: Describer(job, group, result.options, level))
    for row in rows[rows["p"] <= NOISE_LEVEL]:
        group, x, y = key = key_of(row)
        found = caption(describer(group), x, y, int(row[LAG]) if result.options.lags else 0)
        told = caption_of(found, job.subject.names[x])
        result.pictures[key] = result.pictures[key]._replace(caption=told)


def caption_of(found: Description | None, x: str) -> Caption:
    if found is None:
        return Caption("", "", False)
    return Caption(found.shape, found.sentence, found.x.scale.name != x)


def described_sample(picture: Picture) -> tuple[Sketch, Description | None]:
    """A pair's sample, as a part stores it, and what that shows the way round of its caption."""
    x, y = Variable(picture.x, picture.points[0]), Variable(picture.y, picture.points[1])
    ways = (y, x) if picture.caption and picture.caption.is_turned else (x, y)
    frame = frame_of(len(x.values), ONE_PAIR_LEVEL)
    return Sketch(x, y), choosing.describe_pair(frame, *ways, is_directed=bool(picture.caption))


def with_caption(picture: Picture) -> Picture:
    """A part from before parts held captions is described from its sample."""
    if picture.caption:
        return picture
    return picture._replace(caption=caption_of(described_sample(picture)[1], picture.x.name))


def sketch_of_picture(picture: Picture) -> Sketch:
    """The sample's own curves, without its figures, which are not those of the caption."""
    plain, found = described_sample(picture)
    if not (found and picture.caption and picture.caption.shape == found.shape):
        return plain
    return sketch_of(found)._replace(quotes=()).along(picture.x.name)
