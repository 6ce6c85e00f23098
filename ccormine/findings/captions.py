"""The descriptions of single pairs: those of a scan's report, and the one that `pair` studies."""

import functools

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import choosing
from ccormine.findings.describer import Describer
from ccormine.findings.description import Description
from ccormine.findings.frame import Frame, frame_of
from ccormine.findings.kinds import course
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


def variables_of(picture: Picture) -> tuple[Frame, Variable, Variable]:
    x, y = Variable(picture.x, picture.points[0]), Variable(picture.y, picture.points[1])
    return frame_of(len(x.values), ONE_PAIR_LEVEL), x, y


def with_caption(picture: Picture) -> Picture:
    """A part from before parts held captions is described from its sample."""
    if picture.caption:
        return picture
    found = choosing.describe_pair(*variables_of(picture))
    return picture._replace(caption=caption_of(found, picture.x.name))


def sketch_of_picture(picture: Picture) -> Sketch:
    """A pair's sample, as a part stores it, with the sample's own course if its caption has one."""
    (frame, x, y), told = variables_of(picture), picture.caption
    scatter = frame.scatter(*((y, x) if told.is_turned else (x, y))) if told else None
    line = course.fit(scatter) if scatter and told and told.shape in course.SHAPES else None
    if line is None:
        return Sketch(x, y)
    across, up = line.scatter.x.variable, line.scatter.y.variable
    found = Description(line.shape, across, up, "", curves=(line.curve(),))
    return sketch_of(found).along(picture.x.name)
