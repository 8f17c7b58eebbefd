from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

GROUPED: int
LINE: int
RING: int

class Edges:
    distinct: int
    total: int
    def __init__(
        self,
        columns: Sequence[NDArray[np.int32]],
        count: NDArray[np.int64],
        kinds: Sequence[int],
        mapper: Callable[..., Iterable[Any]] = ...,
        constant: float = 0,
    ) -> None: ...
    def size(self, axis: int) -> int: ...
    def cumulative(self, axis: int) -> NDArray[np.int64]: ...
    def medians(self, axis: int, along: int) -> NDArray[np.int32]: ...
