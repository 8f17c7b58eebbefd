"""A folder gives back exactly what was saved, or says what is wrong with it."""

import json
import shutil
import threading
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.results.planted import build_result, planted, planted_result
from tricluster_cli import TriclusterError, load
from tricluster_cli.publishing.ownership import FORMATS, TABLES

STEPS = np.arange(12, dtype=np.int64)
NANOSECONDS = pl.Series(1_603_585_800_000_000_001 + STEPS * 600_000_000_007)  # across the end of summer time
TIMES = {
    "nanoseconds": NANOSECONDS.cast(pl.Datetime("ns")),
    "zoned": NANOSECONDS.cast(pl.Datetime("ns", "Europe/Oslo")),
    "local mean time": pl.Series(STEPS - 4 * 10**12).cast(pl.Datetime("ms", "America/New_York")),
    "years 1 to 9999": pl.Series(STEPS * 28_685_000_000_000_001 - 62_135_596_800 * 10**6).cast(pl.Datetime("us")),
    "whole seconds": pl.Series(STEPS * 10**6).cast(pl.Datetime("us", "UTC")),
    "dates": pl.Series(STEPS * 9000 - 50_000).cast(pl.Date),
    "times of day": pl.Series(STEPS * 7_000_000_000_001).cast(pl.Time),
    "week": pl.Series(STEPS * 50_000_000_000_010).cast(pl.Duration("ns")),
    "year": pl.Series(STEPS * 2_000_000_500).cast(pl.Duration("ms")),
    "large integers": pl.Series(2**63 - 12 + STEPS),
    "floats": pl.Series(
        [-1e300, -0.1, 0, 5e-324, 0.1, 0.1 + 0.2, 1 / 3, 1, 2, 1e15 + 0.5, 1e22, 1.7e308], strict=False
    ),
}
AWKWARD_IDS = ["007", "7", "null", " a ", "é\n\x1b\x00", '"previous_cluster":', "\\", "🚲"]


def assert_same(first, second):
    for table in TABLES:
        assert_frame_equal(getattr(first, table), getattr(second, table), check_exact=True)
    assert first.summary == second.summary


@pytest.mark.parametrize("table_format", FORMATS)
@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_times_and_ids_survive_exactly(times, table_format, tmp_path):
    result = planted_result(shape=(2, 2, 6), rows=300, times=times, ids=AWKWARD_IDS)
    result.save(tmp_path / "out", table_format)
    loaded = load(tmp_path / "out")
    assert_same(loaded, result)
    assert loaded.intervals["start"].equals(times[::2], check_names=False, check_dtypes=True)
    whole = loaded.coarsen(max_intervals=1).intervals
    assert pl.concat([whole["start"], whole["end"]]).equals(times[[0, 11]], check_names=False, check_dtypes=True)


@pytest.mark.parametrize("table_format", FORMATS)
def test_an_empty_hierarchy_and_previous_clusters_survive(table_format, tmp_path):
    strangers = planted_result(ids=list("abcdefgh"))
    for previous in planted_result(), strangers:
        result = build_result(*planted(shape=(1, 1, 1)), {"inputs": (Path("a"),), "limit": np.inf}, previous)
        result.save(tmp_path / "out", table_format)
        assert_same(load(tmp_path / "out"), result)


@pytest.fixture(params=FORMATS)
def folder(request, tmp_path):
    planted_result().save(tmp_path / "out", request.param)
    return tmp_path / "out"


def test_any_missing_truncated_or_foreign_file_is_named(folder, tmp_path):
    planted_result(seed=1).save(tmp_path / "other", load(folder).summary["format"])
    for file in sorted(folder.iterdir()):
        whole = file.read_bytes()
        damages = [None, b"", whole[: len(whole) // 2], b"[{}]"]
        if file.stem not in ("trace", "summary"):
            damages.append((tmp_path / "other" / file.name).read_bytes())
        for damage in damages:
            file.unlink() if damage is None else file.write_bytes(damage)
            with pytest.raises(TriclusterError, match=file.name):
                load(folder)
        file.write_bytes(whole)


def test_a_changed_id_is_noticed(tmp_path):
    planted_result().save(tmp_path, "json")
    (tmp_path / "sources.json").write_text((tmp_path / "sources.json").read_text().replace("v000007", "v00000x"))
    with pytest.raises(TriclusterError, match=r"sources\.json was changed"):
        load(tmp_path)


def test_reformatted_json_is_no_damage(tmp_path):
    result = planted_result()
    result.save(tmp_path, "json")
    for file in tmp_path.iterdir():
        file.write_text(json.dumps(json.loads(file.read_text()), indent=4, sort_keys=True), newline="\r\n")
    assert_same(load(tmp_path), result)


@pytest.mark.parametrize("ends", [(0.0, 11.5), (-0.5, 12.0), (-1e20, 1e20)], ids=str)
def test_whole_numbers_may_lose_their_point(ends, tmp_path):
    def shortest(text):
        return int(float(text)) if float(text).is_integer() else float(text)

    result = planted_result(shape=(2, 2, 6), rows=300, times=pl.Series([ends[0], *STEPS[1:-1] * 1.0, ends[1]]))
    result.save(tmp_path, "json")
    for file in tmp_path.iterdir():
        file.write_text(json.dumps(json.loads(file.read_text(), parse_float=shortest)))
    assert_same(load(tmp_path), result)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "format_version 3.*Upgrade"),
        ({"format_version": "1"}, "no valid format_version"),
        ({"program": "other"}, "not written by tricluster"),
        ({"shape": [5, 4]}, "shape in summary.json disagrees"),
        ({"criterion": 1.0}, "criterion in summary.json disagrees"),
        ({"level": float("nan")}, "no valid level"),
        ({"time": {"type": "moon"}}, "no valid time"),
        ({"format": "csv"}, "no valid format"),
    ],
    ids=str,
)
def test_a_wrong_summary_is_explained(folder, change, message):
    (folder / "summary.json").write_text(json.dumps(load(folder).summary | change))
    with pytest.raises(TriclusterError, match=message):
        load(folder)


def test_paths_that_are_no_result(folder, tmp_path):
    for path, message in (tmp_path, "no summary.json"), (folder / "summary.json", "is a file"):
        with pytest.raises(TriclusterError, match=message):
            load(path)
    shutil.move(folder, tmp_path / "out.partial")
    with pytest.raises(TriclusterError, match=r"no result folder.*out\.partial"):
        load(folder)


def test_a_reader_never_sees_a_mixture(tmp_path):
    results = [planted_result(seed) for seed in (0, 1)]
    results[0].save(tmp_path / "out")
    writer = threading.Thread(target=lambda: [results[turn % 2].save(tmp_path / "out") for turn in range(8)])
    writer.start()
    while writer.is_alive():
        loaded = load(tmp_path / "out")
        assert any(loaded.sources.equals(one.sources) and loaded.pairs.equals(one.pairs) for one in results)
    writer.join()
