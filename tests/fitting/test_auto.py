"""`--auto` takes the flags that pay, and gives what a run with them gives."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import tricluster_cli
from tests.bursts.logs import DAY, changing_partners, log_of, random_events, repeated
from tricluster_cli.explaining.summary import summary_lines
from tricluster_cli.fitting import auto

MONDAY = 1_704_067_200
KEYWORDS = {
    "--bursts auto": {"bursts": "auto"},
    "--adaptive": {"adaptive": True},
    "--catch-all": {"catch_all": True},
    "--category weekday": {"category": ["weekday"]},
}


def fit(log, **options):
    return tricluster_cli.fit(log, effort=0.1, **options)


def weeks(days, weekend_differs=True, edges=3000):
    rng = np.random.default_rng(0)
    time, source = rng.integers(days * DAY, size=edges), rng.integers(20, size=edges)
    crosses = weekend_differs & (time // DAY % 7 >= 5)
    destination = (source + crosses) % 2 + 2 * rng.integers(10, size=edges)
    return log_of(source, destination, pl.from_epoch(pl.Series(MONDAY + time)), size=rng.random(edges))


def long_tail():
    rng = np.random.default_rng(0)
    source = np.concatenate([rng.integers(20, size=3000), 100 + np.arange(1500)])
    destination = np.where(source < 100, source % 4 + 4 * rng.integers(5, size=4500), rng.integers(20, size=4500))
    return log_of(source, destination, 1)


@pytest.mark.parametrize(
    ("log", "given", "flags"),
    [
        (random_events(1000), {}, []),
        (repeated(changing_partners(2000), 20), {}, ["--bursts auto", "--adaptive"]),
        (repeated(changing_partners(2000), 20), {"bursts": "1", "search": "greedy"}, []),
        (long_tail(), {}, ["--catch-all"]),
        (weeks(28), {"cycle": "day"}, ["--category weekday"]),
        (weeks(28), {"cycle": "day", "measure": "size"}, ["--category weekday"]),
        (weeks(28, weekend_differs=False), {"cycle": "day"}, []),
        (weeks(27), {"cycle": "day"}, []),
        (weeks(28).with_columns(pl.col("time").dt.time()), {"cycle": "day"}, []),
    ],
    ids=["random", "bursts", "given", "long tail", "weekend", "other axis", "no weekend", "27 days", "no dates"],
)
def test_the_result_is_that_of_the_chosen_flags(log, given, flags):
    chosen = fit(log, auto=True, **given)
    assert chosen.summary["auto"]["flags"] == flags
    assert f"--auto chose {' '.join(flags) or 'no further flag'}." in " ".join(summary_lines(chosen, "out", 1000))
    again = fit(log, **given, **{name: value for flag in flags for name, value in KEYWORDS[flag].items()})
    assert chosen.summary["options"] == again.summary["options"] | {"auto": True}
    assert chosen.summary["reading"] == again.summary["reading"]
    for table in "sources", "destinations", "intervals", "triclusters", *["changes"] * again.summary["adaptive"]:
        assert_frame_equal(getattr(chosen, table), getattr(again, table))


def test_trials_give_way_to_a_time_limit(monkeypatch):
    monkeypatch.setattr(auto, "TRIAL_SHARE", 0)
    monkeypatch.setattr(auto, "TICK_SECONDS", 0)
    result = fit(changing_partners(8000), auto=True, time_limit=100)
    assert (result.summary["auto"]["finished"], result.shape) == (False, (4, 4, 4))
    assert "cut its trials short" in " ".join(summary_lines(result, "out", 1000))


@pytest.mark.parametrize("given", [{}, {"category": "kind"}])
def test_a_weekday_column_that_only_some_files_have_is_not_tried(tmp_path, given):
    log, files = weeks(28).with_columns(kind=pl.lit("one")), [tmp_path / "1.csv", tmp_path / "2.csv"]
    log[:1500].with_columns(weekday=pl.col("time").dt.weekday()).write_csv(files[0])
    log[1500:].write_csv(files[1])
    summary = fit(files, auto=True, cycle="day", **given).summary
    assert summary["edges"] == 3000
    assert "--category weekday" not in summary["auto"]["flags"] + summary["auto"]["declined"]
    with pytest.raises(tricluster_cli.TriclusterError, match="weekday"):
        fit(files, auto=True, cycle="day", category="weekday")
