import csv
import io
import os
import pty
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import tricluster_cli
from tests.results.planted import build_result, planted, rows_of

PARTS = ["source_cluster", "destination_cluster", "interval"]
LABELS = [*PARTS, "new_source", "new_destination", "surprise", "rarity"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A planted model, and its log."""
    folder = tmp_path_factory.mktemp("apply")
    log, solution = planted()
    build_result(log, solution, {}).save(folder / "model")
    rows_of(log).sample(fraction=1, shuffle=True, seed=0).with_row_index("row").write_csv(folder / "log.csv")
    return folder


def counted(labelled, weight=None):
    edges = pl.col(weight).cast(pl.Int64).sum() if weight else pl.len()
    return labelled.group_by(PARTS).agg(edges=edges).sort(PARTS).rows()


def triclusters(result):
    return result.triclusters.select(*PARTS, "edges").sort(PARTS).rows()


def test_labels_count_up_to_the_triclusters_and_rows_stay_as_they_were(run, folder, tmp_path):
    done = run("apply", folder / "model", folder / "log.csv", "-o", tmp_path / "out.parquet", "--quiet")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    found, log = pl.read_parquet(tmp_path / "out.parquet"), pl.read_csv(folder / "log.csv", infer_schema=False)
    assert found.columns == log.columns + LABELS
    assert found.drop(LABELS).equals(log)
    assert counted(found) == triclusters(tricluster_cli.load(folder / "model"))


def test_from_a_pipe_to_standard_output_through_a_coarser_model(run, folder):
    done = run("apply", folder / "model", "-", "--max-cells", 12, input=(folder / "log.csv").read_text())
    coarse = tricluster_cli.load(folder / "model").coarsen(max_cells=12)
    assert counted(pl.read_csv(io.StringIO(done.stdout))) == triclusters(coarse)


def test_the_models_reading_options_are_reused(run, tmp_path):
    rng = np.random.default_rng(0)
    start, minute = rng.integers(12, size=3000), rng.integers(1440, size=3000)
    night = (minute < 300) | (minute > 1200)
    end = 2 * rng.integers(6, size=3000) + (start + night) % 2
    days = rng.integers(5, 20, size=3000).tolist()
    stamps = [datetime(2020, 1, day) + timedelta(minutes=at) for day, at in zip(days, minute.tolist(), strict=True)]
    log = pl.DataFrame({"a": start, "b": end, "c": stamps, "n": rng.integers(3, size=3000)})
    log.write_csv(tmp_path / "log.csv", datetime_format="%m/%d/%Y %H:%M")
    options = {"weight": "n", "undirected": True, "cycle": "day", "resolution": "10m"}
    model = tricluster_cli.fit(tmp_path / "log.csv", source="a", destination="b", time="c", **options)
    model.save(tmp_path / "model")
    assert min(model.shape) > 1

    # Both directions, in two logs of which only one settles day and month.
    early = pl.col("c").dt.day() <= 12
    mirrored = pl.concat([log, log.select(a="b", b="a", c="c", n="n")])
    found = []
    for rows in mirrored.filter(early), mirrored.filter(~early):
        done = run("apply", tmp_path / "model", "-", input=rows.write_csv(datetime_format="%m/%d/%Y %H:%M"))
        found.append(pl.read_csv(io.StringIO(done.stdout)))
    labelled = pl.concat(found)
    assert (labelled["interval"].is_null() == (labelled["n"] == 0)).all()
    assert counted(labelled.drop_nulls(), "n") == triclusters(model)

    run("simulate", "model", "--from", tmp_path / "model", "-o", tmp_path / "twin.csv")
    done = run("apply", tmp_path / "model", tmp_path / "twin.csv")
    assert counted(pl.read_csv(io.StringIO(done.stdout))) == triclusters(model)


def test_rows_that_are_left_out_keep_their_place_with_nulls(run, folder):
    log = "src,dst,ts\n,b,1\nv000001,v000002,1\n# note\nbroken\na,b,soon\nv000001,new,1\n"
    stopped = run("apply", folder / "model", "-", input=log)
    assert (stopped.returncode, stopped.stdout) == (1, "")
    assert "standard input, line 5" in stopped.stderr
    done = run("apply", folder / "model", "-", "--skip-bad-rows", "--quiet", input=log)
    assert pl.read_csv(io.StringIO(done.stdout)).select("ts", "new_destination").rows() == [
        ("1", None),
        ("1", False),
        (None, None),
        ("soon", None),
        ("1", True),
    ]
    assert done.stderr.startswith("Warning: Left out 3 of 5 rows")


def test_nothing_is_overwritten(run, folder, tmp_path):
    output = tmp_path / "out.csv"
    output.write_text("src,dst,ts,Interval\na,b,1,mine\n")
    (tmp_path / "log.csv").write_text(output.read_text())
    for log, advice in (tmp_path / "log.csv", "--prefix"), (output, "the log itself"):
        done = run("apply", folder / "model", log, "-o", output)
        assert (done.returncode, advice in done.stderr) == (1, True)
        assert output.read_text() == (tmp_path / "log.csv").read_text()
    run("apply", folder / "model", tmp_path / "log.csv", "-o", output, "--prefix", "m_")
    assert pl.read_csv(output).columns[3:] == ["Interval", *(f"m_{label}" for label in LABELS)]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.csv", "out.csv"]


def test_a_log_with_its_own_rarity_is_still_labelled(run, folder):
    done = run("apply", folder / "model", "-", "--quiet", input="src,dst,ts,Rarity,rarity_2\na,b,1,epic,rare\n")
    found = pl.read_csv(io.StringIO(done.stdout))
    assert found.columns[3:] == ["Rarity", "rarity_2", *LABELS[:-1], "rarity_3"]
    assert found.row(0)[3:5] == ("epic", "rare") and "rarity_3" in done.stderr


def test_ids_stay_text(run, folder):
    ids = ["007", "=1+1", "@ann", "-5", "'x", "</script>", "[red]", "a\x1b[31mb", "Sjø"]
    log = "src,dst,ts,=note\n" + "".join(f"{name},b,1,x\n" for name in ids)

    def first_column(text):
        return [row[0] for row in csv.reader(io.StringIO(text))][1:]

    assert first_column(run("apply", folder / "model", "-", input=log).stdout) == ids
    guarded = run("apply", folder / "model", "-", "--spreadsheet", input=log).stdout
    assert guarded.startswith("\ufeffsrc,dst,ts,'=note")
    assert first_column(guarded) == ["007", "'=1+1", "'@ann", "-5", "''x", *ids[5:]]

    screen, terminal = pty.openpty()
    run("apply", folder / "model", "-", input=log, stdout=terminal)
    shown = os.read(screen, 1 << 16).decode()
    os.close(screen), os.close(terminal)
    assert "\x1b" not in shown and "a\\x1b[31mb" in shown


def test_a_closed_pipe_is_exit_141_in_silence(run, folder):
    reader, writer = os.pipe()
    os.close(reader)
    done = run("apply", folder / "model", folder / "log.csv", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_format_that_is_not_written_is_wrong_usage(run, folder, tmp_path):
    assert run("apply", folder / "model", folder / "log.csv", "-o", tmp_path / "out.csv.gz").returncode == 2


def test_a_tree_is_described_by_its_contexts_and_takes_no_further_axis(run, tmp_path):
    log = pl.DataFrame({"source": list("abab"), "destination": list("xyyx"), "time": 1, "kind": list("ppqq")})
    pl.concat([log] * 100).write_csv(tmp_path / "log.csv")
    tricluster_cli.fit(tmp_path / "log.csv", category="kind", effort=0.02).save(tmp_path / "model")
    assert "the tree of 2×2 clusters and 2 contexts" in run("apply", tmp_path / "model", tmp_path / "log.csv").stderr
    refused = run("apply", tmp_path / "model", tmp_path / "log.csv", "--measure", "3")
    assert (refused.returncode, "has no --measure, and only a new fit" in refused.stderr) == (1, True)
