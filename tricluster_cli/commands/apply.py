"""`tricluster apply`"""

from __future__ import annotations

import codecs
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.output import output_stream
from tricluster_cli.commands.reading_options import inherited_reading_options
from tricluster_cli.commands.terminal import tell, warn
from tricluster_cli.explaining.words import printable
from tricluster_cli.reading.description import reading_in_words, warning_in_words
from tricluster_cli.reading.options import ReadOptions

if TYPE_CHECKING:
    import polars as pl

    from tricluster_cli.applying.labelling import LabelledLog

_PARQUET = (".parquet", ".pq")
_NOT_WRITTEN = (".gz", ".zst", ".bz2", ".xz", ".zip", ".json", ".jsonl", ".ndjson", ".xlsx", ".xls", ".arrow")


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
@click.option("--spreadsheet", is_flag=True, help="Write CSV for a spreadsheet: no text in it can run as a formula.")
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

    It keeps every row, in order, and adds source_cluster, destination_cluster, interval, new_source, new_destination
    and surprise. The log is read as the model's was, unless an option says otherwise.

    \b
    Examples:
      tricluster apply trips today.csv -o labelled.parquet
      zcat today.csv.gz | tricluster apply trips - --informativity 0.7 | head
    """
    suffix = Path(output).suffix.lower()
    if suffix in _NOT_WRITTEN:
        raise click.UsageError(f"-o writes .parquet, .csv or .tsv, not {suffix}. To compress, pipe -o - into gzip.")
    if spreadsheet and suffix in _PARQUET:
        raise click.UsageError("--spreadsheet is for CSV, and the output is Parquet.")

    from tricluster_cli.api.result import load
    from tricluster_cli.applying.labelling import labelled_log

    model = load(folder).coarsen(**coarsening)
    with output_stream(output) as stream, labelled_log(model, logs, reading, prefix) as log:
        _write(log, stream, suffix, spreadsheet)
    provenance = log.stream.provenance()
    if not quiet:
        tell(reading_in_words(provenance))
    if warning := warning_in_words(provenance):
        warn(warning)
    if not quiet:
        sources, destinations = log.new_vertices
        target = "" if output == "-" else f" into {output}"
        tell(
            f"Labelled {log.stream.rows_used:,} of them with the {'×'.join(map(str, model.shape))} model{target}. "
            f"New sources: {sources:,}. New destinations: {destinations:,}."
        )


def _write(log: LabelledLog, stream: BinaryIO, suffix: str, spreadsheet: bool) -> None:
    from tricluster_cli.applying.column_types import for_parquet
    from tricluster_cli.applying.csv_writing import Guard, write_csv
    from tricluster_cli.simulation.writing import write_parquet
    from tricluster_cli.spreadsheet import for_spreadsheet

    if suffix in _PARQUET:
        write_parquet(map(for_parquet, log.frames()), stream)
        return
    guards: list[Guard] = [for_spreadsheet] if spreadsheet else []
    if stream.isatty():
        guards.append(_for_terminal)
    elif spreadsheet:
        stream.write(codecs.BOM_UTF8)  # without it, Excel garbles accents
    write_csv(log.frames(), stream, "\t" if suffix == ".tsv" else ",", guards)


def _for_terminal(text: pl.Series) -> pl.Series:
    unusual = text.filter(text.str.contains(r"[^ -~]")).unique()
    return text.replace({value: printable(value) for value in unusual})
