"""Shares the work among the neighbourhoods, by what each has lately gained on this log."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tricluster_cli.search.neighbourhoods import Neighbourhood
from tricluster_cli.search.units import Trial

MEMORY = 0.9  # what is left of the past after each unit


class Allocation:
    def __init__(self, neighbourhoods: Mapping[str, Neighbourhood]) -> None:
        self._names = list(neighbourhoods)
        self._weights = np.array([neighbourhoods[name].weight for name in self._names])
        self._tries, self._work, self._gain = np.zeros((3, len(self._names)))

    def learn(self, trials: list[Trial]) -> None:
        """Gains count as shares of their unit's, since early ones dwarf all that follow."""
        for past in self._tries, self._work, self._gain:
            past *= MEMORY
        unit_gain = sum(trial.gain for trial in trials) or 1
        for trial in trials:
            index = self._names.index(trial.neighbourhood)
            self._tries[index] += 1
            self._work[index] += trial.work
            self._gain[index] += trial.gain / unit_gain

    def odds(self) -> dict[str, float]:
        """How often to try each, so that its part of the work is its weight times the root of its gain per work."""
        odds = self._weights
        if self._work.sum() > 0:
            doubt = 0.5 / len(odds)  # keeps one that has gained nothing in play
            gain, work = self._gain / (self._gain.sum() or 1), self._work / self._work.sum()
            work_per_try = (work + 0.5 / self._tries.sum()) / (self._tries + 0.5)
            odds = odds * np.sqrt((gain + doubt) / (work + doubt)) / work_per_try
        return dict(zip(self._names, (odds / odds.sum()).tolist(), strict=True))
