"""`tricluster export`"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from tricluster_cli.commands.output import command_inputs, output_stream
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
    type=click.Choice(["khcj", "csv"]),
    help="khcj: a report for Khiops's viewer and tools. csv: a folder of tables for a spreadsheet.",
)
@click.option("-o", "--output", required=True, metavar="PATH", help="The file (khcj) or the folder (csv) to write.")
@vertex_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings and errors.")
def export(folder: str, target: str, output: str, vertices: VertexOptions, quiet: bool) -> None:
    """Write a result for a spreadsheet, or for Khiops's tools.

    \b
    Examples:
      tricluster export trips --to csv -o trips-csv
      tricluster export trips --to khcj -o trips.khcj
    """
    if target == "csv" and output == "-":
        raise click.UsageError("--to csv writes several tables, so -o must be a folder.")
    if target == "khcj" and vertices.paths:
        raise click.UsageError("--to khcj holds ids alone, so it takes no vertex table.")

    from tricluster_cli.api.result import load
    from tricluster_cli.exports.csv_tables import csv_files
    from tricluster_cli.exports.khiops import khiops_report
    from tricluster_cli.publishing import publish_folder
    from tricluster_cli.publishing.ownership import CSV_EXPORT

    result = load(folder)
    if target == "csv":
        command_inputs().check_folder(output)
        details = vertices.load(result, quiet)
        sources, destinations = (
            _described(result.sources, details.sources),
            _described(result.destinations, details.destinations),
        )
        publish_folder(output, csv_files(replace(result, sources=sources, destinations=destinations)), CSV_EXPORT)
    else:
        with output_stream(output) as stream:
            stream.write(khiops_report(result))


def _described(vertices: pl.DataFrame, details: SideDetails) -> pl.DataFrame:
    """With the details that are known of any vertex."""
    return details.joined(vertices).select(
        *vertices.columns, *(one.name for one in details.table.drop("vertex") if one.count())
    )
