from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..control import Stop
from ..edges import Edges
from .blocks import Blocks
from .skeleton import Points

def slide(
    blocks: Blocks,
    edges: Edges,
    points: Points,
    clusters: Sequence[NDArray[np.int32]],
    orders: Mapping[int, tuple[NDArray[np.int32], NDArray[np.int64]]],
    stop: Stop,
) -> tuple[NDArray[np.int32], int] | None: ...
