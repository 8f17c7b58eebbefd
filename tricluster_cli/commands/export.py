"""`tricluster export`"""

from __future__ import annotations

import click

from tricluster_cli.commands.output import command_inputs, output_stream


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
def export(folder: str, target: str, output: str) -> None:
    """Write a result for a spreadsheet, or for Khiops's tools.

    \b
    Examples:
      tricluster export trips --to csv -o trips-csv
      tricluster export trips --to khcj -o trips.khcj
    """
    if target == "csv" and output == "-":
        raise click.UsageError("--to csv writes several tables, so -o must be a folder.")

    from tricluster_cli.api.result import load
    from tricluster_cli.exports.csv_tables import csv_files
    from tricluster_cli.exports.khiops import khiops_report
    from tricluster_cli.publishing import publish_folder
    from tricluster_cli.publishing.ownership import CSV_EXPORT

    result = load(folder)
    if target == "csv":
        command_inputs().check_folder(output)
        publish_folder(output, csv_files(result), CSV_EXPORT)
    else:
        with output_stream(output) as stream:
            stream.write(khiops_report(result))
