"""What commit f82c14d offered still works, and what it stored still opens."""

import io
import json
import shlex
import shutil

import numpy as np
import polars as pl
import pytest
from launcher import launch
from polars.testing import assert_frame_equal
from program import run
from recorded_calls import interface, outcome_of_call, outcome_of_command
from second_release import CALLS, COMMANDS, FOLDER, JOBS, feature_scores, write_inputs

import ccormine

RECORD = json.loads((FOLDER / "record.json").read_text())
SCANS = [name for name in JOBS if name != "explore"]
CORRECTED = {"broad", "explore"}  # the jobs whose numbers have changed since


@pytest.fixture
def inputs(tmp_path):
    return write_inputs(tmp_path)


def assert_as_promised(found, expected, may_change=()):
    found, expected = (pl.read_csv(io.StringIO(text)) for text in (found, expected))
    assert found.columns[: expected.width] == expected.columns
    if may_change is not None:
        frames = (frame.drop(may_change, strict=False) for frame in (found, expected))
        assert_frame_equal(*frames, abs_tol=1e-9, rel_tol=0)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_released_command_gives_its_status_and_output(command, inputs):
    status, output = outcome_of_command(command, inputs, launch)
    assert status == RECORD["commands"][command][0] == 0
    assert_as_promised(output, RECORD["commands"][command][1], COMMANDS[command])


@pytest.mark.parametrize("number", range(len(CALLS)))
def test_a_released_call_gives_its_result(number, inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    call, may_change = CALLS[number]
    (types, table), (old_types, old_table) = (
        outcome.split("\n", 1) for outcome in (outcome_of_call(*call), RECORD["calls"][number])
    )
    assert types.startswith(old_types.rstrip("])}"))
    assert_as_promised(table, old_table, may_change)


def test_features_score_as_they_did_against_numbers():
    assert np.array(feature_scores()) == pytest.approx(np.array(RECORD["features"]), abs=1e-9)


def test_no_option_keyword_or_default_has_gone():
    now = interface([name for name in ccormine.__all__ if name.islower()])
    assert {name: now.get(name, "gone") for name in RECORD["interface"]} == RECORD["interface"]


@pytest.mark.parametrize("job", SCANS)
def test_its_parts_merge_to_what_they_gave_then(job):
    done = run("merge", FOLDER / job / "1.part", FOLDER / job / "2.part")
    assert_as_promised(done.stdout.decode(), (FOLDER / job / "expected.csv").read_text())


@pytest.mark.parametrize("job", SCANS)
def test_its_parts_join_new_ones_only_if_the_numbers_are_the_same(job, inputs):
    run(*shlex.split(JOBS[job]), "--shard", "2/2", "-o", "2.part", cwd=inputs)
    done = run("merge", FOLDER / job / "1.part", "2.part", cwd=inputs, status=job in CORRECTED)
    if job in CORRECTED:
        assert "before a correction" in done.errors
    else:
        assert_as_promised(done.stdout.decode(), (FOLDER / job / "expected.csv").read_text())


@pytest.mark.parametrize("state", ["half_done", "finished"])
@pytest.mark.parametrize("job", JOBS)
def test_its_checkpoint_is_resumed_or_computed_again_with_a_message(job, state, inputs):
    shutil.copytree(FOLDER / job / state, inputs / "saved")
    done = run(*shlex.split(JOBS[job]), "--checkpoint", "saved", cwd=inputs)
    assert ("Resuming" in done.errors) == (job not in CORRECTED)
    assert ("computed again" in done.errors) == (job in CORRECTED)
    assert done.stdout == run(*shlex.split(JOBS[job]), cwd=inputs).stdout
    if job not in CORRECTED:
        assert_as_promised(done.stdout.decode(), (FOLDER / job / "expected.csv").read_text())
