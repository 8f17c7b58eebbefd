import random
from datetime import UTC, date, datetime

import polars as pl
import pytest

from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, warning

MOMENT = datetime(2021, 6, 17, 21, 35)


@pytest.mark.parametrize("form", ["csv", "parquet", "ndjson"])
@pytest.mark.parametrize(
    ("header", "row", "chosen", "expected"),
    [
        ("EndDate,EndTime,StartDate,StartTime", "6/18/2021,0:10,6/17/2021,21:35", "StartDate+StartTime", MOMENT),
        ("date,time", "2021-06-17,21:35", "date+time", MOMENT),
        ("date,time", "2021-06-17,2021-06-17 21:35", "time", MOMENT),
        ("fl_date,arr_time,dep_time,air_time", "2021-06-17,2310,2135,135", "fl_date+dep_time", MOMENT),
        ("Date,Hour", "2021-06-17,21", "Date+Hour", MOMENT.replace(minute=0)),
        ("date,hour,minute", "2021-06-17,21,35", "date+hour+minute", MOMENT),
        ("Year,Month,DayOfWeek,DayofMonth,DepTime", "2021,6,4,17,2135", "Year+Month+DayofMonth+DepTime", MOMENT),
        ("year,month", "2021,6", "year+month", date(2021, 6, 1)),
        ("day,lastseen,firstseen", "2021-06-17 00:00:00,2021-06-17 23:00,2021-06-17 21:35", "firstseen", MOMENT),
        ("day,firstseen", "1623888000,1623965700", "firstseen", 1623965700),
        ("date,updated", "2021-06-17,2021-06-17 21:35", "date", MOMENT.date()),
        ("date,joined", "2021-06-17,2019-01-05 21:35", "date", MOMENT.date()),
        ("Return,Departure", "2021-06-17 23:00,2021-06-17 21:35", "Departure", MOMENT),
        ("year,first_seen", "2021,1999-06-17 21:35", "year", 2021),
        ("year,first_seen", "2021,2021-06-17 21:35", "first_seen", MOMENT),
        ("periodo", "2021-06", "periodo", date(2021, 6, 1)),
    ],
)
def test_the_time_is_found(tmp_path, form, header, row, chosen, expected):
    frame = pl.read_csv(f"src,dst,{header}\na,b,{row}\n".encode())
    getattr(frame, f"write_{form}")(tmp_path / "log")
    log = read(tmp_path / "log")
    assert (log.provenance["reading"]["columns"]["time"], log.times.to_list(), warning(log)) == (
        chosen,
        [expected],
        None,
    )


def test_a_clock_finds_its_date_in_the_folders_name(write):
    path = write("src,dst,time\na,b,21:35\n", "log/date=2021-06-17/part.csv")
    assert read(path.parent.parent).times.to_list() == [MOMENT]


@pytest.mark.parametrize(("name", "value"), [("ride_time", "00:12:30"), ("ts", "77700")])
def test_half_a_time_is_not_taken_without_a_word(write, name, value):
    path = write(f"src,dst,date,{name}\na,b,2021-06-17,{value}\n")
    assert f"--time 'date+{name}'" in warning(read(path))
    assert warning(read(path, time="date")) is None


@pytest.mark.parametrize(
    ("header", "row"),
    [("month,day,dep_time", "6,17,2135"), ("sale_date,time", "2021_06_17,21:35"), ("joined,time", "2021-06-17,2135")],
)
def test_a_clock_that_cannot_be_joined_gets_a_warning(write, header, row):
    log = read(write(f"src,dst,{header}\na,b,{row}\n"))
    assert log.provenance["reading"]["columns"]["time"] == header.split(",")[-1]
    assert f"--time '{header.replace(',', '+')}'" in warning(log)


def test_a_date_beyond_the_calendar_is_an_unreadable_part(capfd):
    days = pl.Series([18795, 2**31 - 1], dtype=pl.Int32).cast(pl.Date)
    log = read(pl.DataFrame({"src": "a", "dst": "b", "date": days, "time": "21:35"}), skip_bad_rows=True)
    assert (log.times.to_list(), log.provenance["rows_left_out"]) == ([MOMENT], {"unreadable_time": 1})
    assert capfd.readouterr().err == ""


def test_a_column_of_times_is_no_source(write):
    log = read(write("pickup,dropoff,pickup_zone,dropoff_zone\n2021-06-17 21:35Z,2021-06-17 21:50Z,a,b\n"))
    assert edges_of(log) == {("a", "b", MOMENT.replace(tzinfo=UTC)): 1}


def test_each_file_settles_its_own_names(write):
    old = write("starttime,start station id,end station id\n2021-06-17 21:35,a,b\n")
    new = write("start_station_name,end_station_id,start_station_id,started_at\nDock,b,a,2021-06-17 21:35\n")
    parted = write("start station id,end station id,startdate,starttime\na,b,2021-06-17,21:35\n")
    log = read([old, new, parted])
    assert edges_of(log) == {("a", "b", MOMENT): 3}
    assert "In other files, time = started_at." in describe(log)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (lambda at, rng: (f"s{at // 10}", f"s{at % 10}", rng.randrange(300)), "no pair of vertices comes twice"),
        (lambda at, rng: (f"s{at % 3}", f"s{at % 4}", int(rng.paretovariate(1))), "1 is by far"),
        (lambda at, rng: (rng.randrange(12), f"r{at % 2}", rng.randrange(12)), "an id"),
        (lambda at, rng: (f"s{at % 3}", f"s{at % 4}", rng.randrange(300)), None),
        (lambda at, rng: (f"s{at // 10}", f"s{at % 10}", at), None),
    ],
)
def test_a_third_column_that_is_unlike_a_time_gets_a_warning(write, row, words):
    rng = random.Random(0)
    path = write("".join("{},{},{}\n".format(*row(at, rng)) for at in range(100)))
    assert words in warning(read(path)) if words else warning(read(path)) is None
    assert warning(read(path, time=3)) is None


@pytest.mark.parametrize(
    ("row", "flags"), [("{t},{u},{i}", "2 --destination 3 --time 1"), ("{u},{t},{i}", "1 .*time 2")]
)
def test_a_time_in_another_place_stops_the_run(write, row, flags):
    with pytest.raises(TriclusterError, match=f"--source {flags}"):
        read(write("".join(row.format(t=1623965700 + at, u=at % 3, i=50 + at % 4) + "\n" for at in range(20))))
