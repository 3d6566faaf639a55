"""Record a release's traffic with its own simulators, and what its drivers made of it, for later ones to replay.

Run it with that release's Python, and never again for that release: python tests/released/record_transcripts.py NAME
"""

import hashlib
import json
import lzma
import sys
from dataclasses import asdict, is_dataclass
from functools import partial
from pathlib import Path

import numpy as np

from rfmeas_drivers import Analyser, InstrumentError, PowerMeter, Receiver, Sweep, connect, probe
from rfmeas_sims import MODELS, Placement, Scene, SimulatedBench, Transmitter
from rfmeas_sims.models import CATALOGUE


def calls(instrument):
    """A session that changes its settings, repeats them, and goes on after a screenshot and after a reset."""
    some = []
    if isinstance(instrument, PowerMeter):
        some += [partial(instrument.measure, *each) for each in ((100e6,), (100e6,), (2402e6, 0.3), (915e6, 0.01))]
        some += [instrument.zero, partial(instrument.measure, 100e6, 1.0)]
    if isinstance(instrument, Receiver):
        some += [partial(instrument.measure, 100e6), partial(instrument.scan, 99e6, 101e6, 400e3)]
    if isinstance(instrument, Analyser):
        some += [
            partial(instrument.sweep, Sweep(100e6, span_hz, rbw_hz, 0.05, points=101, detector=detector))
            for span_hz, rbw_hz, detector in ((10e6, 100e3, "peak"), (10e6, 100e3, "peak"), (0, 1e6, "rms"))
        ]
    return [*some, instrument.confirm_settings, instrument.screenshot, some[0], instrument.reset, some[0]]


def plain(value):
    if is_dataclass(value):
        return {key: plain(each) for key, each in asdict(value).items()}
    if isinstance(value, np.ndarray | bytes):
        return hashlib.sha256(value if isinstance(value, bytes) else value.astype("<f8").tobytes()).hexdigest()
    return value


def session(instrument):
    """What each call gave, or the kind of error that it raised."""
    values = []
    for call in calls(instrument):
        try:
            values.append(plain(call()))
        except InstrumentError as error:
            values.append(type(error).__name__)
    return values


def summary(report):
    return {
        "passed": report.passed,
        "identity": asdict(report.identity),
        "driver": report.driver,
        "operations": [[each.name, each.failure is None, each.optional] for each in report.operations],
        "refused": [[each.name, each.failure, each.optional] for each in report.commands if each.failure],
    }


def recorded(model, traits, kind):
    on_air = [] if kind.endswith("zero") else [Transmitter(frequency_hz=100e6, power_dbm=-17)]
    exchanges = []
    with SimulatedBench(Scene(transmitters=on_air, instruments={"it": Placement(model=model, traits=traits)})) as bench:
        if kind.startswith("probe"):
            values = summary(probe(bench.addresses["it"], zero=kind.endswith("zero"), record=exchanges.append))
        else:
            with connect(bench.addresses["it"], record=exchanges.append) as instrument:
                values = session(instrument)
    transcript = "".join(each.to_json() + "\n" for each in exchanges)
    return {"name": " ".join((model, *traits, kind)), "kind": kind, "values": values, "transcript": transcript}


if __name__ == "__main__":
    with lzma.open(Path(__file__).with_name(f"{sys.argv[1]}-transcripts.jsonl.xz"), "wt") as out:
        for model in MODELS:
            for traits in ((), *((each,) for each in CATALOGUE[model].family.possible_traits)):
                for kind in ("probe", "probe, zero", "session", "session, zero"):
                    out.write(json.dumps(recorded(model, traits, kind)) + "\n")
