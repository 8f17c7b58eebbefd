"""The user's clock counts, in the labels of a result and in `apply`."""

from datetime import datetime

import polars as pl
import pytest

import tricluster_cli
from tricluster_cli.applying.labelling import labelled_log
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions
from tricluster_cli.results import interval_labels


def two_phases(first, second):
    ends = {"source": ["a", "b"] * 100, "destination": ["x", "y"] * 50 + ["y", "x"] * 50}
    return pl.DataFrame(ends | {"time": [first] * 100 + [second] * 100})


@pytest.mark.parametrize("phases", [("2024-05-01 22:00", "2024-05-02 03:00"), ("2024-05-01", "2024-05-02")])
def test_an_offset_meets_a_bare_clock_only_in_a_zone(phases):
    model = tricluster_cli.fit(two_phases(*phases))
    log = pl.DataFrame({"source": "a", "destination": "y", "time": "2024-05-02T03:00+05:30"})
    for zone, interval in ("+05:30", 1), ("Asia/Kolkata", 1), ("UTC", 0):
        with labelled_log(model, log, ReadOptions(timezone=zone)) as labelled:
            assert pl.concat(labelled.frames())["interval"].to_list() == [interval]
    with pytest.raises(TriclusterError, match="--timezone"), labelled_log(model, log, ReadOptions()):
        pass


@pytest.mark.parametrize(
    ("typed", "given", "offset"),
    [(None, "+05:30", "+05:30"), (None, "America/Vancouver", "-07:00"), ("Europe/Oslo", None, "+01:00")],
)
def test_times_are_shown_on_the_users_clock_and_labelled(run, tmp_path, typed, given, offset):
    log = two_phases(datetime(2027, 1, 10, 9), datetime(2027, 1, 10, 15))
    tricluster_cli.fit(log.with_columns(pl.col("time").dt.replace_time_zone(typed)), timezone=given).save(
        tmp_path / "m"
    )
    model = tricluster_cli.load(tmp_path / "m")
    assert interval_labels(model) == ["2027-01-10 09:00", "2027-01-10 15:00"]
    assert f"Intervals ({typed or given})" in run("show", tmp_path / "m").stdout
    assert model.summary["time"]["first"] == f"2027-01-10T09:00:00{offset}"
