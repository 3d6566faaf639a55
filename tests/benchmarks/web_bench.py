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

#: Frames until the history of levels is full.
_SETTLING = 350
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
    """Frames come as fast as they can, and a page asks for them all the while. Everything shares this process.

    A power meter's frame is cheap. An analyser's is dear, and so large that fewer of them show one that is kept.
    """
    for model, frames in (("N1914A", 10_000), ("N9020A", 500)):
        early, late = _sizes(folder / model, model, frames)
        for name, before, after in zip(("resident memory", "Python's blocks"), early, late, strict=True):
            title = f"{frames:,} more live frames of an {model}: {name}"
            report(title, f"after the first {_SETTLING}", after / before, at_most=1.05)


def _sizes(folder, model, frames):
    sizes = []
    with (
        patch.multiple(jobs, SIMULATED_FRAME_S=0, LIVE_LIMIT_S=3600),
        wired(folder, model) as (files, _),
        visited(folder, files.bench) as client,
    ):
        tab = Tab(client).post("live", step="1")
        for more in (_SETTLING, frames):
            # A wait has a deadline, so each is for a few frames.
            for mark in range(tab.frame, tab.frame + more + 1, 50):
                until(lambda mark=mark: tab.poll().frame >= mark, every_s=0.1)
            gc.collect()
            sizes.append((psutil.Process().memory_info().rss, sys.getallocatedblocks()))
    return sizes
