from collections.abc import Callable, Iterable
from typing import Any

class Crew:
    def __init__(self, mapper: Callable[..., Iterable[Any]] = ...) -> None: ...
