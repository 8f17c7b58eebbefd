"""A real Chromium with the network off, and the reports that several tests open in it."""

import pytest
from click.testing import CliRunner

from tests.report.browser import QUIET_FLAGS, Report, find_chromium
from tricluster_cli.cli import tricluster


@pytest.fixture(scope="module")
def browser():
    executable = find_chromium()
    if executable is None:
        pytest.skip("needs Chromium: put it on PATH, or name it in CHROMIUM")
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright, of the extra `dev`")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=executable, args=QUIET_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def open_report(browser, tmp_path_factory):
    """Saves a result, writes its report with the command, and opens that."""

    def opened(result, vertices=None, name="result", label=None):
        folder = tmp_path_factory.mktemp("report")
        result.save(folder / name)
        words = ["report", folder / name, "-o", folder / "page.html", "--quiet"]
        words += ["--vertices", vertices] * bool(vertices) + ["--label", label] * bool(label)
        outcome = CliRunner().invoke(tricluster, [*map(str, words)], catch_exceptions=False)
        assert (outcome.exit_code, outcome.output) == (0, "")
        return Report(browser, folder / "page.html")

    return opened
