"""Release 0.1.0 in an environment of its own, so that times can be given as ratios within one run."""

import io
import shutil
import subprocess
import sys
import tarfile
import venv

from tests.benchmarks.running import CHECKOUT, WORK, fit

COMMIT = "3325dcc"
HOME = WORK / COMMIT


def installed():
    """Its command, built from the git history on first use. pip writes that file last."""
    command = HOME / "venv" / "bin" / "tricluster"
    if command.exists():
        return command
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        sys.exit(f"This benchmark needs commit {COMMIT} in the git history, or --baseline with its installed command.")
    print(f"Building commit {COMMIT} in {HOME}, which takes a minute or two.", flush=True)
    shutil.rmtree(HOME, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(HOME / "source", filter="data")
    venv.create(HOME / "venv", with_pip=True, symlinks=True)
    pip = command.with_name("pip")
    subprocess.run([pip, "install", "--quiet", "--disable-pip-version-check", HOME / "source"], check=True)
    return command


def figures(command, log, *options):
    """Of its plain fit. Without a command, it is installed."""
    run = fit(log, *options, folder=WORK / "baseline-result", command=command or installed())
    return {f"baseline_{name}": value for name, value in run.figures.items()}
