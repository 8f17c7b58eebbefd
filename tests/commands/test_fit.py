import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress

import polars as pl
import pytest

from tests.conftest import CHECKOUT
from tests.fits import planted
from tricluster_cli import fit, load
from tricluster_cli.fitting.partial import save_partial

QUICK = ("--effort", "0.05")


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "log.csv"
    planted().write_csv(path)
    return path


def patched(patch, *arguments, **options):
    """Starts the command after running some Python in its process."""
    code = f"{patch}\nfrom tricluster_cli.cli import main\nmain()"
    options = {"stderr": subprocess.PIPE, "text": True, "cwd": CHECKOUT} | options
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], **options)


def endless_fit(log, out, *options):
    """A fit that would not end, once it has saved a checkpoint."""
    often = "from tricluster_cli.fitting import job; job.CHECKPOINT_SECONDS = 0.3"
    process = patched(often, "fit", log, "-o", out, "--effort", "1e9", "--quiet", *options)
    for _ in range(600):
        if (out.parent / f"{out.name}.partial" / "summary.json").exists() or process.poll() is not None:
            break
        time.sleep(0.1)
    return process


def test_quiet_prints_nothing_and_json_prints_the_summary(run, log, tmp_path):
    done = run("fit", log, "-o", tmp_path / "out", "--quiet", *QUICK)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    done = run("fit", log, "-o", tmp_path / "out", "--json", "--format", "json", *QUICK)
    assert json.loads(done.stdout)["criterion"] == load(tmp_path / "out").summary["criterion"]
    assert "\x1b" not in done.stderr


def test_a_terminal_shows_the_stage_the_shape_and_the_gain(log, tmp_path):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "TTY_INTERACTIVE": "1"}
    arguments = "fit", log, "-o", tmp_path / "out", "--effort", "1e9"
    process, screen = patched("", *arguments, stderr=theirs, env=environment), b""
    os.close(theirs)
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            screen += chunk
            if "3×3×2, gain".encode() in screen:
                process.terminate()
    os.close(ours)
    process.wait()
    assert all(text in screen.decode() for text in ("Read 4,000 rows", "Searching (", "Interrupted"))


def test_reaching_the_time_limit_is_a_success(log, tmp_path):
    # The clock jumps by a day once there is a model, so that the test does not depend on the machine's speed.
    late = """
from tricluster_cli.fitting.job import Job
supervise = Job._supervise
def later(job, search):
    job._deadline -= 86400 * (search.leader.shape != (1, 1, 1))
    return supervise(job, search)
Job._supervise = later
"""
    process = patched(late, "fit", log, "-o", tmp_path / "out", "--effort", "1e9", "--time-limit", "1h")
    assert "reached its time limit" in process.communicate(timeout=60)[1]
    summary = load(tmp_path / "out").summary
    assert (process.returncode, summary["stopped"], summary["gain"] > 0) == (0, "time-limit", True)


def test_help_imports_nothing_heavy():
    check = "import atexit, sys; atexit.register(lambda: print({'numpy', 'polars', 'rich'} & set(sys.modules)))"
    for arguments in ["--help"], ["fit", "--help"]:
        text = patched(check, *arguments, stdout=subprocess.PIPE).communicate()[0]
        assert "Examples:" in text
        assert text.endswith("set()\n")


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["missing.csv"], 1, "missing.csv"),
        (["--source", "nowhere"], 1, "nowhere"),
        (["--init", "missing"], 1, "missing"),
        (["--time-limit", "1ms"], 1, "ran out while reading"),
        (["--memory-limit", "10MB"], 1, "any fit needs about 80 MB"),
        (["--memory-limit", "80MB", "--bursts", "0"], 1, "--resolution"),
        (["--memory-limit", "lots"], 2, "500MB"),
        (["--effort", "0"], 2, "--effort"),
        (["--effort", "nan"], 2, "--effort"),
        (["--search", "greedy", "--init", "x"], 2, "--init"),
    ],
)
def test_refusals(run, log, tmp_path, options, code, message):
    done = run("fit", log, "-o", "out", *options, cwd=tmp_path)
    assert done.returncode == code
    assert message in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_a_model_to_go_on_from(run, log, tmp_path, number):
    out, partial = tmp_path / "out", tmp_path / "out.partial"
    fit(log, max_intervals=1, effort=0.05).save(out)
    process = endless_fit(log, out)
    process.send_signal(number)
    message = process.communicate(timeout=60)[1]
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert number == signal.SIGKILL or "--init" in message
    assert (load(out).shape, load(partial).summary["stopped"]) == ((3, 3, 1), "interrupted")

    assert run("fit", log, "-o", out, "--init", partial, *QUICK).returncode == 0
    assert load(out).shape == (3, 3, 2)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_partial_gives_way_only_to_a_better_model_or_another_log(tmp_path):
    best = fit(planted(), effort=0.05)
    worse, other = best.coarsen(step=1), fit(planted(edges=5000), effort=0.05)
    saved = [save_partial(result, tmp_path, "parquet") for result in (worse, best, worse, other)]
    assert saved == [True, True, False, True]
    assert load(tmp_path).summary["edges"] == 5000


@pytest.mark.skipif(sys.platform != "linux" or "ASAN_OPTIONS" in os.environ, reason="needs a limit on address space")
def test_a_failed_allocation_in_the_engine_is_one_line_and_no_damage(log, tmp_path):
    # A real std::bad_alloc: the unit asks the engine for a grid that is beyond the process's address space.
    huge_grid = """
import resource, numpy as np
from tricluster_cli.search import starts
def start(walker):
    resource.setrlimit(resource.RLIMIT_AS, (1 << 36, 1 << 36))
    for axis, size in enumerate(walker.problem.sizes):
        walker.model.assign(axis, np.arange(size, dtype=np.int32))
    walker.record()
starts.STARTS["grow all axes"] = start
"""
    planted(edges=20000, vertices=3000).write_csv(tmp_path / "wide.csv")
    fit(log, effort=0.05).save(tmp_path / "out")
    process = patched(huge_grid, "fit", tmp_path / "wide.csv", "-o", tmp_path / "out", "--quiet", "--threads", "1")
    message = process.communicate(timeout=60)[1]
    assert (process.returncode, message.count("\n")) == (1, 1)
    assert message.startswith("Error: out of memory")
    assert load(tmp_path / "out").shape == (3, 3, 2)


def test_a_quiet_fit_of_parquet_imports_only_what_it_uses(tmp_path):
    pl.DataFrame({"source": ["a", "b"], "destination": ["b", "a"], "time": [1, 2]}).write_parquet(tmp_path / "log.pq")
    unused = {"pandas", "pyarrow.compute", "pyarrow.fs", "rich", "tricluster_cli.explaining.summary"}
    check = f"import atexit, sys; atexit.register(lambda: print({unused} & set(sys.modules)))"
    process = patched(check, "fit", tmp_path / "log.pq", "--quiet", "-o", tmp_path / "out", stdout=subprocess.PIPE)
    assert (process.communicate()[0], process.returncode) == ("set()\n", 0)
