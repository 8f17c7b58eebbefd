"""Every command on a tree, as users run it."""

import signal

import polars as pl
import pytest

from tests.commands.test_fit import endless_fit
from tests.search.test_tree import drifting
from tricluster_cli import fit, load

READING = ("--cycle", "day", "--time-format", "s")


@pytest.fixture(scope="module")
def fitted(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("adaptive")
    drifting().write_csv(folder / "log.csv")
    done = run("fit", "log.csv", *READING, "--adaptive", "--effort", "0.05", "-o", "tree", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, load(folder / "tree"), done.stderr


def test_fit_and_show_list_the_strongest_changes_first(run, fitted):
    folder, result, said = fitted
    strongest = result.changes.sort("gain", descending=True)
    shown = run("show", folder / "tree", "--all").stdout
    for text, count in (said, 3), (shown, strongest.height):
        places = [
            text.index(f"{gain:,.0f}  At {time:%H:%M}") for gain, time in strongest["gain", "time"][:count].rows()
        ]
        assert places == sorted(places)
        assert text.count("  At ") == count
    assert "with 1 change," in run("show", folder / "tree", "--max-changes", 1).stdout


def test_apply_gives_the_cells_back_and_places_a_new_vertex_by_its_changes(run, fitted):
    folder, result, _ = fitted
    assert run("apply", "tree", "log.csv", "-o", "own.parquet", cwd=folder).returncode == 0
    labelled, keys = pl.read_parquet(folder / "own.parquet"), ("source_cluster", "destination_cluster", "context")
    assert labelled.group_by(keys).len().sort(keys).rows() == result.cells[:, :4].rows()
    assert labelled["context"].equals(labelled["interval"], check_names=False)

    # Over the whole day every source has the same habits, so only the changes can tell.
    renamed = drifting().with_columns(pl.col("source").replace({0: 100, 1: 101, 2: 102, 3: 103}))
    renamed.write_csv(folder / "new.csv")
    assert run("apply", "tree", "new.csv", "-o", "new.parquet", cwd=folder).returncode == 0
    placed = pl.read_parquet(folder / "new.parquet")
    assert placed["new_source"].sum() > 500
    assert placed["source_cluster"].equals(labelled["source_cluster"])


def test_a_twin_has_the_same_changes(run, fitted):
    folder, result, _ = fitted
    assert run("simulate", "model", "--from", "tree", "-o", "twin.csv", cwd=folder).returncode == 0
    twin = fit(folder / "twin.csv", cycle="day", adaptive=True, init=result, effort=0.01)
    assert twin.trace["criterion"][1] == pytest.approx(result.summary["criterion"], abs=1)
    assert twin.shape == result.shape


def test_a_signal_leaves_a_tree_to_go_on_from(run, fitted, tmp_path):
    log, out = fitted[0] / "log.csv", tmp_path / "out"
    process = endless_fit(log, out, *READING, "--adaptive")
    process.send_signal(signal.SIGTERM)
    assert "--init" in process.communicate(timeout=60)[1]
    partial = load(tmp_path / "out.partial")
    assert (partial.summary["stopped"], partial.changes.height > 0) == ("interrupted", True)
    assert (
        run(
            "fit", log, *READING, "--adaptive", "--effort", "0.01", "--init", tmp_path / "out.partial", "-o", out
        ).returncode
        == 0
    )
    assert load(out).summary["gain"] >= partial.summary["gain"] - 1e-6
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
