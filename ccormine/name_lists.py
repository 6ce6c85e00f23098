"""Exact names of columns, from a file with one on each line."""

import codecs
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ccormine.errors import CcormineError


@dataclass(frozen=True)
class NameList:
    """It is read once, since it may be a pipe."""

    source: str | os.PathLike[str] | Iterable[object]

    def __str__(self) -> str:
        return os.fspath(self.source) if isinstance(self.source, str | os.PathLike) else "the list"

    @cached_property
    def names(self) -> list[str]:
        if not isinstance(self.source, str | os.PathLike):
            return list(dict.fromkeys(map(str, self.source)))
        try:
            data = sys.stdin.buffer.read() if self.source == "-" else Path(self.source).read_bytes()
            is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            text = data.decode("utf-16" if is_wide else "utf-8-sig")
        except OSError as error:
            raise CcormineError(f"cannot read {self}: {error.strerror}. Check the path.") from None
        except UnicodeError:
            raise CcormineError(f"{self} is no list of names. Save it as UTF-8 text.") from None
        return list(dict.fromkeys(filter(None, map(str.strip, text.splitlines()))))
