"""The size of a result's report, and the time that Chromium takes to draw all of it, beside a page of plotly alone.

python -m tests.benchmarks.report RESULT...
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.report.browser import QUIET_FLAGS, Report, find_chromium
from tricluster_cli import load
from tricluster_cli.report.page import plotly_script

ROUNDS = 3
# The page's own clock starts with the navigation, and so leaves out the time to open a tab.
STOPWATCH = """new MutationObserver(() => document.body.ariaBusy === "false" && (window.drawnAt ??= performance.now()))
    .observe(document, { subtree: true, attributeFilter: ["aria-busy"] })"""


def measure(browser, page, has_slider):
    """Median seconds to open the page, and to redraw it at its finest step, with a tree's strongest change chosen."""
    opening, sliding = [], []
    for _ in range(ROUNDS):
        report = Report(browser, page, STOPWATCH)
        opening.append(report.page.evaluate("drawnAt") / 1000)
        began = time.perf_counter()
        if report.page.is_visible("#changes"):
            report.click("#changes button")
        elif has_slider:
            report.slide_to(0)
        sliding.append(time.perf_counter() - began)
        report.page.context.close()
    return statistics.median(opening), statistics.median(sliding)


def main(folders):
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        page = Path(scratch, "page.html")
        page.write_text(f"<meta charset=utf-8><body>.<script>{plotly_script()};document.body.ariaBusy=false</script>")
        floor, _ = measure(browser, page, has_slider=False)
        print(f"plotly alone: {page.stat().st_size / 1e6:.1f} MB, opens in {floor:.2f} s")
        for folder in folders:
            subprocess.run([sys.executable, "-m", "tricluster_cli", "report", folder, "-qo", page], check=True)
            result = load(folder)
            opening, sliding = measure(browser, page, has_slider=result.hierarchy.height > 0)
            print(
                f"{Path(folder).name} {'×'.join(map(str, result.shape))}: {page.stat().st_size / 1e6:.1f} MB, opens in "
                f"{opening:.2f} s ({opening / floor:.2f} times plotly alone), finest step in {sliding:.2f} s"
            )


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
