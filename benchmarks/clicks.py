"""Time the clicks in the app that start no search, on each sample, in a real Chromium.

Each click gets two times. The *answer* runs from the browser's request to the server's last
message. It is timed by a relay between the two, since a browser that is drawing takes its messages
late. The other time runs on until the browser has drawn the page, and the machine is idle again.
"""

import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import click
import psutil
from playwright.sync_api import Locator, Page, WebSocket, sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from capp_core.tables.samples import SAMPLES

_PATIENCE_MS = 600_000  # the first search of each kind is compiled
# The machine counts as idle after an interval in which it is less busy than this.
_IDLE_SECONDS = 0.1
_IDLE_PERCENT = 20
_MAX_WAITS = 50
_CHUNK_BYTES = 1 << 16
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
    answer: float
    drawn: float


class _Relay:
    """Passes loopback connections on to the app, and notes when its WebSocket carries anything."""

    def __init__(self, app_port: int) -> None:
        self.requests: list[float] = []
        self.answers: list[float] = []
        self._app_port = app_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            browser, _ = self._listener.accept()
            threading.Thread(target=self._serve, args=(browser,), daemon=True).start()

    def _serve(self, browser: socket.socket) -> None:
        with browser, socket.create_connection(("127.0.0.1", self._app_port)) as app:
            for end in (browser, app):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            is_timed = b"/_stcore/stream" in browser.recv(_CHUNK_BYTES, socket.MSG_PEEK)
            to_app = (browser, app, self.requests if is_timed else [])
            threading.Thread(target=_pass_on, args=to_app, daemon=True).start()
            _pass_on(app, browser, self.answers if is_timed else [])


def _pass_on(source: socket.socket, target: socket.socket, times: list[float]) -> None:
    with suppress(OSError):
        while chunk := source.recv(_CHUNK_BYTES):
            times.append(time.perf_counter())
            target.sendall(chunk)
        target.shutdown(socket.SHUT_WR)


class _Stopwatch:
    """Clicks in a page, and times what follows."""

    def __init__(self, page: Page, relay: _Relay) -> None:
        self._page = page
        self._relay = relay
        self._is_answered = False
        page.on("websocket", self._listen)

    def time(self, target: Locator) -> _Timing:
        """Click, wait for the answer and for the drawing, and return how long they took."""
        _wait_until_idle()
        target.hover()
        self._relay.requests.clear()
        self._is_answered = False
        target.click()
        while not self._is_answered:
            self._page.wait_for_timeout(10)
        asked_at = self._relay.requests[0]
        answered_at = self._relay.answers[-1]
        return _Timing(answered_at - asked_at, _wait_until_idle() - asked_at)

    def _listen(self, connection: WebSocket) -> None:
        def received(frame: Any) -> None:
            message = ForwardMsg.FromString(frame)
            is_last = message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            self._is_answered |= message.HasField("script_finished") and is_last

        connection.on("framereceived", received)


def _wait_until_idle() -> float:
    """Return when the machine became idle."""
    for _ in range(_MAX_WAITS):
        if psutil.cpu_percent(interval=_IDLE_SECONDS) < _IDLE_PERCENT:
            break
    return time.perf_counter() - _IDLE_SECONDS


@contextmanager
def _running_app() -> Iterator[int]:
    """Start the app on a free loopback port, with an empty data folder, and give the port."""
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
            yield port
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
    print("| sample | answer: median | slowest | drawn: median | slowest |")
    print("| --- | --- | --- | --- | --- |")
    with _running_app() as port, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(_PATIENCE_MS)
        relay = _Relay(port)
        stopwatch = _Stopwatch(page, relay)
        for sample in samples:
            _make_results(page, relay.url, sample)
            timings = _time_all_clicks(page, stopwatch)
            cells = [
                f"{summary(seconds):.2f} s"
                for seconds in zip(*timings.values(), strict=True)
                for summary in (statistics.median, max)
            ]
            print(f"| `{sample}` | {' | '.join(cells)} |", flush=True)
            for name, timing in timings.items() if each else ():
                print(f"    {timing.answer:.2f} {timing.drawn:.2f} {name}")


if __name__ == "__main__":
    main()
