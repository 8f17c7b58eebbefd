import json
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from tests.fits import planted
from tricluster_cli import fit
from tricluster_cli.cli import tricluster

STRANGER = "=1+1\x1b[2J"


@pytest.fixture(scope="module", autouse=True)
def _files(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("compare"))
        fit(planted(), effort=0.1).save("model")
        usual = planted(2000, seed=1)
        usual.write_csv("usual.csv")
        usual.with_columns(pl.col("source").replace("s1", STRANGER), pl.col("time") + 50_000).write_csv("later.csv")
        usual.with_columns(pl.col("source").replace("s1", STRANGER)).write_csv("odd.csv")
        pl.DataFrame({"id": ["s1", STRANGER], "name": ["Old Mill", "New Quay"]}).write_csv("names.csv")
        yield


def compare(line):
    return CliRunner().invoke(tricluster, ["compare", "model", *line.split()], catch_exceptions=False)


def test_the_text_names_new_vertices_too_and_fits_80_columns():
    done = compare("odd.csv --vertices names.csv")
    assert done.exit_code == 0 and max(map(len, done.stdout.splitlines())) <= 80
    assert "Source New Quay is new, with" in done.stdout and "Source Old Mill is gone: 0 edges" in done.stdout


def test_an_id_steers_neither_a_terminal_nor_a_spreadsheet():
    assert "=1+1\\x1b[2J is new" in compare("odd.csv").stdout
    compare("odd.csv -o sheet.csv --spreadsheet")
    table = pl.read_csv("sheet.csv")
    assert f"'{STRANGER}" in table["vertex"]


def test_json_and_the_table_hold_the_same_findings():
    printed = json.loads(compare("odd.csv --json -o findings.parquet").stdout)
    assert printed["edges"] == 2000 and printed["findings"] == pl.read_parquet("findings.parquet").to_dicts()
    assert [finding["vertex"] for finding in printed["findings"][:2]] == [STRANGER, "s1"]


def test_a_table_without_findings_still_has_its_columns():
    assert "No finding" in compare("usual.csv -o none.csv").stdout
    assert pl.read_csv("none.csv").shape == (0, 10)


def test_the_alarm_is_silent_until_a_finding_is_above_it():
    top = json.loads(compare("odd.csv --json").stdout)["findings"][0]["evidence"]
    calm, alarmed = (compare(f"odd.csv -q --fail-above {nats} -o kept.csv") for nats in (top, top - 1))
    assert (calm.exit_code, calm.output) == (0, "")
    assert alarmed.exit_code == 3 and "is new" in alarmed.stdout and "is gone" not in alarmed.stdout
    assert pl.read_csv("kept.csv").height >= 2


def test_times_beyond_the_models_are_said_to_be_so():
    assert "after the model's time" in " ".join(compare("later.csv").stdout.split())


def test_a_pipe_and_a_simpler_model(run):
    done = run("compare", "model", "-", "--max-cells", 1, "--fail-above", 20, input=Path("odd.csv").read_text())
    assert done.returncode == 3 and "s1 is gone" in done.stdout and "intervals" not in done.stdout


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("odd.csv --fail-above nan", 2, "not a number from 0"),
        ("odd.csv --json -o -", 2, "both write"),
        ("odd.csv -o findings.json", 2, "-o writes"),
        ("odd.csv -o odd.csv", 1, "another file name"),
        ("missing.csv --fail-above 20", 1, "missing.csv"),
        ("odd.csv --cycle day", 1, "without --cycle"),
    ],
)
def test_bad_input_is_no_alarm(line, code, words):
    done = compare(line)
    assert done.exit_code == code and words in done.stderr and not done.stdout
