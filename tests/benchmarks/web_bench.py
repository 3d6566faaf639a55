"""The Bench view's live step: how much of it a browser draws, and what it does to memory."""

import gc
import shutil
import sys
from unittest.mock import patch
from urllib.parse import urljoin

import psutil
from timing import report

from rfmeas.web.bench import jobs
from support.web import program, visited
from support.web_bench import Tab, until, wired

#: For 20 s, the numbers of the frames that are in the page when the browser paints it.
_PAINTED = """() => new Promise((done) => {
  const numbers = new Set(), end = performance.now() + 20000;
  const look = () => {
    numbers.add(Number(document.getElementById("live").dataset.frame));
    performance.now() < end ? requestAnimationFrame(look) : done([...numbers]);
  };
  look();
})"""


def keeping_up(folder):
    """The simulators, the server and Chromium each have a process, and a sweep takes its real time."""
    from playwright.sync_api import sync_playwright

    with (
        wired(folder, scene={"real_time": True}) as (files, simulators),
        program(folder, "--bench", files.bench) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 950})
        page.goto(server.url)
        page.goto(urljoin(server.url, "/bench"))
        page.get_by_role("button", name="Key and watch").click()
        page.wait_for_selector("#spectrum")
        before_s = simulators.measuring_time_s
        numbers = page.evaluate(_PAINTED)
        sweeping_s = simulators.measuring_time_s - before_s
    painted, taken = len(numbers) - 1, max(numbers) - min(numbers)
    possible_per_s = min(10, taken / sweeping_s)
    for baseline, ratio in (
        (f"the {taken} that the N9020A took", painted / taken),
        (f"the {possible_per_s:.1f} a second that its sweep times allow, up to 10", painted / 20 / possible_per_s),
    ):
        report("Live frames painted in 20 s", baseline, 100 * ratio, at_least=90, unit=" %")


def memory(folder):
    """Frames come as fast as they can, and a page asks for them all the while. Everything shares this process."""
    sizes = []
    with (
        patch.multiple(jobs, SIMULATED_FRAME_S=0, LIVE_LIMIT_S=3600),
        wired(folder) as (files, _),
        visited(folder, files.bench) as client,
    ):
        tab = Tab(client).post("live", step="1")
        for mark in range(100, 11_001, 100):
            until(lambda mark=mark: tab.poll().frame >= mark)
            if mark in (1000, 11_000):
                gc.collect()
                sizes.append((psutil.Process().memory_info().rss, sys.getallocatedblocks()))
    for name, (early, late) in zip(("resident memory", "Python's blocks"), zip(*sizes, strict=True), strict=True):
        report(f"10,000 more live frames: {name}", "after the first 1,000", late / early, at_most=1.05)
