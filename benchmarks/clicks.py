"""Time the clicks in the app that start no search, on each sample, in a real Chromium.

A click is timed from the browser's request to the server's last message in answer to it. The
server's processor time is given too, because other work on the machine does not distort that.
"""

import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import click
import psutil
from playwright.sync_api import Locator, Page, WebSocket, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from capp_core.tables.samples import SAMPLES

_PATIENCE_MS = 600_000  # the first search of each kind is compiled
_IDLE_SECONDS = 0.15
_IDLE_PERCENT = 15
_MAX_WAITS = 20
# Each page of the menu, with the buttons that are clicked on it. Each ends on its first view.
_CLICKS = {
    "My part": ["Costs", "Precedence graph", "Precedence matrix", "Operations"],
    "Plan": ["My own order", "Setups against cost", "Best plan"],
    "Compare algorithms": [
        *("Convergence", "Speed", "Statistics", "Paper's findings", "Best plans", "Two runs"),
        *("More", "Overview", "SA", "GA"),
    ],
    "Find better settings": ["Parameter sweep", "Automatic"],
    "Rank on many parts": [],
    "The two strategies": ["Vary", "Random plans", "Assign"],
    "Saved work": [],
    "Home": [],
}


class _Timing(NamedTuple):
    elapsed: float
    processor: float


class _Stopwatch:
    """Clicks in a page, and times the server's answers by the frames of its WebSocket."""

    def __init__(self, page: Page, server: psutil.Process) -> None:
        self._page = page
        self._server = server
        self._asked_at = 0.0
        self._answered_at = 0.0
        page.on("websocket", self._listen)

    def time(self, target: Locator) -> _Timing:
        """Click, wait for the answer, and return how long that took."""
        self._wait_until_drawn()
        self._asked_at = 0.0
        self._answered_at = 0.0
        before = self._processor_seconds()
        target.click()
        while not self._answered_at:
            self._page.wait_for_timeout(10)
        return _Timing(self._answered_at - self._asked_at, self._processor_seconds() - before)

    def _wait_until_drawn(self) -> None:
        """Wait until the machine is idle, so that no click is timed with the last one's drawing."""
        for _ in range(_MAX_WAITS):
            if psutil.cpu_percent(interval=_IDLE_SECONDS) < _IDLE_PERCENT:
                break
        self._page.wait_for_timeout(1)  # which delivers the frames that have come meanwhile

    def _processor_seconds(self) -> float:
        return sum(self._server.cpu_times()[:2])

    def _listen(self, connection: WebSocket) -> None:
        def sent(frame: Any) -> None:
            if BackMsg.FromString(frame).HasField("rerun_script") and not self._asked_at:
                self._asked_at = time.perf_counter()

        def received(frame: Any) -> None:
            message = ForwardMsg.FromString(frame)
            is_last = message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            if self._asked_at and message.HasField("script_finished") and is_last:
                self._answered_at = time.perf_counter()

        connection.on("framesent", sent)
        connection.on("framereceived", received)


@contextmanager
def _running_app() -> Iterator[tuple[str, psutil.Process]]:
    """Start the app on a free loopback port, with an empty data folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"CAPP_DATA_DIR": folder, "STREAMLIT_SERVER_HEADLESS": "true"}
        command = [sys.executable, "-m", "capp_core", "dashboard", "--port", str(port)]
        server = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
        try:
            while server.poll() is None and not _accepts_connections(port):
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", psutil.Process(server.pid)
        finally:
            server.kill()
            server.wait()


def _accepts_connections(port: int) -> bool:
    with socket.socket() as probe:
        return not probe.connect_ex(("127.0.0.1", port))


def _make_results(page: Page, url: str, sample: str) -> None:
    """Turn to a sample, and give it a comparison and a plan for the clicks to show."""
    page.goto(url)
    page.get_by_role("combobox", name="Part").click()
    page.get_by_role("option", name=sample).click()
    page.get_by_test_id("stMain").get_by_text(f"{sample}\n").first.wait_for()
    page.get_by_role("button", name="Compare the algorithms").click()
    page.get_by_text("Where the trials end").wait_for()
    page.goto(f"{url}/Plan")
    page.get_by_text("What the total is made of").wait_for()
    page.goto(f"{url}/Method")
    page.locator(".js-plotly-plot").first.wait_for()


def _time_all_clicks(page: Page, stopwatch: _Stopwatch) -> dict[str, _Timing]:
    timings = {}
    for title, buttons in _CLICKS.items():
        menu = page.get_by_test_id("stSidebar").get_by_role("link")
        timings[title] = stopwatch.time(menu.get_by_text(title, exact=True))
        for label in buttons:
            button = page.get_by_test_id("stMain").locator("button").get_by_text(label, exact=True)
            timings[f"{title}: {label}"] = stopwatch.time(button.last)
    return timings


@click.command(help=__doc__)
@click.option("--sample", "samples", type=click.Choice(SAMPLES), multiple=True, default=[*SAMPLES])
@click.option("--each", is_flag=True, help="Also print the time of each click.")
def main(samples: tuple[str, ...], each: bool) -> None:
    """Print a row for each sample."""
    print("| sample | clicks | median, s | slowest, s | slowest, processor s | that click |")
    print("| --- | --- | --- | --- | --- | --- |")
    with _running_app() as (url, server), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(_PATIENCE_MS)
        stopwatch = _Stopwatch(page, server)
        for sample in samples:
            _make_results(page, url, sample)
            timings = _time_all_clicks(page, stopwatch)
            elapsed = [timing.elapsed for timing in timings.values()]
            slowest = max(timings, key=lambda name: timings[name].processor)
            print(
                f"| `{sample}` | {len(timings)} | {statistics.median(elapsed):.2f} | "
                f"{max(elapsed):.2f} | {timings[slowest].processor:.2f} | {slowest} |",
                flush=True,
            )
            for name, timing in timings.items() if each else ():
                print(f"    {timing.elapsed:.2f} {timing.processor:.2f} {name}")


if __name__ == "__main__":
    main()
