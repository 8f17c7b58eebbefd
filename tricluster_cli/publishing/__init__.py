"""All or nothing: an output appears whole, or the previous one stays. Imports nothing heavy."""

from tricluster_cli.publishing.files import open_output, output_file
from tricluster_cli.publishing.folders import claim_folder, partial_path, publish_folder, recover, remove_result
from tricluster_cli.publishing.workspace import PathLike

__all__ = [
    "PathLike",
    "claim_folder",
    "open_output",
    "output_file",
    "partial_path",
    "publish_folder",
    "recover",
    "remove_result",
]
