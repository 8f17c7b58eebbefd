"""--vertices takes tables as they are published."""

import gzip
import zipfile

import polars as pl
import pytest

from tests.results.planted import planted_result
from tricluster_cli import TriclusterError, fit
from tricluster_cli.explaining.vertices.details import load_details

BOTH = [("007", "Café, east", 51.5, -0.1), ("7", "Dock", None, None)]
NAMES = [("007", "Sales", None, None), ("7", "Dock", None, None)]


@pytest.fixture(scope="module")
def result():
    return planted_result(shape=(2, 2, 2), ids=["007", "7", "12"], rows=50)


def load_vertices(path, result):
    return load_details(result, path).sources.table.drop("label")


@pytest.mark.parametrize(
    ("text", "encoding", "rows"),
    [
        (
            'id,name,latitude,longitude\n007,"Café, east",51.5,-0.1\n7,Dock,,\n99,Unused,x,x\n7,Again,1,1',
            "utf-8-sig",
            BOTH,
        ),
        ("Lng;Lat;Station Name;Code\r\n-0,1;51,5;Café, east;007\r\n\r\nNA;NA;Dock;7\r\n", "cp1252", BOTH),
        ('"docks" "id" "terminalName" "name" "lat" "long"\n7 007 a "Café, east" 51.5 -0.1\n12 7 b Dock', "utf-8", BOTH),
        ("007\tCafé, east\t51.5\t-0.1\n7\tDock\t\t\n", "utf-16", BOTH),
        ("3\tOther\n007\tSales\n7\tDock\n", "utf-8", NAMES),
        ("LocationID,Borough,Zone,service_zone\n007,a,Sales,b\n7,a,Dock,b\n", "utf-8", NAMES),
        ("person,age,team\n007,40,Sales\n7,30,Dock\n", "utf-8", NAMES),
        ("Our teams\n\n,id,name\n0,007,Sales\n1,7,Dock\n", "utf-8", NAMES),
        ("id,name,note\n007,Sales\n7,Dock\n9,Spare,,,\n", "utf-8", NAMES),
        ("region_id,region_name,shop_id,shop_name\n1,East,007,Sales\n1,East,7,Dock\n", "utf-8", NAMES),
        ("007::Sales::a|b|c\n7::Dock::a|b|c\n", "utf-8", NAMES),
        ('{"id": "007", "name": "Sales"}\n{"id": 7, "name": "Dock", "tags": [1]}\n', "utf-8", NAMES),
        (
            "id,name\n7,Pier 40 West\n12,End 1 Start\n",
            "utf-8",
            [("7", "Pier 40 West", None, None), ("12", "End 1 Start", None, None)],
        ),
        ("7,51.5,-0.1\n", "utf-8", [("7", None, 51.5, -0.1)]),
    ],
)
def test_dialects(text, encoding, rows, result, tmp_path):
    (tmp_path / "v[1].txt").write_bytes(text.encode(encoding))
    assert load_vertices(tmp_path / "v[1].txt", result).rows() == rows


def test_parquet_with_integer_ids(result, tmp_path):
    pl.DataFrame({"tags": [[1]], "id": [12], "lat": [1.5], "lon": [2.5]}).write_parquet(tmp_path / "v")
    assert load_vertices(tmp_path / "v", result).rows() == [("12", None, 1.5, 2.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "--vertices: .*no such file"),
        (b"", "is empty"),
        (b"PAR1\x15 cut short", "--vertices: .*Parquet"),
        (b'id,name\n7,"open\n12,b\n', "line 2: a quote is not closed"),
        (b"id,name\n8,a\n", "No column .* holds the result's ids"),
        (b"id,name\n7,Dock, east\n", "line 2: 3 fields"),
        (b"id,lat\n7,1\n", "both a latitude and a longitude"),
        (b"id,lat,lon\n7,181000,530000\n", "latitude of '7' is '181000'"),
        (b"id,lat,lon\n7,1,west\n", "longitude of '7' is 'west'"),
    ],
)
def test_refusals(content, message, result, tmp_path):
    if content is not None:
        (tmp_path / "v").write_bytes(content)
    with pytest.raises(TriclusterError, match=message):
        load_vertices(tmp_path / "v", result)


def test_compressed_files_and_folders(result, tmp_path):
    (tmp_path / "1.gz").write_bytes(gzip.compress(b"id,name\n007,Sales\n"))
    (tmp_path / "2.csv").write_text("title;code\nDock;7\nLater;007\n")
    assert load_vertices(tmp_path, result).rows() == NAMES


def test_workbooks_archives_and_typed_tables(result, tmp_path):
    openpyxl = pytest.importorskip("openpyxl", reason="needs the extra `excel`")
    table = pl.DataFrame({"id": ["007", "7"], "name": ["Sales", "Dock"]})
    table.write_ipc(tmp_path / "v.arrow")
    table.write_json(tmp_path / "v.json")
    book = openpyxl.Workbook()
    for row in ["Our teams"], table.columns, *table.rows():
        book.active.append(row)
    book.save(tmp_path / "v.xlsx")
    with zipfile.ZipFile(tmp_path / "v.zip", "w") as archive:
        archive.writestr("other.csv", "a,b\nc,d\n")
        archive.writestr("v.csv", table.write_csv())
    for name in "v.arrow", "v.json", "v.xlsx", "v.zip", "v.zip/v.csv":
        assert load_vertices(tmp_path / name, result).rows() == NAMES


def fitted(path, **options):
    return fit(path, effort=0.05, **options)


def described(details):
    return [{row[0]: row[1:] for row in side.table.rows()} for side in (details.sources, details.destinations)]


TRIPS = [(start, end) for start in range(1, 7) for end in range(3, 10)]


@pytest.mark.parametrize(
    ("header", "ends"),
    [
        ("{}_station_id,{}_station_name,{}_station_latitude,{}_station_longitude,{}_area", ("start", "end")),
        ("{}_station_id,{}_station_name,{}_lat,{}_lng,{}_station_area", ("start", "end")),
        ("{} station number,{} station,{} lat,{} lon,{} area", ("Start", "End")),
        ("{}_stop_id,{}_stop_name,{}_stop_lat,{}_stop_lon,{}_stop_area", ("from", "to")),
        ("{}LocationID,{}Zone,{}Lat,{}Lon,{}Area", ("PU", "DO")),
        ("id{},name{},lat{},lon{},area{}", ("1", "2")),
    ],
)
def test_in_a_log_each_id_column_has_its_own_columns(header, ends, tmp_path):
    def station(number):
        return f"Stop {number}", 50 + number / 8, -number / 4, "ab"[number % 2]

    start, end = (header.replace("{}", word) for word in ends)
    # The trips' own ids hold every station's by chance, and the end comes first.
    rows = [(row, last, *station(last), first, *station(first), row) for row, (first, last) in enumerate(TRIPS)]
    (tmp_path / "log").write_text(f"id,{end},{start},time\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    result = fitted(tmp_path / "log", source=7, destination=2, time="time")
    for label in "area", end.split(",")[-1]:
        details = load_details(result, tmp_path / "log", label=label)
        assert described(details) == [{str(n): station(n) for n in span} for span in (range(1, 7), range(3, 10))]
    assert details.notes[1].startswith(f"Matched 7 of 7 destinations in {tmp_path / 'log'}: id = {end.split(',')[0]}, ")
    assert not details.warnings


def test_another_log_names_a_vertex_from_either_end(tmp_path):
    result = fitted(pl.DataFrame({"source": ["1", "2"], "destination": ["2", "1"], "time": 0}))
    (tmp_path / "v").write_text("bike_id,from_id,from_name,to_id,to_name\n1,1,,2,Two\n2,1,One,2,Two\n")
    names = {"1": ("One", None, None, None), "2": ("Two", None, None, None)}
    assert described(load_details(result, tmp_path / "v")) == [names, names]


def test_a_log_without_a_header_gives_each_end_its_class(tmp_path):
    (tmp_path / "log").write_text("".join(f"{at}\t{a}\t{b}\tc{a % 3}\tc{b % 3}\n" for at, (a, b) in enumerate(TRIPS)))
    details = load_details(fitted(tmp_path / "log", source=2, destination=3, time=1), tmp_path / "log", label="4")
    assert described(details) == [
        {str(n): (None, None, None, f"c{n % 3}") for n in span} for span in (range(1, 7), range(3, 10))
    ]


@pytest.fixture
def ratings(tmp_path, monkeypatch):
    """Users and films whose ids overlap."""
    monkeypatch.chdir(tmp_path)
    log = pl.DataFrame(TRIPS, ["userId", "movieId"], orient="row").with_columns(
        time=0, title=pl.format("Film {}", "movieId")
    )
    log.write_csv("log.csv")
    films = pl.DataFrame({"movieId": range(1, 10)}).with_columns(title=pl.format("Film {}", "movieId"))
    films.write_csv("films.csv")
    films.rename({"movieId": "id"}).write_csv("things.csv")
    pl.DataFrame({"id": [1, 3], "name": ["Ann", "Bo"], "group": [0, 1]}).write_csv("users.csv")
    return fitted("log.csv", source="userId", destination="movieId")


FILMS = {str(number): (f"Film {number}", None, None, None) for number in range(3, 10)}


@pytest.mark.parametrize("table", ["films.csv", "log.csv"])
def test_users_do_not_get_the_titles_of_films(ratings, table):
    details = load_details(ratings, table)
    assert described(details) == [{}, FILMS]
    assert "--source-vertices" in details.notes[0]


def test_a_table_that_may_be_of_either_kind_is_warned_of(ratings):
    (warning,) = load_details(ratings, "things.csv").warnings
    assert "userId and its movieId" in warning


@pytest.mark.parametrize("other", ["vertices", "destination_vertices"])
def test_each_side_may_have_its_own_table(ratings, other):
    details = load_details(ratings, source_vertices="users.csv", **{other: "things.csv"}, label="group")
    assert described(details) == [{"1": ("Ann", None, None, "0"), "3": ("Bo", None, None, "1")}, FILMS]
    assert "Matched 2 of 6 sources in users.csv: id = id, name = name, label = group." in details.notes
    assert not details.warnings


def test_a_label_that_no_table_has_is_refused(ratings):
    with pytest.raises(TriclusterError, match=r"--label 'team' .* 3 'group'"):
        load_details(ratings, "users.csv", label="team")


def test_oslos_log_gives_every_station_its_own_name_and_place(shared):
    path = shared / "data/oslo/24_01.csv"
    log, details = pl.read_csv(path, infer_schema=False), load_details(fitted(path), path)
    for end, found in zip(("start", "end"), described(details), strict=True):
        rows = log.select(f"{end}_station_{part}" for part in ("id", "name", "latitude", "longitude")).rows()
        assert found == {id: (name.strip(), float(north), float(east), None) for id, name, north, east in rows}
