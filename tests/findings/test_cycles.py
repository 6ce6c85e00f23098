"""Parts of dates, wherever a column can be named, and the cycles that `explore` finds in them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ccormine

HOURS = pd.Series(pd.date_range("2024-01-01", periods=24 * 70, freq="h"))  # from a Monday


def daily(rng, peak=15):
    return np.cos((HOURS.dt.hour - peak) * np.pi / 12) + rng.normal(0, 0.3, len(HOURS))


def cycles(table, **options):
    found = ccormine.explore(pd.DataFrame(table), quiet=True, **options).filter(shape="cycle")
    return found.select("x", "x_part", "y", "at", "rank").rows()


def test_a_daily_cycle_is_found_with_its_peak(rng):
    ((x, part, y, at, rank),) = cycles({"time": HOURS, "load": daily(rng)})
    assert (x, part, y, at, rank) == ("time", "hour", "load", pytest.approx(15, abs=1), 1)


def test_a_weekly_cycle_is_told_by_the_names_of_its_days(rng):
    days = pd.Series(pd.date_range("2020-01-01", periods=700))
    sales = 50 + 20 * (days.dt.day_name() == "Friday") - 30 * (days.dt.day_name() == "Sunday")
    found = ccormine.explore({"day": days, "sales": sales + rng.normal(0, 0.01, 700)}, quiet=True)
    row = found.row(0, named=True)
    assert (
        row["text"]
        == "sales has a weekly cycle in day: it is typically 70 on Friday, and 20 on Sunday."
    )
    assert (row["at"], '"adjusted": true' in row["figures"]) == (5, True)


def test_columns_that_share_a_cycle_are_folded(rng):
    found = cycles({"time": HOURS, "a": daily(rng), "b": daily(rng), "c": daily(rng, 9)})
    assert {y for _, _, y, _, _ in found} == {*"abc"}
    assert sum(rank is not None for *_, rank in found) == 2


def test_a_cycle_on_a_steep_trend_is_quoted_without_it(rng):
    months = pd.Series(pd.date_range("1990-01-01", periods=240, freq="MS"))
    level = np.arange(240) + 5 * (months.dt.month == 3) + rng.normal(0, 0.5, 240)
    assert [own[1:4] for own in cycles({"date": months, "level": level})] == [("month", "level", 3)]


def test_a_date_and_a_clock_may_be_two_columns(rng):
    table = {"date": HOURS.dt.strftime("%Y-%m-%d"), "clock": HOURS.dt.strftime("%H:%M:%S")}
    assert ("clock", "hour", "load") in [own[:3] for own in cycles({**table, "load": daily(rng)})]


def test_a_cycle_bears_on_a_target(rng):
    table = {"time": HOURS, "other": rng.normal(size=len(HOURS)), "load": daily(rng)}
    assert [own[1:3] for own in cycles(table, target="load")] == [("hour", "load")]


@pytest.mark.parametrize("kind", ["noise", "walk", "trend", "one season"])
def test_what_does_not_repeat_is_no_cycle(kind, rng):
    noise = rng.normal(size=len(HOURS))
    values = {"noise": noise, "walk": noise.cumsum(), "trend": noise + np.arange(len(HOURS))}
    table = {"time": HOURS, "y": values.get(kind)}
    if kind == "one season":
        table = {
            "time": pd.date_range("2023-01-01", periods=365),
            "y": np.sin(np.arange(365) / 116) + noise[:365] / 9,
        }
    assert cycles(table) == []
    lines = ccormine.explore(pd.DataFrame(table), quiet=True).drop_nulls("rank")["shape"].to_list()
    assert lines == {"noise": [], "one season": ["hump"]}.get(kind, lines)


def test_given_the_hour_takes_out_a_daily_cycle(rng):
    table = pd.DataFrame({"time": HOURS, "a": daily(rng), "b": daily(rng)})
    before, after = (
        ccormine.scan(table, include=["a", "b"], quiet=True, independent=True, **more)[
            "spearman"
        ].item()
        for more in ({}, {"given": "time.hour"})
    )
    assert before > 0.8 > 0.1 > abs(after)


def test_parts_can_be_named_wherever_a_column_can(rng):
    table = pd.DataFrame(
        {
            "time": HOURS,
            "a": HOURS.dt.month + rng.random(len(HOURS)) / 2,
            "b": rng.random(len(HOURS)),
        }
    )

    def scan(**options):
        return ccormine.scan(table, quiet=True, independent=True, **options)

    ab = ["a", "b"]
    assert scan(include=ab, by="time.weekday")["group"].sort().to_list() == list("1234567")
    assert scan(include=ab, where=["time.weekday=1", "time.hour>=12"])["n"].item() == 10 * 12
    for options in (
        {"include": ["a", "time.month"]},
        {"include": "a", "target": "time.month"},
        {"pairs": [("a", "time.month")]},
    ):
        assert scan(**options)["spearman"].item() > 0.9


def test_the_hour_is_that_of_each_rows_own_clock(rng):
    stamps = [
        f"2024-03-{day:02}T09:00:00{zone}" for day in range(1, 31) for zone in ("+01:00", "-05:00")
    ]
    table = pl.DataFrame(
        {"time": [*stamps, "2024-04-01T10:00:00+01:00"], "a": rng.random(61), "b": rng.random(61)}
    )
    assert (
        ccormine.scan(table, include=["a", "b"], where="time.hour=9", quiet=True)["n"].item() == 60
    )


def test_a_real_column_of_that_name_comes_first(rng):
    table = pd.DataFrame({"time": HOURS, "time.hour": (x := rng.random(len(HOURS))), "y": x})
    assert ccormine.scan(table, include=["time.hour", "y"], quiet=True)[
        "spearman"
    ].item() == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "message"),
    [("day.hour", '"day" holds no hours'), ("a.month", '"a" holds no dates or times')],
)
def test_a_part_that_a_column_lacks_is_an_error(name, message, rng):
    days = pd.date_range("2020-01-01", periods=99).strftime("%Y-%m-%d 0:00:00")
    with pytest.raises(ccormine.CcormineError, match=message):
        ccormine.scan({"day": days, "a": rng.random(99), "b": rng.random(99)}, given=name)
