"""`tricluster coarsen`"""

from __future__ import annotations

import sys
from typing import Any, Literal

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.terminal import tell, width_of


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("-o", "--output", required=True, metavar="DIR2", help="The result folder to write.")
@coarsening_options
@click.option(
    "--format",
    "table_format",
    type=click.Choice(["parquet", "json"]),
    help="The format of the tables. By default, that of DIR.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON on standard output.")
def coarsen(
    folder: str,
    output: str,
    table_format: Literal["parquet", "json"] | None,
    quiet: bool,
    as_json: bool,
    coarsening: dict[str, Any],
) -> None:
    """Simplify a result by merging its most alike clusters and intervals.

    It needs no log, and writes a full result folder. Given several limits, it meets them all.

    \b
    Examples:
      tricluster coarsen trips --informativity 0.7 -o trips-coarse
      tricluster coarsen trips --max-source-clusters 20 --max-destination-clusters 20 -o trips-20
    """
    if not coarsening:
        raise click.UsageError(
            "Say how far to go: --informativity 0.7, --max-cells 500, or a cap such as --max-intervals 5."
        )

    from tricluster_cli.api.result import load
    from tricluster_cli.explaining.summary import summary_lines
    from tricluster_cli.publishing import claim_folder
    from tricluster_cli.results.storage import summary_json

    # Claimed before reading, so that `coarsen DIR -o DIR` cannot undo a fit that ends meanwhile.
    with claim_folder(output, table_format):
        fitted = load(folder)
        result = fitted.coarsen(**coarsening)
        result.save(output, table_format or fitted.summary["format"])
    if as_json:
        click.echo(summary_json(result.summary), nl=False)
    if not quiet:
        for line in summary_lines(result, output, width_of(sys.stderr)):
            tell(line)
