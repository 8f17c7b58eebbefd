"""What a column of plain numbers seems to be, and whether it is believable as Unix time."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import SPREADSHEET, UNIX_UNITS, ReadOptions, nanoseconds_in
from tricluster_cli.reading.times.spreadsheet import SERIAL_DAYS

Reals = NDArray[np.float64]
_USUAL_SECONDS = (6e8, 2.3e9)  # 1989 to 2042: enough to suggest Unix time
_CREDIBLE_SECONDS = (1e8, 4.2e9)  # 1973 to 2103: enough not to doubt it
_CONVINCING = 12  # distinct values: so many are hardly all clocks by chance
_KEPT = 4096
_COMPACT_DATE = (
    r"^(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:[0-2][0-9](?:[0-5][0-9]){0,2})?(?:\.0)?$"
)


def resemblance(values: Reals) -> str | None:
    """The --time-format that these numbers suggest. A few strays, such as a 0 for a missing time, change nothing."""

    def mostly(condition: NDArray[np.bool_]) -> bool:
        return bool(condition.mean() >= 0.95)

    if not len(values):
        return None
    whole = (values == np.floor(values)) & (values >= 0)
    text = pl.Series(np.where(whole & (values < 1e15), values, 0).astype(np.int64)).cast(pl.String)
    if mostly((compact := text.str.contains(_COMPACT_DATE)).to_numpy()):
        return "%Y%m%d%H%M%S"[: len(text.filter(compact)[0]) - 2]
    for unit, nanoseconds in UNIX_UNITS.items():
        low, high = (bound * 1e9 / nanoseconds for bound in _USUAL_SECONDS)
        if mostly((values >= low) & (values <= high)):
            return unit
    if mostly((values >= SERIAL_DAYS[0]) & (values <= SERIAL_DAYS[1])):
        return SPREADSHEET
    if mostly(whole & (values <= 24)):
        return "%H"
    clock = whole & (values % 100 < 60)
    if mostly(clock & (values <= 2400)):
        return "%H%M" if values.max() >= 100 else None
    return "%H%M%S" if mostly(clock & (values % 10_000 < 6000) & (values <= 240_000)) else None


class NumberSample:
    """Numbers from all over the log, for one pass."""

    def __init__(self) -> None:
        self._values: Reals = np.zeros(0)
        self._seen, self._stride = 0, 1

    def add(self, numbers: pl.Series) -> None:
        while (self._seen + len(numbers)) // self._stride > _KEPT:
            self._values, self._stride = self._values[::3], 3 * self._stride
        picked = numbers.gather_every(self._stride, -self._seen % self._stride).cast(pl.Float64, strict=False)
        self._values = np.concatenate([self._values, picked.fill_null(np.nan).to_numpy()])
        self._seen += len(numbers)

    @property
    def values(self) -> Reals:
        finite: Reals = self._values[np.isfinite(self._values)]
        return finite

    def hint(self) -> str | None:
        """For numbers that are fitted as they are, which is right whatever they are, since only their order counts."""
        looks = resemblance(self.values)
        is_clock = looks in ("%H%M", "%H%M%S")
        return None if looks == "%H" or (is_clock and len(np.unique(self.values)) < _CONVINCING) else looks

    def doubt(self, name: str, unit: str, options: ReadOptions) -> str | None:
        """Of numbers that were taken for Unix time unasked. Raises where they are more likely something else."""
        values = self.values
        if not len(values):
            return None
        looks, middle = resemblance(values), float(np.sort(values)[len(values) // 2])
        start = f"{name}: times such as {np.format_float_positional(middle, trim='-')}"
        seconds = values * (UNIX_UNITS[unit] / 1e9)
        low, median, high = np.quantile(seconds, [0.01, 0.5, 0.99])
        advice = f"Give --time-format {unit} if that is right."
        if looks and looks not in UNIX_UNITS:
            other = "dates" if "%Y" in looks else "a spreadsheet's dates" if looks == SPREADSHEET else "clocks"
            flags = f"--time-format {looks if looks == SPREADSHEET else repr(looks)} or --time-format {unit}"
            if _is_likelier(looks, values, options):
                raise TriclusterError(f"{start} may be {other} or Unix time. Give {flags}.")
            if looks == SPREADSHEET or options.cycle:
                return f"{start} were read as Unix time, in 1970, but may be {other}. Give {flags}."
        if _CREDIBLE_SECONDS[0] <= abs(median) <= _CREDIBLE_SECONDS[1]:
            return None
        # Seconds since some midnight, or since the log began, do for a day or for rounding, if they span enough.
        if options.cycle:
            enough = 6 * 3600 if options.cycle == "day" else np.inf
        else:
            enough = nanoseconds_in(options.resolution) / 1e9 if options.resolution else np.inf
        if abs(median) < _CREDIBLE_SECONDS[0] and high - low >= enough:
            return None
        return f"{start} were read as Unix time, in the year {1970 + int(median // 31_556_952)}. {advice}"


def _is_likelier(looks: str, values: Reals, options: ReadOptions) -> bool:
    if "%Y" in looks:
        return True
    if looks == SPREADSHEET:  # whole ones may well be the seconds of a working day
        return options.cycle in ("week", "year") or bool((values != np.floor(values)).any())
    return len(np.unique(values)) >= _CONVINCING and (looks != "%H" or options.cycle is not None)
