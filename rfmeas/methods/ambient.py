"""What an analyser shows with the device off, and whether that spoils a reading."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.ranging import ACCURATE_RBW_HZ, RangedAnalyser
from rfmeas.methods.search import Found, Pace, Place, channel_span_hz, sweep_channel
from rfmeas.methods.timing import Seen
from rfmeas.methods.zero_span import Filter
from rfmeas.readings.spectrum import FOUND_ABOVE_DB, GAUSSIAN_NOISE_BANDWIDTH, floor_of
from rfmeas.units import display
from rfmeas.units.convert import to_db
from rfmeas_drivers import Trace

#: An ambient this far below the device adds 0.2 dB, and stops the run; at the second figure it adds 0.04 dB.
_SPOILS_DB, _HARMLESS_DB = 13.0, 20.0
#: Longer than the interval between a Wi-Fi network's beacons.
_LISTEN_S = 0.12
ADVICE = "Shield the set-up, switch the other source off, or use another channel"


@dataclass(frozen=True, slots=True)
class Ambient:
    """A channel with the device off."""

    #: The peaks across the channel.
    trace: Trace
    filter: Filter
    #: The highest mean power at its centre; 0 if there is only noise.
    centre_mw: float

    def near(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The integrated peaks between two frequencies in mW, and where they are highest."""
        trace, sweep = self.trace, self.trace.sweep
        there = trace.levels_dbm > floor_of(trace.levels_dbm) + FOUND_ABOVE_DB
        power_mw = np.where(there & (trace.axis >= low_hz) & (trace.axis <= high_hz), 10 ** (trace.levels_dbm / 10), 0)
        per_point = sweep.span_hz / (sweep.points - 1) / (GAUSSIAN_NOISE_BANDWIDTH * sweep.rbw_hz)
        return float(power_mw.sum()) * per_point, float(trace.axis[power_mw.argmax()])


def listen(ranged: RangedAnalyser, nominal_hz: float) -> Ambient:
    """Look at a channel. The device is off."""
    return ranged.replanned(lambda: _listen(ranged, nominal_hz))


def _listen(ranged: RangedAnalyser, nominal_hz: float) -> Ambient:
    found = sweep_channel(ranged, Place(nominal_hz, 0), channel_span_hz(nominal_hz), Pace(wait_s=0.001))
    through = Filter(ranged, nominal_hz, ranged.rbw_up_to_hz(min(ACCURATE_RBW_HZ, nominal_hz / 8)), found.noise_dbm_hz)
    look = through.look(_LISTEN_S)
    return Ambient(found.trace, through, look.level_mw if look.heard else 0.0)


def ambient_findings(ambient: Ambient, found: Found, seen: Seen, wide: bool) -> Iterator[Finding]:
    """Stop if what is there with the device off adds to its reading, and warn if it nearly does."""
    spectrum, through = found.spectrum, seen.filter
    assert spectrum
    if not wide and through.rbw_hz >= ambient.filter.rbw_hz and through.centre_hz == ambient.filter.centre_hz:
        share, where_hz = ambient.centre_mw / seen.level_mw, through.centre_hz
    else:
        reach_hz = through.rbw_hz / 2
        low_hz, high_hz = through.centre_hz - reach_hz, through.centre_hz + reach_hz
        power_mw, where_hz = ambient.near(min(spectrum.low_hz, low_hz), max(spectrum.high_hz, high_hz))
        share = power_mw / float(spectrum.power_mw.sum())
        if wide and abs(through.centre_hz - ambient.filter.centre_hz) < reach_hz:
            share = max(share, ambient.centre_mw / seen.level_mw)
    if not share or (below_db := -to_db(share)) >= _HARMLESS_DB:
        return
    message = (
        f"with the device off, an ambient signal shows at {display.frequency(round(where_hz / 1e6, 1))}, "
        f"{f'{below_db:.0f} dB below the reading' if below_db >= 1 else 'as strong as the reading'}"
    )
    if below_db < _SPOILS_DB:
        raise StationError(f"{message}. {ADVICE}")
    yield Finding("ambient", "warning", f"{message}, so that may be up to {to_db(1 + share):.2f} dB high.")
