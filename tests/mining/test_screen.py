import numpy as np
import polars as pl
import pytest
from program import SHAPES, run
from scoring import scan

import ccormine
from benchmarks.studies import planted, screening
from ccormine import CcormineError, CcormineWarning
from ccormine.mining.plan import plan_pairs
from ccormine.mining.screen.screen_features import screen_features
from ccormine.mining.screen.waves import COSINES, waves_of
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.pipeline import explore

OPTIONS = {"top": 20, "rank_by": "excess", "measures": "ccor", "independent": True}
FLAGS = "--top", 20, "--rank-by", "excess", "--screen"
SHAPED = {(name, f"{name} y") for name in screening.WITH_FAST_WAVE}


def wide_table(rng, n=300, columns=600, gaps=0.0):
    plain = planted.plain_columns(rng, n, columns)
    plain[::3], plain[1::7] = plain[::3].round(1), plain[1::7].clip(0)
    shapes = planted.planted_columns(rng, n, screening.WITH_FAST_WAVE)
    return pl.DataFrame(planted.with_gaps(rng, plain, gaps).T).with_columns(**shapes)


def test_glimpses_are_products_of_waves(rng):
    values = rng.normal(size=(40, 333)) + rng.normal(size=333) ** 2 * rng.integers(3, size=(40, 1))
    values[::2][rng.random((20, 333)) < 0.1] = np.nan
    plan, present = plan_pairs(40, targets=[7, 30]), ~np.isnan(values)
    waves = waves_of(sort_columns(values), plan.partners, np.zeros(40, bool), 0.25, 2)
    chunk = plan.chunk(range(5, plan.total), 0)
    seen, (x, y) = (
        screen_features(waves, np.argsort(plan.partners), chunk),
        chunk.pairs(plan.partners),
    )

    u = (values.argsort().argsort() + 0.5) / present.sum(axis=1, keepdims=True)
    line = 12**0.5 * (u - 0.5) * present
    exact = [line]
    for orders in COSINES[1:]:
        wave = 2**0.5 * np.mean([np.cos(j * np.pi * u) for j in orders], axis=0) * present
        exact.append(wave - line * (line * wave).sum(1, keepdims=True) / present.sum(1)[:, None])
    bends = sum(
        waves.weights[j] * waves.weights[k] * (exact[j][x] * exact[k][y]).sum(axis=1) ** 2
        for j in range(7)
        for k in range(7)
        if j + k and (max(j, k) < 4 or min(j, k) == 0)
    )
    assert (seen.n == (present[x] & present[y]).sum(axis=1)).all()
    assert seen.slope == pytest.approx(abs((line[x] * line[y]).sum(1)) / seen.n, abs=0.015)
    assert seen.bends**0.5 == pytest.approx(bends**0.5 / seen.n, abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["plain", "gaps", "two tables", "groups", "given"])
def test_shapes_are_kept_with_exact_scores_and_a_q_that_is_no_smaller(case, rng):
    tables, options = (
        [wide_table(rng, 600 if case == "groups" else 300, gaps=0.4 * (case == "gaps"))],
        {},
    )
    if case == "two tables":
        tables = [tables[0][:, side::2] for side in (0, 1)]
    if case == "groups":
        tables, options = (
            [tables[0].with_columns(half=np.arange(600) % 2)],
            {"by": "half", "top": 40},
        )
    if case == "given":
        options = {"given": "column_2"}
    with pytest.warns(CcormineWarning, match="passed over"):
        found = ccormine.scan(*tables, **OPTIONS | options, screen=True)
    full = scan(*tables, **OPTIONS | options | {"top": 0, "min_n": 50})
    due = SHAPED & set(full.head(found.height).select("x", "y").rows())
    assert len(due) >= (5 if case == "given" else len(SHAPED))  # --given blurs fine shapes
    assert set(found.select("x", "y").rows()) >= due
    both = found.join(full, on=found.drop("q").columns)
    assert both.height == found.height
    assert (both["q"] >= both["q_right"]).all()


@pytest.mark.slow
def test_the_same_bytes_however_it_is_run(rng, tmp_path):
    table = wide_table(rng, gaps=0.95)
    table.write_parquet(path := tmp_path / "table")
    plain = run("scan", path, *FLAGS, "--threads", 1)
    summary = plain.errors[plain.errors.index("300 rows") :]
    assert "The screen passed over" in summary
    skipped = [line for line in plain.errors.splitlines() if "common rows" in line]
    assert skipped[0] in run("scan", path, *FLAGS[:-1]).errors

    for i in (1, 2, 3):
        run("scan", path, *FLAGS, "--shard", f"{i}/3", "-o", tmp_path / f"{i}.part")
    merged = run("merge", *tmp_path.glob("*.part"))
    assert merged.stdout == plain.stdout
    assert summary in merged.errors
    for _ in range(2):
        saving = run("scan", path, *FLAGS, "--threads", 3, "--checkpoint", tmp_path / "saved")
        assert saving.stdout == plain.stdout
        assert summary in saving.errors
    unscreened = run("scan", path, *FLAGS[:-1], "--checkpoint", tmp_path / "saved", status=1)
    assert "a scan with --screen" in unscreened.errors
    table.sample(fraction=1, shuffle=True, seed=1).write_parquet(path)
    assert run("scan", path, *FLAGS).stdout == plain.stdout


@pytest.mark.slow
def test_the_same_pairs_on_a_processor_without_avx2(rng, tmp_path):
    wide_table(rng, 150).write_parquet(path := tmp_path / "table")
    command = "scan", path, *FLAGS, "--measures", "ccor"
    generic = run(*command, env={"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)})
    usual = run(*command)
    assert generic.stdout == usual.stdout
    assert generic.errors.splitlines()[-2] == usual.errors.splitlines()[-2]


@pytest.mark.slow
def test_it_owns_up_to_what_it_misses(rng):
    """Among sparse columns, Ccor is mostly the luck of tie-breaks, which no screen sees."""
    request = screening.request_for(rng.normal(size=(200, 1500)).clip(1.3), 1000)
    job = screening.load_job(request, screening.Observer())
    rows, _, said = screening.screened_top(job, request, "ccor")
    exact = scan(request.data, top=1000, rank_by="ccor", measures="ccor")["score"].min()
    missed = 1 - (rows["score"] >= exact).mean()
    assert missed > 0.5
    assert said == pytest.approx(missed, abs=0.15)


def test_pairs_with_categories_are_all_scored(rng):
    table = wide_table(rng)
    levels = np.array(list("abcdefgh"))[(table["U"].rank("ordinal").to_numpy() // 7 * 3) % 8]
    table = table.with_columns(kind=levels, twin=np.char.upper(levels))
    assert scan(table, **OPTIONS, categories=True, screen=True).row(0)[:2] == ("kind", "twin")


def test_it_needs_a_top_and_steps_aside_for_a_small_table():
    with pytest.raises(CcormineError, match="top=N"):
        scan(SHAPES, screen=True)
    done = run("scan", SHAPES, "--top", 5, "--screen")
    assert "too few for --screen to pay" in done.errors
    assert done.stdout == run("scan", SHAPES, "--top", 5).stdout


@pytest.mark.slow
def test_explore_screens_a_long_job_and_says_so(rng, monkeypatch):
    table = wide_table(rng, 200, 1500)
    monkeypatch.setattr(explore, "LONG_NANOSECONDS", 1e9)
    with pytest.warns(CcormineWarning) as told:
        found = ccormine.explore(table, top=150)  # a hundred plain relations are as strong
    assert "give screen=False" in str(told[0].message)
    assert "passed over" in str(told[-1].message)
    assert {tuple(sorted(pair)) for pair in found.select("x", "y").rows()} >= SHAPED
    exact = ccormine.explore(table, top=150, screen=False, quiet=True)
    assert found.drop("q").head(len(SHAPED)).equals(exact.drop("q").head(len(SHAPED)))
