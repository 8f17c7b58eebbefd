"""Drives a report as a reader does, with the mouse and the keyboard."""

import os
import re
import shutil

# Chromium's own traffic: updates, sync and the like.
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Report:
    """Every action waits for the redraw, and fails on a console error or on any request but the file's own."""

    def __init__(self, browser, path, first_script=None):
        # A zone far from UTC, which must not shift the time axis.
        context = browser.new_context(offline=True, viewport={"width": 1366, "height": 850}, timezone_id="Asia/Tokyo")
        self.page = page = context.new_page()
        page.set_default_timeout(20_000)
        self.problems = problems = []
        page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: self._requested(request.url, path))
        if first_script:
            page.add_init_script(first_script)
        page.goto(path.as_uri())
        self.settle()

    def _requested(self, url, path):
        if url != path.as_uri() and not url.startswith(("data:", "blob:")):
            self.problems.append(f"request: {url}")

    def settle(self):
        try:
            self.page.wait_for_selector("body[aria-busy=false]")
        finally:
            assert self.problems == []

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def traces(self, chart):
        return self.page.evaluate("id => JSON.parse(JSON.stringify(document.getElementById(id).data))", chart)

    def members(self, side):
        return self.texts(f"#{side}-members tbody td:first-child")

    def findings(self):
        """The source cluster, the destination cluster and the edges of each one that stands out."""
        found = []
        for ends, numbers in zip(
            self.texts("#findings button > :first-child"), self.texts("#findings strong"), strict=True
        ):
            clusters = re.findall(r"\b[SDC](\d+)\??:", ends)
            found.append((int(clusters[0]), int(clusters[-1]), int(numbers.split()[0].replace(",", ""))))
        return found

    def slide_to(self, step):
        """With one partition, the slider counts the merges of both sides as one step."""
        slider = self.page.locator("#slider")
        slider.fill(str(int(slider.get_attribute("max")) - step))
        self.settle()

    def choose(self, selector, value):
        self.page.select_option(selector, str(value))
        self.settle()

    def click(self, selector):
        self.page.locator(selector).first.click()
        self.settle()

    def search(self, text):
        self.page.fill("#search", text)
        self.page.press("#search", "Enter")
        self.settle()

    def saved_picture(self, chart):
        """The PNG that the chart's camera saves, and the words that were painted on it."""
        self.page.evaluate(
            """() => {
                const pen = CanvasRenderingContext2D.prototype;
                const fillText = (window.fillText ??= pen.fillText);
                window.painted = [];
                pen.fillText = function (text, ...place) {
                    painted.push(text.trim());
                    fillText.call(this, text, ...place);
                };
            }"""
        )
        self.page.hover(f"#{chart}")
        with self.page.expect_download() as saved:
            self.page.click(f"#{chart} [data-title^=Save]")
        self.settle()
        return saved.value.path().read_bytes(), " ".join(self.page.evaluate("painted"))

    def point_at(self, chart, x, y, y_axis="yaxis"):
        """Moves the mouse to a place given in the chart's own coordinates, and returns the tooltip."""
        self.page.mouse.move(0, 0)
        pixel = self.page.evaluate(
            """([id, x, y, yAxis]) => {
                const chart = document.getElementById(id);
                chart.scrollIntoView({ block: "end" });
                const { left, top } = chart.getBoundingClientRect();
                const along = (axis, value) => axis._offset + axis.d2p(value);
                return [left + along(chart._fullLayout.xaxis, x), top + along(chart._fullLayout[yAxis], y)];
            }""",
            [chart, x, y, y_axis],
        )
        self.page.mouse.move(*pixel)
        self.page.wait_for_selector("#tooltip")
        return self.text("#tooltip")

    def click_at(self, chart, x, y, y_axis="yaxis"):
        self.point_at(chart, x, y, y_axis)
        self.page.wait_for_timeout(350)  # or plotly takes it and the last one for a double click
        self.page.mouse.down()
        self.page.mouse.up()
        self.settle()
