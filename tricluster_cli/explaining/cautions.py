"""Further axes whose changes may mean less than they seem to."""

from __future__ import annotations

from collections.abc import Iterator

from tricluster_cli.explaining.words import counted
from tricluster_cli.reading.counting.axis_checks import RARE_EDGES
from tricluster_cli.results import ResultData
from tricluster_cli.results.advice import FOUR_WEEKS

COPY_AGREEMENT = 0.9


def axis_cautions(result: ResultData) -> Iterator[str]:
    for check in result.summary.get("axis_checks", ()):
        name, side = check["name"], max("source", "destination", key=check.get)
        if check["days"] is not None and check["days"] < FOUR_WEEKS:
            yield (
                f"The log covers only {counted(check['days'], 'day')}, under four weeks, so {name} stands for "
                "particular dates: a change by it may be one day's weather or event, and not hold in other weeks."
            )
        if (check["rare"] or 0) > 0.5:
            yield (
                f"{name} is nearly an id: {check['rare']:.0%} of the rows have a value that occurs at most "
                f"{RARE_EDGES} times. A change by it only lists those rows, and says nothing of others. Leave it out."
            )
        elif check[side] >= COPY_AGREEMENT:
            yield (
                f"{name} is nearly a copy of the {side}: the one all but gives the other. Changes by it add gain by "
                f"restating the {side}, and teach nothing. Leave it out; to name or check clusters, use --vertices."
            )
