import pytest

from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError


def chosen(write, header, **options):
    row = ",".join(str(100 + position) for position in range(header.count(",") + 1))
    return ",".join(read(write(f"{header}\n{row}\n"), **options).provenance["reading"]["columns"].values())


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("ts,dst,src", "src,dst,ts"),
        ("date,total,to,from", "from,to,date"),
        ("SENDER,Receiver,Sent At", "SENDER,Receiver,Sent At"),
        ("source,target,t", "source,target,t"),
        ("start,end,time", "start,end,time"),
        ("start,end,source,target", "source,target,start"),
        ("FromNodeId,ToNodeId,TimeStamp", "FromNodeId,ToNodeId,TimeStamp"),
        ("dolocationid,pulocationid,dropoff_datetime,pickup_datetime", "pulocationid,dolocationid,pickup_datetime"),
        ("stoptime,starttime,endstationid,startstationid", "startstationid,endstationid,starttime"),
        ("origin_name,origin_code,dest_name,dest_code,air_time,date", "origin_code,dest_code,date"),
        ("ended_at,started_at,start_lat,end_lat,start_id,end_id", "start_id,end_id,started_at"),
        ("from_stop_id,to_stop_id,time", "from_stop_id,to_stop_id,time"),
        ("src_port,src_ip,dst_port,dst_ip,ts", "src_ip,dst_ip,ts"),
        ("userId,movieId,rating,timestamp", "userId,movieId,timestamp"),
        ("time,node2,node1", "node1,node2,time"),
        ("t,i,j,k,v", "i,j,t"),
        ("person_a,person_b,ts", "person_a,person_b,ts"),
        ("ts,te,sa,da,sp,dp", "sa,da,ts"),
        ("ts,id.orig_p,id.orig_h,id.resp_p,id.resp_h", "id.orig_h,id.resp_h,ts"),
        (
            "time,Return station name,Return station id,Departure station id",
            "Departure station id,Return station id,time",
        ),
        ("user,item,from,to,time", "from,to,time"),
        ("source_id,from,to,time", "from,to,time"),
        ("Pick-up zone,Drop-off zone,Date,Timestamp", "Pick-up zone,Drop-off zone,Timestamp"),
    ],
)
def test_names_are_matched_by_their_words(write, header, expected):
    assert chosen(write, header) == expected


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("who,whom,when", "--source, --destination. The columns are 1 'who', 2 'whom', 3 'when'"),
        ("src,dst,date,time", "the time may be 'date' or 'time'"),
        ("from,sender,to,ts", "the source may be 'from' or 'sender'"),
        ("src,src,dst,ts", "the source may be"),
        ("src,token,ts", "--destination"),
    ],
)
def test_doubt_is_an_error_that_lists_the_columns(write, header, message):
    with pytest.raises(TriclusterError, match=message):
        chosen(write, header)


def test_flags_take_names_or_positions(write):
    assert chosen(write, "*,^x$,When,n", source="*", destination="^x$", time="when", weight="4") == "*,^x$,When,n"
    for options, message in ({"time": "5"}, "no column '5'"), ({"source": 2, "destination": "dst"}, "both column 2"):
        with pytest.raises(TriclusterError, match=message):
            chosen(write, "src,dst,ts", **options)


def test_without_a_header_a_leading_time_is_asked_about(write):
    path = write("".join(f"{1000 + row} {row % 7} {row * 3 % 7}\n" for row in range(50)))
    with pytest.raises(TriclusterError, match="--source 2 --destination 3 --time 1"):
        read(path)
    assert read(path, time=1).times[0] == 1000
    assert read(path, time=3).times[0] == 0


def test_without_a_header_four_columns_are_asked_about(write):
    with pytest.raises(TriclusterError, match="4 columns and no header"):
        read(write("1,2,3,4\n5,6,7,8\n"))


def test_the_numbered_header_of_pandas_is_no_row(write):
    log = read(write("0,1,2\na,b,5\n"), source="0", destination="1", time="2")
    assert edges_of(log) == {("a", "b", 5): 1}
