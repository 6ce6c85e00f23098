import io
import json
import os
import resource
import signal
import subprocess
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import COMMAND, SHAPES, WEATHER, frame, on_terminal, run, started, without_escapes
from scoring import scan

import ccormine

NOISE = "a,b\n" + "".join(f"{i},{i * i % 23}\n" for i in range(23))
ODD_NAMES = ["mass [kg]", "[/x]", "\x1b[31mred", "=1+1", "-x", "温度", ":smile:"]


@pytest.fixture
def odd_names(rng, tmp_path):
    pl.DataFrame(rng.random((60, len(ODD_NAMES))), ODD_NAMES).write_parquet(
        tmp_path / "odd.parquet"
    )
    return tmp_path / "odd.parquet"


def test_help_shows_examples_and_imports_nothing_heavy():
    done = run("scan", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert b"ccormine scan data.csv" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.errors.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "polars", "numpy"}


def test_version():
    assert run("--version").stdout.decode() == f"ccormine {ccormine.__version__}\n"


def test_shell_completion():
    words = {"COMP_WORDS": "ccormine scan --min-", "COMP_CWORD": "2"}
    done = run(env={"_CCORMINE_COMPLETE": "bash_complete", **words})
    assert done.stdout.split() == [b"plain,--min-n", b"plain,--min-score"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extension", "read"),
    [
        ("csv", pl.read_csv),
        ("tsv", lambda source: pl.read_csv(source, separator="\t")),
        ("jsonl", pl.read_ndjson),
        ("parquet", pl.read_parquet),
    ],
)
def test_formats_carry_full_precision(extension, read, tmp_path):
    path = tmp_path / f"pairs.{extension}"
    done = run("scan", SHAPES, "-o", path, "--quiet")
    assert done.stdout == b""
    assert done.errors == ""
    assert_frame_equal(read(path), scan(SHAPES), check_exact=True)
    piped = run("scan", SHAPES, "--format", extension).stdout
    assert_frame_equal(read(io.BytesIO(piped)), scan(SHAPES), check_exact=True)


@pytest.mark.slow
def test_a_pipe_gets_results_and_standard_error_the_summary():
    done = run("scan", SHAPES, "--format", "table", env={"FORCE_COLOR": "1"})
    assert "600 rows, 18 columns scanned, 153 pairs scored" in done.errors
    assert '(text): "site"' in done.errors
    assert b"\x1b" not in done.stdout + done.stderr
    assert b"scored" not in done.stdout


def test_a_filter_that_leaves_nothing_prints_the_header():
    assert run("scan", SHAPES, "--min-score", 2).stdout.startswith(b"x,y,n,score,ccor,")


@pytest.mark.slow
def test_the_terminal_gets_a_screenful_and_a_progress_bar():
    progress, screen = without_escapes(on_terminal("scan", WEATHER)).split("66 pairs.")
    assert 25 < screen.count("\n") < 36
    assert "left" in progress


def test_help_leads_with_scan_and_its_everyday_options_fit_a_screen():
    assert run("--help").stdout.decode().split("Commands:\n")[1].split()[0] == "scan"
    brief, whole = on_terminal("scan", "--help"), run("scan", "--help").stdout.decode()
    assert brief.count("\n") < 36
    assert "--top" in brief
    assert "--help | less" in brief
    assert "--checkpoint" in whole
    assert "--checkpoint" not in brief


def test_long_names_are_folded_whole_into_80_columns(rng, tmp_path):
    names = ["Q" * 130, "Z" * 90]
    pl.DataFrame(rng.random((60, 2)), names).write_csv(tmp_path / "t.csv")
    screen = without_escapes(on_terminal("scan", tmp_path / "t.csv", "--quiet", "--top", 1))
    assert max(map(len, screen.splitlines())) <= 80
    assert (screen.count("Q"), screen.count("Z")) == (130, 90)


@pytest.mark.slow
def test_no_color():
    assert "\x1b[36m" in on_terminal("scan", SHAPES)
    assert "\x1b[36m" not in on_terminal("scan", SHAPES, env={"NO_COLOR": "1"})


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--format", "csv")])
def test_names_stay_text_in_the_terminal(odd_names, options):
    screen = on_terminal("scan", odd_names, "--top", 20, *options)
    assert "\x1b[31m" not in screen
    for name in ("mass [kg]", "[/x]", "\\x1b[31mred", "温度", ":smile:"):
        assert name in screen


@pytest.mark.slow
def test_names_stay_text_in_a_spreadsheet(odd_names):
    assert {"'=1+1", "'-x"} <= set(frame("scan", odd_names)["x"])
    assert {"=1+1", "-x"} <= set(frame("scan", odd_names, "--verbatim-names")["x"])
    lines = run("scan", odd_names, "--format", "jsonl").stdout.splitlines()
    assert "=1+1" in {json.loads(line)["x"] for line in lines}


@pytest.mark.parametrize(
    ("content", "options", "status", "message"),
    [
        ("", [], 1, "is empty"),
        ("a,b\n", [], 1, "no rows"),
        ("a,b\n1,x\n2,y\n", [], 1, "1 column to scan"),
        (NOISE, [], 1, "(the most is 23). Try --min-n 23."),
        (NOISE + "7", [], 1, "looks truncated"),
        (NOISE, ["--include", "A"], 1, 'Did you mean "a"?'),
        (NOISE, ["--measures", "mik"], 2, 'Did you mean "mi" or "mic"?'),
        (NOISE, ["--rank-by", "ccor+rho"], 2, "--rank-by"),
        (NOISE, ["--min-n", 9], 2, "at least 10"),
        (NOISE, ["--bandwidth", "nan"], 2, "--bandwidth"),
        (NOISE, ["--top", -1], 2, "--top"),
        (NOISE, ["--threads", 0], 2, "--threads"),
        (NOISE, ["--mic-budget", 2], 2, "--mic-budget"),
        (NOISE, ["--encoding", "klingon"], 2, "--encoding"),
        (NOISE, ["--min-n", 10, "--bandwidth", 0.01], 1, "another --bandwidth"),
        (NOISE, ["-o", "nowhere/out.csv"], 1, "no folder nowhere"),
        (NOISE, ["-o", "out.xyz"], 2, "--format"),
        (NOISE, ["-o", "table.csv"], 1, "it is the input"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(content, options, status, message, write):
    path = write(content)
    done = run("scan", path.name, "-o", "out.csv", *options, status=status, cwd=path.parent)
    assert done.errors.splitlines()[-1].startswith("Error: ")
    assert message in done.errors.splitlines()[-1]
    assert list(path.parent.iterdir()) == [path]
    assert path.read_text() == content


def test_a_missing_file_and_a_url_are_not_opened():
    assert "no file gone.csv" in run("scan", "gone.csv", status=1).errors
    assert "Download it" in run("scan", "http://127.0.0.1:1/t.csv", status=1).errors


def test_the_input_is_not_overwritten_through_a_link_or_standard_input(write):
    path = write(NOISE)
    (link := path.with_name("link.csv")).symlink_to(path)
    assert "is the input" in run("scan", path, "-o", link, status=1).errors
    with path.open() as file:
        assert "is the input" in run("scan", "-", "-o", path, stdin=file, status=1).errors


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["csv", "parquet", "txt"])
def test_a_full_disk_leaves_the_old_file_as_it_was(extension, write):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    old = write("precious", f"old.{extension}")
    done = run("scan", SHAPES, "-o", old, preexec_fn=fill_disk, status=1)
    assert f"cannot write {old}" in done.errors
    assert old.read_text() == "precious"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "table", "parquet"])
def test_a_closed_pipe_ends_quietly(form):
    with started("scan", SHAPES, "--quiet", "--format", form) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait() == 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "wb") as full, started("scan", SHAPES, stdout=full) as process:  # noqa: PTH123
        assert b"cannot write standard output" in process.stderr.read()
        assert process.wait() == 1


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_long_scan(number, rng, tmp_path):
    table = pl.DataFrame(rng.random((2000, 1500))).with_columns(label=pl.lit("text"))
    table.write_parquet(tmp_path / "t.parquet")
    with started("scan", tmp_path / "t.parquet", "-o", tmp_path / "out.csv") as process:
        assert b"Skipped" in process.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(number)
        assert process.wait(30) == 128 + number
        assert b"Traceback" not in process.stderr.read()
    assert [path.name for path in tmp_path.iterdir()] == ["t.parquet"]


def test_ctrl_c_while_waiting_for_standard_input():
    with started("scan", "-", stdin=subprocess.PIPE) as process:
        process.stdin.write(b"1,2\n" * 100_000)  # returns only once the program is reading
        process.stdin.flush()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 130


@pytest.mark.slow
def test_standard_input_and_process_substitution():
    expected = run("scan", SHAPES).stdout
    assert run("scan", "-", input=SHAPES.read_bytes()).stdout == expected
    script = '"${@:2}" scan <(gzip -c "$1") -o >(cat)'
    shell = subprocess.run(
        ["bash", "-c", script, "-", SHAPES, *COMMAND], capture_output=True, env=os.environ
    )
    assert shell.stdout == expected


def test_columns_shows_what_became_of_each(write):
    path = write(
        "id;price;kind;void;same\n" + "".join(f"{i};{i},5;k{i % 2};;7\n" for i in range(12))
    )
    done = run("columns", path)
    assert "utf-8 text, semicolon-separated; 12 rows, 5 columns" in done.errors
    assert done.stdout.decode().splitlines() == [
        "name,kind,n,distinct,scanned,note",
        "id,number,12,12,true,looks like a row number",
        "price,number,12,12,true,decimal comma",
        "kind,text,12,2,false,text",
        "void,empty,0,0,false,empty",
        "same,number,12,1,false,constant",
    ]
