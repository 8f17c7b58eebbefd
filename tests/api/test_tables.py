"""Tables of pandas and Arrow go in, and pandas reads what comes out."""

import inspect
import subprocess
import sys
from dataclasses import fields

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

from tests.conftest import CHECKOUT
from tests.fits import assert_same_tables, planted
from tricluster_cli import TriclusterError, fit, load
from tricluster_cli.cli import tricluster
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.reading import ReadOptions

LOG = planted(1500, vertices=12).with_columns(pl.from_epoch("time"))


@pytest.fixture(scope="module")
def result():
    return fit(LOG, effort=0.1)


def succeed(line):
    done = CliRunner().invoke(tricluster, line.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr


TABLES = {
    "pandas": lambda: LOG.to_pandas(),
    "categories": lambda: LOG.to_pandas().astype({"source": "category", "destination": object}),
    "backed by Arrow": lambda: LOG.to_pandas(use_pyarrow_extension_array=True),
    "in the index": lambda: LOG.to_pandas().set_index(["time", "source"]),
    "index without a name": lambda: LOG.to_pandas().set_index("time").rename_axis(None),
    "shuffled, beside objects": lambda: LOG.to_pandas().assign(note=[1, "a", {}] * 500).sample(frac=1, random_state=0),
    "Arrow": lambda: pa.concat_tables([LOG[:700].to_arrow(), LOG[700:].to_arrow()]),
    "batch": lambda: LOG.rechunk().to_arrow().to_batches()[0],
    "reader": lambda: LOG.to_arrow().to_reader(),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_gives_the_same_result(result, kind):
    assert_same_tables(fit(TABLES[kind](), effort=0.1), result)


def test_pandas_gaps_and_mixed_ids_stay_what_they_were():
    log = pd.DataFrame({"source": [7, np.nan, 8, 8], "destination": [1, "1a", None, "1a"], "time": [1, 2, 3, 4]})
    result = fit(log)
    assert (result.sources["vertex"].to_list(), result.destinations["vertex"].to_list()) == (["7", "8"], ["1", "1a"])
    assert result.summary["rows_left_out"] == {"empty_destination": 1, "empty_source": 1}
    with pytest.warns(UserWarning, match="Left out 2 of 4 rows"):
        assert result.apply(log)["interval"].to_list() == [0, None, None, 0]
    with pytest.raises(TriclusterError, match="no rows"):
        fit(log[:0])


def test_a_number_that_may_be_a_label_or_a_position_is_refused():
    with pytest.raises(TriclusterError, match="source=1 may be"):
        fit(pd.DataFrame([[5, 6, 7]]), source=1)


def test_every_option_of_the_command_is_a_keyword_with_its_default():
    defaults = {field.name: field.default for kind in (ReadOptions, FitOptions) for field in fields(kind)}
    keywords = {name: each.default for name, each in inspect.signature(fit).parameters.items() if name != "log"}
    flags = {each.name for each in tricluster.get_command(None, "fit").params}
    assert keywords == defaults and flags - {*keywords} <= {"logs", "output", "table_format", "as_json", "quiet"}


def test_apply_and_compare_give_the_tables_of_the_commands(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log = LOG.with_columns(pl.col("source").replace("s1", "stranger"))
    result.save("model")
    log.write_parquet("log.parquet")
    for command in "apply", "compare":
        succeed(f"{command} model log.parquet -o table.parquet")
        assert_frame_equal(
            getattr(result, command)(log.to_pandas()), pl.read_parquet("table.parquet"), check_dtypes=False
        )
    names = pd.DataFrame({"id": ["s1", "s2"], "name": ["Old Mill", "Quay"]}).set_index("id")
    assert "Old Mill is gone" in result.compare(log, vertices=names).filter(vertex="s1")["sentence"].item()
    with pytest.raises(TypeError, match="effort"):
        result.apply(log, effort=1)
    with pytest.raises(TriclusterError, match="without takes"):
        result.compare(log, without="source")


def test_false_turns_an_inherited_switch_off():
    model = fit(LOG, undirected=True, effort=0.1)
    assert model.compare(LOG).is_empty() and "gone" in model.compare(LOG, undirected=False)["kind"]


def test_the_report_is_the_commands_and_spares_its_inputs(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "names.csv").write_text("id,name\ns1,Old Mill\n")
    result.report("page.html", vertices="names.csv", title="<Trips>")
    assert "&lt;Trips&gt;" in (tmp_path / "page.html").read_text()
    with pytest.raises(TriclusterError, match="another file name"):
        result.report("names.csv", vertices="names.csv")


def test_a_notebook_shows_the_findings_and_ids_as_text():
    shown = fit(LOG.with_columns(source="<b>" + pl.col("source")), effort=0.1, adaptive=True)._repr_html_()
    assert "&lt;b&gt;s1" in shown and "<b>" not in shown and "1,500 edges" in shown


@pytest.mark.parametrize("cycle", ["day", "week", None])
def test_pandas_reads_every_table_to_the_nanosecond(tmp_path, monkeypatch, cycle):
    monkeypatch.chdir(tmp_path)
    times = pl.col("time").dt.cast_time_unit("ns") + pl.duration(nanoseconds=7)
    log = LOG.with_columns(times, clock=times.dt.time())
    log.write_parquet("log.parquet")
    result = fit(log, time="time", cycle=cycle, adaptive=True, effort=0.1)
    result.save("model")
    result.save("model-json", "json")
    for line in (
        "apply model log.parquet -o labelled",
        "compare model log.parquet -o found",
        "simulate model --from model -o twin",
    ):
        succeed(f"{line}.parquet")
    succeed("export model --to csv -o tables")
    assert result.changes.height
    assert_same_tables(load("model"), result)
    for file in {*tmp_path.rglob("*.parquet")} - {tmp_path / "log.parquet"}:
        table = pl.read_parquet(file)
        read = pl.from_pandas(pd.read_parquet(file))
        assert read.shape == table.shape
        for name in {"start", "end", "time", "clock"} & {*table.columns}:
            assert read[name].to_physical().to_list() == table[name].to_physical().to_list()
    for name, table in result.tables.items():
        assert len(pd.read_json(f"model-json/{name}.json")) == len(pd.read_csv(f"tables/{name}.csv")) == table.height


def test_nothing_needs_pandas(tmp_path):
    LOG.write_csv(tmp_path / "log.csv")
    (tmp_path / "pandas.py").write_text("raise ModuleNotFoundError(name='pandas')")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import tricluster_cli, pyarrow.csv;"
        f"log = pyarrow.csv.read_csv({str(tmp_path / 'log.csv')!r}); result = tricluster_cli.fit(log, effort=0.1);"
        "print(result.apply(log).height, result.compare(log).height)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=CHECKOUT, capture_output=True, text=True)
    assert done.stdout == "1500 0\n", done.stderr
