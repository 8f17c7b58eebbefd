"""No command writes over what it reads, or erases a file that the shell opened for it."""

import os
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import tricluster_cli
from tests.publishing.folders import contents
from tricluster_cli.cli import tricluster

LOG = "source,destination,time\na,x,1\nb,y,2\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "log.csv", "logs/2024/one.csv", "far/two.csv", "apart.csv":
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(LOG)
    Path("v.html").write_text("id,name\na,Ann\n")
    links = {"logs/far": "../far", "logs/apart.csv": "../apart.csv", "link.csv": "log.csv", "to-output": "/dev/stdout"}
    for link, target in links.items():
        Path(link).symlink_to(target)
    tricluster_cli.fit("log.csv", effort=0.1).save("m")
    os.link("m/pairs.parquet", "pairs.parquet")


def invoke(command):
    return CliRunner().invoke(tricluster, command.split())


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("apply m log.csv -o link.csv", "the log itself"),
        ("apply m logs -o logs/2024/one.csv", "input folder logs"),
        ("apply m logs -o logs/x.csv", "input folder logs"),
        ("apply m logs -o logs/new/deep/x.parquet", "input folder logs"),
        ("apply m logs -o logs/_year=2025/x.csv", "input folder logs"),
        ("apply m logs -o far/x.csv", "input folder logs"),
        ("apply m logs -o apart.csv", "input folder logs"),
        ("apply m log.csv -o pairs.parquet", "part of the result m"),
        ("report m --vertices v.html -o ./v.html", "the vertex table"),
        ("simulate model --from m -o m/sources.parquet", "part of the result m"),
        ("export m --to khcj -o m/summary.json", "part of the result m"),
        ("fit m/triclusters.parquet --source 1 --destination 2 --time 3 -o m", "the log itself"),
    ],
)
def test_an_input_is_not_written_over(command, reason, tmp_path):
    before = contents(tmp_path)
    done = invoke(command)
    assert (done.exit_code, reason in done.stderr) == (1, True), done.stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("output", ["logs/_labelled.csv", "logs/.out/x.csv", "m/labelled.csv", "logs2/x.csv"])
def test_a_place_that_is_never_read_may_be_written_again_and_again(output):
    for _ in range(2):
        assert invoke(f"apply m logs -o {output}").exit_code == 0
        assert len(Path(output).read_text().splitlines()) == 7


def test_the_shells_redirections_count(run):
    with Path("log.csv").open() as read, Path("log.csv").open("a") as appended:
        for done in (
            run("apply", "m", "-", "-o", "log.csv", stdin=read),
            run("apply", "m", "log.csv", stdout=appended),
        ):
            assert (done.returncode, "the log itself" in done.stderr) == (1, True)
    assert Path("log.csv").read_text() == LOG


@pytest.mark.parametrize("mode", ["ab", "wb"])
@pytest.mark.parametrize("command", ["apply m log.csv", "simulate model --from m", "report m", "export m --to khcj"])
def test_a_descriptor_is_written_where_it_stands(command, mode):
    assert invoke(f"{command} -o alone").exit_code == 0
    with Path("all").open(mode, buffering=0) as file:
        file.write(b"before\n")
        assert invoke(f"{command} -o /dev/fd/{file.fileno()}").exit_code == 0
        file.write(b"after\n")
    assert Path("all").read_bytes() == b"before\n" + Path("alone").read_bytes() + b"after\n"


def test_standard_output_is_appended_to_under_any_name(run):
    for output in "/dev/stdout", "to-output":
        with Path("all.csv").open("a") as file:
            assert run("simulate", "random", "--edges", 2, "-o", output, stdout=file).returncode == 0
    assert len(Path("all.csv").read_text().splitlines()) == 6


@pytest.mark.parametrize("name", ["x.png", "x.PDF", "x.svg", "x.html.gz", "x.xlsx", "x.csv"])
def test_a_report_does_not_pass_for_another_format(name):
    done = invoke(f"report m -o {name}")
    assert (done.exit_code, ".html" in done.stderr, Path(name).exists()) == (2, True, False)


def test_a_member_of_an_archive_protects_the_archive():
    with zipfile.ZipFile("bundle", "w") as archive:
        archive.writestr("log.csv", LOG)
    assert "the log itself" in invoke("apply m bundle/log.csv -o bundle").stderr
