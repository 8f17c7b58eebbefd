"""--label: clusters against known classes."""

import itertools
import json
from collections import Counter

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from tests.fits import planted
from tricluster_cli import fit
from tricluster_cli.cli import tricluster
from tricluster_cli.explaining.classes import agreement, make_up


def agreement_of(clusters, labels):
    return agreement(make_up(pl.DataFrame({"cluster": clusters, "label": labels})))


def test_the_index_is_that_of_counting_every_pair():
    generator = np.random.default_rng(0)
    clusters = generator.integers(5, size=60)
    labels = np.where(generator.random(60) < 0.7, clusters % 3, 3)
    pairs = Counter(
        (clusters[i] == clusters[j], labels[i] == labels[j]) for i, j in itertools.combinations(range(60), 2)
    )
    a, b, c, d = pairs[True, True], pairs[True, False], pairs[False, True], pairs[False, False]
    expected = 2 * (a * d - b * c) / ((a + b) * (b + d) + (a + c) * (c + d))
    assert agreement_of(clusters, labels).adjusted_rand_index == pytest.approx(expected)


@pytest.mark.parametrize(
    ("clusters", "labels", "expected"),
    [
        ([0, 0, 1, 1, 2], [*"bbaa", None], (4, 2, 2, 1, 1, 0.5)),
        ([0, 0, 1, 1], [*"abab"], (4, 2, 2, -0.5, 0.5, 0.5)),
        ([0, 0, 0, 0], [*"aaab"], (4, 2, 1, 0, 0.75, 0.75)),
        ([0, 1, 2, 3], [*"aaab"], (4, 2, 4, 0, 1, 0.75)),
        ([0, 0], [*"aa"], (2, 1, 1, None, 1, 1)),
    ],
)
def test_plain_cases(clusters, labels, expected):
    assert agreement_of(clusters, labels) == expected


@pytest.fixture
def command(tmp_path, monkeypatch):
    """The sources' classes are their clusters."""
    monkeypatch.chdir(tmp_path)
    result = fit(planted(), effort=0.1)
    result.save("model")
    result.sources.select(id="vertex", team=pl.format("=\x1b{}", "cluster")).write_csv("v.csv")
    return lambda words: CliRunner().invoke(tricluster, words.split(), catch_exceptions=False)


OPTIONS = "--source-vertices v.csv --label team"


def test_show_has_the_make_up_in_text_and_in_json(command):
    done = command(f"show model {OPTIONS}")
    found = json.loads(command(f"show model {OPTIONS} --json").stdout)["label"]
    assert (found["source"]["adjusted_rand_index"], found["destination"]) == (1, None)
    size = found["source"]["make_up"][1]["vertices"]
    assert f" {size}  =\\x1b1 ×{size}\n" in done.stdout.partition("Source clusters by team")[2]
    assert "Adjusted Rand index 1.00" in done.stdout
    assert done.stderr.startswith("Matched ")
    assert "index 0.00" in command(f"show model {OPTIONS} --max-source-clusters 1").stdout


def test_the_report_and_the_export_have_the_classes(command):
    assert command(f"report model {OPTIONS} -q -o page.html").stderr == ""
    command(f"export model {OPTIONS} --to csv -o tables")
    sources = pl.read_csv("tables/sources.csv")
    assert sources.columns[4:] == ["label"]
    assert sources["label"].to_list() == [f"'=\x1b{cluster}" for cluster in sources["cluster"]]


@pytest.mark.parametrize("words", ["show model --label team", f"export model {OPTIONS} --to khcj -o x"])
def test_an_option_that_would_do_nothing_is_wrong_usage(command, words):
    assert command(words).exit_code == 2


def test_an_export_does_not_replace_its_vertex_table(command):
    command(f"export model {OPTIONS} --to csv -o tables")
    assert "the vertex table" in command("export model --vertices tables/sources.csv --to csv -o tables").stderr
