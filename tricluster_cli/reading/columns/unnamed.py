"""Three columns without a header are source, destination and time, unless their values speak against it."""

from __future__ import annotations

from collections import Counter

import numpy as np

from tricluster_cli.reading.columns.samples import Samples
from tricluster_cli.reading.times.layouts import family_of

_ENOUGH_ROWS = 10
_YEARS = (1800, 2100)


def time_elsewhere(samples: Samples) -> int | None:
    """The first or the second column, if it is more like a time than the third."""
    is_time = [samples.kind(at) in ("moment", "day", "clock") for at in range(3)]
    if is_time[0] != is_time[1] and not is_time[2]:
        return is_time.index(True)
    first, second, third = (set(samples.cells(at)) - {""} for at in range(3))
    if not first or sum(family_of(value) is not None for value in sorted(first)[:50]) < min(len(first), 50) / 2:
        return None
    ends_agree = len(second & third) > min(len(second), len(third)) / 2
    comes_first = (ends_agree and len(first & (second | third)) < len(first) / 10) or not any(map(family_of, third))
    return 0 if comes_first else None


def unlike_a_time(samples: Samples, source: int, destination: int, time: int) -> str | None:
    """What else a column of plain numbers may be, and why."""
    numbers = samples.numbers(time)
    if samples.kind(time) != "number" or len(numbers) < _ENOUGH_ROWS:
        return None
    low, high = numbers.min(), numbers.max()
    if _YEARS[0] <= low and high <= _YEARS[1]:
        return None
    if low == high:
        return "a count: all its first values are the same"
    if (np.diff(numbers) >= 0).all():
        return None
    pairs = list(zip(samples.cells(source), samples.cells(destination), strict=True))
    if len(set(pairs)) == len(pairs):
        return "a count or a rating: no pair of vertices comes twice in the first rows"
    (commonest, most), *others = Counter(numbers.tolist()).most_common(2)
    if commonest == low == 1 and most >= max(len(numbers) / 4, 1.5 * others[0][1]) and len(numbers) >= 50:
        return "a count: 1 is by far its commonest value"
    own = set(samples.cells(time))
    for ids in set(samples.cells(source)), set(samples.cells(destination)):
        if len(own) >= _ENOUGH_ROWS and len(own & ids) >= 0.9 * len(own | ids):
            return "an id: it has the values of another column"
    return None
