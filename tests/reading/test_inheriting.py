from datetime import datetime

import pytest
from click.testing import CliRunner

import tricluster_cli
from tricluster_cli.commands.apply import apply
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.inheriting import open_log_like
from tricluster_cli.reading.options import Overrides


def rows_like(model, path, **given):
    with open_log_like(model.summary, path, Overrides(**given)) as stream:
        return [
            (*edge, weight)
            for batch in stream.settle(list)
            for *edge, weight in zip(
                batch.source,
                batch.destination,
                stream.times.values(batch.time),
                [1] * len(batch.time) if batch.weight is None else batch.weight,
                strict=True,
            )
        ]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "log",
    [
        '{"source":"č","destination":"x","time":1}\n',
        "source\tdestination\ttime\nč\tx\t1\n",
        "č;x;1\n",
        "č,x,1\n".encode("cp1250"),
        "from,to,time\nč,x,1\n".encode("utf-16"),
    ],
)
def test_the_form_of_the_models_file_gives_way(write, log, header):
    model = tricluster_cli.fit(
        write("from,to,time\n" * header + "a,x,1\n"), separator=",", encoding="cp1250", header=header
    )
    assert rows_like(model, write(log)) == [("č", "x", 1, 1)]


def test_the_form_of_the_models_file_settles_what_a_log_leaves_open(write):
    model = tricluster_cli.fit(write("a~x~1\n"), separator="~")
    assert rows_like(model, write("b c~y z~2\n")) == [("b c", "y z", 2, 1)]


def test_any_inherited_option_can_be_dropped(write):
    path = write("from,to,time,n\na,x,2024-05-01 10:20,3\n")
    model = tricluster_cli.fit(path, weight="n", resolution="1h")
    assert rows_like(model, path) == [("a", "x", datetime(2024, 5, 1, 10), 3)]
    dropped = rows_like(model, path, without=frozenset(["weight", "resolution"]))
    assert dropped == [("a", "x", datetime(2024, 5, 1, 10, 20), 1)]


def test_the_flags_turn_switches_off(write, tmp_path):
    model, output = str(tmp_path / "model"), str(tmp_path / "labelled.csv")
    tricluster_cli.fit(write("a,b,1\n"), undirected=True, skip_bad_rows=True).save(model)

    def applied(log, *flags):
        arguments = [model, str(write(f"from,to,time\n{log}")), "-o", output, *flags]
        return CliRunner().invoke(apply, arguments, help_option_names=["-h", "--help"])

    assert "New sources: 1. New destinations: 1." in applied("c,a,1\n").output
    assert "New sources: 1. New destinations: 0." in applied("c,a,1\n", "--no-undirected").output
    assert applied("a,b,1\na,b,soon\n").exit_code == 0
    assert isinstance(applied("a,b,1\na,b,soon\n", "--no-skip-bad-rows").exception, TriclusterError)
