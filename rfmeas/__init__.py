"""From the RF bench to an exposure verdict.

    result = rfmeas.evaluate("device.toml")
    print(result.verdict, result.margin_db)

Names are imported when first used, so that `rfmeas --help` and pytest start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rfmeas.basics.errors import InputError, RfmeasError, StationError
from rfmeas.basics.version import __version__

if TYPE_CHECKING:
    from rfmeas import thresholds
    from rfmeas.api import assess, audit, demo, evaluate, run, simulate
    from rfmeas.auditing.outcome import Audit
    from rfmeas.bench.loss_session import Hookup
    from rfmeas.files.traces import read_traces
    from rfmeas.jobs.calibrate import Calibration, calibrate
    from rfmeas.jobs.examples import init
    from rfmeas.jobs.probe import probe
    from rfmeas.jobs.station import Station
    from rfmeas.jobs.watch import watch
    from rfmeas.readings.plan import Setup
    from rfmeas.records.run import RunResult
    from rfmeas.records.summary import summarise
    from rfmeas.records.verification import verify
    from rfmeas.reports.junit import write_junit
    from rfmeas.reports.statistics import write_summary
    from rfmeas.reports.writing import write_report
    from rfmeas.rules.engine.result import Result

_HOMES = {
    "api": ("assess", "audit", "demo", "evaluate", "run", "simulate"),
    "auditing.outcome": ("Audit",),
    "bench.loss_session": ("Hookup",),
    "jobs.calibrate": ("Calibration", "calibrate"),
    "jobs.examples": ("init",),
    "readings.plan": ("Setup",),
    "jobs.probe": ("probe",),
    "files.traces": ("read_traces",),
    "jobs.watch": ("watch",),
    "records.run": ("RunResult",),
    "records.summary": ("summarise",),
    "records.verification": ("verify",),
    "reports.junit": ("write_junit",),
    "reports.statistics": ("write_summary",),
    "reports.writing": ("write_report",),
    "rules.engine.result": ("Result",),
    "jobs.station": ("Station",),
}

__all__ = [
    "Audit",
    "Calibration",
    "Hookup",
    "InputError",
    "Result",
    "RfmeasError",
    "RunResult",
    "Setup",
    "Station",
    "StationError",
    "__version__",
    "assess",
    "audit",
    "calibrate",
    "demo",
    "evaluate",
    "init",
    "probe",
    "read_traces",
    "run",
    "simulate",
    "summarise",
    "thresholds",
    "verify",
    "watch",
    "write_junit",
    "write_report",
    "write_summary",
]


def __getattr__(name: str) -> object:
    if name == "thresholds":
        return import_module("rfmeas.thresholds")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"rfmeas.{module}"), name)
    raise AttributeError(f"module 'rfmeas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
