"""`tricluster export`"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.output import command_inputs, output_stream
from tricluster_cli.commands.terminal import warn
from tricluster_cli.commands.vertex_options import VertexOptions, vertex_options

if TYPE_CHECKING:
    import polars as pl

    from tricluster_cli.explaining.vertices.details import SideDetails


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice(["csv", "gexf", "geojson", "khcj"]),
    help="csv: a folder of tables for a spreadsheet. gexf: the clusters as a graph with time, for Gephi. "
    "geojson: the vertices as points, for a GIS. khcj: a report for Khiops's viewer and tools.",
)
@click.option("-o", "--output", required=True, metavar="PATH", help="The file to write, or for csv the folder.")
@vertex_options
@coarsening_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings and errors.")
def export(
    folder: str, target: str, output: str, vertices: VertexOptions, coarsening: dict[str, Any], quiet: bool
) -> None:
    """Write a result for a spreadsheet, Gephi, a GIS or Khiops's tools.

    With a coarsening option it writes the simpler model.

    \b
    Examples:
      tricluster export trips --to csv -o trips-csv
      tricluster export trips --to gexf --max-cells 2000 -o trips.gexf
      tricluster export trips --to geojson --vertices stations.csv -o stations.geojson
    """
    if target == "csv" and output == "-":
        raise click.UsageError("--to csv writes several tables, so -o must be a folder.")
    if target == "khcj" and vertices.paths:
        raise click.UsageError("--to khcj holds ids alone, so it takes no vertex table.")
    if target == "geojson" and not vertices.paths:
        raise click.UsageError("--to geojson needs the coordinates of the vertices. Give their table with --vertices.")

    from tricluster_cli.api.result import load
    from tricluster_cli.exports.csv_tables import csv_files
    from tricluster_cli.exports.geojson import geojson_points
    from tricluster_cli.exports.gexf import gexf_lines
    from tricluster_cli.exports.khiops import khiops_report
    from tricluster_cli.publishing import publish_folder
    from tricluster_cli.publishing.ownership import CSV_EXPORT

    result = load(folder).coarsen(**coarsening)
    if target == "csv":
        command_inputs().check_folder(output)
        details = vertices.load(result, quiet)
        sources, destinations = (
            _described(result.sources, details.sources),
            _described(result.destinations, details.destinations),
        )
        publish_folder(output, csv_files(replace(result, sources=sources, destinations=destinations)), CSV_EXPORT)
        return
    with output_stream(output) as stream:
        if target == "khcj":
            stream.write(khiops_report(result))
        elif target == "gexf":
            for line in gexf_lines(result, vertices.load(result, quiet)):
                stream.write(line.encode())
        else:
            points = geojson_points(result, vertices.load(result, quiet))
            stream.write(points.content)
            if points.warning:
                warn(points.warning)


def _described(vertices: pl.DataFrame, details: SideDetails) -> pl.DataFrame:
    """With the details that are known of any vertex."""
    return details.joined(vertices).select(
        *vertices.columns, *(one.name for one in details.table.drop("vertex") if one.count())
    )
