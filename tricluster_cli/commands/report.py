"""`tricluster report`: one HTML page for exploring a result."""

from __future__ import annotations

import mimetypes
from pathlib import Path

import click

from tricluster_cli.commands.output import output_stream
from tricluster_cli.commands.terminal import tell
from tricluster_cli.commands.vertex_options import VertexOptions, vertex_options

# Formats that Python's table of types may lack.
_OTHER_FORMATS = (".parquet", ".pq", ".jsonl", ".ndjson", ".khcj", ".gexf", ".geojson", ".zst", ".webp", ".md")
_OFFICE_FORMATS = (".docx", ".xlsx", ".pptx", ".odt", ".ods", ".ipynb")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path())
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(allow_dash=True),
    metavar="FILE",
    help="The HTML file to write, or - for standard output.",
)
@vertex_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings and errors.")
def report(folder: str, output: str, vertices: VertexOptions, quiet: bool) -> None:
    """Write one self-contained page for exploring a result.

    The page works offline. It has a slider from one cluster to every cluster, heat maps of excess and lack of
    traffic, the intervals on a time axis, each cluster's members, and a search box. Coordinates add maps.
    It needs the extra `report`.

    \b
    Examples:
      tricluster report trips -o trips.html
      tricluster report trips --vertices stations.csv -o trips.html
    """
    if _names_another_format(suffix := Path(output).suffix.lower()):
        raise click.UsageError(f"report writes a web page, not {suffix}. Give -o a name that ends in .html.")

    from tricluster_cli.api.result import load
    from tricluster_cli.report.page import report_page

    result = load(folder)
    page = report_page(result, vertices.load(result, quiet), Path(folder).resolve().name, folder).encode()
    with output_stream(output) as stream:
        stream.write(page)
    if not quiet and output != "-":
        tell(f"Wrote {output} ({len(page) / 1e6:.1f} MB). Open it in a browser.")


def _names_another_format(suffix: str) -> bool:
    """An ending that is no format's, as in `trips.2024` or `page.tmp`, promises nothing."""
    kind, compression = mimetypes.MimeTypes().guess_type(f"page{suffix}")
    return bool(compression) or kind not in (None, "text/html") or suffix in _OTHER_FORMATS + _OFFICE_FORMATS
