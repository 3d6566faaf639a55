"""The Assess view: the answer to an edit of one cell, over HTTP."""

import tomllib
from itertools import cycle

from power_tables import written
from timing import medians, report

import rfmeas
from support.assess_view import Tab
from support.web import visited


def editing(folder):
    """The baseline is given the same device as a mapping, so it reads no table."""
    for rows_per_source, kind in ((50, "50 rows to a source"), (1, "each its own source")):
        with visited(folder) as client:
            times = _times(Tab(client).paste(written(folder, 200, rows_per_source).read_text()))
        report(
            f"An edit of 200 rows on the page, {kind}", "`rfmeas.assess`", times["edit"] / times["assess"], at_most=2
        )


def _times(tab):
    device, powers = tomllib.loads(tab.download("device.toml").text), cycle(("1", "2", "3"))
    works = {"edit": lambda: tab.edit("cell:0-100-3", next(powers)), "assess": lambda: rfmeas.assess(device)}
    times = medians(works, 21)
    assert tab.verdict != "NO VERDICT"
    return times
