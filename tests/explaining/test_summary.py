"""What `fit` says at its end."""

import shlex
from dataclasses import replace

import polars as pl

from tests.results.planted import build_result, planted, planted_result
from tricluster_cli import fit
from tricluster_cli.explaining.summary import summary_lines
from tricluster_cli.search.solution import Probe


def said(result, folder="out"):
    return "\n".join(summary_lines(result, folder, 1000))


def test_a_plain_result_says_its_shape_and_what_to_run_next():
    text = said(planted_result(), "my trips")
    assert text.startswith("5 source clusters × 4 destination clusters × 6 intervals")
    assert shlex.split(text.splitlines()[5], comments=True) == ["tricluster", "show", "my trips"]
    assert "--" not in text


def test_no_structure_is_said_in_words_but_not_of_a_coarsened_result():
    assert said(planted_result(shape=(1, 1, 1))).startswith("No structure found")
    flattened = said(planted_result().coarsen(max_cells=1))
    assert "No structure found" not in flattened
    assert "keeps none" in flattened


def test_an_unfinished_search_does_not_blame_the_log():
    log, solution = planted(shape=(1, 1, 1))
    text = said(build_result(log, replace(solution, stopped="time-limit"), {}))
    assert "not yet found" in text
    assert "--init out" in text


def test_a_collapsed_axis_suggests_caps_unless_the_user_asked_for_it():
    log, solution = planted(shape=(12, 1, 6))
    result = build_result(log, solution, {})
    assert "a single destination cluster" in said(result)
    assert "--max-source-clusters 10 --max-intervals 3" in said(result)
    assert result.summary["advice"] == ["--max-source-clusters 10", "--max-intervals 3"]
    assert "single" not in said(build_result(log, solution, {"max_destination_clusters": 1}))


def test_a_single_interval_claims_no_more_than_was_checked():
    log, solution = planted(shape=(12, 6, 1))
    unchecked, checked = (
        said(build_result(log, replace(solution, probe=probe), {})) for probe in (None, Probe(1, None))
    )
    assert "Fine clusters can hide a change: --adaptive" in unchecked
    assert "A quick check found no change either, but --adaptive" in checked
    assert "who goes where, not volume" in checked
    assert "single interval" not in said(build_result(log, solution, {"max_intervals": 1}))


def test_a_long_tail_suggests_the_catch_all_once_and_then_names_it():
    assert said(planted_result(shape=(2, 2, 2), vertices=2000, rows=1500)).count("--catch-all") == 1
    result = planted_result(shape=(3, 2, 2), vertices=2000, rows=6000, catch_all=True)
    assert f"Source cluster {result.sources['cluster'].mode()[0]} is the catch-all" in said(result)
    assert "--catch-all" not in said(result)


def test_a_cap_on_changes_is_not_taken_for_a_log_without_structure():
    log = pl.DataFrame({"source": list("abab"), "destination": list("xyyx"), "time": 1, "kind": list("ppqq")})
    log = pl.concat([log] * 100)
    assert fit(log, category="kind", effort=0.02).changes.height == 1
    text = said(fit(log, category="kind", max_changes=0, effort=0.02))
    assert "Within the caps" in text
    assert "Where the gain comes from" not in text
