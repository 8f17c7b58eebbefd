import polars as pl
import pytest

import tricluster_cli
from tests.reading.logs import edges_of, read
from tricluster_cli.applying.labelling import labelled_log
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, batch, limits, warning

MAIL = "from;to;time;n\nann;bob, cy,;1;2\nann;,;2;1\nann,dee;cy,bob;3;1\n"
MAIL_EDGES = {("ann", "bob", 1): 2, ("ann", "cy", 1): 2} | {(a, b, 3): 1 for a in ("ann", "dee") for b in ("bob", "cy")}


@pytest.mark.usefixtures("any_batches")
def test_a_list_makes_one_edge_for_each_id(write, monkeypatch):
    monkeypatch.setattr(batch, "EDGES_AT_ONCE", 3)
    ends = {"from": [["ann"], ["ann"], ["ann", "dee"]], "to": [["bob", "cy", None], [], ["cy", "bob"]]}
    frame = pl.DataFrame(ends | {"time": [1, 2, 3], "n": [2, 1, 1]})
    for inputs, split_on in (write(MAIL), ","), (frame, None), (write(frame.write_ndjson()), None):
        log = read(inputs, split_on=split_on, weight="n")
        assert edges_of(log) == MAIL_EDGES
        assert (log.provenance["rows_read"], log.provenance["rows_left_out"]) == (3, {"empty_destination": 1})


@pytest.mark.parametrize(
    ("cell", "ids"),
    [("['a', 'b']", ["a", "b"]), ('["a","b"]', ["a", "b"]), ('"Lee, Al" <a@b.c>, d', ['"Lee, Al" <a@b.c>', "d"])],
)
def test_printed_lists_and_quoted_names(cell, ids):
    assert read(pl.DataFrame({"src": "x", "dst": cell, "ts": 1}), split_on=",").destination_ids.to_list() == ids


def test_lists_past_the_limit_are_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "EDGES_OF_A_ROW", 3)
    with pytest.raises(TriclusterError, match="line 4: its lists make more than 3 edges"):
        read(write(MAIL), split_on=",")


def test_apply_repeats_a_row_for_each_of_its_edges(write):
    path = write(MAIL)
    with labelled_log(tricluster_cli.fit(path, split_on=","), path, ReadOptions()) as log:
        rows = pl.concat(log.frames()).select("from", "to", "time", "interval").rows()
    third = [(source, destination, "3", 0) for source in ("ann", "dee") for destination in ("cy", "bob")]
    assert rows == [("ann", "bob", "1", 0), ("ann", "cy", "1", 0), ("ann", ",", "2", None), *third]


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        (["7", "NULL", "\\N"], "--null 'NULL' --null '\\N'"),
        (["9100.1", "9100.10"], "'9100.1' and '9100.10' are one number"),
        (["7", "7.0"], "'7' and '7.0' are one number"),
        (["007", "7"], "'007' and '7' are one number"),
        (["Ann", "ann"], "'Ann' and 'ann' differ only in case"),
        (["ORD", "ORD."], "look alike"),
        (["ORD", "\uff2fRD"], "look alike"),
        (["a", "b", "a;b"], "--split-on ';'"),
        (["a@b.org, c@d.org"], "--split-on ','"),
        (["Portland, OR", "Portland", "10", "100", "0"], None),
        (["NA", "NO", "ZA", "SE"], None),
    ],
)
def test_doubtful_ids_stay_as_written_with_a_warning(ids, words):
    log = read(pl.DataFrame({"src": "x", "dst": ids, "ts": 1}))
    assert log.destination_ids.to_list() == sorted(ids)
    assert words in warning(log) if words else warning(log) is None


def test_null_makes_text_empty(write):
    path = write("src,dst,ts\na,b,1\nNULL,b,2\na,\\N,3\na,b,NULL\n")
    with pytest.raises(TriclusterError, match=r"line 5.*--null 'NULL'"):
        read(path)
    log = read(path, null=["NULL", "\\N"])
    assert edges_of(log) == {("a", "b", 1): 1}
    assert log.provenance["rows_left_out"] == {"empty_source": 1, "empty_destination": 1, "empty_time": 1}
    typed = pl.DataFrame({"src": [1, -1, 1], "dst": 2, "ts": [5.0, 6.0, -1.0]})
    assert edges_of(read(typed, null=["-1"])) == {("1", "2", 5): 1}


@pytest.mark.parametrize(
    ("cells", "unit", "counts"),
    [(["0.35", "0.04", "2"], 0.1, [4, 20]), (["2500", "1499"], 1000, [3, 1]), (["1,234", "2,5"], 1, [1, 3])],
)
def test_weight_unit_rounds_to_the_nearest(write, cells, unit, counts):
    path = write("src;dst;ts;w\n" + "".join(f"a;b;{at};{cell}\n" for at, cell in enumerate(cells)))
    assert read(path, weight="w", weight_unit=unit).count.tolist() == counts


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("6.35", {"weight": "w"}, r"Give --weight-unit[^.]*\.$"),
        ('"1,234"', {"weight": "w", "weight_unit": 1}, "may part thousands"),
        ("1", {"weight": "w", "weight_unit": 1e-300}, "the limit"),
        ("1", {"weight_unit": 2}, "needs --weight"),
        ("1", {"weight": "w", "weight_unit": 0}, "above zero"),
    ],
)
def test_weights_that_are_refused(write, cell, options, message):
    with pytest.raises(TriclusterError, match=message):
        read(write(f"src,dst,ts,w\na,b,1,{cell}\n"), **options)
