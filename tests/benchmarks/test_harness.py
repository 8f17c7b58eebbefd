"""The bookkeeping of `make bench`, on a part that measures nothing."""

import pytest

from tests.benchmarks import harness, pages, running
from tests.benchmarks.__main__ import main


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "ROWS", tmp_path / "rows")
    monkeypatch.setattr(harness, "build", lambda: "first")
    monkeypatch.setattr(pages, "DOCS", tmp_path)
    (tmp_path / "page.md").write_text("<!-- table: start -->\nearlier\n<!-- table: end -->\n")
    return tmp_path / "page.md"


@pytest.fixture
def measured(page, monkeypatch):
    rows = []

    def measure(log, seed):
        rows.append((log, seed))
        return {"gain": 10 * len(log) + seed}

    def sections(rows, check):
        check("bb" not in rows, "bb is too slow")
        return {"table": str({log: harness.column(runs, "gain") for log, runs in rows.items()})}

    part = harness.Part("toy", page.name, ["a", "bb"], 2, measure, sections)
    monkeypatch.setattr("tests.benchmarks.__main__.PARTS", {"toy": lambda _: part})
    return rows


def test_a_partial_run_is_published_only_on_request_and_says_what_it_lacks(page, measured):
    assert main(["--logs", "a", "--seeds", "1"]) == 0
    assert "earlier" in page.read_text()
    assert main(["--publish"]) == 0
    assert "{'a': [10]}\n\nSeed 0. Not measured: `bb`." in page.read_text()
    assert measured == [("a", 0)]


def test_a_later_run_measures_the_rest_and_reports_the_misses(page, measured):
    main(["--logs", "a"])
    assert main([]) == "Missed: bb is too slow"
    assert measured == [("a", 0), ("a", 1), ("bb", 0), ("bb", 1)]
    assert "{'a': [10, 11], 'bb': [20, 21]}\n\nSeeds 0, 1.\n" in page.read_text()


def test_rows_of_another_build_are_measured_again_or_published_as_such(page, measured, monkeypatch):
    main([])
    monkeypatch.setattr(harness, "build", lambda: "second")
    measured.clear()
    main(["--logs", "a"])
    assert measured == [("a", 0), ("a", 1)]
    main(["--publish"])
    assert "2 different builds" in page.read_text()


def test_missing_data_is_one_line(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "SHARED", tmp_path)
    with pytest.raises(SystemExit, match=r"^This benchmark needs \.\./shared/referee/targets\.json[^\n]*$"):
        main(["grid"])
