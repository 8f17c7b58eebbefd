from datetime import date, datetime, time, timedelta

import polars as pl
import pytest

from tricluster_cli.results import time_labels
from tricluster_cli.results.time_labels import span_labels

REPEATED_HOUR = pl.Series([1_603_585_800_000, 1_603_589_400_000]).cast(pl.Datetime("ms", "Europe/Oslo"))


@pytest.mark.parametrize(
    ("times", "cycle", "labels"),
    [
        ([time(4, 12), time(18, 17)], "day", ["04:12", "18:17"]),
        ([time(4, 12), time(18, 17, 5, 20)], "day", ["04:12:00", "18:17:05"]),
        ([time(4, 12), time(4, 12, 0, 250_000)], None, ["04:12:00.000", "04:12:00.250"]),
        ([timedelta(hours=6.5), timedelta(days=4, hours=18)], "week", ["Mon 06:30", "Fri 18:00"]),
        ([timedelta(days=59), timedelta(days=365)], "year", ["29 Feb", "31 Dec"]),
        ([datetime(2020, 1, 2), datetime(2020, 1, 3)], None, ["2020-01-02", "2020-01-03"]),
        ([datetime(2020, 1, 2, 8, 5)], None, ["2020-01-02 08:05"]),
        ([date(1999, 12, 31)], None, ["1999-12-31"]),
        ([-3, 2**62], None, ["-3", "4611686018427387904"]),
        ([4.32592415809631, 86415.1977968216, 2.0], None, ["4.33", "86415.2", "2"]),
        ([0.3, 0.1 + 0.2], None, ["0.3", "0.30000000000000004"]),
    ],
)
def test_labels(times, cycle, labels):
    assert time_labels(pl.Series(times), cycle) == labels


def test_the_hour_that_repeats_shows_its_offsets():
    assert time_labels(REPEATED_HOUR, None) == ["2020-10-25 02:30 +02:00", "2020-10-25 02:30 +01:00"]


@pytest.mark.parametrize(
    ("starts", "ends", "labels"),
    [
        ([0.5, 3605.9], [3605.3, 7210.1], ["00:00:00", "01:00:05", "01:00:05", "02:00:10"]),
        (
            [0.5, 3605.4, 3605.9],
            [3605.3, 3605.6, 7210.1],
            ["00:00:00", "01:00:05.400", "01:00:05.900", "01:00:05.300", "01:00:05.600", "02:00:10"],
        ),
        ([0.1, 1.5], [1.4, 3.0], ["00:00:00.100", "00:00:01.500", "00:00:01.400", "00:00:03.000"]),
    ],
    ids=["long", "one within a second", "short"],
)
@pytest.mark.parametrize(
    ("kind", "ticks", "cycle", "day"),
    [
        (pl.Time, 10**9, "day", ""),
        (pl.Duration("us"), 10**6, "week", "Mon "),
        (pl.Datetime("ms", "UTC"), 10**3, None, "1970-01-01 "),
    ],
)
def test_only_short_spans_show_fractions_of_a_second(starts, ends, labels, kind, ticks, cycle, day):
    spans = pl.DataFrame({"start": starts, "end": ends}).select((pl.all() * ticks).round().cast(pl.Int64).cast(kind))
    assert span_labels(spans, {"cycle": cycle, "time": {}}) == [day + label for label in labels]
