from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from .cells import Cells
from .grouping import Grouper

class Depth(IntEnum):
    MOVES = 0
    MERGES = 1
    SPLITS = 2
    AFRESH = 3

def regroup(
    grouper: Grouper, cells: Cells, span: Sequence[int], groups: Sequence[NDArray[np.int32]], depth: Depth
) -> tuple[float, tuple[NDArray[np.int32], NDArray[np.int32]]]: ...
