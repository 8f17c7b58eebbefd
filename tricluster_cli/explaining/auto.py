"""What `--auto` chose, in words."""

from __future__ import annotations

from tricluster_cli.explaining.words import series
from tricluster_cli.results import ResultData


def auto_choices(result: ResultData) -> list[str]:
    if not (auto := result.summary.get("auto")):
        return []
    line = f"--auto chose {' '.join(auto['flags']) or 'no further flag'}."
    if auto["declined"]:
        line += f" By a quick check, {series(auto['declined'])} would not raise the gain."
    return [line if auto["finished"] else f"{line} The --time-limit cut its trials short."]
