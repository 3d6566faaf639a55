"""The thresholds, the start of the command, and large tables."""

import compileall
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from power_tables import written
from timing import medians, report

from rfmeas import thresholds
from rfmeas.jobs.examples import configs_folder

POINTS = 1_000_000
RFMEAS = shutil.which("rfmeas", path=Path(sys.executable).parent)


def sar_based(f, d):
    if not (300 <= f <= 6000 and 0 <= d <= 400):
        return math.nan
    ghz = f / 1000
    erp = 2040 * ghz if ghz < 1.5 else 3060
    return erp * (max(d, 5) / 200) ** -math.log10(60 / (erp * math.sqrt(ghz))) if d <= 200 else erp


def sar_based_bare(f, d):
    erp = np.where(f < 1500, 2.04 * f, 3060)
    return erp * (np.minimum(d, 200) / 200) ** -np.log10(60 / (erp * np.sqrt(f / 1000)))


def mpe_based(f, d):
    if not (0.3 <= f <= 100_000 and d >= 299_792.458 / (2 * math.pi * f)):
        return math.nan
    k = 1920 if f < 1.34 else 3450 / f**2 if f < 30 else 3.83 if f < 300 else 0.0128 * f if f < 1500 else 19.2
    return k * d**2 / 1000


def mpe_based_bare(f, d):
    return np.select([f < 1.34, f < 30, f < 300, f < 1500], [1920, 3450 / f**2, 3.83, 0.0128 * f], 19.2) * d**2 / 1000


def d01(f, d):
    if not (0.01 <= f <= 6000 and 0 <= d < 200):
        return math.nan
    per_mm = 3 / math.sqrt(max(f, 100) / 1000)
    beyond = 50 * per_mm + (d - 50) * min(max(f, 100), 1500) / 150
    if f < 100:
        return (1 + math.log10(100 / f)) * (beyond if d > 50 else 25 * per_mm)
    return beyond if d > 50 else per_mm * max(d, 5)


def d01_bare(f, d):
    return 3 * np.minimum(d, 50) / np.sqrt(f / 1000) + np.maximum(d - 50, 0) * np.minimum(f, 1500) / 150


def threshold_functions():
    draw = np.random.default_rng(1)
    for ours, plain, bare, distances in (
        (thresholds.fcc_sar_based_mw, sar_based, sar_based_bare, (5, 400)),
        (thresholds.fcc_mpe_based_mw, mpe_based, mpe_based_bare, (200, 2000)),
        (thresholds.d01_exclusion_mw, d01, d01_bare, (5, 199)),
    ):
        f, d = draw.uniform(300, 6000, POINTS), draw.uniform(*distances, POINTS)
        lists = f.tolist(), d.tolist()
        assert np.allclose(ours(f, d), bare(f, d), rtol=1e-12)
        assert np.allclose(ours(f, d), list(map(plain, *lists)), rtol=1e-12)
        works = {
            "ours": lambda ours=ours, f=f, d=d: ours(f, d),
            "bare": lambda bare=bare, f=f, d=d: bare(f, d),
            "loop": lambda plain=plain, lists=lists: [plain(*point) for point in zip(*lists, strict=True)],
        }
        times = medians(works, 5)
        work = f"`{next(name for name in thresholds.__all__ if getattr(thresholds, name) is ours)}` on 1,000,000 points"
        report(work, "a Python loop", times["loop"] / times["ours"], at_least=20)
        report(work, "bare numpy", times["ours"] / times["bare"], at_most=2)


def start_up():
    # As pip does when it installs a package; numpy and pydantic have had it done.
    compileall.compile_dir(Path(thresholds.__file__).parent, quiet=1)
    commands = {
        "imports": [sys.executable, "-c", "import numpy; from pydantic import BaseModel"],
        "evaluate": [RFMEAS, "evaluate", configs_folder() / "reports" / "ignite-s1-goggle.toml"],
        "--help": [RFMEAS, "--help"],
    }
    times = medians(
        {
            name: lambda each=each: subprocess.run(each, stdout=subprocess.DEVNULL, check=True)
            for name, each in commands.items()
        },
        21,
    )
    for name, goal in (("evaluate", 2), ("--help", 1)):
        report(
            f"`rfmeas {name}`, whole process",
            "importing numpy and pydantic",
            times[name] / times["imports"],
            at_most=goal,
        )


# Run in a process of its own: the time and the peak memory of `evaluate --json`, after a first small table.
MEASURED = """
import json, os, sys, time, psutil, rfmeas
def peak():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    if sys.platform == "linux":
        return 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    import resource
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
rfmeas.evaluate(sys.argv[1]).to_json()
before, started = peak(), time.perf_counter()
open(os.devnull, "w").writelines(rfmeas.evaluate(sys.argv[2]).json_pieces())
print(json.dumps([time.perf_counter() - started, peak() - before, peak()]))
"""


def tables(folder):
    def measured(small, path):
        return json.loads(
            subprocess.run([sys.executable, "-c", MEASURED, small, path], capture_output=True, check=True).stdout
        )

    for rows_per_source, kind in ((100, "100 rows to a source"), (1, "each its own source")):
        small, few, many, most = (written(folder, rows, rows_per_source) for rows in (2, 1000, 10_000, 100_000))
        times, memory, _ = np.median([np.divide(measured(small, many), measured(small, few)) for _ in range(5)], axis=0)
        report(f"10,000 rows, {kind}: time", "1,000 rows", times, at_most=11)
        report(f"10,000 rows, {kind}: memory", "1,000 rows", memory, at_most=11)
        report(f"100,000 rows, {kind}: peak memory", "1 GB", measured(small, most)[2] / 1e9, at_most=1)
