"""`tricluster compare`"""

from __future__ import annotations

import contextlib
import json
import math
import os
import sys
from typing import Any

import click

from tricluster_cli.commands.coarsening_options import coarsening_options
from tricluster_cli.commands.output import output_stream
from tricluster_cli.commands.reading_options import inherited_reading_options
from tricluster_cli.commands.table_output import TableOutput, spreadsheet_option
from tricluster_cli.commands.terminal import print_lines, tell, warn, width_of
from tricluster_cli.commands.vertex_options import VertexOptions, naming_options
from tricluster_cli.explaining.words import counted
from tricluster_cli.reading.description import reading_in_words
from tricluster_cli.reading.options import ReadOptions

ALARM = 3


def _nats(_context: click.Context, _parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:  # with nan, the alarm would never sound
        raise click.BadParameter(f"{value:g} is not a number from 0.")
    return value


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("logs", metavar="LOG...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Also write every finding as a table: .parquet, .tsv or CSV. With -, the table replaces the text.",
)
@click.option("--json", "as_json", is_flag=True, help="Print every finding as JSON instead.")
@click.option(
    "--fail-above", type=float, callback=_nats, metavar="NATS", help="Exit with 3 if a finding has more evidence."
)
@click.option("--all", "everything", is_flag=True, help="List every finding, however many there are.")
@spreadsheet_option
@naming_options
@inherited_reading_options
@coarsening_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but warnings, errors and findings over --fail-above.")
def compare(
    folder: str,
    logs: tuple[str, ...],
    output: str | None,
    as_json: bool,
    fail_above: float | None,
    everything: bool,
    spreadsheet: bool,
    quiet: bool,
    vertices: VertexOptions,
    reading: ReadOptions,
    coarsening: dict[str, Any],
) -> None:
    """Rank how a new log departs from a model.

    It finds vertices that are new, gone, busier, quieter or behave like another cluster, and pairs of clusters that
    rose or fell. It allows for the log's size and its hours. The log is read once, as the model's was, unless an
    option says otherwise.

    \b
    Examples:
      tricluster compare trips today.csv --vertices stations.csv
      tricluster compare trips today.csv --quiet --fail-above 50 -o findings.csv
    """
    if as_json and output == "-":
        raise click.UsageError("--json and -o - would both write to standard output. Give -o a file.")
    if spreadsheet and output is None:
        raise click.UsageError("--spreadsheet is for the table of -o.")
    table = TableOutput(output or "-", spreadsheet)

    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # on a busy machine its threads wait for each other at every small product
    from tricluster_cli.api.result import load
    from tricluster_cli.comparing.counting import count_log
    from tricluster_cli.comparing.findings import findings_in
    from tricluster_cli.explaining import departures

    model = load(folder).coarsen(**coarsening)
    with contextlib.nullcontext() if output is None else output_stream(output) as stream:
        log = count_log(model, logs, reading)
        if not quiet:
            tell(reading_in_words(log.provenance))
        details = vertices.load(departures.with_new_vertices(model, log), quiet)
        findings = departures.with_sentences(findings_in(log, model), model, log, details)
        if stream is not None:
            table.write([findings], stream)
    warnings = list(departures.comparison_warnings(model, log))
    for warning in warnings:
        warn(warning)

    alarms = findings.filter(findings["evidence"] > (math.inf if fail_above is None else fail_above))
    most, width = None if everything else departures.LISTED_FINDINGS, width_of(sys.stdout)
    if as_json:
        facts = {
            "edges": departures.edges_in(log),
            **{key: log.provenance[key] for key in ("inputs", "rows_read", "rows_left_out")},
            "rows_joined": log.joined_rows,
            "notes": departures.comparison_notes(model, log),
            "warnings": warnings,
            "findings": findings.to_dicts(),
        }
        click.echo(json.dumps(facts, indent=2, allow_nan=False))
    elif output != "-" and quiet:
        print_lines(departures.finding_lines(alarms[:most], width))
    elif output != "-":
        print_lines(departures.comparison_lines(findings, model, log, most, width))
    if alarms.height:
        tell(f"Alarm: {counted(alarms.height, 'finding')} with more than {fail_above:g} nats of evidence.")
        sys.exit(ALARM)
