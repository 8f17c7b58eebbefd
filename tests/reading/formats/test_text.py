"""Separators, headers, comments, quotes and encodings, and the accounting of every line."""

import codecs
from collections import Counter

import pytest

from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, warning

pytestmark = pytest.mark.usefixtures("any_batches")
CLEAN = "src,dst,ts\nann,bob,10\nbob,cyd,20\nann,bob,10\n"
EDGES = {("ann", "bob", 10): 2, ("bob", "cyd", 20): 1}
ROWS = CLEAN.partition("\n")[2]

SAME_LOG = {
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "colons": CLEAN.replace(",", "::"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "  src   dst  ts \n  ann   bob  10 \n  bob \t cyd  20\nann bob 10\n",
    "padded": CLEAN.replace(",", " , "),
    "padded quotes": 'src, dst, ts\n"ann", "bob" , 10\n "bob", cyd, "20" \nann,bob,10\n',
    "all quoted": '"src","dst","ts"\n"ann","bob","10"\n"bob","cyd","20"\n"ann","bob","10"\n',
    "no header": ROWS,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN[:-1],
    "dos end mark": CLEAN + "\x1a",
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n  \n"),
    "comments": "# a log, of sorts\n% more\n" + CLEAN.replace("bob,cyd", "# it's 5\" long\n#a,b,c\n#,,\nbob,cyd"),
    "commented header": "# a log\n# dst src ts\nbob ann 10\ncyd bob 20\nbob ann 10\n",
    "marked header": "#dst,src,ts\nbob,ann,10\ncyd,bob,20\nbob,ann,10\n",
    "sizes in a comment": "% sym\n% 3 3\n" + ROWS.replace(",", " "),
    "title": "Trips from May to June\nExported 2020-01-01\n\n" + CLEAN,
    "padded title": "Trips,,\n,,\n" + CLEAN,
    "title of three fields": "Trips,by ann,draft\n" + CLEAN,
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "separator after every line": CLEAN.replace("\n", ",\n"),
    "separator after every row": "src,dst,ts\n" + ROWS.replace("\n", ",\n"),
    "row names of R": '"src" "dst" "ts"\n"1" "ann" "bob" 10\n"2" "bob" "cyd" 20\n"3" "ann" "bob" 10\n',
    "joined files": "src,dst,ts\nann,bob,10\n\ufeffsrc,dst,ts\nbob,cyd,20\nSRC,DST,TS\nann,bob,10\n",
    "stray quote in an unused column": 'src,dst,ts,note\nann,bob,10,5" disk\nbob,cyd,20,\nann,bob,10,3" disk\n',
    "lines in a quoted note": 'src,dst,ts,note\nann,bob,10,"a\n\n# b, ""c"",d,e\n"\nbob,cyd,20,\nann,bob,10,x\n',
    "numbers as names": "src,dst,ts,2019,2020\nann,bob,10,1,1\nbob,cyd,20,1,1\nann,bob,10,1,1\n",
    "json lines": '{"src":"ann","dst":"bob","ts":10}\n\n{"ts":20,"dst":"cyd","src":"bob","x":[1]}\n'
    '{"src": "ann", "dst": "bob", "ts": "10"}',
}


@pytest.mark.parametrize("form", SAME_LOG)
def test_each_form_gives_the_clean_log(write, form):
    log = read(write(SAME_LOG[form]))
    assert edges_of(log) == EDGES
    assert (log.provenance["rows_read"], warning(log)) == (3, None)


@pytest.mark.parametrize("text", ["#go,ann,2\nbob,%cyd,3\n%d,e,4\n", "src dst ts\n#go ann 2\nbob %cyd 3\n%d e 4\n"])
def test_a_marked_line_that_reads_as_a_row_is_one(write, text):
    assert set(edges_of(read(write(text)))) == {("#go", "ann", 2), ("bob", "%cyd", 3), ("%d", "e", 4)}


def test_every_row_may_be_marked(write):
    assert set(edges_of(read(write("#go,ann,2\n#stop,bob,3\n")))) == {("#go", "ann", 2), ("#stop", "bob", 3)}


def test_sizes_after_a_lone_mark_are_no_row(write):
    log = read(write("% asym\n% 2 2 2\n1 2\t1\t50\n% 7 7 7\n2 1\t1\t60\n"), source=1, destination=2, time=4)
    assert set(edges_of(log)) == {("1", "2", 50), ("2", "1", 60)}


@pytest.mark.parametrize("form", ["{0},{0},1\n", '{{"src":"{0}","dst":"{0}","ts":1}}\n'])
def test_ids_are_text(write, form):
    ids = ["x^1", "007", "7", "5379.10", "5379.1", "NA", "null", "nan", "1e3", "1000"]
    log = read(write("".join(map(form.format, ids))))
    assert log.source_ids.to_list() == log.destination_ids.to_list() == sorted(ids)


def test_json_numbers_are_read_as_written(write):
    log = read(write('{"src":5379.10,"dst":1,"ts":1600000000000000001}\n{"src":5379.1,"dst":1.0,"ts":5}\n'))
    assert set(edges_of(log)) == {("5379.10", "1", 1600000000000000001), ("5379.1", "1.0", 5)}


@pytest.mark.parametrize("separator", [",", "::", " "])
def test_quotes_keep_what_is_inside_them(write, separator):
    rows = [("src", "dst", "ts"), ('" a "', f'"b{separator}c"', "1"), ('"say ""hi"""', '"x\ny"', "2")]
    log = read(write("".join(separator.join(row) + "\n" for row in rows)))
    assert set(edges_of(log)) == {(" a ", f"b{separator}c", 1), ('say "hi"', "x\ny", 2)}


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8", b""),
        ("utf-8", codecs.BOM_UTF8),
        ("utf-16-le", codecs.BOM_UTF16_LE),
        ("utf-16-be", codecs.BOM_UTF16_BE),
        ("utf-16-le", b""),
        ("utf-32-le", codecs.BOM_UTF32_LE),
        ("cp1252", b""),
    ],
)
def test_accents_survive_even_late(write, encoding, mark):
    text = "src,dst,ts\r\n" + "a,b,1\r\n" * 120 + "Sjø€,é,2\r\nSjå€,è,2\r\n"
    log = read(write(mark + text.encode(encoding)))
    assert edges_of(log) == {("a", "b", 1): 120, ("Sjø€", "é", 2): 1, ("Sjå€", "è", 2): 1}
    assert encoding in describe(log)


@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8")])
def test_two_encodings_in_one_file_are_refused(write, encodings):
    with pytest.raises(TriclusterError, match=r"line [23].*--encoding"):
        read(write(b"src,dst,ts\n" + b"".join("Sjøsiden ved trappen,b,1\n".encode(name) for name in encodings)))


@pytest.mark.parametrize(("word", "encoding"), [("Москва", "cp1251"), ("北京", "gbk"), ("トウキョウ", "cp932")])
def test_another_code_page_is_pointed_out(write, word, encoding):
    path = write(f"src,dst,ts\n{word},b,1\n".encode(encoding))
    assert "--encoding" in warning(read(path))
    log = read(path, encoding=encoding)
    assert (log.source_ids[0], warning(log)) == (word, None)


def test_ids_that_look_alike_and_a_file_given_twice_are_pointed_out(write):
    log = read(write("\u00e9,b,1\ne\u0301,b,1\n"))
    assert len(log.source_ids) == 2 and "look alike" in warning(log)
    assert "given 2 times" in warning(read([write(CLEAN)] * 2))


def test_flags_override_detection(write):
    text = "1~Łódź~5\n2~b~6\n".encode("cp1250")
    assert set(edges_of(read(write(text), separator="~", encoding="cp1250"))) == {("1", "Łódź", 5), ("2", "b", 6)}
    numbered = write("7,8,9\n1,2,3\n")
    assert set(edges_of(read(numbered, header=True, source="7", destination="8", time="9"))) == {("1", "2", 3)}
    with pytest.raises(TriclusterError, match="line 1: cannot read the time 'ts'"):
        read(write(CLEAN), header=False)


BAD_ROWS = {
    "ann,bob,30": "wrong_field_count",
    "ann,bob,30,1,x,y": "wrong_field_count",
    "ann,bob,30\nann,bob,30,1,x,y,z": "wrong_field_count",  # the separators of the two add up
    'ann,bob,30,1,"open': "unclosed_quote",
    '"ann,bob,30,1,x': "unclosed_quote",
    '"ann"x,bob,30,1,x': "unclosed_quote",
    'ann,bob,30,1,"\nann,bob,40,1,"': "unclosed_quote",  # together they would be one valid field
    "ann,bob,soon,1,x": "unreadable_time",
    "ann,bob,nan,1,x": "unreadable_time",
    "ann,bob,2020-01-01,1,x": "unreadable_time",
    "ann,bob,30,-1,x": "bad_weight",
    "ann,bob,30,1.5,x": "bad_weight",
    "ann,bob,30,,x": "bad_weight",
    'ann,bob,30,"1,000",x': "bad_weight",
    "ann,\0\0\0,30,1,x": "unreadable_text",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_refused_by_its_line_or_counted(write, row):
    path = write(f'src,dst,ts,n,note\n\na,b,1,1,"two\nlines"\n# comment\n{row}\nb,c,2,1,x\nb,c,2,1,x\n')
    remedy = "--weight-unit" if ",1.5," in row else "--skip-bad-rows"
    with pytest.raises(TriclusterError, match=rf"{path.name}, line 6: .*'.*{remedy}"):
        read(path, weight="n")
    log = read(path, weight="n", skip_bad_rows=True)
    bad = row.count("\n") + 1
    assert edges_of(log) == {("a", "b", 1): 1, ("b", "c", 2): 2}
    assert (log.provenance["rows_read"], log.provenance["rows_left_out"]) == (3 + bad, {BAD_ROWS[row]: bad})
    assert "line 6" in warning(log)


def test_a_short_and_a_long_row_do_not_cancel(write):
    with pytest.raises(TriclusterError, match="line 3: 5 fields where 4"):
        read(write("src,dst,ts,x\na,b,1,x\na,b,1,x,y\na,b,1\na,b,1,x\n"))


@pytest.mark.parametrize("first", ["ann,bob", "ann,bob,soon", "eve,fay,1,2"])
def test_a_bad_first_row_is_neither_title_nor_header(write, first):
    with pytest.raises(TriclusterError, match="line 1"):
        read(write(f"{first}\n{ROWS}"), source=1, destination=2, time=3)


def test_a_value_after_the_closing_separator_is_refused(write):
    with pytest.raises(TriclusterError, match="line 152"):
        read(write("src,dst,ts\n" + "a,b,1,\n" * 150 + "a,b,2,3\n"))


def test_a_second_header_in_another_order_cannot_be_skipped(write):
    with pytest.raises(TriclusterError, match="line 5: a second header"):
        read(write(CLEAN + "dst,src,ts\nbob,ann,10\n"), skip_bad_rows=True)


def test_bad_json_is_refused_by_its_line_or_counted(write):
    path = write('{"src":"a","dst":"b","ts":1}\n\n{"src":"a","dst"\n[1]\n{"src":"a","ts":1}\n')
    with pytest.raises(TriclusterError, match="line 3"):
        read(path)
    assert read(path, skip_bad_rows=True).provenance["rows_left_out"] == {"invalid_json": 2, "empty_destination": 1}


def test_empty_values_and_zero_weights_are_left_out_and_leave_no_trace(write):
    log = read(write('src,dst,ts,n\n,x,7,1\ny,"",8,1\nz,z, ,1\nw,w,9,0\na,b,1,3.0\n'), weight="n")
    assert edges_of(log) == {("a", "b", 1): 3}
    assert (len(log.source_ids), len(log.destination_ids), len(log.times)) == (1, 1, 1)
    reasons = ["empty_source", "empty_destination", "empty_time", "zero_weight"]
    assert log.provenance["rows_left_out"] == Counter(reasons)
    assert warning(log).startswith("Left out 4 of 5 rows")


def test_a_first_row_without_a_time_is_counted(write):
    assert read(write("eve,fay,\n" + ROWS)).provenance["rows_left_out"] == {"empty_time": 1}


@pytest.mark.parametrize("text", ["", "\n\n", "src,dst,ts\n", "src,dst,ts", "# nothing\n", "src,dst,ts\na,,1\n"])
def test_no_rows(write, text):
    with pytest.raises(TriclusterError, match="no rows"):
        read(write(text))


@pytest.mark.parametrize("text", ["a,a,0", "src,dst,ts\na,a,0\n", "a a 0\n"])
def test_one_row_is_a_log(write, text):
    assert edges_of(read(write(text))) == {("a", "a", 0): 1}


def test_two_separators_that_fit_are_asked_about(write):
    with pytest.raises(TriclusterError, match="--separator"):
        read(write("a|b|1|c;d;2\n" * 3))
