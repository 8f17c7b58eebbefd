"""Excel workbooks."""

import re
import sys
from datetime import date, datetime, time

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.reading.formats.whole import whole_rows
from tests.reading.formats.writers import unzipped, workbook, zipped
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, limits, warning

HEADER = ["src", "dst", "ts"]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize(
    "moment",
    [datetime(2020, 3, 1, 5, 7, 9, 250_000), datetime(2020, 3, 1), date(2020, 3, 1), time(23, 59), 1600000000, 2.5],
)
def test_dates_are_dates_and_numbers_are_numbers(write, moment, epoch):
    data = workbook({"S": [HEADER, ["a", "b", moment]]}, lambda book: epoch and setattr(book, "epoch", epoch))
    assert edges_of(read(write(data))) == {("a", "b", moment): 1}


def test_ids_are_unchanged(write):
    ids = ["007", 7, 8.0, "9100.10", 9100.1, 123456789012345, 'say "hi"', '"', "two\nlines", "a,b", "Sjø", "#go", 903]

    def with_leading_zeros(book):
        book["S"].cell(len(ids) + 1, 1).number_format = "00000"

    log = read(write(workbook({"S": [HEADER, *([name, "x", 1] for name in ids)]}, with_leading_zeros)))
    assert set(log.source_ids) == {*ids[6:-1], "007", "7", "8", "9100.10", "9100.1", "123456789012345", "00903"}


def test_titles_gaps_and_error_cells_from_a_file_a_pipe_or_an_archive(write, pipe):
    rows = [["Trips in May"], [], [None, *HEADER, "note"], [None, "a", "b", 1], [], [None, "#N/A", "b", 2, "x\ny"]]
    data = workbook({"Empty": [], "S": rows})
    for path in write(data), pipe(data), write(zipped({"a.xlsx": data})):
        log = read(path)
        assert (edges_of(log), log.provenance["rows_left_out"]) == ({("a", "b", 1): 1}, {"empty_source": 1})
        assert "from Excel" in describe(log)
    assert whole_rows(write(data))[1]["note"] == "x\ny"
    with pytest.raises(TriclusterError, match=r"book\.xlsx/S, row 7: cannot read the time 'soon'"):
        read(write(workbook({"S": [*rows, [None, "a", "b", "soon"]]}), "book.xlsx"))


def test_sheets_are_one_log_unless_the_path_names_one(write):
    sheets = {name: [HEADER, [name, "x", 1]] for name in ("May", "June", "Old")}
    path = write(workbook(sheets, lambda book: setattr(book["Old"], "sheet_state", "hidden")), "book.xlsx")
    log = read(path)
    assert set(log.source_ids) == {"May", "June"} and "'May', 'June'" in warning(log)
    log = read(path / "Old")
    assert (set(log.source_ids), warning(log)) == ({"Old"}, None)
    with pytest.raises(TriclusterError, match="no sheet 'July'"):
        read(path / "July")
    log = read(write(workbook({"About": [["All our trips"], ["Year", 2020]], "May": sheets["May"]})))
    assert (set(log.source_ids), warning(log)) == ({"May"}, None)
    with pytest.raises(TriclusterError, match=r"such as .*notes\.xlsx/May"):
        read(write(workbook({"Stops": [["id", "lat", "lon"], ["a", 1, 2]], "May": sheets["May"]}), "notes.xlsx"))


def test_a_wrong_declared_size_loses_no_row(write):
    parts = unzipped(workbook({"S": [HEADER, ["a", "b", 1], ["a", "b", 2]]}))
    parts[SHEET], changes = re.subn(rb'ref="A1:C3"', b'ref="A1:C2"', parts[SHEET])
    assert (changes, read(write(zipped(parts))).count.sum()) == (1, 2)


def test_damage_the_limits_and_a_missing_extra(write, monkeypatch):
    parts = unzipped(data := workbook({"S": [HEADER, ["a", "b", 1]]}))
    with pytest.raises(TriclusterError, match="workbook is damaged"):
        read(write(zipped(parts | {SHEET: parts[SHEET][:-200]})), skip_bad_rows=True)
    monkeypatch.setattr(limits, "SHEET_ROWS", 1000)
    with pytest.raises(TriclusterError, match="more than 1,000 rows"):
        read(write(zipped(parts | {SHEET: parts[SHEET].replace(b'<row r="2"', b'<row r="9999999999"')})))
    monkeypatch.setattr(limits, "SHEET_BYTES", 100)
    with pytest.raises(TriclusterError, match="unpacks to more than"):
        read(write(data))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(TriclusterError, match=r"pip install 'tricluster-cli\[excel\]'"):
        read(write(data))
