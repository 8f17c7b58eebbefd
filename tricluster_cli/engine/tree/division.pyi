from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from .stretch import Stretch

class Start(IntEnum):
    INHERITED = 0
    SHUFFLED = 1
    FINEST = 2
    SPECTRAL = 3
    EVENT = 4
    ANYWHERE = 5

class Division:
    cost: float
    axis: int
    threshold: int
    opening: int
    hopeful: bool
    def __init__(self, stretch: Stretch, inherited: Sequence[NDArray[np.int32]]) -> None: ...
    def search(self, axis: int, starts: Sequence[Start], reopen: bool = False) -> None: ...
    def arrays(
        self,
    ) -> tuple[tuple[NDArray[np.int32], NDArray[np.int32]], NDArray[np.int32], list[NDArray[np.int32]]]: ...
