from datetime import UTC, date, datetime, time, timedelta

import polars as pl
import pytest

from tests.reading.logs import read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, describe

pytestmark = pytest.mark.usefixtures("any_batches")
MOMENT = datetime(2020, 3, 14, 15, 9)


def test_every_layout_in_one_column(times):
    layouts = [
        "2020-03-14T15:09:00",
        "2020-03-14 15:09",
        "2020-03-14 15:09:00.0",
        "2020-03-14 15:09:00,000",
        "2020-03-14 15:09:00.0000000",
        "2020/3/14 3:09 PM",
        "20200314T150900",
        "14/03/2020 15:09",
        "14.3.2020, 15:09:00",
        "14 March 2020 3:09pm",
        "14-MAR-20 15:09",
        "Mar 14, 2020 03:09:00 PM",
        "Saturday, March 14th, 2020 at 3:09\u202fPM",
        "Sat Mar 14 15:09:00 2020",
        "14/Mar/2020:15:09:00",
    ]
    assert times(layouts).to_list() == [MOMENT] * len(layouts)


def test_offsets_give_instants(times):
    values = ["2020-03-14T15:09:00Z", "2020-03-14 16:09:00+01:00", "2020-03-14 20:39:00.0+0530", "2020-03-14 17:09+02"]
    values += ["2020-03-14 12:09-03", "Sat, 14 Mar 2020 15:09:00 GMT", "Sat Mar 14 10:09:00 -0500 2020"]
    assert times(values).to_list() == [MOMENT.replace(tzinfo=UTC)] * len(values)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["2020-03-14", "5 Sept 2020", "9999-12-31"], [date(2020, 3, 14), date(2020, 9, 5), date(9999, 12, 31)]),
        (["2020-03-14"] * 3 + ["2020-03-14 15:09"], [datetime(2020, 3, 14)] * 3 + [MOMENT]),
        (["2020-03-14 15:09", "2020-03-14 15:09:00.25"], [MOMENT, MOMENT + timedelta(seconds=0.25)]),
        (["9:05", "12:00 AM", "12:30:01.5 pm"], [time(9, 5), time(0), time(12, 30, 1, 500_000)]),
        (["10", "-3", "0", "+9", "007"], [10, -3, 0, 9, 7]),
        (["10", "9", "8", "-0.0", "0", "-2.5", "1e-3"], [10, 9, 8, 0, 0, -2.5, 0.001]),
        (["10", "9,125", "2,5"], [10, 9.125, 2.5]),
        (["1600000000000000002", "1600000000000000001.0"], [1600000000000000002, 1600000000000000001]),
        (["1.000000000000000056e-01", "0.30000000000000004", "0.3"], [0.1, 0.1 + 0.2, 0.3]),
        (["01/02/2020"] * 3 + ["13/02/2020"], [date(2020, 2, 1)] * 3 + [date(2020, 2, 13)]),
        (["01/02/2020"] * 3 + ["02/13/2020"], [date(2020, 1, 2)] * 3 + [date(2020, 2, 13)]),
        (["01/01/2020", "02/02/2020"], [date(2020, 1, 1), date(2020, 2, 2)]),
    ],
)
def test_values_are_read_exactly_and_late_rows_correct_the_guess(times, values, expected):
    assert times(values).to_list() == expected


@pytest.mark.parametrize("start", ["2020-09-13 12:26:40", "1600000000"])
def test_nanoseconds_stay_apart(times, start):
    found = times([start, start, f"{start}.000000002", f"{start}.000000001", f"{start}.0000001"])
    assert (found.to_physical() - 1600000000 * 10**9).to_list() == [0, 0, 2, 1, 100]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (["01/02/2020 10:00"], {}, "line 2: no row tells.*'%d/%m/%Y %H:%M' or --time-format '%m/%d/%Y %H:%M'"),
        (["13/02/2020", "02/13/2020"], {"skip_bad_rows": True}, "line 3: '02/13/2020' has the month first"),
        (["02/13/2020", "13/02/2020"], {"skip_bad_rows": True}, "line 3: '13/02/2020' has the day first"),
        (["13/02/24"], {}, "two digits.*%d/%m/%y"),
        (["13/02/24"], {"time_format": "%d/%m/%Y"}, "line 2: cannot read the time '13/02/24'"),
        (["2020-01-01", "2020-02-30"], {}, "line 3: cannot read the time '2020-02-30'"),
        (["2020-01-01 10:00Z", "2020-01-01 10:00"], {}, "line 3.*--timezone"),
        (["2020-01-01 10:00 EST"], {}, "line 2: cannot read"),
        (["9999-01-01 00:00", "2020-01-01 00:00:00.000000001"], {}, "line 2.*1678 to 2261"),
        (["999", "1,000"], {}, "decimal-comma"),
        (["0.10000000000000000001", "0.10000000000000000002"], {}, "too many digits"),
        (["20200131", "20200201"], {"cycle": "week"}, "--time-format '%Y%m%d'"),
        (["1600000000", "1600000000", "1600000000000000"], {"cycle": "day"}, "line 4.*out of range"),
        (["10:00"], {"cycle": "week"}, "needs dates"),
        (["2020-01-01"], {"cycle": "day"}, "no time of day"),
        (["1"], {"timezone": "Mars/Olympus"}, "--timezone 'Mars/Olympus'"),
    ],
)
def test_doubt_is_an_error_that_names_the_flag(times, values, options, message):
    with pytest.raises(TriclusterError, match=message):
        times(values, **options)


def test_day_and_month_are_settled_by_all_files_together(write):
    files = [write("a,b,01/02/2020\n"), write("a,b,02/13/2020\n")]
    for inputs in files, files[::-1]:
        assert read(inputs).times.to_list() == [date(2020, 1, 2), date(2020, 2, 13)]


@pytest.mark.parametrize(
    ("value", "time_format", "expected"),
    [
        ("01/02/20", "%m/%d/%y", date(2020, 1, 2)),
        ("2020031415", "%Y%m%d%H", datetime(2020, 3, 14, 15)),
        ("14.03.2020 15h09m00.5", "%d.%m.%Y %Hh%Mm%S.%f", MOMENT + timedelta(seconds=0.5)),
        ("14/03/2020 16:09 +0100", "%d/%m/%Y %H:%M %z", MOMENT.replace(tzinfo=UTC)),
        ("1509", "%H%M", time(15, 9)),
        ("1500", "ms", datetime(1970, 1, 1, 0, 0, 1, 500_000, UTC)),
        ("1,234", "decimal-comma", 1.234),
        ("1,234", "decimal-point", 1234),
        ("1.234,5", "decimal-comma", 1234.5),
    ],
)
def test_time_format(times, value, time_format, expected):
    assert times([value], time_format=time_format).to_list() == [expected]


@pytest.mark.parametrize(("zeros", "unit"), [(0, "seconds"), (3, "milliseconds"), (6, "micro"), (9, "nano")])
def test_the_median_of_the_whole_log_chooses_the_unix_unit(write, zeros, unit):
    log = read(write("a,b,0\n" * 8 + f"a,b,{1584198540 * 10**zeros}\n" * 9), cycle="day")
    assert log.times.to_list() == [time(0), time(15, 9)]
    assert f"Unix {unit}" in describe(log)


def test_cycles(times):
    values = ["2020-03-14 15:09", "2021-03-14 15:09", "1969-12-31 23:00"]
    clock, late = timedelta(hours=15, minutes=9), timedelta(hours=23)
    assert times(values, cycle="day").to_list() == [time(15, 9), time(15, 9), time(23)]
    assert times(values, cycle="week").to_list() == [timedelta(5) + clock, timedelta(6) + clock, timedelta(2) + late]
    assert times(values, cycle="year").to_list() == [timedelta(73) + clock] * 2 + [timedelta(365) + late]


def test_a_cycle_follows_the_zone_or_else_the_clock_as_written(times):
    values = ["2020-01-01 08:00+01:00", "2020-07-01 08:00+02:00"]
    assert times(values, cycle="day").to_list() == [time(8), time(8)]
    assert times(values, cycle="day", time_format="%Y-%m-%d %H:%M%z").to_list() == [time(8), time(8)]
    assert times(values, cycle="day", timezone="UTC").to_list() == [time(7), time(6)]
    assert times(values, cycle="day", timezone="+05:30").to_list() == [time(12, 30), time(11, 30)]
    assert times([*values, "2020-03-29 02:30"], cycle="day", timezone="Europe/Oslo")[1:].to_list() == [
        time(8),
        time(2, 30),
    ]


def test_daylight_saving_stops_nothing(times):
    values = ["2020-03-29 02:30", "2020-10-25 02:30", "2020-10-25 02:30+01:00"]
    found = times(values, timezone="Europe/Oslo").dt.convert_time_zone("UTC").dt.to_string("%m-%d %H:%M")
    assert found.to_list() == ["03-29 01:30", "10-25 00:30", "10-25 01:30"]


def test_resolution_rounds_down(times):
    assert times(["2020-03-14 15:14:59.999999999", "1969-12-31 23:59"], resolution="15m").to_list() == [
        datetime(2020, 3, 14, 15),
        datetime(1969, 12, 31, 23, 45),
    ]
    assert times(["2020-03-14"], resolution="1w").to_list() == [date(2020, 3, 9)]
    assert times(["89.9", "-0.5"], resolution="1m").dt.epoch("s").to_list() == [60, -60]
    day = times(["2020-03-28 23:30Z", "2020-03-29 21:00Z"], resolution="1d", timezone="Europe/Oslo")
    assert day.dt.to_string("%d %H:%M").to_list() == ["29 00:00"] * 2


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
def test_typed_times_equal_their_text(times, unit):
    typed = pl.Series([MOMENT]).dt.cast_time_unit(unit)
    assert times(typed).equals(times([MOMENT]), check_dtypes=True)
    zoned = typed.dt.replace_time_zone("Europe/Oslo")
    for options in {}, {"cycle": "week"}, {"resolution": "1d"}:
        assert times(zoned, **options).to_list() == times([f"{MOMENT}+01:00"], **options).to_list()
    assert times(zoned).dtype == pl.Datetime("us", "Europe/Oslo")


def test_other_types(times):
    assert times(pl.Series([3.0, 1.0])).equals(times([3, 1]), check_dtypes=True)
    assert times(pl.Series([0.1], dtype=pl.Float32)).to_list() == [0.1]
    assert times(pl.Series([timedelta(seconds=1.5)])).to_list() == [1.5]
    assert times(pl.Series([timedelta(days=2, hours=1)]), cycle="week").to_list() == [timedelta(days=2, hours=1)]
    assert times(pl.Series([20200314]), time_format="%Y%m%d").to_list() == [date(2020, 3, 14)]
    with pytest.raises(TriclusterError, match="row 2: cannot read the time '18446744073709551615'"):
        times(pl.Series([1, 2**64 - 1], dtype=pl.UInt64))


@pytest.mark.parametrize(
    "options", [{"resolution": "0s"}, {"resolution": "1 month"}, {"time_format": "iso"}, {"encoding": "zlib"}]
)
def test_wrong_options_are_refused_before_any_reading(options):
    with pytest.raises(TriclusterError):
        ReadOptions(**options)
