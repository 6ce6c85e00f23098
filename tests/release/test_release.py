"""What commit 5504e7d offered still works, and what it stored still opens."""

import json
import re
import shutil

import pytest
from launcher import launch
from program import run
from recorded_calls import CALLS, COMMANDS, STORED, interface, outcome_of_call, outcome_of_command
from scoring import assert_alike

RECORD = json.loads((STORED / "record.json").read_text())
ADDED_TO_PAIR = ["difference", "low", "high", "p_broad"]
HALF_DONE = STORED / "v1/half_done"
JOB = STORED / "inputs/table.csv", "--top", 5, "--fdr", 0.5


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_released_command_gives_its_status_and_output(command, tmp_path):
    status, output = outcome_of_command(command, tmp_path, launch)
    assert status == RECORD["commands"][command][0]
    if command.startswith("pair ") and "\n" in output:
        output = without_last_columns(output, ADDED_TO_PAIR)
    assert_alike(output, RECORD["commands"][command][1])


def without_last_columns(table, names):
    separator = table[1]  # after the x of its header
    lines = [line.rsplit(separator, len(names)) for line in table.splitlines()]
    assert lines[0][1:] == names
    return "".join(f"{line[0]}\n" for line in lines)


@pytest.mark.parametrize("number", range(len(CALLS)))
def test_a_released_call_gives_its_result(number, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "inputs", tmp_path / "inputs"))
    outcomes = outcome_of_call(*CALLS[number]), RECORD["calls"][number]
    if {"categories", "rank_by"} <= CALLS[number][2].keys():
        outcomes = tuple(map(without_scores_of_text, outcomes))
    assert_alike(*outcomes)


def without_scores_of_text(outcome):
    """That release scored text by Ccor whatever was asked, which has been corrected."""
    rows = [line.split(",") for line in outcome.splitlines()]
    of_text = sorted(row[:3] + row[4:] for row in rows if "kind" in row[:2])
    assert of_text
    return "\n".join(map(",".join, [row for row in rows if "kind" not in row[:2]] + of_text))


def test_no_option_keyword_or_default_has_gone():
    now = interface()
    assert {name: now.get(name, "gone") for name in RECORD["interface"]} == RECORD["interface"]


def test_the_record_uses_every_released_option():
    steps = [step.split() for command in COMMANDS for step in command.split(" && ")]
    used = {f"{words[0]} {word}" for words in steps for word in words}
    options = {name for name in RECORD["interface"] if re.fullmatch(r"\w+ --[\w-]+", name)}
    assert {name.split()[1] for name in options - used} == {"--output", "--no-header"}


def test_a_checkpoint_stopped_half_way_is_completed(tmp_path):
    folder = shutil.copytree(HALF_DONE / "checkpoint", tmp_path / "checkpoint")
    done = run("scan", *JOB, "--checkpoint", folder)
    assert "Resuming: 7 of 15 pairs" in done.errors
    assert_alike(done.stdout.decode(), (HALF_DONE / "expected.csv").read_text())


def test_an_unfinished_set_of_parts_is_completed(tmp_path):
    run("scan", *JOB, "--shard", "2/3", "-o", tmp_path / "2.part")
    done = run("merge", HALF_DONE / "1.part", tmp_path / "2.part", HALF_DONE / "3.part")
    assert_alike(done.stdout.decode(), (HALF_DONE / "expected.csv").read_text())
