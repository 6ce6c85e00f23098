"""From a ranking to the next step: lists of pairs, rows and columns, records, and more outputs."""

import bz2
import datetime as dt
import gzip
import hashlib
import io
import json
import lzma
import re
import signal
import subprocess

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, frame, run, started, wait_until

import ccormine

pytestmark = pytest.mark.filterwarnings("ignore::ccormine.CcormineWarning")
QUICK = {"measures": "ccor", "quiet": True}


@pytest.fixture
def table(rng):
    n = 400
    x = rng.normal(size=n)
    days = [dt.datetime(2024, 1, 1, 12) + dt.timedelta(days=int(d)) for d in rng.permutation(n)]
    return pl.DataFrame(
        {
            "=x": x,
            "007": x**2 + rng.normal(0, 0.3, n),
            "NA": np.where(rng.random(n) < 0.1, np.nan, rng.random(n)),
            "rate, <5": rng.random(n),
            "age": pl.Series(rng.integers(10, 60, n)).scatter(range(5), None),
            "arm": rng.choice(["drug", "placebo", "none, at all"], n),
            "site": rng.choice(["3.1", "3.10", "-1"], n),
            "date": days,
            "ok": rng.random(n) < 0.6,
        }
    )


@pytest.fixture
def path(table, tmp_path):
    table.write_csv(tmp_path / "t.csv")
    return tmp_path / "t.csv"


@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "jsonl", "parquet"])
@pytest.mark.parametrize("more", [(), ("--by", "site"), ("--given", "age"), ("--target", "007")])
def test_a_saved_result_gives_its_own_scores_again(suffix, more, path, tmp_path):
    run("scan", path, *more, "--top", 9, "-o", saved := tmp_path / f"top.{suffix}")
    same = [word for word in more if more[0] != "--target"]
    again, first = (
        frame("scan", path, *same, "--pairs", saved),
        frame("scan", path, *more, "--top", 9),
    )
    assert_frame_equal(again.drop("q"), first.drop("q"), check_exact=True)


def test_q_counts_the_listed_pairs(table):
    pairs = [("age", "=x"), ("=x", "007"), ("NA", "007"), ("007", "=x")]
    found = ccormine.scan(table, pairs=pairs, **QUICK).sort("p")
    assert found.select("x", "y").rows()[0] == ("=x", "007")
    assert found.height == 3
    assert found["q"][0] == pytest.approx(3 * found["p"][0], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("header", ["", "first,second\n"])
def test_a_list_comes_through_a_pipe_and_lacking_pairs_are_counted(header, path):
    done = run("scan", path, "--pairs", "-", input=f"{header}age,007\nage,gone\nNA,arm\n".encode())
    assert pl.read_csv(done.stdout, infer_schema=False).select("x", "y").rows() == [("age", "007")]
    assert "left out 2 of the 3 pairs" in done.errors


def test_a_list_with_no_pair_of_the_table_is_an_error(table):
    with pytest.raises(ccormine.CcormineError, match="has none of the pairs"):
        ccormine.scan(table, pairs=[("a", "b")])
    with pytest.raises(ccormine.CcormineError, match="names in twos"):
        ccormine.scan(table, pairs=["age", "007"])


def test_pairs_across_two_tables(table):
    a, b = table.select("=x", "age"), table.select("007", "age")
    found = ccormine.scan(a, b, pairs=[("007", "=x"), ("age", "age")], **QUICK)
    assert set(found.select("x", "y").rows()) == {("=x", "007"), ("age", "age")}


CONDITIONS = {
    ("arm=drug",): pl.col("arm") == "drug",
    ("arm = drug, placebo",): pl.col("arm") != "none, at all",
    ("arm=none, at all",): pl.col("arm") == "none, at all",
    ("site=3.10",): pl.col("site") == "3.10",
    ("age>=18", "site!=-1"): (pl.col("age") >= 18) & (pl.col("site") != "-1"),
    ("age!=20,21",): ~pl.col("age").is_in([20, 21]),
    ("age!=",): pl.col("age").is_not_null(),
    ("date<2024-07-01",): pl.col("date") < dt.datetime(2024, 7, 1),
    ("date<=2024-07-01",): pl.col("date") < dt.datetime(2024, 7, 2),
    ("date>2024-07-01 12:30",): pl.col("date") > dt.datetime(2024, 7, 1, 12, 30),
    ("rate, <5<0.5",): pl.col("rate, <5") < 0.5,
    ("ok==yes",): pl.col("ok"),
}


@pytest.mark.parametrize("where", CONDITIONS)
@pytest.mark.parametrize("options", [{}, {"max_rows": 90}, {"given": "NA"}])
def test_where_is_the_table_filtered_beforehand(where, options, table, path, tmp_path):
    table.filter(CONDITIONS[where]).write_csv(tmp_path / "filtered.csv")
    expected = ccormine.scan(tmp_path / "filtered.csv", **options, **QUICK)
    assert_frame_equal(
        ccormine.scan(path, where=where, **options, **QUICK), expected, check_exact=True
    )


def test_where_sees_a_sample_sheet_and_a_second_table(table):
    named = table.with_row_index("id").with_columns(pl.format("s{}", "id").alias("id"))
    values, sheet = named.select("id", "=x", "007"), named.select("id", "arm", "NA").reverse()
    wanted = (table["arm"] == "drug").sum()
    assert ccormine.scan(values, samples=sheet, where="arm=drug", **QUICK)["n"][0] == wanted
    both = ccormine.scan(
        sheet.with_columns(z=pl.int_range(400)), values, on="id", where="arm=drug", **QUICK
    )
    assert both["n"].max() == wanted


@pytest.mark.parametrize(
    ("where", "status", "said"),
    [
        (["age"], 2, "Expected COL=A"),
        (["__import__('os').getpid()>0"], 1, "has no column"),
        (["agee>3"], 1, 'Did you mean "age"'),
        (["age>old"], 1, 'expected a number for "age"'),
        (["age>18 and age<30"], 1, "Give each condition its own --where"),
        (["date<01/02/2024"], 1, "expected a date or a time such as 2024-07-01"),
        (["arm>drug"], 1, "has no order"),
        (["age>18", "arm=durg"], 1, 'meets --where arm=durg. Did you mean "drug"'),
        (["age>90"], 1, "runs from 10 to 59"),
        (["arm=drug", "arm=placebo"], 1, "arm=placebo and also the conditions before it"),
        (["arm=drug,placeob"], 0, 'no row has "placeob"'),
        (["age<30"], 0, "of 400 rows meet --where"),
    ],
)
def test_what_is_said_of_a_condition(where, status, said, path):
    words = [word for condition in where for word in ("--where", condition)]
    assert said in run("columns", path, *words, status=status).errors


@pytest.mark.slow
@pytest.mark.parametrize("command", ["scan", "explore", "matrix", "compare"])
def test_lists_of_names_are_exact(command, path, write):
    wanted = write("\ufeff=x\r\n007\r\n\r\nage\nNA\n*\ngone\n", "in.txt")
    more = ("--by", "ok", "--fdr", 1) if command == "compare" else ()
    done = run(
        command, path, *more, "--include-from", wanted, "--exclude-from", write("NA", "out.txt")
    )
    plain = run(command, path, *more, "--include", "=x", "--include", "007", "--include", "age")
    assert done.stdout == plain.stdout
    assert done.errors.count("no column has 2 of the 6 names") == 1
    assert (
        "no name in"
        in run(command, path, *more, "--include-from", write("z", "z.txt"), status=1).errors
    )


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [("gz", gzip.decompress), ("bz2", bz2.decompress), ("xz", lzma.decompress), ("zst", None)],
)
def test_text_is_compressed(suffix, unpack, tmp_path):
    plain = run("scan", SHAPES, "--top", 5).stdout
    run("scan", SHAPES, "--top", 5, "--format", "csv", "-o", out := tmp_path / f"p.{suffix}")
    data = out.read_bytes()
    assert b"x,y" not in data[:4]
    assert (unpack(data) if unpack else pl.read_csv(data).write_csv().encode()) == plain


def test_a_failed_run_leaves_the_old_compressed_file(tmp_path):
    run("columns", SHAPES, "-o", out := tmp_path / "c.txt.gz")
    assert b"fork_x" in gzip.decompress(before := out.read_bytes())
    run("columns", tmp_path / "absent.csv", "-o", out, status=1)
    assert (out.read_bytes(), len(list(tmp_path.iterdir()))) == (before, 1)


KEYS = (
    "version command options inputs rows columns skipped pairs warnings status seconds peak_memory"
)


def test_a_summary_records_the_run(path, tmp_path):
    done = run("scan", path, "--summary", out := tmp_path / "s.json", "--where", "arm=drug,x")
    record = json.loads(out.read_text())
    assert set(record) == set(KEYS.split())
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert record["inputs"] == [{"name": str(path), "digest": f"sha256:{digest}"}]
    assert (record["options"]["min_n"], record["options"]["where"]) == (50, ["arm=drug,x"])
    assert (record["status"], record["pairs"]) == (0, done.stdout.count(b"\n") - 1)
    assert record["rows"] == (pl.read_csv(path)["arm"] == "drug").sum()
    assert record["skipped"] == [{"name": "arm", "reason": "text"}]
    assert [f"Warning: {own}" in done.errors for own in record["warnings"]] == [True]
    assert 2e7 < record["peak_memory"] < 5e9


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ("pair", "age", "007"),
        ("columns",),
        ("explore",),
        ("matrix",),
        ("joint", "age", "007"),
        ("compare", "--by", "ok"),
        ("select", "--target", "007"),
    ],
)
def test_every_command_writes_one(words, path, tmp_path):
    run(words[0], "-", *words[1:], "--summary", out := tmp_path / "s.json", input=path.read_bytes())
    record = json.loads(out.read_text())
    assert (record["command"], record["rows"]) == (words[0], 400)
    assert record["inputs"][0]["digest"].endswith(hashlib.sha256(path.read_bytes()).hexdigest())


def test_a_summary_is_written_on_failure_and_spares_the_input(path, tmp_path):
    run("scan", path, "--min-n", 1000, "--summary", out := tmp_path / "s.json", status=1)
    record = json.loads(out.read_text())
    assert record["status"] == 1
    assert "no pair of columns has 1000" in record["warnings"][-1]
    before = path.read_bytes()
    run("scan", path, "--summary", path, status=1)
    run("scan", SHAPES, "--pairs", path, "-o", path, status=1)
    assert path.read_bytes() == before


@pytest.fixture
def wide(rng, tmp_path):
    pl.DataFrame(rng.random((200, 700))).write_parquet(tmp_path / "wide.parquet")
    return tmp_path / "wide.parquet"


@pytest.mark.slow
def test_a_summary_is_written_after_a_signal(wide, tmp_path):
    out, saved = tmp_path / "s.json", tmp_path / "saved"
    with started("scan", wide, "--checkpoint", saved, "--summary", out) as process:
        wait_until((saved / "job.json").exists)
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 143
    assert json.loads(out.read_text())["status"] == 143


@pytest.mark.slow
@pytest.mark.parametrize(
    "more", [("--top", 7), ("--fdr", 0.5), ("--where", "age>20", "--pairs", "top.csv")]
)
def test_parquet_has_the_same_record_and_bytes_however_it_is_made(more, path, tmp_path):
    def made(*words):
        run(*words, "-o", "out.parquet", cwd=tmp_path)
        return (tmp_path / "out.parquet").read_bytes()

    run("scan", path, "--top", 12, "-o", "top.csv", cwd=tmp_path)
    job = "scan", path, *more
    whole = made(*job, "--summary", "s.json")
    record = json.loads(pl.read_parquet_metadata(io.BytesIO(whole))["ccormine"])
    summary = json.loads((tmp_path / "s.json").read_text())
    assert record.pop("options").items() < summary["options"].items()
    assert record.items() < summary.items()
    assert {"inputs", "rows", "pairs", "version"} < set(record)
    for shard in (1, 2):
        run(*job, "--shard", f"{shard}/2", "-o", f"{shard}.part", cwd=tmp_path)
    assert made("merge", "2.part", "1.part") == whole
    assert made(*job, "--threads", 1) == whole
    assert [made(*job, "--checkpoint", "saved") for _ in range(2)] == [whole] * 2
    assert (
        "is for other"
        in run(*job, "--where", "age>30", "--checkpoint", "saved", cwd=tmp_path, status=1).errors
    )


@pytest.mark.slow
def test_a_dry_run_estimates_and_writes_nothing(wide, tmp_path):
    words = "scan", wide, "--dry-run", "-o", "p.csv", "--checkpoint", "saved", "--summary", "s.json"
    said = run(*words, cwd=tmp_path).stdout.decode()
    assert "200 rows, 700 columns, 244,650 pairs" in said
    assert "--measures ccor leaves out" in said
    assert {own.name for own in tmp_path.iterdir()} == {"wide.parquet", "s.json"}
    estimate = json.loads((tmp_path / "s.json").read_text())["estimate"]
    assert set(estimate) == {"seconds", "memory", "disk"}
    assert 150 < estimate["disk"] / 244_650 < 350  # a row as text, and again in the checkpoint
    assert "in shard 2 of 10" in run("scan", wide, "--dry-run", "--shard", "2/10").stdout.decode()


@pytest.mark.slow
def test_a_figure_has_the_first_pairs(tmp_path):
    run("scan", SHAPES, "-o", out := tmp_path / "top.svg")
    texts = re.findall(r">([^<]+)</text>", out.read_text())
    first = frame("scan", SHAPES, "--top", 12)
    assert {*first["x"], *first["y"]} <= set(texts)
    assert [own[:10] for own in texts if own.startswith("score")] == [
        f"score {s:.2f}" for s in first["score"]
    ]
    for suffix, start in (("pdf", b"%PDF"), ("png", b"\x89PNG")):
        run("scan", SHAPES, "--top", 2, "-o", out := tmp_path / f"top.{suffix}")
        assert out.read_bytes().startswith(start)
    assert "nothing to draw" in run("scan", SHAPES, "--min-score", 2, "-o", out, status=1).errors


@pytest.mark.slow
def test_a_figure_says_which_pairs_may_be_chance(rng, tmp_path):
    x, noise = rng.normal(size=(2, 300))
    columns = {"x": x, "parabola": x**2, "line": x + noise}
    pl.DataFrame(columns).write_csv(path := tmp_path / "t.csv")
    run("scan", path, "--include", "x", "--include", "line", "-o", out := tmp_path / "top.svg")
    assert "may be chance" in out.read_text()  # though a straight line passes Ccor's test
    run("scan", path, "--top", 1, "-o", out)
    assert "may be chance" not in out.read_text()


@pytest.mark.slow
def test_a_dry_run_counts_the_plots_that_a_part_holds(wide, tmp_path):
    words = "scan", wide, "--top", 100, "--shard", "1/10", "-o", "1.part"
    run(*words, "--dry-run", "--summary", "s.json", cwd=tmp_path)
    run(*words, cwd=tmp_path)
    estimate = json.loads((tmp_path / "s.json").read_text())["estimate"]
    assert estimate["disk"] == pytest.approx((tmp_path / "1.part").stat().st_size, rel=0.5)


def test_a_matrix_of_a_score():
    square, pairs = ccormine.matrix(SHAPES, "ccor-rho", quiet=True), ccormine.scan(SHAPES, **QUICK)
    for x, y, score in pairs.select("x", "y", "score").rows()[::9]:
        assert square.filter(column=x)[y][0] == square.filter(column=y)[x][0] == score


@pytest.mark.slow
def test_a_wide_heat_map(rng, tmp_path):
    pl.DataFrame(rng.random((50, 300))).write_csv(path := tmp_path / "t.csv")
    run("matrix", path, "--measure", "ccor-rho", "-o", out := tmp_path / "m.svg")
    assert "One in 3 of the 300 columns is named" in out.read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("scan t --measures ccor,ken", ["ccor,kendall"]),
        ("scan t --rank-by mic-", ["mic-rho"]),
        ("scan t --test s", ["score"]),
        ("scan t --format p", ["parquet", "png", "pdf"]),
        ("matrix t --measure q", ["q"]),
    ],
)
def test_the_shell_completes_values(typed, offered):
    env = {
        "_CCORMINE_COMPLETE": "bash_complete",
        "COMP_WORDS": f"ccormine {typed}",
        "COMP_CWORD": "4",
    }
    assert run(env=env).stdout.decode().split() == [f"plain,{word}" for word in offered]


@pytest.mark.slow
def test_a_job_stops_when_its_reader_does(wide, tmp_path):
    with started("scan", wide, stderr=subprocess.DEVNULL) as process:
        lines = [process.stdout.readline() for _ in range(41)]
        process.stdout.close()
        assert process.wait() == 0
    assert b"".join(lines) == run("scan", wide, "--top", 40).stdout
