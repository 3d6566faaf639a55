"""The Runs view: the whole page, with the lot's figures and charts, over HTTP."""

import statistics
import time
from collections import defaultdict

from stations import ten_thousand_runs
from timing import report

from support.web import visited


def listing(folder):
    """Ten folders of 1,000 take turns with one of 10,000, so that a quiet moment favours neither. Each gets a new server."""
    ten_thousand_runs(folder)
    sides = {1000: list((folder / "runs").iterdir()), 10_000: [folder / "runs"]}
    rounds_s = defaultdict(list)
    for _ in range(3):
        for count, folders in sides.items():
            for look, times_s in enumerate(zip(*(_two_looks_s(each, count) for each in folders), strict=True)):
                rounds_s[look, count].append(statistics.mean(times_s))
    for look, name in enumerate(("first", "second")):
        few_s, many_s = (statistics.median(rounds_s[look, count]) for count in sides)
        report(f"Listing 10,000 runs, {name} look", f"1,000 runs, {few_s:.2f} s", many_s / few_s, at_most=11)


def _two_looks_s(folder, count):
    times_s = []
    with visited(folder) as client:
        for _ in range(2):
            started = time.perf_counter()
            assert f"{count} of {count} runs passed" in client.get("/runs").text
            times_s.append(time.perf_counter() - started)
    return times_s
