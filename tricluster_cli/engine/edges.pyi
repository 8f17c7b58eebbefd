from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

GROUPED: int
LINE: int
RING: int

class Listing(NamedTuple):
    first: int
    start: NDArray[np.int64]
    one: NDArray[np.int32]
    other: NDArray[np.int32]
    count: NDArray[np.int32]  # type: ignore[assignment]

def listing(columns: Sequence[NDArray[Any]], count: NDArray[Any], first: int, end: int) -> Listing: ...
def arranged(
    columns: Sequence[NDArray[np.int32]],
    count: NDArray[Any],
    kinds: Sequence[int],
    mapper: Callable[..., Iterable[Any]] = ...,
    constant: float = 0,
) -> Edges: ...

class Edges:
    distinct: int
    total: int
    whole: bool
    pieces: int
    def __init__(
        self, degrees: Sequence[NDArray[np.int64]], kinds: Sequence[int], distinct: int, constant: float = 0
    ) -> None: ...
    def holding(self, listings: dict[int, Listing]) -> Edges: ...
    def size(self, axis: int) -> int: ...
    def cumulative(self, axis: int) -> NDArray[np.int64]: ...
    def medians(self, axis: int, along: int) -> NDArray[np.int32]: ...
