"""`tricluster simulate`: the paper's artificial graphs, or a log drawn from a fitted model."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click
from click.core import ParameterSource

from tricluster_cli.commands.output import output_stream
from tricluster_cli.commands.terminal import tell

_MOST_VERTICES = 2**31 - 1
_OPTIONS_OF_KIND = {
    "drift": ("edges", "vertices", "clusters", "noise"),
    "stationary": ("edges", "vertices", "clusters", "noise"),
    "random": ("edges", "vertices"),
    "model": ("folder",),
}


@click.command(context_settings={"show_default": True})
@click.argument("kind", metavar="KIND", type=click.Choice(list(_OPTIONS_OF_KIND)))
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(allow_dash=True),
    metavar="FILE",
    help="The log to write: a .parquet or .csv file, or - for CSV on standard output.",
)
@click.option("--edges", type=click.IntRange(1), default=2**14, metavar="N", help="Rows to draw.")
@click.option(
    "--vertices", type=click.IntRange(1, _MOST_VERTICES), default=50, metavar="N", help="Sources, and destinations."
)
@click.option("--clusters", type=click.IntRange(2), default=5, metavar="K", help="Planted clusters on each side.")
@click.option("--noise", type=float, default=0.0, metavar="SHARE", help="Share of edges drawn uniformly instead.")
@click.option("--from", "folder", type=click.Path(), metavar="DIR", help="The result that `model` draws from.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="The same seed gives the same rows.")
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
@click.pass_context
def simulate(
    context: click.Context,
    kind: Literal["drift", "stationary", "random", "model"],
    output: str,
    edges: int,
    vertices: int,
    clusters: int,
    noise: float,
    folder: str | None,
    seed: int,
    quiet: bool,
) -> None:
    """Write an artificial log, or draw one from a fitted model.

    \b
    KIND is one of:
      drift       edges move from between the clusters to within them as time goes from 0 to 1
      stationary  the same edges with their times shuffled: clusters, but no change
      random      uniform edges and times: no structure
      model       a twin of a fitted log, with exactly its degrees and tricluster counts

    In drift and stationary, the vertices s17 and d17 are planted in cluster 17 mod K.

    \b
    Examples:
      tricluster simulate drift --edges 100000 --noise 0.5 -o drift.csv
      tricluster simulate random -o - | tricluster fit - -o nothing
      tricluster simulate model --from trips -o twin.parquet
    """
    _refuse_foreign_options(context, kind)
    suffix = Path(output).suffix.lower()
    if suffix not in ("", ".csv", ".parquet"):
        raise click.UsageError(f"simulate writes .csv or .parquet, not {suffix}. To compress, pipe from -o -.")
    if not 0 <= noise <= 1:  # click's own range lets nan through
        raise click.UsageError(f"--noise {noise:g} is not from 0 to 1. For 50%, write 0.5.")
    if kind in ("drift", "stationary") and clusters > vertices:
        raise click.UsageError(f"{clusters} --clusters need at least as many --vertices, not {vertices}.")

    from tricluster_cli.parquet import write_parquet
    from tricluster_cli.simulation.artificial import draw_graph
    from tricluster_cli.simulation.writing import write_csv

    if kind != "model":
        batches = draw_graph(kind, edges, vertices, clusters, noise, seed)
    elif folder is None:
        raise click.UsageError("simulate model needs --from DIR, the result to draw from.")
    else:
        from tricluster_cli.api.result import load
        from tricluster_cli.simulation.twin import draw_twin

        batches = draw_twin(load(folder), seed)
    with output_stream(output) as stream:
        rows = (write_parquet if suffix == ".parquet" else write_csv)(batches, stream)
    if not quiet and output != "-":
        tell(f"Wrote {rows:,} rows to {output}.")


def _refuse_foreign_options(context: click.Context, kind: str) -> None:
    """An option that would change nothing is a mistake, and must not pass for having worked."""
    foreign = {name for names in _OPTIONS_OF_KIND.values() for name in names} - set(_OPTIONS_OF_KIND[kind])
    for option in context.command.params:
        if option.name in foreign and context.get_parameter_source(option.name) is not ParameterSource.DEFAULT:
            raise click.UsageError(f"{option.opts[0]} does not apply to simulate {kind}.")
