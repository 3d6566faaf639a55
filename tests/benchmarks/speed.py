"""Every speed benchmark, each against its baseline from the same run: python tests/benchmarks/speed.py [PART...]"""

import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

import audit
import evaluation
import link
import reporting
import stations
import web_assess
import web_bench
import web_lot

PARTS = {
    "link": lambda folder: link.main(),
    "real-time": stations.real_time,
    "sweep-time": stations.sweep_time,
    "next-unit": stations.next_unit,
    "thresholds": lambda folder: evaluation.threshold_functions(),
    "start-up": lambda folder: evaluation.start_up(),
    "tables": evaluation.tables,
    "report": reporting.cost,
    "summary": stations.summary,
    "web-assess": web_assess.editing,
    "web-live": web_bench.keeping_up,
    "web-live-memory": web_bench.memory,
    "web-runs": web_lot.listing,
    "audit": audit.speed,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {', '.join(unknown)}; the parts are {', '.join(PARTS)}")
    print("| Work | Baseline | Measured | Goal | Met |\n|---|---|---|---|---|")
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(folder))
