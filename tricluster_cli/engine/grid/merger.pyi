from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..control import Stop

def merge_path(
    parts: NDArray[np.int32],
    counts: NDArray[np.int64],
    masses: list[NDArray[np.int64]],
    sizes: list[NDArray[np.int64] | None],
    kinds: Sequence[int],
    caps: Sequence[int],
    catch_all: bool,
    stop: Stop,
    tied: bool = False,
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...
