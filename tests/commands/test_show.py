import json
import re

import numpy as np
import polars as pl
import pytest

from tests.results.planted import planted_result

CLOCK = pl.Series(np.arange(48) * 1800 * 10**9).cast(pl.Time)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    result, folder = planted_result(times=CLOCK, cycle="day", wrap=True), tmp_path_factory.mktemp("show") / "out"
    result.save(folder)
    return result, folder


def test_it_prints_real_times_typical_members_and_contrasts(run, saved):
    result, folder = saved
    shown = run("show", folder)
    assert (shown.returncode, shown.stderr) == (0, "")
    assert "21:00 to 00:30" in shown.stdout
    members = result.sources.filter(cluster=2).sort("typicality", descending=True)
    assert re.search(rf"2 +{members['edges'].sum():,} .* {', '.join(members['vertex'])}\n", shown.stdout)
    assert shown.stdout.count("\n  excess") == 8
    assert shown.stdout.count("\n  lack") == 6


def test_json_is_the_summary_file_with_the_findings(run, saved):
    shown = json.loads(run("show", saved[1], "--json").stdout)
    assert shown.pop("findings")["intervals"][-1]["start"] == "21:00:00"
    assert shown == json.loads((saved[1] / "summary.json").read_text())
    assert json.loads(run("show", saved[1], "--json", "--max-intervals", 2).stdout)["shape"] == [5, 4, 2]


def test_a_large_model_is_cut_to_80_columns_and_a_few_screens_unless_all_is_asked_for(run, tmp_path):
    ids = [f"{number}{'駅' * 60}" for number in range(300)]
    planted_result(shape=(40, 30, 24), ids=ids, weight=1000).save(tmp_path)
    lines = run("show", tmp_path).stdout.splitlines()
    assert len(lines) <= 90
    assert max(len(line) + line.count("駅") for line in lines[:-1]) <= 80
    assert len(run("show", tmp_path, "--all").stdout.splitlines()) > 40 + 30 + 24


def test_ids_and_names_stay_text(run, tmp_path):
    planted_result(shape=(2, 2, 2), ids=["[red]", "\x1b[2Jx", "two\nlines", "named"]).save(tmp_path / "out")
    (tmp_path / "names.csv").write_text("id,name\nnamed,\x1b]0;駅\x07\n")
    shown = run(
        "show", tmp_path / "out", "--vertices", tmp_path / "names.csv", env={"PYTHONIOENCODING": "latin-1"}, text=False
    ).stdout
    for text in rb"[red]", rb"\x1b[2Jx", rb"two\nlines", rb"\x1b]0;\u99c5\x07":
        assert text in shown
    assert b"\x1b" not in shown
    assert b"named" not in shown


def test_a_folder_that_is_no_result_gets_one_line(run, tmp_path):
    shown = run("show", tmp_path)
    assert (shown.returncode, shown.stdout) == (1, "")
    assert shown.stderr == f"Error: {tmp_path} is not a result folder: it has no summary.json.\n"
