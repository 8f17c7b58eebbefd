"""Small files in the forms of published ones, each with its right result."""

import json
import shlex

import click
import pytest

from tricluster_cli.commands.reading_options import reading_options
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import read_log, warning
from tricluster_cli.results.time_coding import describe_times


@click.command()
@click.argument("logs", nargs=-1)
@reading_options
def read_as_fit_does(logs, reading):
    return read_log(logs, reading)


def failure_of(case):
    try:
        log = read_as_fit_does.main(shlex.split(case["command"]), standalone_mode=False)
    except TriclusterError as error:
        return None if case.get("mentions", "\0") in str(error) else str(error)
    if "mentions" in case:
        return None if case["mentions"] in (warning(log) or "") else f"the warning is {warning(log)}"
    found = describe_times(log.times) | {"edges": log.count.sum(), "destinations": len(log.destination_ids)}
    right = all(str(found[end]).startswith(case.get(end, "")) for end in ("first", "last"))
    return (
        None if right and all(found[key] == case.get(key, found[key]) for key in ("edges", "destinations")) else found
    )


def test_every_case(shared, monkeypatch):
    if not (shared / "cases").is_dir():
        pytest.skip("needs ../shared/cases")
    monkeypatch.chdir(shared / "cases")
    cases = json.loads((shared / "cases" / "cases.json").read_text())
    assert cases
    assert [(case["command"], failure) for case in cases if (failure := failure_of(case))] == []
