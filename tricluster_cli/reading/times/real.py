"""The real time of a row, before a cycle or a resolution folds it: the time in which bursts are measured."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import gap_in, is_bare_number
from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.times.form import TimeForm
from tricluster_cli.reading.times.numbers import float_keys

Gap = float  # in seconds, or in the log's plain unit


@dataclass(frozen=True)
class RealTime:
    """How the keys of real times measure a wait."""

    ticks_per_unit: int  # per second, or 1 for plain numbers
    is_plain: bool
    is_float: bool

    @classmethod
    def of(cls, form: TimeForm) -> RealTime:
        if form.family == "number" and form.unit is None:
            return cls(1, is_plain=True, is_float=not form.whole)
        return cls(10**9 if form.nanoseconds else 10**6, is_plain=False, is_float=False)

    def gap(self, text: str) -> Gap:
        """Of `--bursts TEXT`."""
        if self.is_plain and gap_in(text) and not is_bare_number(text):
            raise TriclusterError(
                f"--bursts {text} is a duration, but the times are plain numbers. Give the gap as a plain number too, "
                "or say with --time-format (s, ms, us or ns) what the times count."
            )
        return gap_in(text)

    def smallest_wait(self, earlier: Integers, later: Integers) -> Gap | None:
        """Above zero."""
        differ = earlier != later
        earlier, later = earlier[differ], later[differ]
        if not len(earlier):
            return None
        if self.is_float:
            with np.errstate(over="ignore"):
                return float((_floats(later) - _floats(earlier)).min())
        return int((later - earlier).view(np.uint64).min()) / self.ticks_per_unit

    def waits(self, earlier: Integers, other: RealTime, later: Integers) -> np.typing.NDArray[np.float64]:
        """In seconds or the plain unit, up to times that `other` measures."""
        if self.is_float or other.is_float:
            first, last = (_floats(keys) if own.is_float else keys for own, keys in ((self, earlier), (other, later)))
            with np.errstate(over="ignore", invalid="ignore"):
                # 0.3 - 0.1 and 0.4 - 0.2 differ as doubles, by less than the times themselves are known.
                step = 10.0 ** (np.ceil(np.log10(np.maximum(np.maximum(np.abs(first), np.abs(last)), 1e-200))) - 14)
                rough = pl.Series(np.round((last - first) / step) * step + 0.0)
            return rough.round_sig_figs(14).to_numpy()
        ticks = min(self.ticks_per_unit, other.ticks_per_unit)
        return (later // (other.ticks_per_unit // ticks) - earlier // (self.ticks_per_unit // ticks)) / ticks

    def within(self, earlier: Integers, later: Integers, gap: Gap) -> Mask:
        """Whether each wait is at most `gap`. It means nothing where `later` is not so."""
        if gap and self.is_float:  # 0.8 follows 0.7 within 0.1, though their doubles are further apart
            first, second = _floats(earlier), _floats(later)
            with np.errstate(over="ignore"):
                close: Mask = second - first <= gap + 2 * np.spacing(np.maximum(np.abs(first), np.abs(second)))
            return close
        ticks = min(int(Fraction(str(gap)) * self.ticks_per_unit), 2**64 - 1)
        return np.less_equal((later - earlier).view(np.uint64), np.uint64(ticks))


def _floats(keys: Integers) -> np.typing.NDArray[np.float64]:
    return float_keys(keys).view(np.float64)
