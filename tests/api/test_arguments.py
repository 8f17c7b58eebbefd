"""`fit` takes the values that Python programs have, or says what it needs."""

import io
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from tricluster_cli import TriclusterError, fit, load
from tricluster_cli.api.arguments import options_among
from tricluster_cli.reading import ReadOptions

LOG = pl.DataFrame({"a": [*"abab"], "b": [*"xyxy"], "c": [f"2024-05-01 1{hour}:20" for hour in range(4)]})


def test_numpy_and_the_standard_library_give_the_result_of_plain_values(tmp_path):
    given_and_plain = {
        "source": (np.int64(1), 1),
        "destination": (np.str_("b"), "b"),
        "time": (3.0, 3),
        "undirected": (np.True_, True),
        "catch_all": (1, True),
        "skip_bad_rows": (None, False),
        "cycle": (np.str_("day"), "day"),
        "resolution": (timedelta(hours=1), "3600000000000ns"),
        "timezone": (ZoneInfo("Europe/Oslo"), "Europe/Oslo"),
        "max_intervals": (np.int32(3), 3),
        "effort": (np.float32(0.25), 0.25),
        "time_limit": (np.timedelta64(2, "m"), 120.0),
        "memory_limit": (2e9, 2 * 10**9),
        "seed": (np.uint8(7), 7),
    }
    for side in 0, 1:
        fit(LOG, **{name: pair[side] for name, pair in given_and_plain.items()}).save(tmp_path / str(side))
    assert (tmp_path / "0/summary.json").read_text() == (tmp_path / "1/summary.json").read_text()
    assert load(tmp_path / "0").summary["catch_all"] is True
    assert load(tmp_path / "0").intervals["start"][0].minute == 0


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("timezone", UTC, "UTC"),
        ("timezone", timezone(-timedelta(hours=3, minutes=30)), "-03:30"),
        ("resolution", np.int64(60), "60"),
    ],
)
def test_values_become_the_text_of_the_flag(name, value, text):
    assert getattr(options_among(ReadOptions, {name: value}), name) == text


def test_any_iterable_of_paths_is_a_log(tmp_path):
    for name in "1.csv", "2.csv":
        LOG.select(source="a", destination="b", time="c").write_csv(tmp_path / name)
    for paths in tmp_path.glob("*.csv"), set(tmp_path.iterdir()), np.array([str(tmp_path)]):
        assert fit(paths, effort=0.1).summary["edges"] == 8


@pytest.mark.parametrize("log", [None, 3, [LOG], io.StringIO("a,b,1\n"), {"a": [1]}, iter([])], ids=lambda _: "")
def test_other_logs_are_refused(log):
    with pytest.raises(TriclusterError, match=r"must be a path|No log"):
        fit(log)


@pytest.mark.parametrize(
    "option",
    [
        {"undirected": "no"},
        {"catch_all": 2},
        {"source": True},
        {"max_intervals": 2.5},
        {"threads": float("inf")},
        {"effort": "1"},
        {"effort": timedelta(1)},
        {"separator": 1},
        {"cycle": ["day"]},
        {"init": 1},
        {"seed": np.datetime64(1, "ns")},
    ],
    ids=str,
)
def test_other_values_are_refused_by_name(option):
    with pytest.raises(TriclusterError, match=f"^{next(iter(option))} must be"):
        fit(LOG, **option)


def test_a_field_needs_only_its_annotation():
    @dataclass
    class Options:
        names: tuple[str, ...] = ()
        unit: float | None = None

    assert options_among(Options, {"names": "NA", "unit": np.int8(2)}) == Options(("NA",), 2.0)
    assert options_among(Options, {"names": np.array(["a", "b"])}) == Options(("a", "b"))
