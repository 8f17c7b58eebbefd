"""JSON arrays, nested keys, lists, and values that polars would alter."""

import json
from contextlib import ExitStack

import pytest

from tests.reading.formats.whole import whole_rows
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, limits
from tricluster_cli.reading.bytes.finding import find_inputs
from tricluster_cli.reading.formats.opening import open_table

pytestmark = pytest.mark.usefixtures("any_batches")
IDS = ["a", 'say "hi", [x]', "back\\", '\\"}', "{two\nlines", "Sjø"]
RECORDS = [{"src": name, "dst": "x", "ts": at, "more": [{"a": [1, 2]}, {}]} for at, name in enumerate(IDS)]
EDGES = {(name, "x", at): 1 for at, name in enumerate(IDS)}
DOCUMENTS = {
    "one line": json.dumps(RECORDS).encode(),
    "indented": json.dumps(RECORDS, indent=2).encode() + b"\n",
    "as PowerShell saves it": json.dumps(RECORDS, indent=4, ensure_ascii=False).replace("\n", "\r\n").encode("utf-16"),
    "with a mark": json.dumps(RECORDS, ensure_ascii=False).encode("utf-8-sig"),
    "joined pages": f"{json.dumps(RECORDS[:2])}\n[]\n{json.dumps(RECORDS[2:])}".encode(),
    "as jq prints objects": "".join(json.dumps(record, indent=2) + "\n" for record in RECORDS).encode(),
}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("form", DOCUMENTS)
def test_a_document_is_a_log(write, pipe, form):
    assert edges_of(read(write(DOCUMENTS[form]))) == edges_of(read(pipe(DOCUMENTS[form]))) == EDGES


def test_an_array_is_never_held_whole(write, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 12_000)
    assert read(write(json.dumps(RECORDS * 30))).count.sum() == 180


def test_a_cut_array_and_a_bad_record(write):
    path = write(json.dumps(RECORDS)[:-20])
    with pytest.raises(TriclusterError, match="record 6: the JSON ends before"):
        read(path)
    assert set(edges_of(read(path, skip_bad_rows=True))) == set(list(EDGES)[:5])
    with pytest.raises(TriclusterError, match="record 2: '5' is not a JSON object"):
        read(write(json.dumps([RECORDS[0], 5, RECORDS[1]])))
    with pytest.raises(TriclusterError, match="no rows"):
        read(write("[ ]\n"))


def test_inner_keys_are_columns_after_the_outer_ones(write):
    records = [
        {"_id": {"$oid": "z"}, "a": 1, "b": {"c": {"d": name}}, "at": {"$date": 5}} for name in ("x", 2.5, "x", None)
    ]
    log = read(write(lines(*records, records[0] | {"b": "flat"})), source=2, destination="b.c.d", time="at.$date")
    assert edges_of(log) == {("1", "x", 5): 2, ("1", "2.5", 5): 1}
    assert log.provenance["rows_left_out"] == {"empty_destination": 2}


def test_a_plain_key_goes_before_an_inner_one_and_that_before_its_object(write):
    record = {"source": {"ip": "a", "port": 1}, "destination": {"ip": "b", "port": 2}, "date": 5, "start": {"time": 9}}
    assert edges_of(read(write(lines(record)))) == {("a", "b", 5): 1}


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (['["b", 7]', "[]", "null"], [["b", "7"], [], None]),
        (['["b\\\\", 5.10]', '"c"'], [["b\\", "5.10"], ["c"]]),
        (['"[1]"'], ["[1]"]),
    ],
)
def test_lists_are_handed_on_as_lists(write, monkeypatch, written, expected):
    monkeypatch.setattr("tricluster_cli.reading.bytes.lines.BLOCK_BYTES", 1000)
    with ExitStack() as cleanup:
        (source,) = find_inputs(
            [write("".join(f'{{"to": {value}}}\n' for value in written))], lambda: None, cleanup, False
        )
        (rows,) = open_table(source, ReadOptions(), lambda: None).read([0], False)
    assert rows.columns[0].to_list() == expected


def test_the_items_of_a_list_are_not_crossed_with_each_other(write):
    graph = {"time": 1, "links": [{"source": "a", "target": "b"}, {"source": "c", "target": "d"}]}
    for indent in None, 2:
        with pytest.raises(TriclusterError, match=r"""jq -c '\."links"\[\]'"""):
            read(write(json.dumps(graph, indent=indent)))


@pytest.mark.parametrize(
    ("values", "kept"),
    [
        ([{}, {}], [["{}"], ["{}"]]),
        ([["x"], ["x", {"a": "\\"}]], [[["x"], '["x"]'], [r'["x", {"a": "\\"}]']]),
        ([True, 2], [[True, "true"], [2, "2"]]),
        ([{"a": "\\"}, "x"], [[{"a": "\\"}, r'{"a": "\\"}'], ["x"]]),
        ([2**53 + 1, 0.5], [[2**53 + 1, str(2**53 + 1)], [0.5, "0.5"]]),
        (["cut \ud83d", "\udc00 \U0001f600 \\ud83d"], [["cut \\ud83d"], ["\\udc00 \U0001f600 \\ud83d"]]),
    ],
)
def test_whole_rows_keep_irregular_values(write, values, kept):
    """In its own type where it is alone in its batch, and otherwise as text."""
    rows = whole_rows(write(lines(*({"src": "a", "dst": "b", "ts": 1, "v": value, "n": 3} for value in values))))
    assert [row["n"] for row in rows] == [3, 3]
    for row, forms in zip(rows, kept, strict=True):
        assert repr(row["v"]) in map(repr, forms)


def test_ids_that_end_in_half_a_character_stay_apart(write):
    log = read(write(lines(*({"src": name, "dst": "b", "ts": 1} for name in ("a\ud83d", "a\ud83e")))))
    assert log.source_ids.to_list() == ["a\\ud83d", "a\\ud83e"]


def test_a_separator_for_other_files_leaves_json_alone(write):
    assert edges_of(read([write(lines(RECORDS[0])), write("src~dst~ts\na~x~0\n")], separator="~")) == {("a", "x", 0): 2}
