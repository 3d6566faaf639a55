"""What a probe asks of each role."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from rfmeas_drivers.analyser import CISPR_DETECTORS, Analyser, Sweep
from rfmeas_drivers.errors import CommandError, UnsupportedError
from rfmeas_drivers.generator import Generator
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.meter import PowerMeter
from rfmeas_drivers.positioner import AxisKind, Positioner
from rfmeas_drivers.receiver import Receiver

Operations = Iterable[tuple[str, Callable[[], object]]]
_FREQUENCY_HZ = 100e6


def operations_of(instrument: Instrument, zero: bool) -> Operations:
    """Run each before taking the next, which can depend on what it found."""
    if isinstance(instrument, PowerMeter):
        if zero:
            yield "zero", instrument.zero
        yield "reading", partial(instrument.measure, _FREQUENCY_HZ)
    if isinstance(instrument, Analyser):
        yield from _sweeps(instrument)
    if isinstance(instrument, Receiver):
        measure = partial(instrument.measure, _FREQUENCY_HZ, attenuation_db=40)
        yield "receiver, peak", measure
        yield "receiver, quasi-peak", partial(measure, time_s=1, detector="quasi-peak")
        yield "receiver, scan", partial(instrument.scan, _FREQUENCY_HZ, 110.1e6, 400e3, attenuation_db=40)
    if isinstance(instrument, Generator):
        yield "frequency and level, with the output off", partial(instrument.tune, _FREQUENCY_HZ, -20)
        yield "output off", instrument.off
    elif isinstance(instrument, Positioner):
        yield from _axes(instrument)
    else:
        yield "screenshot", instrument.screenshot


def _sweeps(analyser: Analyser) -> Operations:
    # The most attenuation, since nothing is known of what is connected.
    safe = Sweep(_FREQUENCY_HZ, 10e6, 100e3, 0.1, reference_dbm=0, attenuation_db=analyser.max_attenuation_db)
    for detector in analyser.detectors:
        sweep = replace(safe, span_hz=0, time_s=1) if detector in CISPR_DETECTORS else safe
        yield f"sweep, {detector} detector", partial(analyser.sweep, replace(sweep, detector=detector))
    yield "zero span", partial(analyser.sweep, replace(safe, span_hz=0, rbw_hz=analyser.rbws_hz[-1], detector="rms"))


def _axes(positioner: Positioner) -> Operations:
    found: list[AxisKind] = []
    yield "turntable, at rest", partial(_look_at, positioner, "turntable", found)
    yield "mast, at rest", partial(_look_at, positioner, "mast", found)
    if not found:
        yield "any axis", partial(_no_axis, positioner)


def _look_at(positioner: Positioner, kind: AxisKind, found: list[AxisKind]) -> None:
    """Only read, since nobody has said that the chamber is clear."""
    axis = positioner.axis(kind)
    found.append(kind)
    axis.position()
    axis.limits()
    if kind == "mast":
        # An EMCenter cannot tell until it has turned the antenna.
        with suppress(UnsupportedError):
            axis.polarisation()


def _no_axis(positioner: Positioner) -> None:
    raise CommandError(positioner.link.address, "neither a turntable nor a mast answers")
