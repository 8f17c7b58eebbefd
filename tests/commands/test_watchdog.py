"""Commands under `ulimit -v`."""

import resource
import signal
import subprocess
import sys

import pytest

from tests.fits import planted
from tests.publishing.folders import CHECKOUT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
AMPLE = 10**6


def within(megabytes):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 10**6,) * 2)}


def started(body):
    """A program whose `show` does something else."""
    script = "import os, sys, time\nfrom tricluster_cli import cli\nfrom tricluster_cli.commands.show import show\n"
    script += f"def body(**_): {body}\nshow.callback = body\ncli.main()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", script, "show", "x"], cwd=CHECKOUT, **pipes, **within(AMPLE))


def test_a_fit_succeeds_or_says_in_one_line_that_memory_is_short(run, tmp_path):
    planted().write_csv(tmp_path / "log.csv")
    codes = []
    for megabytes in 100, 250, 400, 550, AMPLE:
        done = run("fit", tmp_path / "log.csv", "-o", tmp_path / "out", "--effort", 0.1, "-q", **within(megabytes))
        assert (done.returncode, done.stderr.count("\n"), "ulimit" in done.stderr) in [(0, 0, False), (1, 1, True)]
        codes.append(done.returncode)
    assert (codes[0], codes[-1]) == (1, 0)


@pytest.mark.parametrize(
    ("body", "code", "start"),
    [
        ("os.write(2, b'memory allocation failed'); os.abort()", 1, "Error: out of memory"),
        ("os._exit(127)", 1, "Error: out of memory"),
        ("raise KeyError", 1, "Traceback"),
        ("os.write(2, b'held back')", 0, "held back"),
        ("raise cli.click.UsageError('no')", 2, "Usage"),
    ],
)
def test_each_ending_keeps_its_meaning(body, code, start):
    with started(body) as process:
        assert process.stderr.read().startswith(start)
    assert process.returncode == code


@pytest.mark.parametrize(
    ("number", "code", "message"), [(signal.SIGTERM, 143, "Interrupted.\n"), (signal.SIGKILL, -9, "")]
)
def test_signals_reach_the_command(number, code, message):
    with started("print(flush=True); time.sleep(20); print('alive')") as process:
        process.stdout.readline()
        process.send_signal(number)
        assert process.communicate() == ("", message)
    assert process.returncode == code
