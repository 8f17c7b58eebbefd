import csv
import json

import polars as pl

from tests.results.planted import planted_result

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "'quoted"]
PLAIN = ["-5", "007", "é", 'a,"b"\nc', "<b>x</b>", "a=b"]


def rows(path):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_the_numbers_and_no_formula(run, tmp_path):
    times = pl.Series(range(0, 48 * 60_000, 60_000)).cast(pl.Datetime("ms"))
    result = planted_result(ids=FORMULAS + PLAIN, times=times)
    result.save(tmp_path / "out")
    assert run("export", "out", "--to", "csv", "-o", "csv", cwd=tmp_path).returncode == 0
    assert {row["vertex"] for row in rows(tmp_path / "csv/sources.csv")} == {*PLAIN, *(f"'{id}" for id in FORMULAS)}
    cells = [tuple(map(float, row.values())) for row in rows(tmp_path / "csv/triclusters.csv")]
    assert cells == result.triclusters.rows()
    assert rows(tmp_path / "csv/intervals.csv")[1]["start"] == "1970-01-01 00:08:00"
    assert {"key": "shape", "value": "[5, 4, 6]"} in rows(tmp_path / "csv/summary.csv")


def test_csv_replaces_an_earlier_export_and_no_other_folder(run, tmp_path):
    planted_result().save(tmp_path / "out")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/sources.csv").write_text("mine")
    codes = [run("export", "out", "--to", "csv", "-o", to, cwd=tmp_path).returncode for to in ("csv", "csv", "mine")]
    assert codes == [0, 0, 1]
    assert (tmp_path / "mine/sources.csv").read_text() == "mine"


def test_khcj_goes_to_a_file_or_standard_output(run, tmp_path):
    result = planted_result()
    result.save(tmp_path / "out")
    run("export", "out", "--to", "khcj", "-o", "out/model.khcj", cwd=tmp_path)
    report = json.loads(run("export", "out", "--to", "khcj", "-o", "-", cwd=tmp_path).stdout)
    assert report == json.loads((tmp_path / "out/model.khcj").read_text())
    assert sorted(report["coclusteringReport"]["cellFrequencies"]) == sorted(result.triclusters["edges"])
