"""What a user can say about a search. Light to import: the command line needs it for --help."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from tricluster_cli.reading.options import OptionError, ReadOptions

SEARCHES = ("vns", "greedy")
CAPS = ("max_source_clusters", "max_destination_clusters", "max_intervals")
GOAL = (*CAPS, "max_changes", "adaptive", "catch_all")  # the options that say which model is the best
_SIZE = re.compile(r"([0-9]{1,20}(?:\.[0-9]{1,20})?) *(?:([kmgt])(i?))?b?", re.IGNORECASE)


@dataclass(frozen=True)
class FitOptions:
    """The fields are named as the flags."""

    max_source_clusters: int | None = None
    max_destination_clusters: int | None = None
    max_intervals: int | None = None
    max_changes: int | None = None
    auto: bool = False
    adaptive: bool = False
    catch_all: bool = False
    search: str = "vns"
    effort: float = 1.0
    time_limit: float | None = None  # seconds
    init: str | None = None
    seed: int = 0
    threads: int | None = None
    memory_limit: int | None = None  # bytes
    scheduler: str | None = None
    repeats: int = 1
    sharded: bool = False
    work_dir: str | None = None

    def __post_init__(self) -> None:
        for name in *CAPS, "max_changes", "threads", "memory_limit", "seed", "repeats":
            value, least = getattr(self, name), int(name not in ("seed", "max_changes"))
            if value is not None and not (isinstance(value, Integral) and int(value) >= least):
                raise OptionError(f"--{name.replace('_', '-')} must be a whole number from {least}, not {value!r}.")
        for name in "effort", "time_limit":
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise OptionError(f"--{name.replace('_', '-')} must be a number above 0, not {value!r}.")
        if self.search not in SEARCHES:
            raise OptionError(f"--search is vns or greedy, not {self.search!r}.")
        if self.search == "greedy" and self.init is not None:
            raise OptionError("--search greedy always starts from the finest grid, so it takes no --init.")
        if self.repeats > 1 and self.init is not None:
            raise OptionError(
                "Searches from one --init would agree for that reason alone, so it goes without --repeats."
            )
        if self.search == "greedy" and self.adaptive:
            raise OptionError(
                "--search greedy is the paper's algorithm for the grid, so it goes without --adaptive and further axes."
            )
        if self.max_changes is not None and not self.adaptive:
            raise OptionError("--max-changes caps the tree of --adaptive. Add that, or use --max-intervals.")

    @property
    def caps(self) -> tuple[int | None, int | None, int | None]:
        return self.max_source_clusters, self.max_destination_clusters, self.max_intervals

    def against_shards(self, reading: ReadOptions) -> str | None:
        """The first of the flags that need the edges in memory."""
        needs = {
            "--auto": self.auto,
            "--bursts": reading.bursts is not None,
            "--category": reading.category,
            "--measure": reading.measure,
            "--search greedy": self.search == "greedy",
        }
        return next((flag for flag, is_given in needs.items() if is_given), None)

    def check_beside(self, reading: ReadOptions) -> None:
        if self.sharded and (flag := self.against_shards(reading)):
            raise OptionError(f"{flag} needs the edges in memory, so it goes without --sharded.")


def bytes_in(size: str) -> int:
    """Reads `500MB` or `2G` in powers of 1000, and `2GiB` in powers of 1024."""
    match = _SIZE.fullmatch(size.strip())
    if not match or not float(match[1]):
        raise OptionError(f"{size!r} is not a size such as 500MB or 2GiB.")
    power = " kmgt".index((match[2] or " ").lower())
    return math.ceil(float(match[1]) * math.pow(1024 if match[3] else 1000, power))


def goal_in(options: Mapping[str, Any]) -> tuple[Any, ...]:
    """Of a summary's options, which in an older result lack those that came later."""
    return tuple(options.get(name, getattr(FitOptions, name)) for name in GOAL)
