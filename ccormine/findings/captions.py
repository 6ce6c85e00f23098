"""The descriptions of a scan's leading pairs, for its report."""

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.choosing import describe, plain_trend, question_of
from ccormine.findings.description import Description
from ccormine.findings.scatter import scatter_of
from ccormine.findings.search import Search
from ccormine.findings.sketch import sketch_of_picture
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Variable
from ccormine.mining.pictures import Caption, Picture, key_of
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows

ONE_PAIR_LEVEL = 0.001  # for a pair that the user has chosen


def add_captions(result: Result, job: Job, rows: Rows) -> None:
    search = Search(job, result.options, min(level_among(job.plan.total), ONE_PAIR_LEVEL))
    for key in map(key_of, rows[rows["p"] <= NOISE_LEVEL]):
        describer = search.describer(key[0])
        caption = caption_of(describer.caption(*key[1:]), describer.pair(*key[1:])[0])
        result.pictures[key] = result.pictures[key]._replace(caption=caption)


def caption_of(found: Description | None, x: Variable) -> Caption:
    return (
        Caption(found.shape, found.sentence, found.x is not x) if found else Caption("", "", False)
    )


def with_caption(picture: Picture) -> Picture:
    """A part from before parts held captions is described from its sample."""
    if picture.caption:
        return picture
    sketch = sketch_of_picture(picture)
    scatter = scatter_of(sketch.x, sketch.y, sketch.rows, ONE_PAIR_LEVEL, None)
    if min(scatter.x.level_count, scatter.y.level_count) < 2:
        return picture
    found = describe(question_of(scatter, ())) or plain_trend(scatter)
    return picture._replace(caption=caption_of(found, sketch.x))
