"""`tricluster show`"""

from __future__ import annotations

import sys
from typing import Any

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.terminal import print_lines, width_of
from tricluster_cli.commands.vertex_options import VertexOptions, vertex_options


@click.command()
@click.argument("folder", metavar="DIR")
@vertex_options
@click.option(
    "--all", "everything", is_flag=True, help="List every change, context, interval and cluster, however many."
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary and the same findings as JSON instead.")
@coarsening_options
def show(folder: str, vertices: VertexOptions, everything: bool, as_json: bool, coarsening: dict[str, Any]) -> None:
    """Print a result: its changes, intervals and clusters, and where traffic is most unlike what is expected.

    With a coarsening option it prints the simpler model, and writes nothing.

    \b
    Examples:
      tricluster show trips
      tricluster show trips --vertices stations.csv --max-cells 200
      tricluster show contacts --vertices pupils.csv --label class
      tricluster show trips --json | jq -r '.findings.changes[].sentence'
    """
    from tricluster_cli.api.result import load
    from tricluster_cli.explaining.classes import class_summary
    from tricluster_cli.explaining.listing import Listing
    from tricluster_cli.explaining.overview import overview_lines
    from tricluster_cli.explaining.plain_values import plain_values
    from tricluster_cli.results.storage import summary_json

    result = load(folder).coarsen(**coarsening)
    details = vertices.load(result)
    listing = Listing(result, details, everything)
    if as_json:
        classes = {} if details.label is None else {"label": class_summary(result, details)}
        click.echo(summary_json(result.summary | classes | {"findings": plain_values(listing, folder)}), nl=False)
        return

    print_lines(overview_lines(listing, folder, width_of(sys.stdout)))
