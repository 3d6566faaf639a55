"""The Assess view: the answer to an edit of one cell, over HTTP."""

import random
import tomllib
from itertools import cycle

from timing import medians, report

import rfmeas
from support.assess_view import Tab
from support.web import visited

HEADINGS = "Source,Mode,Frequency (MHz),Power (dBm),Tolerance (dB),Gain (dBi),Duty (%),Distance (mm)\n"


def editing(folder):
    """The baseline is given the same device as a mapping, so it reads no table."""
    for rows_per_source, kind in ((50, "50 rows to a source"), (1, "each its own source")):
        draw = random.Random(200)
        rows = (
            f"Radio {at // rows_per_source},mode {at},{draw.uniform(300, 6000):.2f},{draw.uniform(-20, 5):.2f},1,{draw.uniform(-3, 5):.1f},50,25\n"
            for at in range(200)
        )
        with visited(folder) as client:
            times = _times(Tab(client).paste(HEADINGS + "".join(rows)))
        report(
            f"An edit of 200 rows on the page, {kind}", "`rfmeas.assess`", times["edit"] / times["assess"], at_most=2
        )


def _times(tab):
    device, powers = tomllib.loads(tab.download("device.toml").text), cycle(("1", "2", "3"))
    works = {"edit": lambda: tab.edit("cell:0-100-3", next(powers)), "assess": lambda: rfmeas.assess(device)}
    times = medians(works, 21)
    assert tab.verdict != "NO VERDICT"
    return times
