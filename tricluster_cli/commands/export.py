"""`tricluster export`"""

from __future__ import annotations

import click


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
    from tricluster_cli.publishing import output_file, publish_folder
    from tricluster_cli.publishing.ownership import CSV_EXPORT

    result = load(folder)
    if target == "csv":
        publish_folder(output, csv_files(result), CSV_EXPORT)
    elif output == "-":
        click.echo(khiops_report(result), nl=False)
    else:
        with output_file(output) as temporary, temporary.open("ab") as file:
            file.write(khiops_report(result))
