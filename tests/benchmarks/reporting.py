"""The time and memory that a report takes."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import psutil
from power_tables import written
from timing import report


def measured(table, out):
    """The processor time of the whole command, and the most memory that it and its typesetter hold at once."""
    command = [sys.executable, "-m", "rfmeas", "report", table, "--rules", "fcc,fcc-d01,ised-6,eu", "-o", out]
    out.unlink(missing_ok=True)
    before, started, peak = sum(os.times()[2:4]), time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        time.sleep(0.01)
    assert out.exists()
    # Windows does not tell a child's processor time.
    return sum(os.times()[2:4]) - before or time.perf_counter() - started, peak


def cost(folder):
    usual, large = (written(folder, rows, 20, band_mhz=(700, 5800)) for rows in (200, 2000))
    for suffix in ("pdf", "docx", "xlsx", "html"):
        (usual_s, peak), (large_s, _) = np.median(
            [[measured(each, folder / f"report.{suffix}") for each in (usual, large)] for _ in range(3)], axis=0
        )
        report(
            f"`.{suffix}` report of 10 radios, 200 rows, 4 rule sets: peak memory", "300 MB", peak / 300e6, at_most=1
        )
        report(
            f"`.{suffix}` report of 100 radios, 2000 rows: time", "10 radios, 200 rows", large_s / usual_s, at_most=11
        )
