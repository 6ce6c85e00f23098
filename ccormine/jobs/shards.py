"""A shard's part, and the merging of parts into the result of the whole scan."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ccormine.errors import CcormineError, OptionError
from ccormine.jobs import stored_format
from ccormine.jobs.identity import difference, is_outdated
from ccormine.jobs.stored_checks import check_rows, has_form, require
from ccormine.measures.registry import BEFORE, LAG
from ccormine.messages.observer import Observer
from ccormine.mining.blind_spots import blind_warning
from ccormine.mining.notices import check_tally
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Subject
from ccormine.mining.ranking import Ranking
from ccormine.mining.result import Result
from ccormine.mining.scored import row_type
from ccormine.mining.spill import Spill
from ccormine.options import Filters, ScoreOptions
from ccormine.tables.selection import extent_of


class Part(NamedTuple):
    path: Path
    header: stored_format.Header
    options: ScoreOptions
    filters: Filters
    subject: Subject
    row_warnings: dict[str, str]


def write_part(
    file: BinaryIO,
    result: Result,
    shard: tuple[int, int],
    top: int | None,
    record: dict[str, Any] | None,
) -> None:
    """`top` is the option as given, so that `merge` can let the format decide if it was not."""
    header = {
        **stored_format.stamp("part"),
        "job": result.identity,
        "shard": shard,
        "top": top,
        "subject": asdict(result.subject),
        "command": result.command,
        "record": record,  # of the job, for the metadata of a Parquet result
        "doubts": result.row_warnings,
        "blind_spots": result.blind_spots,
        "stand_ins": [(*key, count) for key, count in result.sample_weights.items()],
    }
    stored_format.write_archive(file, header, result.ranking, result.pictures)


def read_parts(paths: Sequence[Path]) -> list[Part]:
    """One of each shard of one scan, or an error that names what is amiss."""
    parts, by_shard = [], defaultdict(list)
    for path in paths:
        with stored_format.open_archive(path, "part") as opened:
            index, count = opened.header["shard"]
            require(1 <= index <= count, "no such shard")
            parts.append(part_of(path, opened.header))
            by_shard[index].append(path)

    def scan_of(part: Part) -> str:
        return repr((part.header["job"], part.header["shard"][1]))

    scans = list(map(scan_of, parts))
    usual = parts[scans.index(max(dict.fromkeys(scans), key=scans.count))]
    count = usual.header["shard"][1]
    for path, header, *_ in parts:
        for old, new in itertools.permutations([(path, header), usual[:2]]):
            if is_outdated(old[1]["job"], new[1]["job"]):
                raise CcormineError(
                    f"{old[0]} is from before a correction of these numbers, and {new[0]} from "
                    "after it. Make the older parts again."
                )
        other = difference(usual.header["job"], header["job"])
        other = other or "other columns" * (header["subject"]["names"] != usual.subject.names)
        if other or header["shard"][1] != count:
            other = other or f"{header['shard'][1]} shards, not {count}"
            raise CcormineError(
                f"{path} is from another scan than {usual.path}: it is for {other}. Leave it out."
            )
    for index, copies in by_shard.items():
        if len(copies) > 1:
            raise CcormineError(
                f"shard {index}/{count} is repeated, in {copies[0]} and {copies[1]}. Give it once."
            )
    absent = (f"{i}/{count}" for i in range(1, count + 1) if i not in by_shard)
    if missing := list(itertools.islice(absent, 21)):
        named = ", ".join(missing[:20]) + ", …" * (len(missing) > 20)
        raise CcormineError(
            f"missing: shard {named}. Run scan --shard {missing[0]}, and add its part."
        )
    return parts


def part_of(path: Path, header: stored_format.Header) -> Part:
    job = header["job"]
    stored = {field.name: job[field.name] for field in fields(ScoreOptions) if field.name in job}
    stored["measures"] = tuple(name for name in job["measures"] if name not in (BEFORE, LAG))
    options = ScoreOptions(**{**stored, "given": tuple(map(str, job.get("given", ())))})
    filters = Filters(job["top"], job["min_score"], job["fdr"])
    row_warnings = {kind: str(warning) for kind, warning in header.get("doubts", {}).items()}
    return Part(path, header, options, filters, Subject(**header["subject"]), row_warnings)


def merge_parts(parts: Sequence[Part], top: int, spill: Spill, observer: Observer) -> Result:
    _, header, options, kept, subject, row_warnings = parts[0]
    if kept.top and not 0 < top <= kept.top:
        raise OptionError(f"the parts hold only the top {kept.top}. Give --top {kept.top} or less.")
    ranking = Ranking(options.shown_measures, replace(kept, top=top), spill)
    result = Result(subject, options, ranking.filters, ranking)
    result.command, result.row_warnings = header["command"], row_warnings
    form = row_type(options.shown_measures), len(subject.names), len(subject.groups)
    for warning in result.row_warnings.values():
        observer.warn(warning)
    if has_form(blind_spots := header.get("blind_spots"), [str]) and blind_spots:
        result.blind_spots = blind_spots
        observer.warn(blind_warning(result.blind_spots))
    observer.begin("Merging", len(parts), unit="part")
    for part in parts:
        with stored_format.open_archive(part.path, "part") as opened:
            sample_weights = part.header.get("stand_ins", [])
            require(has_form(sample_weights, [(int,) * 4]), "its header is amiss")
            result.sample_weights |= {(group, x, y): count for group, x, y, count in sample_weights}
            first = opened.first_partial()
            check_rows(first.rows, *form)
            first.buried_pairs = None  # a merge has no table to describe them from
            ranking.add(first)
            for rows in opened.more_rows():
                ranking.add_rows(check_rows(rows, *form))
        observer.advance(1)
    extent = extent_of(subject.rows, len(subject.names), subject.skipped)
    observer.record(**extent, pairs=ranking.tally.scored)
    check_tally(ranking.tally, options, observer)
    return result


def record_of_job(parts: Sequence[Part], result: Result) -> dict[str, Any] | None:
    """As the whole scan would have it. Parts of the first releases have none."""
    record = min(parts, key=lambda part: part.header["shard"]).header.get("record")
    if not isinstance(record, dict) or not isinstance(options := record.get("options"), dict):
        return None
    options = options | {"top": result.filters.top}
    return record | {"options": options, "pairs": result.ranking.tally.scored}


def restore_pictures(parts: Sequence[Part], result: Result, count: int) -> None:
    wanted = set(map(key_of, result.ranking.leaders(count)))
    for part in parts:
        with stored_format.open_archive(part.path, "part") as opened:
            result.pictures.update(item for item in opened.pictures() if item[0] in wanted)
