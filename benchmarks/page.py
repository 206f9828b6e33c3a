"""How long large circuits hold up the web page, in Chromium. It also takes the README's picture."""

import shutil
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import TCOUNT, duration, heading, row, serving

_WIDTH = 40
_GATES = ("h", "s", "t", "x", "y", "z", "cx")
# The browser reports each task of over 50 ms, during which the page answers no key and no click.
_WATCH_TASKS = """() => {
    window.longest = 0;
    const note = (list) => list.getEntries().forEach((task) => (longest = Math.max(longest, task.duration)));
    new PerformanceObserver(note).observe({ type: "longtask" });
}"""


def run(options: Namespace) -> None:
    with serving([*TCOUNT, "serve"]) as (url, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(600_000)
        page.goto(url)
        page.get_by_role("button", name="Grover search").click()
        page.locator("#circuit .gate.measure").first.wait_for()
        page.mouse.move(0, 0)
        options.plots.mkdir(parents=True, exist_ok=True)
        page.screenshot(path=options.plots / "page.png", full_page=True)
        heading("gates in the result", "from the click to the answer", "longest pause of the page")
        for turns in (370, 37_000, 100_000):
            page.goto("about:blank")
            page.goto(url)
            row(*_measured(page, turns))


def _measured(page: Page, turns: int) -> tuple[str, ...]:
    rng = np.random.default_rng(0)
    pairs = (rng.choice(_WIDTH, 2, replace=False) for _ in range(turns))
    text = f"qreg q[{_WIDTH}];\n" + "".join(f"h q[{a}];\nt q[{a}];\ncx q[{a}],q[{b}];\n" for a, b in pairs)
    page.evaluate(_WATCH_TASKS)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "long.qasm")).write_text(text)
        page.set_input_files("#file", path)
        page.get_by_text(f"A circuit on {_WIDTH} qubits").wait_for()
    started = time.perf_counter()
    page.click("#run")
    page.locator("#result").wait_for()
    seconds = time.perf_counter() - started
    page.get_by_label("Time limit").press_sequentially("30", delay=400)
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download").click()
    gates = sum(line.startswith(_GATES) for line in waiting.value.path().read_text().splitlines())
    longest = page.evaluate("window.longest")
    return f"{gates:,}", duration(seconds), duration(longest / 1000) if longest else "under 50 ms"
