from datetime import UTC, date, datetime, time, timedelta

import polars as pl
import pytest

from tricluster_cli.errors import TriclusterError

pytestmark = pytest.mark.usefixtures("any_batches")
EARLY, LATE, MIDNIGHT = datetime(2021, 6, 17, 0, 5), datetime(2021, 6, 17, 21, 35), datetime(2021, 6, 18)


@pytest.mark.parametrize(
    ("header", "values", "time_format", "expected"),
    [
        ("a;b", ["6/17/2021;0:05", "6/17/2021;9:35 PM", "6/17/2021;24:00"], None, [EARLY, LATE, MIDNIGHT]),
        ("a;b", ["21:35;2021-06-17"], None, [LATE]),
        ("a;b", ["2021-06-17;5", "2021-06-17;2135.0", "2021-06-17;2400"], None, [EARLY, LATE, MIDNIGHT]),
        ("a;b", ["2021-06-17;5", "2021-06-17;24"], None, [datetime(2021, 6, 17, 5), MIDNIGHT]),
        ("a;b", ["20210617;500", "20210617;213500"], None, [EARLY, LATE]),
        ("a;b", ["6/17/2021 12:00:00 AM;0005"], None, [EARLY]),
        ("a;b", ["44364;21:35"], None, [LATE]),
        ("a;minute", ["2021-06-17;1295"], None, [LATE]),
        ("a;b;c;d;e", ["2021;6;17;0;5", "2021;6;17;21;35"], None, [EARLY, LATE]),
        ("month;day;year;clock", ["June;17;2021;2135"], None, [LATE]),
        ("a;b", ["2021;6"], None, [date(2021, 6, 1)]),
        ("hour;minute", ["21;35"], None, [time(21, 35)]),
        ("a;b", ["[17/Jun/2021:23:35:00;+0200]"], None, [LATE.replace(tzinfo=UTC)]),
        ("a;b", ["2021-06-17;5"], "%H%M", [EARLY]),
        ("a;b", ["2021-06-17;21h35"], "%Hh%M", [LATE]),
        ("a;b", ["17/06/21;21:35"], "%d/%m/%y", [LATE]),
        ("a;b", ["17/06/21;2135"], "%d/%m/%y %H:%M:%S", [LATE]),
        ("a;b;c", ["2021;168;5"], "%Y %j %H%M", [EARLY]),
    ],
)
def test_parts_are_joined(times, header, values, time_format, expected):
    assert times(values, header, time=header.replace(";", "+"), time_format=time_format).to_list() == expected


@pytest.mark.parametrize("clock", [time(21, 35), 2135, 2135.0, timedelta(minutes=1295), datetime(1899, 12, 31, 21, 35)])
@pytest.mark.parametrize("day", [date(2021, 6, 17), datetime(2021, 6, 17)])
def test_typed_parts(times, day, clock):
    assert times(pl.DataFrame({"a": [day], "b": [clock]}), time="1+2").to_list() == [LATE]


def test_a_column_that_has_the_joined_name_wins(times):
    assert times(["2021-06-17;21:35;7"], "a;b;a+b", time="a+b").to_list() == [7]


@pytest.mark.parametrize(
    ("header", "values", "message"),
    [
        ("a;b", ["2021-06-17;935", "2021-06-17;975"], "line 3: cannot read the time '2021-06-17 975'"),
        ("a;b", [f"2021-06-17;{slot}" for slot in (1, 24, 48)], "--time-format %H or --time-format %H%M"),
        ("a;b", ["2021-06-17;935"] * 3 + ["2021-06-17;93500"], "--time-format %H%M or --time-format %H%M%S"),
        ("a;b", ["2021-06-17 08:00;21:35"], "cannot read the time"),
        ("year;week", ["2021;6"], "not a date and a clock.*--time-format"),
    ],
)
def test_what_the_values_leave_open_is_asked(times, header, values, message):
    with pytest.raises(TriclusterError, match=message):
        times(values, header, time=header.replace(";", "+"))
