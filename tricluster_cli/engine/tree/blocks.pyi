from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .cells import Cells
from .skeleton import Skeleton

class Blocks:
    work: float
    def __init__(
        self, skeleton: Skeleton, cells: Cells, groups: Sequence[NDArray[np.int32]], naming: NDArray[np.float64]
    ) -> None: ...
    def costs(self) -> NDArray[np.float64]: ...
    def shares(
        self, sources: NDArray[np.int32], destinations: NDArray[np.int32], leaves: NDArray[np.int32]
    ) -> NDArray[np.float64]: ...
    def joining_costs(
        self,
        axis: int,
        vertex: NDArray[np.int64],
        far: NDArray[np.int32],
        leaf: NDArray[np.int32],
        count: NDArray[np.int64],
    ) -> NDArray[np.float64]: ...
