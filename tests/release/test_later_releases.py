"""What the later releases offered still works, and what they stored still opens."""

import io
import json
import shlex
import shutil

import fourth_release
import numpy as np
import polars as pl
import pytest
import second_release
import third_release
from launcher import launch
from polars.testing import assert_frame_equal
from program import run
from recorded_calls import interface, outcome_of_call, outcome_of_command
from second_release import EXACT, ROWS

import ccormine

RELEASES = {"f82c14d": second_release, "670243e": third_release, "8b5a81e": fourth_release}
RECORDS = {name: json.loads((r.FOLDER / "record.json").read_text()) for name, r in RELEASES.items()}
COMMANDS = [(name, command) for name, r in RELEASES.items() for command in r.COMMANDS]
CALLS = [(name, number) for name, r in RELEASES.items() for number in range(len(r.CALLS))]
JOBS = [(name, job) for name, r in RELEASES.items() for job in r.JOBS]
SCANS = [(name, job) for name, job in JOBS if job not in ("explore", "compare")]
# The jobs whose numbers have changed since.
CORRECTED = {("f82c14d", "broad"), ("f82c14d", "explore"), ("670243e", "explore")}


@pytest.fixture
def inputs(release, tmp_path):
    return RELEASES[release].write_inputs(tmp_path)


def assert_as_promised(found, expected, may_change=(), added=()):
    found, expected = (pl.read_csv(io.StringIO(text)) for text in (found, expected))
    assert found.columns[: expected.width] == expected.columns
    if may_change is not None:
        frames = (frame.drop(may_change, strict=False) for frame in (found.drop(added), expected))
        assert_frame_equal(*frames, abs_tol=1e-9, rel_tol=0)


@pytest.mark.slow
@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_released_command_gives_its_status_and_output(release, command, inputs):
    status, output = outcome_of_command(command, inputs, launch)
    old_status, old_output = RECORDS[release]["commands"][command]
    assert status == old_status == 0
    added = ["difference", "low", "high", "p_broad"] * command.startswith("pair ")
    assert_as_promised(output, old_output, RELEASES[release].COMMANDS[command], added)


@pytest.mark.slow
@pytest.mark.parametrize(("release", "number"), CALLS)
def test_a_released_call_gives_its_result(release, number, inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    call, may_change = RELEASES[release].CALLS[number]
    types, table = outcome_of_call(*call).split("\n", 1)
    old_types, old_table = RECORDS[release]["calls"][number].split("\n", 1)
    assert types.startswith(old_types.rstrip("])}"))
    assert_as_promised(table, old_table, may_change)


@pytest.mark.parametrize("release", RELEASES)
def test_features_score_as_they_did_against_numbers(release):
    then = np.array(RECORDS[release]["features"])
    assert np.array(second_release.feature_scores()) == pytest.approx(then, abs=1e-9)


@pytest.mark.parametrize("release", RELEASES)
def test_no_option_keyword_or_default_has_gone(release):
    now, then = interface(filter(str.islower, ccormine.__all__)), RECORDS[release]["interface"]
    assert {name: now.get(name, "gone") for name in then} == then


@pytest.mark.slow
@pytest.mark.parametrize(("release", "job"), SCANS)
def test_its_parts_merge_to_what_they_gave_then(release, job):
    stored = RELEASES[release].FOLDER / job
    done = run("merge", stored / "1.part", stored / "2.part")
    assert_as_promised(done.stdout.decode(), (stored / "expected.csv").read_text())


@pytest.mark.slow
@pytest.mark.parametrize(("release", "job"), SCANS)
def test_its_parts_join_new_ones_only_if_the_numbers_are_the_same(release, job, inputs):
    stored, is_corrected = RELEASES[release].FOLDER / job, (release, job) in CORRECTED
    run(*shlex.split(RELEASES[release].JOBS[job]), "--shard", "2/2", "-o", "2.part", cwd=inputs)
    done = run("merge", stored / "1.part", "2.part", cwd=inputs, status=is_corrected)
    if is_corrected:
        assert "before a correction" in done.errors
    else:
        assert_as_promised(done.stdout.decode(), (stored / "expected.csv").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("state", ["half_done", "finished"])
@pytest.mark.parametrize(("release", "job"), JOBS)
def test_its_checkpoint_is_resumed_or_computed_again_with_a_message(release, job, state, inputs):
    stored, is_corrected = RELEASES[release].FOLDER / job, (release, job) in CORRECTED
    words = shlex.split(RELEASES[release].JOBS[job])
    shutil.copytree(stored / state, inputs / "saved")
    done = run(*words, "--checkpoint", "saved", cwd=inputs)
    assert ("Resuming" in done.errors) == (not is_corrected)
    assert ("computed again" in done.errors) == is_corrected
    # What was stored came from another machine, whose last digit may differ.
    assert_as_promised(done.stdout.decode(), run(*words, cwd=inputs).stdout.decode())
    if not is_corrected:
        may_change = EXACT if words[0] == "scan" else ROWS
        assert_as_promised(done.stdout.decode(), (stored / "expected.csv").read_text(), may_change)
