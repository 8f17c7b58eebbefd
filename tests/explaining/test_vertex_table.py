"""--vertices takes tables as they are published."""

import polars as pl
import pytest

from tests.results.planted import planted_result
from tricluster_cli import TriclusterError
from tricluster_cli.explaining.vertex_table import load_vertices

BOTH = [("007", "Café, east", 51.5, -0.1), ("7", "Dock", None, None)]
NAMES = [("007", "Sales", None, None), ("7", "Dock", None, None)]


@pytest.fixture(scope="module")
def result():
    return planted_result(shape=(2, 2, 2), ids=["007", "7", "12"], rows=50)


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
        (None, "Cannot read"),
        (b"", "is empty"),
        (b"PAR1 cut short", "not a readable table"),
        (b'id,name\n7,"open\n12,b\n', "not a readable table"),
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
