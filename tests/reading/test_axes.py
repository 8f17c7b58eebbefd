"""Further axes: from columns, derived from the time, refused, and read again as a model's were."""

import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.reading.logs import read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, describe, warning
from tricluster_cli.reading.counting.counted_rows import joined_batches
from tricluster_cli.reading.inheriting import open_log_like
from tricluster_cli.reading.options import Overrides

MONDAY = "2024-01-01 10:00"


def values_of(log):
    """Of each edge, by its source."""
    columns = [axis.values.gather(axis.codes) for axis in log.axes]
    return [row[1:] for row in sorted(zip(log.source_ids.gather(log.source), *columns, strict=True))]


def csv(header, *rows):
    return f"source,destination,{header}\n" + "".join(f"s{number},d,{row}\n" for number, row in enumerate(rows))


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize("undirected", [False, True])
def test_rows_are_counted_together_where_every_axis_agrees(undirected):
    rng = random.Random(0)
    choices = "ab", "bc", [1, 2], ["x", "é", None], [-1e300, -0.0, 0.0, 2.5, None], [7, 2**40], [True, False]
    rows = [tuple(map(rng.choice, choices)) for _ in range(300)]
    frame = pl.DataFrame(rows, ["source", "destination", "time", "kind", "size", "big", "flag"], orient="row")
    log = read(frame, category=["kind", "flag"], measure=["size", "big"], undirected=undirected)
    expected = Counter()
    for source, destination, time, kind, size, big, flag in rows:
        for ends in [(source, destination), (destination, source)][: (size is not None) * (1 + undirected)]:
            expected[time, kind or "", str(flag).lower(), size, big, *ends] += 1
    columns = [log.times.gather(log.time), *(axis.values.gather(axis.codes) for axis in log.axes)]
    columns += [log.source_ids.gather(log.source), log.destination_ids.gather(log.destination)]
    assert list(zip(zip(*columns, strict=True), log.count, strict=True)) == sorted(expected.items())
    assert [axis.values.to_list() for axis in log.axes[::2]] == [["", "x", "é"], [-1e300, 0, 2.5]]
    assert log.provenance["rows_left_out"] == {"empty_measure": frame["size"].null_count()}


@pytest.mark.parametrize(
    ("time", "options", "expected"),
    [
        ("2024-03-31 23:30", {}, ("Sunday", "March")),
        ("1969-12-31", {}, ("Wednesday", "December")),
        ("2024-03-31T23:30-05:00", {}, ("Sunday", "March")),
        ("2024-03-31T23:30Z", {"timezone": "Europe/Oslo"}, ("Monday", "April")),
        ("2024-03-31 23:30", {"cycle": "day", "resolution": "1h"}, ("Sunday", "March")),
        ("2024-03-31 23:30", {"resolution": "1w"}, ("Sunday", "March")),
        ("1711927800", {"cycle": "day"}, ("Sunday", "March")),
    ],
)
def test_weekday_and_month_follow_the_clock(write, time, options, expected):
    assert values_of(read(write(csv("time", time)), category=["weekday", "month"], **options)) == [expected]


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize(
    ("header", "rows", "options", "expected"),
    [
        ("started_at,ended_at", [f"{MONDAY},2024-01-02 10:01", f"{MONDAY},2024-01-01 10:00:00.5"], {}, [86460, 0.5]),
        ("start_time,end_time", [f"{MONDAY},2024-01-01 10:05"], {"cycle": "day", "resolution": "1h"}, [300]),
        ("start_time,end_time", ["2024-03-31 01:30,2024-03-31 03:30"], {"timezone": "Europe/Oslo"}, [3600]),
        ("date,start_time,end_time", ["2024-01-01,23:50,00:10"], {}, [1200]),
        ("start_date,start_time,end_date,end_time", ["2024-01-01,23:50,2024-01-03,00:10"], {}, [87600]),
        ("start_time,end_time", ["13/01/2024 10:00,01/02/2024 10:00"], {}, [19 * 86400]),
        ("start_time,end_time", ["01/13/2024 10:00,02/01/2024 10:00"], {}, [19 * 86400]),
        ("start_time,end_time", ["1711927800000,1711927860500"], {"cycle": "day"}, [60.5]),
        ("start_time,end_time", ["0.1,0.3", "0.2,0.4", "1,2"], {}, [0.2, 0.2, 1]),
        ("time,back", ["5,12"], {"end_time": "back"}, [7]),
        ("start_time,end_time,Duration", ["5,12,3"], {}, [3]),
    ],
)
def test_duration(write, header, rows, options, expected):
    log = read(write(csv(header, *rows)), measure=["duration"], **options)
    assert values_of(log) == [(length,) for length in expected]
    assert not warning(log)


@pytest.mark.parametrize(
    ("value", "options", "unit", "expected"),
    [
        (timedelta(minutes=2), {"cycle": "day"}, "seconds", 120),
        (datetime(1970, 1, 2, 1), {}, "datetime", 90_000),
        (datetime(1970, 1, 2, 1), {"cycle": "day"}, "cycle", 3600),
        (datetime(1970, 1, 2, 1, tzinfo=UTC), {"cycle": "day", "timezone": "+02:00"}, "cycle", 10_800),
        ("1970-01-06 01:00", {"cycle": "week"}, "cycle", 90_000),
        (date(1970, 1, 3), {"cycle": "day"}, "date", 172_800),
        ("01:30", {"cycle": "week"}, "clock", 5400),
        (" 1,5 ", {}, "number", 1.5),
        (1_711_927_800, {"cycle": "day"}, "number", 1_711_927_800),
        (True, {}, "number", 1),
    ],
)
def test_a_measure_of_any_type(value, options, unit, expected):
    frame = pl.DataFrame({"source": "a", "destination": "b", "time": MONDAY, "x": [value]})
    (axis,) = read(frame, measure=["x"], **options).axes
    assert (axis.unit, axis.values.to_list()) == (unit, [expected])


def test_an_arrival_in_unix_time_follows_the_cycle_and_a_count_does_not(write):
    path = write(csv("start_time,end_time,bytes", "1711927800,1711927860,1711927860"))
    assert values_of(read(path, measure=["end_time", "bytes"], cycle="day")) == [(84_660, 1_711_927_860)]


def test_date_is_the_real_time_also_where_the_time_column_has_that_name(write):
    log = read(write(csv("date", "1970-01-02 01:00")), measure=["date"], cycle="day")
    assert (log.axes[0].unit, values_of(log)) == ("datetime", [(90_000,)])
    assert "measure = date (from the time)" in describe(log)


def test_files_follow_by_name_and_folders_are_columns(write):
    first = write("source,destination,time,size\na,d,1,5\n", "log/kind=x/1.csv")
    write("Size,source,destination,time\n6,b,d,1\n", "log/kind=y/2.csv")
    assert values_of(read(first.parents[1], category=["kind"], measure=[4])) == [("x", 5), ("y", 6)]


def test_each_id_of_a_list_has_the_values_of_its_row(write):
    path = write("source,destination,time,size\na;b,d,1,5\nx,d,1,\nc,d,1,6\n")
    assert values_of(read(path, split_on=";", measure=["size"])) == [(5,), (5,), (6,)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_burst_has_the_values_of_its_first_row(write, order):
    rows = ["a,b,1,y\n", "a,b,1,x\n", "a,b,2,a\n", "c,b,1,y\n"][::order]
    log = read(write("source,destination,time,kind\n" + "".join(rows)), category=["kind"], bursts="5")
    assert (values_of(log), log.axes[0].values.to_list()) == ([("x",), ("y",)], ["x", "y"])


@pytest.mark.parametrize(
    ("header", "rows", "options", "message"),
    [
        ("time", ["1"], {"category": ["kind"]}, "no column 'kind' for --category"),
        ("time,size", ["1,2", "1,big"], {"measure": ["size"]}, "line 3: the measure 'size' is 'big'.*--category"),
        ("time,size", ["1,2", "1,inf"], {"measure": ["size"]}, "line 3: the measure 'size' is 'inf'"),
        ("time,size", ["1,2", "1,NA"], {"measure": ["size"]}, "give --null 'NA'"),
        ("time,size", ["1,2", '1,"1,234"'], {"measure": ["size"]}, "may be decimal, or part thousands"),
        ("time,x", [f"1,{MONDAY}", "1,soon"], {"measure": ["x"]}, "line 3: cannot read the time 'soon'.*--measure"),
        ("time", ["1"], {"category": list("abcde"), "measure": list("fghi")}, "9 further axes, and 8 is the limit"),
        ("time", ["1"], {"category": ["a"], "measure": ["A"]}, "given twice"),
        ("time", ["1"], {"measure": ["time"]}, "cannot be named time"),
        ("time", ["1"], {"category": ["weekday"]}, "plain numbers.*--time-format s"),
        ("time", ["10:00"], {"category": ["month"]}, "--time DATE\\+CLOCK"),
        ("time", [MONDAY], {"measure": ["weekday"]}, "give --category weekday"),
        ("time", [MONDAY], {"measure": ["date"]}, "beside --cycle"),
        ("time", [MONDAY], {"measure": ["duration"]}, "none is known as an end time"),
        ("time", [MONDAY], {"end_time": "time"}, "--end-time is for --measure duration"),
        ("time", [MONDAY], {"measure": ["duration"], "end_time": "time"}, "is the time itself"),
        ("time,end,duration", ["1,2,3"], {"measure": ["duration"], "end_time": "end"}, "has a column named duration"),
        ("start_time,end_time,stop_time", ["1,2,3"], {"measure": ["duration"]}, "may be 'end_time' or 'stop_time'"),
        ("time,back", [f"1,{MONDAY}"], {"measure": ["duration"], "end_time": "back"}, "not of one kind"),
        ("start_time,end_time", [f"{MONDAY},{MONDAY}Z"], {"measure": ["duration"]}, "Give --timezone"),
    ],
)
def test_refusals(write, header, rows, options, message):
    with pytest.raises(TriclusterError, match=message):
        read(write(csv(header, *rows)), **options)


def test_bad_measures_can_be_skipped_or_named_empty(write):
    log = read(write(csv("time,size", "1,2", "1,big", "1,NA")), measure=["size"], skip_bad_rows=True, null=["NA"])
    assert "1 with an empty measure, 1 with an unreadable measure" in warning(log)


def test_thousands_in_a_measure_take_the_flag_that_the_error_names(write):
    path = write(csv("time,fare", f'{MONDAY},"2,548.66"'))
    with pytest.raises(TriclusterError, match="--time-format decimal-point"):
        read(path, measure=["fare"])
    assert values_of(read(path, measure=["fare"], time_format="decimal-point")) == [(2548.66,)]


def test_values_that_look_alike_are_doubted(write):
    log = read(write(csv("time,rider", "1,Member", "1,member", "1,")), category=["rider"])
    assert warning(log) == "In 'rider', 'Member' and 'member' differ only in case, and count as two values."


def test_ends_before_their_starts_are_doubted(write):
    assert "most durations are negative" in warning(
        read(write(csv("start_time,end_time", "5,3")), measure=["duration"])
    )


def inherited(model, options, path, **given):
    summary = {"cycle": options.get("cycle"), "options": vars(ReadOptions(**options))}
    with open_log_like(summary | read(model, **options).provenance, path, Overrides(**given)) as stream:
        batches = stream.settle(lambda batches: list(joined_batches(stream, batches)))
    return [np.concatenate(axis).tolist() for axis in zip(*(batch.axes for batch in batches), strict=True)]


@pytest.mark.parametrize("bursts", [None, "1m"])
def test_a_new_log_has_its_axes_as_the_model_had_them(write, bursts):
    options = {"category": ["weekday", "5"], "measure": ["duration"], "bursts": bursts}
    model = write(csv("start_time,end_time,kind", f"{MONDAY},{MONDAY},x"))
    new = write(csv("kind,weekday,duration,start_time,end_time", f"new,0,1,{MONDAY},2024-01-01 10:01"))
    assert inherited(model, options, new) == [["Monday"], ["new"], [60]]


def test_a_new_log_may_name_an_axis_otherwise_but_not_lack_it(write):
    model, new = write(csv("time,weekday,x", f"{MONDAY},0,1")), write(csv("time,dow,x", f"{MONDAY},3,{MONDAY}"))
    assert inherited(model, {"category": ["weekday"]}, new, category=["dow"]) == [["3"]]
    with pytest.raises(TriclusterError, match="no column 'weekday'"):
        inherited(model, {"category": ["weekday"]}, new)
    with pytest.raises(TriclusterError, match="The model has no --category"):
        inherited(model, {}, new, category=["dow"])
    with pytest.raises(TriclusterError, match="holds dates, but in the model's log it held numbers"):
        inherited(model, {"measure": ["x"]}, new)
