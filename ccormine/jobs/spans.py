"""Sets of pairs, as ranges of their numbers."""

from collections.abc import Iterable

STRIPES_IN_A_SHARD = 64


def shard_spans(total: int, index: int, count: int) -> list[range]:
    """Every count-th stripe, so that costly stretches of the table are shared out evenly."""
    stripes = STRIPES_IN_A_SHARD * count
    mine = range(index - 1, stripes, count)
    spans = (range(total * i // stripes, total * (i + 1) // stripes) for i in mine)
    return joined(filter(None, spans))


def joined(spans: Iterable[range]) -> list[range]:
    """Sorted, with neighbours made one."""
    out: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if out and span.start <= out[-1].stop:
            out[-1] = range(out[-1].start, max(out[-1].stop, span.stop))
        else:
            out.append(span)
    return out


def without(spans: Iterable[range], removed: Iterable[range]) -> list[range]:
    out, holes = [], joined(removed)
    for span in spans:
        start = span.start
        for hole in holes:
            if hole.stop > start and hole.start < span.stop:
                out.append(range(start, hole.start))
                start = hole.stop
        out.append(range(start, span.stop))
    return list(filter(None, out))


def size(spans: Iterable[range]) -> int:
    return sum(map(len, spans))
