"""What a run read, chose and said: for --summary, and for the metadata of a Parquet result."""

import contextlib
import hashlib
import io
import json
import sys
import time
from pathlib import Path
from typing import Any

import click

from ccormine.errors import OptionError
from ccormine.option_declaration import Stored
from ccormine.options import OPTIONS
from ccormine.output.destination import Destination, check_spares_inputs, check_writable
from ccormine.system.machine import peak_memory
from ccormine.version import __version__

INPUTS = ("table", "other", "parts", "samples", "pairs", "include_from", "exclude_from")


class HashedInput(io.RawIOBase):
    """Standard input can be read only once, so its digest is taken on the way."""

    def __init__(self) -> None:
        self.stream, self.digest = sys.stdin, hashlib.sha256()

    def readable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.stream.isatty()

    def readinto(self, buffer: Any) -> int:
        count = self.stream.buffer.readinto1(buffer)  # type: ignore[union-attr]
        self.digest.update(buffer[:count])
        return count


class RunRecord:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.command = ""
        self.path: Path | None = None
        self.options: dict[str, Any] = {}
        self.inputs: list[str] = []
        self.facts: dict[str, Any] = {"rows": None, "columns": None, "skipped": [], "pairs": None}
        self.warnings: list[str] = []
        self.digests: dict[str, str | None] = {}
        self.standard_input: HashedInput | None = None

    def begin(self, context: click.Context) -> None:
        given = context.params
        self.command = str(context.command.name)
        self.options = {name: given[name] for name in given if name not in INPUTS[:3]}
        values = (given[name] for name in INPUTS if given.get(name))
        self.inputs = [
            str(one) for value in values for one in (value if type(value) is tuple else [value])
        ]
        if self.inputs.count("-") > 1 and any(str(given.get(name)) == "-" for name in INPUTS[4:]):
            raise OptionError("standard input can be only one of the inputs. Save one to a file.")
        if given.get("summary"):
            path = Path(given["summary"])
            if given["summary"] == "-" or path.resolve() == Path(given["output"] or "-").resolve():
                raise OptionError("--summary needs a file of its own, apart from the result.")
            check_writable(path)
            check_spares_inputs(path, self.inputs)
            self.path = path
            self.hash_standard_input()

    def hash_standard_input(self) -> None:
        if "-" in self.inputs and sys.stdin and not self.standard_input:
            self.standard_input = HashedInput()
            sys.stdin = io.TextIOWrapper(io.BufferedReader(self.standard_input))

    def described_inputs(self) -> list[dict[str, str | None]]:
        if self.standard_input:
            self.digests["-"] = f"sha256:{self.standard_input.digest.hexdigest()}"
        for name in set(self.inputs) - set(self.digests):
            self.digests[name] = digest_of(Path(name))
        return [{"name": name, "digest": self.digests[name]} for name in self.inputs]

    def of_job(self) -> dict[str, Any]:
        """The part that is the same however a job is run, and wherever it is written."""
        options = {
            name: value
            for name, value in sorted(self.options.items())
            if name not in OPTIONS or OPTIONS[name].stored != Stored.NEVER
        }
        head = {"version": __version__, "command": self.command, "options": options}
        return as_json({**head, "inputs": self.described_inputs(), **self.facts})

    def finish(self, status: int) -> None:
        """Write the summary, if one was asked for."""
        if self.path is not None:
            record = self.of_job() | {
                "options": as_json(dict(sorted(self.options.items()))),
                "warnings": self.warnings,
                "status": status,
                "seconds": round(time.monotonic() - self.started, 3),
                "peak_memory": peak_memory(),
            }
            Destination(self.path, "json").write(json.dumps(record, indent=1) + "\n")


def current_record() -> RunRecord:
    context = click.get_current_context(silent=True)
    return context.ensure_object(RunRecord) if context else RunRecord()


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str), parse_constant=str)


def digest_of(path: Path) -> str | None:
    """The SHA-256 of a file, or of a folder's files in order of name. A pipe has none."""
    with contextlib.suppress(OSError, ValueError):
        if files := [inside for inside in sorted([path, *path.rglob("*")]) if inside.is_file()]:
            digest = hashlib.sha256()
            for file in files:
                with file.open("rb") as stream:
                    hashlib.file_digest(stream, lambda: digest)
            return f"sha256:{digest.hexdigest()}"
    return None
