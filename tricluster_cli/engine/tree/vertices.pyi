import numpy as np
from numpy.typing import NDArray

from ..coupling import Coupling
from ..grid.model import Model
from .blocks import Blocks

class TreeCoupling(Coupling):
    def __init__(self, model: Model, axis: int, blocks: Blocks, leaf: NDArray[np.int32]) -> None: ...
