"""The entry point, and the one place where failures become exit statuses."""

import contextlib
import gc
import io
import locale
import os
import signal
import sys
from typing import Any, NoReturn

import click

from ccormine.cli.address_limit import make_room, out_of_memory
from ccormine.cli.columns import columns
from ccormine.cli.compare import compare
from ccormine.cli.explore import explore
from ccormine.cli.joint import joint
from ccormine.cli.matrix import matrix
from ccormine.cli.merge import merge
from ccormine.cli.pair import pair
from ccormine.cli.run_record import RunRecord
from ccormine.cli.scan import scan
from ccormine.cli.select import select
from ccormine.cli.signals import Stopped, handle_signals, leave
from ccormine.cli.warm_up import warm_up
from ccormine.errors import CcormineError, OptionError
from ccormine.messages.spelling import for_command_line
from ccormine.output.text import SPELLED_OUT, printable
from ccormine.system.machine import address_limit
from ccormine.version import __version__

SIGNS_OF_NO_ROOM = ("ImportError", "RuntimeError", "SystemError", "PanicException", "ComputeError")


class Program(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)  # the main ones first

    def invoke(self, context: click.Context) -> Any:
        # A broken pipe means that the reader has all it wants.
        with for_command_line(), contextlib.suppress(BrokenPipeError):
            return super().invoke(context)


@click.group(cls=Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ccormine", message="%(prog)s %(version)s")
def main() -> None:
    """Mine nonlinear dependence: find the pairs of columns that a correlation matrix misses.

    \b
    Examples:
      ccormine scan data.csv
      ccormine scan data.csv -o report.html
      ccormine pair data.csv month temperature
      ccormine explore data.csv --target price
      ccormine compare data.csv --by site
    """


for command in (scan, explore, compare, pair, matrix, columns, joint, select, merge, warm_up):
    main.add_command(command)


def run() -> NoReturn:
    gc.set_threshold(100_000)  # importing numba and polars makes many objects, and no garbage
    # Our matrices are small, and the threads of BLAS would only spin beside those of --threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # --help has Greek, and cp1252 has none
            is_log = stream is sys.stderr and not stream.isatty()
            stream.reconfigure(errors="backslashreplace" if is_log else SPELLED_OUT)
            if stream.isatty() and is_ascii_locale():
                stream.reconfigure(encoding="ascii", errors=SPELLED_OUT)
    record, status = RunRecord(), 1
    try:
        status = exit_status(record)
    except Stopped as stopped:
        status = 128 + stopped.args[0]
    finally:
        try:
            record.finish(status)
        except CcormineError as error:
            status = fail(str(error), status or 1, record)
        except Stopped as stopped:
            status = 128 + stopped.args[0]
    leave(status)


def is_ascii_locale() -> bool:
    """Under LC_ALL=C, Python writes UTF-8 all the same, which such a terminal cannot show."""
    is_chosen = os.environ.get("PYTHONIOENCODING") or os.environ.get("PYTHONUTF8")
    return not is_chosen and locale.getencoding() in ("ANSI_X3.4-1968", "US-ASCII", "ascii")


def exit_status(record: RunRecord) -> int:
    try:
        if limit := address_limit():
            make_room(limit)
        handle_signals()
        # On Windows click would take --exclude 'w*' for the names of files.
        settings: dict[str, Any] = {"standalone_mode": False, "windows_expand_args": False}
        return main(prog_name="ccormine", obj=record, **settings) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        return fail(error.format_message(), error.exit_code, record)
    except CcormineError as error:
        return fail(str(error), 2 if isinstance(error, OptionError) else 1, record)
    except MemoryError:
        return fail(out_of_memory(), 1, record)
    except OSError as error:
        return fail(str(error), 1, record)
    except (click.Abort, KeyboardInterrupt):  # polars catches Ctrl-C itself during a query
        return 128 + signal.SIGINT
    except BaseException as error:
        # A library that cannot be mapped, a thread that cannot start, or a panic in polars.
        if address_limit() and type(error).__name__ in SIGNS_OF_NO_ROOM:
            return fail(f"{out_of_memory()} ({str(error).strip()[:200]})", 1, record)
        raise


def fail(message: str, status: int, record: RunRecord) -> int:
    record.warnings.append(f"Error: {message}")
    with contextlib.suppress(OSError):
        click.echo(f"Error: {printable(message)}", err=True)
    return status
