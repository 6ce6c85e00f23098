"""The file format of checkpoint pieces and of shards' parts. docs/batch-jobs.md describes it.

It is a zip of header.json and .npy arrays: checksummed, and free of pickles. Every later release
must open what this one writes, so a change needs a new VERSION and a reader for the old one.
"""

import contextlib
import json
import math
import zipfile
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ccormine.errors import CcormineError
from ccormine.jobs.stored_checks import FORMS, check_counts, has_form, require
from ccormine.mining.pictures import Caption, PairKey, Picture, Scale
from ccormine.mining.ranking import Ranking
from ccormine.mining.scored import Partial, Rows, Tally
from ccormine.version import __version__

VERSION = 1

Header = dict[str, Any]


class DamagedError(CcormineError):
    pass


def stamp(kind: str) -> Header:
    return {"format": f"ccormine-{kind}", "version": VERSION, "written_by": __version__}


def check_stamp(header: Header, kind: str, path: Path) -> None:
    if header["format"] != f"ccormine-{kind}":
        raise DamagedError(f"{path} is no {kind}.")
    if header["version"] > VERSION:
        raise CcormineError(
            f"{path} has format version {header['version']}, from ccormine {header['written_by']}. "
            "Upgrade ccormine to open it."
        )


def write_archive(
    file: BinaryIO, header: Header, ranking: Ranking, pictures: dict[PairKey, Picture]
) -> None:
    with zipfile.ZipFile(file, "w") as archive:

        def put(name: str, array: np.ndarray, compression: int = zipfile.ZIP_STORED) -> None:
            member = zipfile.ZipInfo(f"{name}.npy")
            member.compress_type = compression
            with archive.open(member, "w", force_zip64=True) as out:
                np.lib.format.write_array(out, array, allow_pickle=False)

        described = [
            {"pair": key, "n": picture.n, "x": picture.x._asdict(), "y": picture.y._asdict()}
            | ({"caption": picture.caption} if picture.caption else {})
            for key, picture in pictures.items()
        ]
        tally = asdict(ranking.tally)
        if not ranking.tally.passed_over:  # so that the first release can open the file too
            del tally["passed_over"]
        header = {**header, "tally": tally, "pictures": described}
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header))
        bins = np.flatnonzero(ranking.p_counts)
        put("p_counts", np.array([bins, ranking.p_counts[bins]]), zipfile.ZIP_DEFLATED)
        put("overview", ranking.overview, zipfile.ZIP_DEFLATED)
        if len(ranking.buried_pairs):
            put("buried_pairs", ranking.buried_pairs)
        for number, rows in enumerate(ranking.all_rows()):
            put(f"rows/{number}", rows)
        for number, picture in enumerate(pictures.values()):
            put(f"pictures/{number}", picture.points)


class Archive:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._zip = archive
        self.header: Header = json.loads(archive.read("header.json"))

    def array(self, name: str) -> np.ndarray:
        with self._zip.open(name) as member:
            require(np.lib.format.read_magic(member) == (1, 0), f"{name} is of another kind")
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
            size = self._zip.getinfo(name).file_size - member.tell()
            if not dtype.hasobject:  # a pickle states no size, and is refused below
                fits = math.prod(shape) * dtype.itemsize == size
                require(fits, f"{name} is not of its stated size")
            member.seek(0)
            array = np.lib.format.read_array(member, allow_pickle=False)
            if member.read(1):  # reaching the end is also what verifies the checksum
                raise ValueError(f"{name} is too long")
        return array

    def first_partial(self) -> Partial:
        """All the counts, with the first of the rows."""
        bins, counts = self.array("p_counts.npy")
        tally, overview = Tally(**self.header["tally"]), self.array("overview.npy")
        partial = Partial(self.array("rows/0.npy"), tally, bins, counts, overview)
        check_counts(partial)
        if "buried_pairs.npy" in self._zip.namelist():
            partial.buried_pairs = self.array("buried_pairs.npy")
        return partial

    def more_rows(self) -> Iterator[Rows]:
        count = sum(name.startswith("rows/") for name in self._zip.namelist())
        return (self.array(f"rows/{number}.npy") for number in range(1, count))

    def pictures(self) -> Iterator[tuple[PairKey, Picture]]:
        for number, about in enumerate(self.header["pictures"]):
            points = self.array(f"pictures/{number}.npy")
            require(points.ndim == 2 and len(points) >= 4, "a picture of another shape")
            picture = Picture(Scale(**about["x"]), Scale(**about["y"]), about["n"], points)
            if caption := about.get("caption"):
                require(has_form(caption, (str, str, bool)), "a caption is amiss")
                picture = picture._replace(caption=Caption(*caption))
            yield tuple(about["pair"]), picture


@contextlib.contextmanager
def open_archive(path: Path, kind: str) -> Iterator[Archive]:
    try:
        with zipfile.ZipFile(path) as archive:
            opened = Archive(archive)
            check_stamp(opened.header, kind, path)
            require(has_form(opened.header, FORMS[kind]), "its header is amiss")
            yield opened
    except (CcormineError, MemoryError):
        raise
    except FileNotFoundError:
        raise CcormineError(f"there is no file {path}. Check the path.") from None
    except Exception as error:  # damage can surface as almost anything
        raise DamagedError(
            f"{path} is damaged, or is no {kind} of a scan ({error}). "
            "Leave it out, or make it again with scan --shard."
        ) from None
