"""Parameter-free triclustering of temporal edge logs. The names in `__all__` are the whole public API."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from tricluster_cli.errors import TriclusterError
from tricluster_cli.version import VERSION as __version__

__all__ = ["Result", "TriclusterError", "__version__", "fit", "load"]

if TYPE_CHECKING:
    from tricluster_cli.api.fit import fit
    from tricluster_cli.api.result import Result, load
else:
    # Imported on first use: they need numpy and polars, and `tricluster --help` does not.
    _HOMES = {"fit": "api.fit", "load": "api.result", "Result": "api.result"}

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *_HOMES})
