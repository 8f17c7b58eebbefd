"""Stand-ins for a result's files: publishing looks only at their names and at the summary."""

import json
from pathlib import Path

from tricluster_cli.publishing.ownership import result_files

CHECKOUT = Path(__file__).parents[2]


def files(version, table_format="parquet"):
    summary = {"program": "tricluster", "format_version": 1, "format": table_format, "version": version}
    return dict.fromkeys(result_files(table_format), version.encode()) | {"summary.json": json.dumps(summary).encode()}


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
