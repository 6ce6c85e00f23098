"""Limits on memory, odd file systems, and other systems' streams."""

import errno
import fcntl
import os
import resource
import signal
import stat
import subprocess
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from program import COMMAND, SHAPES, on_terminal, run, started, wait_until
from scoring import scan

from ccormine import CcormineError, CcormineWarning
from ccormine.cli import main
from ccormine.system import atomic, machine
from ccormine.system.locks import locked


def limited(gigabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (int(gigabytes * 1.024e9),) * 2)


def workbook(path, stray_sheet):
    with xlsxwriter.Workbook(path) as book:
        sheets = [book.add_worksheet() for _ in range(2)]
        for column, name in enumerate("ab"):
            sheets[0].write_column(0, column, [name, *np.sin(np.arange(60) * (column + 1))])
        sheets[0].write_blank("XFD1048575", None, book.add_format({"bold": True}))
        sheets[stray_sheet].write("XFD1048576", 1)
    return path


@pytest.mark.slow
def test_a_stray_cell_is_passed_over_and_named_by_its_address(tmp_path):
    assert 'passed over "XFD1048576"' in run("scan", workbook(tmp_path / "a.xlsx", 0)).errors
    assert scan(workbook(tmp_path / "b.xlsx", 1), sheet=1)["n"].to_list() == [60]


@pytest.mark.slow
def test_a_small_table_is_scanned_in_little_address_space():
    assert run("scan", SHAPES, preexec_fn=limited(1.5)).stdout == run("scan", SHAPES).stdout
    assert "libraries alone" in run("scan", SHAPES, preexec_fn=limited(0.5), status=1).errors


@pytest.mark.slow
def test_a_tall_table_is_refused_with_the_figures(tmp_path):
    steps = (pl.int_range(60_000_000, dtype=pl.Int32) // 10**6).cast(pl.Int8)
    pl.select(a=steps, b=steps).write_parquet(tmp_path / "t")
    errors = run("scan", tmp_path / "t", preexec_fn=limited(3), status=1).errors
    assert "60,000,000 rows by 2 columns, needs about" in errors


@pytest.mark.parametrize(("to_child", "number", "status"), [(1, signal.SIGABRT, 1), (0, 15, 143)])
def test_under_a_limit_an_abort_becomes_a_message_and_signals_arrive(to_child, number, status):
    import psutil

    with started("scan", "-", stdin=subprocess.PIPE, preexec_fn=limited(3)) as process:
        parent = psutil.Process(process.pid)
        wait_until(lambda: any(child.num_threads() > 1 for child in parent.children()))
        (parent.children()[0] if to_child else parent).send_signal(number)
        assert process.wait(60) == status
        assert (b"ulimit -v" in process.stderr.read()) == to_child


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/job", {"job/memory.max": 900, "job/memory.current": 850}),
        (
            "0::/job/step",
            {"job/step/memory.max": "max", "job/memory.max": 900, "job/memory.current": 850},
        ),
        (
            "4:memory:/job",
            {"memory/job/memory.limit_in_bytes": 900, "memory/job/memory.usage_in_bytes": 850},
        ),
    ],
)
def test_a_control_group_leaves_its_limit_less_what_is_in_use(
    membership, files, tmp_path, monkeypatch
):
    for name, content in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    assert machine.usable_memory() == 50
    for folder in tmp_path.rglob("job"):
        (folder / "memory.stat").write_text("anon 5\ninactive_file 200\ntotal_inactive_file 200\n")
    assert machine.usable_memory() == 250


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    (tmp_path / "lock").write_text("4242\nanother-host\n")
    with pytest.warns(CcormineWarning, match="cannot be locked"):
        assert scan(SHAPES, top=3, checkpoint=tmp_path).equals(scan(SHAPES, top=3))
    with locked(tmp_path / "lock", 0) as is_locked:
        assert not is_locked


def test_a_lock_that_is_held_names_its_file(tmp_path):
    with (
        locked(tmp_path / "lock", 0),
        pytest.raises(CcormineError, match=f"delete {tmp_path}/lock"),
    ):
        scan(SHAPES, checkpoint=tmp_path)


def test_the_folder_is_synced_after_the_rename(tmp_path, monkeypatch):
    seen, path = [], tmp_path / "result"
    monkeypatch.setattr(
        os, "fsync", lambda fd: seen.append((stat.S_ISDIR(os.fstat(fd).st_mode), path.exists()))
    )
    with atomic.replacing(path):
        pass
    assert seen == [(False, False), (True, True)]


@pytest.mark.slow
def test_a_part_through_standard_output_is_sound(tmp_path):
    command = [*COMMAND, "scan", SHAPES, "-q", "-o", "/dev/stdout", "--shard"]
    with (tmp_path / "1").open("wb") as file:
        subprocess.run([*command, "1/2"], stdout=file, check=True)
    (tmp_path / "2").write_bytes(subprocess.check_output([*command, "2/2"]))
    assert run("merge", tmp_path / "1", tmp_path / "2").stdout == run("scan", SHAPES).stdout


@pytest.mark.slow
def test_names_stay_text_on_a_named_terminal_and_in_an_svg(rng, tmp_path):
    names = ["a\x1b]0;x\x07", "b\ufffe"]
    pl.DataFrame(rng.random((60, 2)), names).write_parquet(path := tmp_path / "t")
    shown = on_terminal("scan", path, "-q", "-o", "/dev/stdout")
    assert "a\\x1b]0" in shown
    assert "\x1b]" not in shown
    run("pair", path, *names, "-o", tmp_path / "p.svg")
    assert "b\\ufffe" in "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())


def test_help_on_a_stream_without_greek():
    assert b"Ccor - |rho|" in run("scan", "--help", env={"PYTHONIOENCODING": "cp1252"}).stdout


def test_a_pattern_is_not_expanded_on_windows(monkeypatch, tmp_path):
    seen = []
    (tmp_path / "weather").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(main, "handle_signals", lambda: None)
    monkeypatch.setattr(main.scan, "callback", lambda **given: seen.extend(given["exclude"]))
    monkeypatch.setattr("sys.argv", ["ccormine", "scan", "t.csv", "--exclude", "w*"])
    monkeypatch.setattr("click.core.os", type("os", (), {**vars(os), "name": "nt"}))
    assert main.exit_status(main.RunRecord()) == 0
    assert seen == ["w*"]
