import numpy as np
from numpy.typing import NDArray

from ..control import Stop

class Grouper:
    work: float
    def __init__(self, sources: int, destinations: int, seed: int, stop: Stop) -> None: ...
    def arrays(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
