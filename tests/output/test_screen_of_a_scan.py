"""What `scan` shows in a terminal."""

import re
import shlex
import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from program import ROOT, SHAPES, TILTED, WEATHER, frame, on_terminal, run, without_escapes

from benchmarks.calibration.score import correlated_beside_noise, shown_as_beyond_chance
from ccormine.output.terminal.thumbnails import dense_cells, thumbnail

pytestmark = pytest.mark.slow
PAIR = re.compile(r"^ *(\d*)  [⠀-⣿]{6}  (\S+).*\n +[⠀-⣿]{6}  (\S+)", re.M)


def screen(*args, columns=100, env=None):
    """Without the progress bar, which a terminal erases."""
    received = without_escapes(on_terminal("scan", *args, columns=columns, env=env))
    lines = [line.split("\r")[-1] for line in received.split("\r\n")]
    return "\n".join(line for line in lines if not re.search(r"left$|^Compiling", line))


def pairs_in(text):
    return [(int(rank) if rank else None, x, y) for rank, x, y in PAIR.findall(text)]


@pytest.fixture
def table_of(tmp_path):
    def write(columns):
        pl.DataFrame(columns).write_csv(path := tmp_path / "t.csv")
        return path

    return write


@pytest.fixture
def with_repeats(rng, table_of):
    x, z, *errors = rng.normal(size=(9, 400))
    columns = {"x": x, "bowl": x * x + errors[0] / 9, "x_again": -x + errors[1] / 9}
    columns |= {"bowl_again": x * x + errors[2] / 7, "z": z, "cap": errors[3] - z * z}
    return table_of(columns | {"u": errors[4], "v": errors[5], "w": errors[6]})


def test_repeats_are_folded_and_ranks_stay_true(with_repeats):
    ranking = frame("scan", with_repeats).select("x", "y").rows()
    text = screen(with_repeats)
    beyond_chance, within = text.split("Chance, or a plain correlation, could score as high")
    assert pairs_in(beyond_chance) == [(1, *ranking[0]), (5, "z", "cap")]
    assert "5 score higher than chance would" in text
    assert "and 3 like it: " in text
    assert [ranking[rank - 1] for rank, *_ in pairs_in(within)] == [p[1:] for p in pairs_in(within)]
    assert len(pairs_in(within)) == 3


def test_top_is_the_plain_ranking_with_chance_marked(with_repeats):
    ranking = frame("scan", with_repeats, "--test", "score", "--top", 9)
    text = screen(with_repeats, "--top", 9)
    assert [pair[1:] for pair in pairs_in(text)] == ranking.select("x", "y").rows()
    assert "like it" not in text
    assert len(re.findall(r"\d \?$", text, re.M)) == (ranking["q"] > 0.05).sum() == 4


def test_an_fdr_leaves_out_the_pairs_within_chance(with_repeats):
    assert [rank for rank, *_ in pairs_in(screen(with_repeats, "--fdr", 0.01))] == [1, 5]


def test_with_nothing_beyond_chance_the_plain_correlations_are_named(rng, table_of):
    values = rng.normal(size=(8, 300))
    values[1] -= 3 * values[0]
    text = screen(table_of({f"c{i}": column for i, column in enumerate(values)}))
    assert "None scores higher than chance would" in text
    assert re.search(r"--rank-by spearman lists them all\):\n +-0.9\d  c0 ~ c1\nLook closer", text)


def test_bends_on_a_slope_are_shown_apart():
    text = screen(TILTED).split("which this score buries")[1].split("Chance")[0]
    planted = ["dose risk", "age wear", "load vibration", "depth oxygen", "price demand"]
    shown = {f"{x} {y}".replace("_again", "") for _, x, y in pairs_in(text)}
    assert shown == set(planted)


def test_nothing_is_said_of_chance_where_p_cannot_be_trusted():
    text = screen(WEATHER)
    assert "Give --series" in text
    assert pairs_in(text)[0] == (1, "month", "temperature")
    assert "chance" not in text.lower()


def test_the_next_command_can_be_copied(rng, table_of):
    x = rng.normal(size=200)
    path = table_of({"-a b": x, "it's": x * x, "c": rng.random(200)})
    command = screen(path, "--seed", 3, columns=40).split("Look closer: ")[1].strip()
    assert frame(*shlex.split(command)[1:]).select("x", "y").row(0) == ("'-a b", "it's")
    assert "--seed 3" in command


def test_measures_that_were_asked_for_are_shown():
    header = screen(SHAPES, "--measures", "pearson,xi").split("ranks")[1].split("\n")[0]
    assert header.split() == ["pair", "n", "score", "ccor", "ρ", "r", "xi"]


def test_an_ascii_terminal_gets_ascii_in_straight_columns():
    text = screen(SHAPES, columns=80, env={"LC_ALL": "C", "NO_COLOR": "1"})
    assert text.isascii()
    assert "?" not in text
    table = [line for line in text.split("\n") if re.search(r"dcor$|\.\d\d$", line)]
    assert len(table) == 7
    assert len(set(map(len, table))) == 1


def test_who_fits_a_window_and_opens_with_the_papers_pair(shared):
    text = screen(shared / "data/who.csv")
    *lines, command = text.strip().split("\n")
    assert len(lines) < 38
    assert max(map(len, lines)) <= 100
    assert command.endswith("Total_income Trade_balance_goods_and_services")
    assert len([rank for rank, *_ in pairs_in(text) if rank]) >= 8
    assert max(map(len, screen(shared / "data/who.csv", columns=80).split("\n")[:-2])) <= 80


def test_a_table_in_a_pipe_keeps_its_test_and_layout():
    text = run("scan", SHAPES, "--format", "table", "--top", 7).stdout.decode()
    assert not pairs_in(text)
    assert f"{frame('scan', SHAPES)['q'][6]:.3f}" in text


def test_a_terminal_and_a_file_share_a_checkpoint(tmp_path):
    job = SHAPES, "--top", 5, "--checkpoint", tmp_path / "saved"
    assert len(pairs_in(screen(*job))) == 5
    assert "Resuming" in run("scan", *job).errors


def test_a_plain_scan_fits_no_model():
    code = (
        "import sys; from ccormine.cli.main import main;"
        f"main(['scan', {str(TILTED)!r}, '--format', 'table', '--test', 'score'], "
        "standalone_mode=False); sys.exit('ccormine.findings' in sys.modules)"
    )
    assert b"buries" in subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)


def test_noise_beside_correlated_columns_is_not_shown_and_parabolas_are():
    assert shown_as_beyond_chance(correlated_beside_noise(0)) == (0, 0)
    planted, others = shown_as_beyond_chance(correlated_beside_noise(0, 0.4))
    assert planted >= 9
    assert others <= 1


def test_a_thumbnail_follows_a_rising_line():
    u = (np.arange(1000) + 0.5) / 1000
    rows, columns = np.nonzero(dense_cells(u, u))
    assert set(columns) == set(range(12))
    assert np.abs((columns + 0.5) / 12 - (7.5 - rows) / 8).max() < 0.2
    upper, lower = thumbnail(u, u, is_ascii=True)
    assert (upper[:2], lower[-2:]) == ("  ", "  ")


def test_a_faint_relation_in_many_rows_is_drawn(rng):
    u, v = rng.random((2, 50_000))
    v[:2000] = u[:2000]
    rows, columns = np.nonzero(dense_cells(u, v))
    assert len(rows) >= 10
    assert np.corrcoef(rows, columns)[0, 1] < -0.9
