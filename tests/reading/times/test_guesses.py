"""Numbers that are no Unix time, dates that differ between files, and the rules of zones."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import pytest

from tests.reading.logs import read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, warning
from tricluster_cli.reading.times.zones import Zone

CLOCKS = [hour * 100 + 35 for hour in range(24)]
QUARTER_PAST = datetime(2020, 3, 14, 15, 9, 0, 250_000)


def log_of(values):
    return "src,dst,ts\n" + "".join(f"a,b,{value}\n" for value in values)


@pytest.mark.parametrize(
    ("values", "options", "flag"),
    [
        (CLOCKS, {"cycle": "day"}, "'%H%M'"),
        (CLOCKS, {"resolution": "1h"}, "'%H%M'"),
        ([clock * 100 for clock in CLOCKS], {"cycle": "day"}, "'%H%M%S'"),
        (range(24), {"cycle": "day"}, "'%H'"),
        ([43904.63125, 43905.5], {"cycle": "day"}, "spreadsheet"),
        ([43904, 43905], {"cycle": "week"}, "spreadsheet"),
    ],
)
def test_numbers_that_are_likelier_something_else_stop_the_run(write, values, options, flag):
    with pytest.raises(TriclusterError, match=f"--time-format {flag} or --time-format s"):
        read(write(log_of(values)), **options)
    assert warning(read(write(log_of(values)), time_format="s", **options)) is None


@pytest.mark.parametrize(
    ("values", "cycle", "words"),
    [
        ([935, 1410], "day", "'%H%M'"),
        ([170, 980], "day", "in the year 1970"),
        ([9 * 10**9], "week", "in the year 2255"),
    ],
)
def test_other_implausible_unix_times_get_a_warning(write, values, cycle, words):
    assert words in warning(read(write(log_of(values)), cycle=cycle))


def test_seconds_since_midnight_are_plausible(write):
    log = read(write(log_of(range(77, 86_400, 997))), cycle="day")
    assert (log.times[0], warning(log)) == (time(0, 1, 17), None)


@pytest.mark.parametrize(
    ("values", "hint"),
    [([1584198540], "s "), ([1584198540000], "ms "), ([43904.5], "spreadsheet "), (CLOCKS, "%H%M "), (range(99), None)],
)
def test_plain_numbers_stay_plain_with_a_hint(write, values, hint):
    log = read(write(log_of(values)))
    assert (log.times.to_list(), warning(log)) == (list(values), None)
    assert f"--time-format {hint}" in describe(log) if hint else "--time-format" not in describe(log)


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize(
    ("values", "time_format", "expected"),
    [
        (["5", "935", "2400"], "%H%M", [time(0, 5), time(9, 35), time(0)]),
        (["43904", "43904,213194"], "spreadsheet", [datetime(2020, 3, 14), datetime(2020, 3, 14, 5, 7)]),
        (["43904.6312528935"], "spreadsheet", [QUARTER_PAST]),
        (["43904"], "spreadsheet", [date(2020, 3, 14)]),
        (["1584198540.25"], "%s.%f", [QUARTER_PAST.replace(tzinfo=UTC)]),
        (["2020-03-14 15:09:00:25"], "%Y-%m-%d %H:%M:%S:%f", [QUARTER_PAST]),
        (["2020031415090025"], "%Y%m%d%H%M%S%f", [QUARTER_PAST]),
        (["2020-03-14 15:09:00:250"], None, [QUARTER_PAST]),
        (["14.3.2020 08:09 -0700 (PDT)"], "%d.%m.%Y %H:%M %z (%Z)", [datetime(2020, 3, 14, 15, 9, tzinfo=UTC)]),
        (["01/02/20"], "month-first", [date(2020, 1, 2)]),
        (["21/02/20"], "year-first", [date(2021, 2, 20)]),
    ],
)
def test_formats(times, values, time_format, expected):
    assert times(values, time_format=time_format).to_list() == expected


def test_a_zones_name_may_follow_its_offset(times):
    values = ["2020-03-14 15:09:00 +0000 UTC", "Sat, 14 Mar 2020 10:09:00 EST", "[14/Mar/2020:16:09:00 +0100]"]
    values += [f"Sat, 14 Mar 2020 {15 - behind:02}:09:00 -0{behind}00 (PDT)" for behind in (5, 6, 7, 8)]
    assert times(values).to_list() == [datetime(2020, 3, 14, 15, 9, tzinfo=UTC)] * len(values)


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize(
    ("files", "time_format", "days"),
    [
        ([["2/3/2021"] * 4 + ["13/3/2021"], ["3/4/2021"] * 4 + ["3/14/2021"]], None, [2, 4, 13, 14]),
        ([["3/13/2021"], ["03/02/21"]], None, [2, 13]),
        ([["13/03/2021"], ["14/03/21"]], None, [13, 14]),
        ([["13/3/2021"], ["3/14/2021"], ["3/2/2021"]], "month-first", [2, 13, 14]),
        ([["02|03|21"], ["2021-03-04"]], "%d|%m|%y", [2, 4]),
    ],
)
def test_each_file_settles_its_own_dates(write, files, time_format, days):
    paths = [write(log_of(values)) for values in files]
    for inputs in paths, paths[::-1]:
        assert read(inputs, time_format=time_format).times.to_list() == [date(2021, 3, day) for day in days]


def test_a_file_is_not_settled_by_others_that_differ_or_by_an_impossible_day(write):
    with pytest.raises(TriclusterError, match=r"log2, line 2.*other files differ.*--time-format day-first"):
        read([write(log_of([value])) for value in ("13/3/2021", "3/14/2021", "3/2/2021")])
    with pytest.raises(TriclusterError, match="two digits"):
        read(write(log_of(["15/04/22", "31/04/22"])))


@pytest.mark.parametrize("name", ["Europe/Oslo", "Australia/Lord_Howe", "America/Vancouver"])
def test_zones_agree_with_pythons_arithmetic(name):
    zone, epoch, micro = Zone(name), datetime(1970, 1, 1), timedelta(microseconds=1)
    walls = [datetime(2026, 1, 1) + timedelta(minutes=30 * step) for step in range(48 * 365)]
    micros = np.array([(wall - epoch) // micro for wall in walls])
    offsets = [wall.replace(tzinfo=zone._rules).utcoffset() // micro for wall in walls]
    assert (micros - zone.instants(micros)).tolist() == offsets
    offsets = [wall.replace(tzinfo=UTC).astimezone(zone._rules).utcoffset() // micro for wall in walls]
    assert zone.offsets(micros).tolist() == offsets


def test_zones_follow_current_rules(times):
    assert times(["2027-01-10T19:00Z"], timezone="America/Vancouver", cycle="day").to_list() == [time(12)]
