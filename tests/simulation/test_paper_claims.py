"""`make paper` must notice when a claim of the paper does not hold."""

import polars as pl
import pytest

from tests.benchmarks.paper import SERIES, Outcome, check_claims, is_planted


def as_in_the_paper():
    def outcome(kind, power):
        return Outcome((1, 1, 1), False) if kind == "random" else Outcome((5, 5, power if kind == "drift" else 1), True)

    return {series: {power: [outcome(series[0], power)] for power in range(12, 17)} for series in SERIES}


@pytest.mark.parametrize(
    ("kind", "power", "outcome", "claim"),
    [
        ("drift", 12, Outcome((5, 5, 12), False), "drift: the planted clusters, exactly, from 2^12 edges"),
        ("drift", 12, Outcome((5, 5, 1), True), "drift: several intervals from 2^12 edges"),
        ("drift", 16, Outcome((5, 5, 9), True), "drift: more intervals as the edges grow"),
        ("stationary", 12, Outcome((5, 5, 2), True), "stationary: one interval"),
        ("random", 14, Outcome((2, 2, 1), False), "random: 1×1×1"),
    ],
)
def test_one_bad_seed_fails_just_its_claim(kind, power, outcome, claim):
    outcomes = as_in_the_paper()
    outcomes[kind, 0.0][power].append(outcome)
    assert [entry for entry in check_claims(outcomes) if entry[1]] == [(claim, [power])]


def test_one_misplaced_vertex_is_not_a_recovery():
    clusters = [(vertex + 2) % 5 for vertex in range(50)]
    vertices = pl.DataFrame({"vertex": [f"s{vertex}" for vertex in range(50)], "cluster": clusters})
    assert is_planted(vertices)
    assert not is_planted(vertices.with_columns(cluster=pl.Series([0, *clusters[1:]])))
