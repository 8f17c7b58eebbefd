"""Headers that are declared, short or doubtful; server logs; trailers; and the hint about code pages."""

import pytest

from tests.reading.formats.whole import whole_rows
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import warning

pytestmark = pytest.mark.usefixtures("any_batches")
BY_POSITION = {"source": 1, "destination": 2, "time": 3}
ZEEK_TOP = (
    "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t-\n#path\tsmtp\n"
    "#open\t2022-03-11-05-00-00\n#fields\tts\tuid\tfrom\tto\n#types\ttime\tstring\tstring\tstring\n"
)
ZEEK_END = "#close\t2022-03-16-00-00-00\n"
ZEEK = ZEEK_TOP + '1.5\tC1\t"Ann" <a>\tb\n2.5\tC2\t"Ann" <a>\t-\n3.5\tC3\t(empty)\tb\n' + ZEEK_END


def test_zeek_logs_also_joined_or_without_rows(write):
    log = read([write(ZEEK_TOP + ZEEK_END), write(ZEEK_TOP + ZEEK_END + ZEEK + ZEEK)])
    assert edges_of(log) == {('"Ann" <a>', "b", 1.5): 2}
    assert log.provenance["rows_left_out"] == {"empty_destination": 2, "empty_source": 2}


@pytest.mark.parametrize(
    "text",
    [
        "#Software: a server 10.0\n#Date: 2020-01-01 00:00:00\n#Fields: ts dst src n\n5 b a 1\n6 b a 1\n",
        "#Version: 1.0\n#Fields: ts dst src n\n5\tb\ta\t1\n6\tb\ta\t1\n",
        "# Fields: ts, dst, src\n5\tb\ta\n6\tb\ta\n",
        "% columns: u v w\na b 5\na b 6\n",
        "# columns: one, two, three, four\nts,dst,src,n\n5,b,a,1\n6,b,a,1\n",
    ],
)
def test_a_comment_may_declare_the_columns(write, text):
    log = read(write(text))
    assert (edges_of(log), warning(log)) == ({("a", "b", 5): 1, ("a", "b", 6): 1}, None)


def test_a_sentence_about_the_fields_declares_nothing(write):
    assert set(edges_of(read(write("# fields are parted by spaces\na - 5 1\n"), **BY_POSITION))) == {("a", "-", 5)}


def test_a_forced_header_takes_no_row_from_under_a_declaration(write):
    assert read(write("#Fields: ts dst src n\n5 b a 1\n6 b a 1\n"), header=True).count.sum() == 2


def test_a_later_declaration_of_other_columns_cannot_be_skipped(write):
    with pytest.raises(TriclusterError, match="line 19: other columns are declared"):
        read(write(ZEEK + ZEEK.replace("from\tto", "to\tfrom")), skip_bad_rows=True)


@pytest.mark.parametrize("extra", [",0.5", ",0.5,-1,2"])
def test_a_short_header_names_the_first_columns(write, extra):
    path = write("src,dst,ts,features\n" + "".join(f"{row},0.1{extra}\n" for row in ("3,4,10", "2,1,20", "3,4,10")))
    log = read(path)
    assert edges_of(log) == {("3", "4", 10): 2, ("2", "1", 20): 1}
    assert "4 names for" in warning(log)
    assert list(whole_rows(path)[0].values())[3:] == f"0.1{extra}".split(",")


def test_row_names_are_told_from_an_unnamed_last_column(write):
    assert set(edges_of(read(write("src dst ts\n4 a b 10\n9 a c 20\n")))) == {("a", "b", 10), ("a", "c", 20)}
    assert set(edges_of(read(write("src dst ts\n4 7 10 x\n9 8 20 y\n")))) == {("4", "7", 10), ("9", "8", 20)}
    unclear = write("src dst ts\n4 7 10 1\n9 8 20 1\n")
    with pytest.raises(TriclusterError, match="one name too few"):
        read(unclear)
    assert read(unclear, header=False, skip_bad_rows=True, **BY_POSITION).times.to_list() == [10, 20]


def test_rows_that_fit_the_header_make_the_wider_ones_bad(write):
    with pytest.raises(TriclusterError, match="line 2: 4 fields where 3"):
        read(write("src,dst,ts\n" + "a,b,1,5\n" * 3 + "a,b,2\n"))


@pytest.mark.parametrize("time", ["NA", "NULL", "?", "2020-13", "12h", "unknown"])
def test_a_first_row_whose_time_is_no_name_is_a_row(write, time):
    path = write(f"eve,fay,{time}\nann,bob,10\nbob,cyd,20\n")
    with pytest.raises(TriclusterError, match="line 1"):
        read(path)


def test_a_first_line_that_may_be_either_never_vanishes_in_silence(write):
    path = write("eve,fay,soon\nann,bob,10\nbob,cyd,20\n")
    assert "'eve,fay,soon' was taken for the header" in warning(read(path, **BY_POSITION))
    assert warning(read(path, header=True, **BY_POSITION)) is None
    assert warning(read(path, source="eve", destination="fay", time="soon")) is None
    assert read(path, header=False, skip_bad_rows=True).provenance["rows_left_out"] == {"unreadable_time": 1}
    with pytest.raises(TriclusterError, match="--no-header"):
        read(path)


def test_a_first_line_that_two_files_share_is_their_header(write):
    assert warning(read([write("a,b,c\nx,y,1\n"), write("a,b,c\nx,z,2\n")], **BY_POSITION)) is None


def test_names_that_are_also_ids(write):
    path = write("a,b,c\na,b,1\ny,z,2\n")
    assert read(path, source="a", destination="b", time="c").count.sum() == 2
    with pytest.raises(TriclusterError, match="give --header"):
        read(path)


def test_an_access_log_with_escaped_quotes(write):
    agent = '"Mozilla/5.0 (Windows NT 10.0; Win64; x64) (KHTML, like Gecko)"'
    requests = ["GET /a HTTP/1.1", r"GET /\"b\" HTTP/1.1", r"GET /\" c", "GET /d\\\\"]
    text = "".join(
        f'192.0.2.1 - - [11/Mar/2022:05:07:00 +0100] "{request}" 200 9 "-" {agent}\n' for request in requests
    )
    log = read(write(text), source=1, destination=6, time=8)
    assert set(log.destination_ids) == {"GET /a HTTP/1.1", 'GET /"b" HTTP/1.1', 'GET /" c', "GET /d\\\\"}


def test_a_backslash_before_a_closing_quote_stays(write):
    assert set(read(write('src,dst,ts\n"C:\\",5" disk,1\n')).source_ids) == {"C:\\"}


@pytest.mark.parametrize("end", ["Summary\nflows,bytes\n2,120\n", "(2 rows)\n", "a,b"])
def test_a_trailer_or_a_cut_line_is_not_blamed_on_the_separator(write, end):
    path = write("src,dst,ts\n" + "a,b,1\n" * 4 + end)
    with pytest.raises(TriclusterError, match=r"line 6: .*a trailer.*--skip-bad-rows") as refusal:
        read(path)
    assert "--separator" not in str(refusal.value)
    assert edges_of(read(path, skip_bad_rows=True)) == {("a", "b", 1): 4}


@pytest.mark.parametrize(
    ("names", "encoding"), [("출발,도착,일시", "cp949"), ("Откуда,Куда,Время", "cp1251"), ("skąd,dokąd,czas", "cp1250")]
)
def test_a_header_in_another_code_page_names_the_flag(write, names, encoding):
    path = write(f"{names}\na,b,1\n".encode(encoding))
    columns = dict(zip(BY_POSITION, names.split(","), strict=True))
    with pytest.raises(TriclusterError, match="--encoding"):
        read(path, **columns)
    assert edges_of(read(path, encoding=encoding, **columns)) == {("a", "b", 1): 1}
