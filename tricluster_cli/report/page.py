"""Puts the page together: its template, style and scripts, plotly, and the packed result."""

from __future__ import annotations

import base64
import gzip
import html
import json
from importlib import resources
from pathlib import Path
from string import Template

from tricluster_cli.errors import TriclusterError
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import printable
from tricluster_cli.report.content import page_content
from tricluster_cli.results import ResultData

# They share one scope, in this order.
_SCRIPTS = (
    *("text", "counts", "partition", "model", "change"),
    *("charts", "shades", "picture", "time_frame", "atlas"),
    *("heat_map", "timeline", "maps", "curves", "change_chart", "change_heat_map"),
    *("panels", "members", "classes", "findings", "change_list", "contexts"),
    *("search", "selection", "page"),
)


def plotly_script() -> str:
    try:
        from plotly.offline import get_plotlyjs
    except ImportError:
        raise TriclusterError(
            "report needs plotly, the extra `report`. Install it with: pip install 'plotly>=6'"
        ) from None
    script: str = get_plotlyjs()
    return script


def report_page(result: ResultData, details: VertexDetails, title: str, folder: str | Path = "DIR") -> str:
    """The page as HTML text. `folder` stands for the result in the commands that the page advises."""
    plotly, content = plotly_script(), page_content(result, details, folder)
    # The content travels as base64, which no id can break out of, and compressed, which keeps a large one small.
    packed = gzip.compress(json.dumps(content, separators=(",", ":"), allow_nan=False).encode(), 6, mtime=0)
    return Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        style=_asset("page.css"),
        data=base64.b64encode(packed).decode(),
        plotly=plotly,
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )


def _asset(name: str) -> str:
    return resources.files("tricluster_cli.report").joinpath("assets", name).read_text(encoding="utf-8")
