"""Further axes, bursts and --auto, from `fit` through to the commands that inherit them."""

import json

import polars as pl

from tests.bursts.logs import repeated
from tests.fitting.test_auto import weeks


def test_what_auto_chose_is_inherited(run, tmp_path):
    log, model, labelled = tmp_path / "log.csv", tmp_path / "model", tmp_path / "labelled.parquet"
    rows = repeated(weeks(28).with_columns(pl.col("time").dt.epoch("s")), 20)
    rows.write_csv(log)
    done = run("fit", "-", "--auto", "--cycle", "day", "--effort", 0.1, "-qo", model, "--json", input=log.read_text())
    summary = json.loads(done.stdout)
    assert (done.stderr, summary["auto"]["flags"]) == ("", ["--bursts auto", "--category weekday"])
    assert run("apply", model, log, "-qo", labelled).returncode == 0
    rules = pl.read_parquet(labelled).join(pl.read_parquet(model / "contexts.parquet"), on="context")
    assert rules.height == rows.height
    weekend = pl.from_epoch(rules["time"].cast(pl.Int64)).dt.weekday() > 5
    assert (rules["rule"] == "Saturday or Sunday").equals(weekend)


def test_bad_axes_get_one_error_and_write_nothing(run, tmp_path):
    ninth = [part for name in "abcdefghi" for part in ("--category", name)]
    for flags, code in (["--category", "kind"], 1), (["--measure", "rider"], 1), (ninth, 2):
        done = run("fit", "-", *flags, "-o", tmp_path / "model", input="source,destination,time,rider\na,b,1,ann\n")
        assert (done.returncode, done.stderr.count("Error:"), list(tmp_path.iterdir())) == (code, 1, [])
