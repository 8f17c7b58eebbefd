"""The real commands meet SIGKILL, a full disk, a read-only folder and a closed pipe."""

import ctypes
import os
import resource
import shutil
import subprocess
import sys

import pytest

from tests.publishing.folders import CHECKOUT, contents
from tests.publishing.kill_fit import kill_fits, write_log

PR_CAPBSET_DROP, CAP_DAC_OVERRIDE = 24, 1
WRITERS = {
    "fit": "fit log.csv -o place/out --quiet",
    "coarsen": "coarsen place/out --max-cells 2 -o place/out",
    "export": "export place/out --to khcj -o place/out/model.khcj",
}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory, run):
    folder = tmp_path_factory.mktemp("fitted")
    write_log(folder / "log.csv", 2)
    assert run(*WRITERS["fit"].split(), cwd=folder).returncode == 0
    (folder / "place/out/model.khcj").write_text("an earlier export")
    return folder


@pytest.fixture
def folder(fitted, tmp_path):
    shutil.copytree(fitted, tmp_path, dirs_exist_ok=True)
    yield tmp_path
    for path in tmp_path / "place", tmp_path / "place/out":
        path.chmod(0o755)


def obey_permissions():
    """Root may write anywhere, unless it gives up that power before it starts the command."""
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE, 0, 0, 0)


@pytest.fixture(scope="module")
def as_a_user(tmp_path_factory):
    closed = tmp_path_factory.mktemp("closed")
    closed.chmod(0o555)
    if subprocess.run(["touch", closed / "file"], preexec_fn=obey_permissions, capture_output=True).returncode == 0:
        pytest.skip("this account can write to a read-only folder")
    return {"preexec_fn": obey_permissions}


def assert_refused(outcome, reason):
    assert outcome.returncode == 1
    assert outcome.stderr.startswith("Error: Cannot write ")
    assert outcome.stderr.count("\n") == 1
    assert reason in outcome.stderr
    assert "tricluster-work" not in outcome.stderr


def test_sigkill_at_random_moments(tmp_path):
    assert kill_fits(tmp_path.resolve(), kills=3, seed=0).total() == 3


@pytest.mark.parametrize("command", WRITERS.values(), ids=WRITERS)
def test_a_write_that_runs_out_of_room_damages_nothing(command, run, folder, fitted):
    outcome = run(
        *command.split(), cwd=folder, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))
    )
    assert_refused(outcome, "too large")
    assert contents(folder) == contents(fitted)
    assert not list(folder.rglob(".*"))


def on_a_small_disk(folder, script):
    """Runs a shell script with a 256 kB file system on `disk`, in a mount namespace that ends with it."""
    (folder / "disk").mkdir()
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=256k none disk"
    if not shutil.which("unshare") or subprocess.run([*command, mount], cwd=folder, capture_output=True).returncode:
        pytest.skip("this account cannot mount a small file system of its own")
    prelude = f'{mount}; tricluster() {{ "$PYTHON" -m tricluster_cli "$@"; }}; '
    environment = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(CHECKOUT)}
    return subprocess.run([*command, prelude + script], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("free", "log"), [("0", "not-read.csv"), ("12k", "log.csv")], ids=["full", "nearly full"])
def test_a_full_disk(free, log, folder, fitted):
    outcome = on_a_small_disk(
        folder,
        f"cp -r place/out disk; cat /dev/zero >disk/filler 2>/dev/null; truncate -s -{free} disk/filler; "
        f"tricluster fit {log} -o disk/out --quiet; code=$?; rm disk/filler; cp -r disk after; exit $code",
    )
    assert_refused(outcome, "No space left on device")
    assert contents(folder / "after") == contents(fitted / "place")


def test_a_mount_point_is_written_in_place(folder):
    outcome = on_a_small_disk(
        folder,
        "tricluster fit log.csv -o disk --quiet && tricluster coarsen disk --max-cells 1 -o disk -q && ls -A disk",
    )
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert len(outcome.stdout.split()) == 8


@pytest.mark.parametrize("command", WRITERS.values(), ids=WRITERS)
def test_a_read_only_folder_is_refused_before_the_log_is_read(command, run, folder, as_a_user):
    (folder / "log.csv").unlink()
    (folder / "place/out").chmod(0o555)
    before = contents(folder)
    assert_refused(run(*command.split(), cwd=folder, **as_a_user), "place/out")
    assert contents(folder) == before


def test_under_a_read_only_parent_only_an_existing_folder_can_be_written(run, folder, as_a_user):
    (folder / "place").chmod(0o555)
    assert_refused(run("fit", "not-read.csv", "-o", "place/new", cwd=folder, **as_a_user), "Permission denied")
    outcome = run(*WRITERS["fit"].split(), "--format", "json", cwd=folder, **as_a_user)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert {path.suffix for path in (folder / "place/out").iterdir()} == {".json", ".khcj"}


@pytest.mark.parametrize(
    "command",
    ["show place/out", "show place/out --json", "export place/out --to khcj -o -", f"{WRITERS['fit']} --json"],
)
def test_a_closed_pipe_ends_the_command_in_silence(command, run, folder):
    reader, writer = os.pipe()
    os.close(reader)
    outcome = run(*command.split(), cwd=folder, stdout=writer)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (141, "")
    assert not list(folder.rglob(".*"))


def test_mounts_inside_the_output_folder_stay_in_place(folder):
    def with_own_mounts(script):
        command = ["unshare", "--map-root-user", "--mount", "sh", "-ec", script]
        environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    if not shutil.which("unshare") or with_own_mounts("mount --bind place place").returncode:
        pytest.skip("this account cannot mount")
    coarsen = f"{sys.executable} -m tricluster_cli {WRITERS['coarsen']} --quiet"
    done = with_own_mounts(f"""
        mkdir volume "place/out/my data"; echo kept > volume/note; touch place/out/log
        mount --bind volume "place/out/my data"; mount --bind volume/note place/out/log
        {coarsen}; {coarsen}; cat "place/out/my data/note" place/out/log; ls -A place
        mount --bind place/out/pairs.parquet place/out/pairs.parquet; {coarsen}
    """)
    assert done.stdout == "kept\nkept\nout\n"
    assert done.stderr == "Error: place/out/pairs.parquet is a mount point, and cannot be replaced. Mount its folder.\n"
