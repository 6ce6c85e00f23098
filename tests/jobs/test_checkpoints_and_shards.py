"""Checkpoints, shards and large rankings give the bytes of a plain run."""

import io
import json
import resource
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from program import ROOT, SHAPES, frame, run, started, wait_until
from scoring import messy_table, scan

from ccormine import CcormineError
from ccormine.jobs import spans, threads
from ccormine.messages import time_estimate
from ccormine.system import machine

STORED = ROOT / "tests/release/stored/v1"


def program_with(*settings):
    """The real program, with constants shrunk so that a small job behaves like a large one."""
    imports = "from ccormine.jobs import checkpoint; from ccormine.mining import plan, ranking"
    code = [imports, *settings, "from ccormine.cli.main import run", "run()"]
    return [sys.executable, "-c", "\n".join(code)]


EAGER = program_with("checkpoint.SECONDS_IN_A_PIECE = 0.05", "plan.CHUNK_NANOSECONDS = 1e7")
HASTY = program_with("checkpoint.SECONDS_IN_A_PIECE = 0", "plan.CHUNK_NANOSECONDS = 5e6")
CRAMPED = program_with("ranking.MOST_ROWS_IN_MEMORY = 500", "plan.MOST_PAIRS_IN_A_CHUNK = 300")


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """About two seconds of work on one thread."""
    path = tmp_path_factory.mktemp("wide") / "wide.parquet"
    messy_table(np.random.default_rng(5), 300, 200).write_parquet(path)
    return path


def pieces(folder):
    return sorted(folder.glob("*.piece"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--top", 15_000, "--fdr", 0.9]])
def test_a_job_killed_again_and_again_gives_the_same_bytes(options, wide, tmp_path):
    command = "scan", wide, *options, "--checkpoint", tmp_path
    for number in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        goal = len(pieces(tmp_path)) + 2
        with started(*command, "--threads", 1, command=EAGER) as process:
            wait_until(lambda goal=goal: len(pieces(tmp_path)) >= goal)
            process.send_signal(number)
            assert process.wait() == (-9 if number == signal.SIGKILL else 128 + number)
    resumed = run(*command, "--threads", 2)
    assert "Resuming" in resumed.errors
    assert resumed.stdout == run("scan", wide, *options).stdout


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--series"], ["--given", "c0"]])
def test_twenty_kills_at_random_moments(options, wide, tmp_path, rng):
    """Each falls a random while after the job has claimed its folder, or has saved a piece."""
    command = "scan", wide, *options, "--checkpoint", tmp_path, "-o", tmp_path.with_suffix(".csv")

    def newest():
        return max(
            (
                p.stat().st_mtime_ns
                for p in (tmp_path / "job.json", *pieces(tmp_path))
                if p.exists()
            ),
            default=0,
        )

    for _ in range(20):
        with started(*command, "--threads", 1, command=HASTY) as process:
            for _ in range(rng.integers(1, 3)):
                before = newest()
                wait_until(lambda before=before: newest() > before)
            time.sleep(rng.uniform(0, 0.02))
            process.kill()
            assert process.wait() == -9
    assert "Resuming" in run(*command).errors
    assert command[-1].read_bytes() == run("scan", wide, *options).stdout


def test_a_finished_checkpoint_spares_all_the_work(tmp_path, monkeypatch):
    first = scan(SHAPES, top=5, checkpoint=tmp_path)
    monkeypatch.setattr(threads, "score_chunk", None)
    assert_frame_equal(scan(SHAPES, top=5, checkpoint=tmp_path), first, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["cut", "flip", "empty"])
def test_a_damaged_piece_is_computed_again(damage, tmp_path):
    expected = run("scan", SHAPES, "--checkpoint", tmp_path).stdout
    piece = pieces(tmp_path)[0]
    data = bytearray(piece.read_bytes())
    data[-2000] ^= 1
    piece.write_bytes({"cut": data[:500], "flip": data, "empty": b""}[damage])
    (tmp_path / "job.json").write_text("{")
    done = run("scan", SHAPES, "--checkpoint", tmp_path)
    assert "1 damaged piece" in done.errors
    assert done.stdout == expected


@pytest.mark.slow
def test_a_full_disk_stops_the_job_and_it_goes_on_later(tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    failed = run("scan", SHAPES, "--checkpoint", tmp_path, preexec_fn=fill_disk, status=1)
    assert "cannot write the checkpoint" in failed.errors
    assert run("scan", SHAPES, "--checkpoint", tmp_path).stdout == run("scan", SHAPES).stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "seed=0, not 1"),
        ({"exclude": "ring_x"}, "other data"),
        ({"target": "ring_x"}, "other pairs"),
    ],
)
def test_a_checkpoint_of_another_job_is_refused_unharmed(change, message, tmp_path):
    scan(SHAPES, checkpoint=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(CcormineError, match=message):
        scan(SHAPES, checkpoint=tmp_path, **change)
    assert contents(tmp_path) == before


def test_one_changed_cell_is_other_data(rng, tmp_path):
    table = rng.random((20, 3))
    scan(table, checkpoint=tmp_path)
    table[7, 1] += 1e-12
    with pytest.raises(CcormineError, match="other data"):
        scan(table, checkpoint=tmp_path)


def test_a_folder_of_other_files_is_no_checkpoint(write):
    folder = write("mine").parent
    with pytest.raises(CcormineError, match="holds other files"):
        scan(SHAPES, checkpoint=folder)
    assert contents(folder) == {"table.csv": b"mine"}


@pytest.mark.slow
def test_a_checkpoint_in_use_is_refused(wide, tmp_path):
    with started("scan", wide, "--checkpoint", tmp_path, command=EAGER) as first:
        wait_until(lambda: pieces(tmp_path))  # and it cannot end until its output is read
        assert "in use" in run("scan", wide, "--checkpoint", tmp_path, status=1).errors
        assert first.communicate()[0] == run("scan", wide).stdout


def make_parts(folder, count, *args):
    parts = [folder / f"{i}-of-{count}" for i in range(1, count + 1)]
    for i, part in enumerate(parts, 1):
        run("scan", *args, "--shard", f"{i}/{count}", "-o", part)
    return parts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "options"),
    [
        (1, []),
        (2, ["--rank-by", "excess", "--top", 4]),
        (3, ["--top", 9, "--fdr", 0.7]),
        (7, ["--by", "site", "--min-score", 0.1]),
    ],
)
def test_merged_shards_give_the_bytes_of_a_plain_run(count, options, tmp_path):
    parts = make_parts(tmp_path, count, SHAPES, *options)
    for form in ("csv", "table", "parquet"):
        merged = run("merge", *reversed(parts), "--format", form).stdout
        assert merged == run("scan", SHAPES, *options, "--format", form).stdout
    # A report's own defaults are the test of the score, and folding, which needs the table.
    options = [*options, "--test", "score", *["--top", 50] * ("--top" not in options)]
    parts = make_parts(tmp_path, count, SHAPES, *options)
    for form in ("table", "html"):
        merged = run("merge", *reversed(parts), "--format", form).stdout
        direct = run("scan", SHAPES, *options, "--format", form).stdout
        assert merged.split(b"Look closer")[0] == direct.split(b"Look closer")[0]


def test_there_may_be_more_shards_than_pairs(tmp_path):
    options = SHAPES, "--include", "ring*"
    assert run("merge", *make_parts(tmp_path, 2, *options)).stdout == run("scan", *options).stdout


@pytest.mark.slow
def test_merge_names_a_missing_repeated_foreign_or_damaged_part(tmp_path):
    one, two = make_parts(tmp_path, 2, SHAPES, "--top", 5)
    run(
        "scan",
        SHAPES,
        "--top",
        5,
        "--seed",
        1,
        "--shard",
        "2/2",
        "-o",
        foreign := tmp_path / "foreign",
    )
    (cut := tmp_path / "cut").write_bytes(two.read_bytes()[:-50])
    assert "missing: shard 2/2" in run("merge", one, status=1).errors
    assert "shard 1/2 is repeated" in run("merge", one, one, two, status=1).errors
    assert f"{foreign} is from another scan" in run("merge", foreign, one, two, status=1).errors
    assert f"{cut} is damaged" in run("merge", one, cut, status=1).errors
    assert "only the top 5" in run("merge", one, two, "--top", 6, status=2).errors


@pytest.mark.parametrize(
    "options", [["--shard", "0/3", "-o", "x"], ["--shard", "4/3", "-o", "x"], ["--shard", "1/3"]]
)
def test_wrong_use_of_shard(options, tmp_path):
    assert "--shard" in run("scan", SHAPES, *options, status=2, cwd=tmp_path).errors


@given(st.integers(0, 10**12), st.integers(1, 20))
def test_shards_share_out_every_pair_evenly(total, count):
    shards = [spans.shard_spans(total, i + 1, count) for i in range(count)]
    sizes = list(map(spans.size, shards))
    assert sum(sizes) == total
    assert spans.without([range(total)], [span for shard in shards for span in shard]) == []
    assert max(sizes) - min(sizes) <= spans.STRIPES_IN_A_SHARD


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_ranking_sorted_on_disk_is_the_same(form, wide, tmp_path, monkeypatch):
    options = wide, "--measures", "ccor", "--fdr", 0.8
    expected = run("scan", *options, "--format", form).stdout
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with started("scan", *options, "--format", form, command=CRAMPED) as process:
        wait_until(lambda: len(list(scratch.glob("*/*.arrow"))) > 3)
        assert process.communicate()[0] == expected
    assert list(scratch.iterdir()) == []
    with started(
        "scan", *options, "--shard", "1/1", "-o", tmp_path / "part", command=CRAMPED
    ) as process:
        assert process.wait() == 0
    assert run("merge", tmp_path / "part", "--format", form).stdout == expected


@pytest.mark.slow
def test_polars_itself_keeps_to_the_budget_and_the_folder_of_a_sort(tmp_path):
    script = """
import numpy as np, polars as pl, sys, pathlib
from ccormine.mining import spill
spill.SORT_MEGABYTES = 4
rows = spill.Spill(pathlib.Path(sys.argv[1]))
for seed in range(12):
    rows.write(pl.DataFrame({"score": np.random.default_rng(seed).random(250_000)}))
seen = set()
for batch in rows.scan().sort("score").collect_batches(chunk_size=100_000):
    seen |= set(rows.folder.rglob("*"))
print(len(seen - set(rows.files)))
"""
    assert int(subprocess.check_output([sys.executable, "-c", script, tmp_path])) > 0


def test_version_1_parts_still_open():
    merged = frame("merge", STORED / "1.part", STORED / "2.part")
    assert_frame_equal(merged, pl.read_csv(STORED / "expected.csv"), check_exact=True)
    page = run("merge", STORED / "1.part", STORED / "2.part", "--format", "html").stdout
    assert page.count(b'"ticks":') == 4 * 4  # pairs, and the axes of their two plots


def test_a_version_1_checkpoint_still_opens(tmp_path, monkeypatch):
    folder = shutil.copytree(STORED / "checkpoint", tmp_path / "checkpoint")
    monkeypatch.setattr(threads, "score_chunk", None)
    resumed = scan(STORED / "table.csv", top=4, checkpoint=folder)
    assert_frame_equal(resumed, pl.read_csv(STORED / "expected.csv"), check_exact=True)


def rewritten(part, target, name, content):
    with zipfile.ZipFile(part) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            new.writestr(member, content if member == name else old.read(member))
    return target


def test_a_newer_format_and_a_pickle_are_refused(tmp_path):
    header = json.loads(zipfile.ZipFile(STORED / "1.part").read("header.json"))
    newer = rewritten(
        STORED / "1.part", tmp_path / "a", "header.json", json.dumps({**header, "version": 99})
    )
    assert "Upgrade" in run("merge", newer, STORED / "2.part", status=1).errors
    np.save(pickled := io.BytesIO(), np.array([{}]), allow_pickle=True)
    unsafe = rewritten(STORED / "1.part", tmp_path / "b", "rows/0.npy", pickled.getvalue())
    assert "allow_pickle" in run("merge", unsafe, STORED / "2.part", status=1).errors


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        (
            "2:cpu,cpuacct:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            1,
        ),
        ("0::/", {}, 8),
    ],
)
def test_threads_follow_affinity_and_the_containers_quota(
    membership, files, expected, tmp_path, monkeypatch
):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda pid: range(8), raising=False)
    assert machine.usable_cores() == expected


def test_a_long_job_is_forecast_once_and_then_logged_now_and_then(monkeypatch):
    clock = time_estimate.TimeEstimate("Scoring", 3_600_000, 0, "pair", "Try --top.")
    lines = []
    for second in range(3600):
        monkeypatch.setattr(time_estimate.time, "monotonic", lambda second=second: second)
        clock.advance(1000)
        lines += filter(None, [clock.forecast() or clock.log_line()])
    assert lines[0] == "Scoring 3,600,000 pairs should take about 60 minutes more. Try --top."
    assert lines[1] == "Scoring: 0% of 3,600,000 pairs, about 60 minutes left."
    assert 10 < len(lines) < 30
