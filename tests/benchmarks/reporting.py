"""The time and memory that a report takes."""

import json
import random
import subprocess
import sys

import numpy as np
from evaluation import PEAK
from timing import report

# Run in a process of its own, from the table to the written file. The time is the processor's, without the imports.
# Time and memory include the process that typesets a PDF, which Windows cannot tell.
MEASURED = f"""{PEAK}
def write(table):
    rfmeas.write_report(rfmeas.evaluate(table, rules="fcc,fcc-d01,ised-6,eu"), sys.argv[3])
write(sys.argv[1])
started = sum(os.times()[:4])
write(sys.argv[2])
import resource
typesetter = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1024 if sys.platform == "linux" else 1)
print(json.dumps([sum(os.times()[:4]) - started, peak() + typesetter]))
"""


def cost(folder):
    def table(radios, rows):
        draw = random.Random(rows)
        lines = (
            f"Radio {at * radios // rows},mode {at},{draw.uniform(700, 5800):.0f},{draw.uniform(-20, 5):.2f},1,{draw.uniform(-3, 5):.1f},50,25\n"
            for at in range(rows)
        )
        path = folder / f"{rows}.csv"
        path.write_text(
            "Source,Mode,Frequency (MHz),Power (dBm),Tolerance (dB),Gain (dBi),Duty (%),Distance (mm)\n"
            + "".join(lines)
        )
        return path

    def measured(path, suffix):
        command = [sys.executable, "-c", MEASURED, small, path, folder / f"report.{suffix}"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    small, usual, large = table(1, 1), table(10, 200), table(100, 2000)
    for suffix in ("pdf", "docx", "xlsx", "html"):
        (usual_s, peak), (large_s, _) = np.median(
            [[measured(each, suffix) for each in (usual, large)] for _ in range(3)], axis=0
        )
        report(
            f"`.{suffix}` report of 10 radios, 200 rows, 4 rule sets: peak memory", "300 MB", peak / 300e6, at_most=1
        )
        report(
            f"`.{suffix}` report of 100 radios, 2000 rows: time", "10 radios, 200 rows", large_s / usual_s, at_most=11
        )
