"""`tricluster apply`"""

from __future__ import annotations

from typing import Any

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.output import output_stream
from tricluster_cli.commands.reading_options import inherited_reading_options
from tricluster_cli.commands.table_output import TableOutput, spreadsheet_option
from tricluster_cli.commands.terminal import tell, warn
from tricluster_cli.explaining.words import counted
from tricluster_cli.reading.description import reading_in_words, warning_in_words
from tricluster_cli.reading.options import ReadOptions


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("logs", metavar="LOG...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    default="-",
    metavar="FILE",
    help="Parquet if it ends in .parquet, tab-separated if in .tsv, otherwise CSV. By default, standard output.",
)
@click.option("--prefix", default="", metavar="TEXT", help="Put this before the name of each new column.")
@spreadsheet_option
@inherited_reading_options
@coarsening_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings and errors.")
def apply(
    folder: str,
    logs: tuple[str, ...],
    output: str,
    prefix: str,
    spreadsheet: bool,
    quiet: bool,
    reading: ReadOptions,
    coarsening: dict[str, Any],
) -> None:
    """Label each row of a log with a model's clusters and interval, and with how surprising it is.

    It keeps every row, in order, and adds source_cluster, destination_cluster, interval, new_source, new_destination,
    surprise and rarity, and for an adaptive model context. The log is read as the model's was, unless an option says
    otherwise.

    \b
    Examples:
      tricluster apply trips today.csv -o labelled.parquet
      zcat today.csv.gz | tricluster apply trips - --informativity 0.7 | head
    """
    table = TableOutput(output, spreadsheet)

    from tricluster_cli.api.result import load
    from tricluster_cli.applying.labelling import labelled_log
    from tricluster_cli.explaining.departures import unseen_values

    model = load(folder).coarsen(**coarsening)
    with output_stream(output) as stream, labelled_log(model, logs, reading, prefix) as log:
        table.write(log.frames(), stream)
    provenance = log.stream.provenance()
    if not quiet:
        tell(reading_in_words(provenance))
    if warning := warning_in_words(provenance):
        warn(warning)
    if log.renaming:
        warn(log.renaming)
    if not quiet:
        for note in unseen_values(model, log.unseen, "row"):
            tell(note)
        sources, destinations = log.new_vertices
        target = "" if output == "-" else f" into {output}"
        clusters = "×".join(map(str, model.shape[:2]))
        size = f"the {clusters}×{model.shape[2]} model"
        if model.contexts is not None:
            size = f"the tree of {clusters} clusters and {counted(model.contexts.height, 'context')}"
        tell(
            f"Labelled {log.stream.rows_used:,} of them with {size}{target}. "
            f"New sources: {sources:,}. New destinations: {destinations:,}."
        )
