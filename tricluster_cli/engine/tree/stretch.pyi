from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..edges import Edges
from .grouping import Grouper
from .skeleton import Points

class Stretch:
    def __init__(
        self,
        edges: Edges,
        space: Points,
        grouper: Grouper,
        clusters: Sequence[NDArray[np.int32]],
        points: NDArray[np.int32],
        opening: int,
    ) -> None: ...
