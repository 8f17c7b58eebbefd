from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..control import Stop
from .blocks import Blocks
from .cells import Cells

def merge_round(
    blocks: Blocks,
    cells: Cells,
    sizes: Sequence[NDArray[np.int64]],
    catch_all: bool,
    quotas: Sequence[int],
    weights: NDArray[np.float64],
    ceiling: float,
    stop: Stop,
    tied: bool = False,
) -> list[tuple[int, int, int, float, NDArray[np.int32]]]: ...
