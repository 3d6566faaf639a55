"""Peak power, for labs that file it: from an analyser in zero span, or from a receiver (C63.10 11.9.1.1)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.ranging import ACCURATE_RBW_HZ, RangedAnalyser
from rfmeas.methods.survey import Survey
from rfmeas.methods.value import Value
from rfmeas.model.source import Method
from rfmeas.readings.spectrum import Spectrum
from rfmeas.units import display
from rfmeas.units.convert import DBM_TO_DBUV, to_db
from rfmeas_drivers import Receiver

#: A Gaussian filter three times as wide as a flat signal loses 0.11 dB of it; one as wide loses 0.9 dB.
_RBW_OVER_BANDWIDTH = 3.0
#: The highest peak of the noise lies about this far above its mean.
_NOISE_PEAKS_DB = 11.0
_PEAKS_ABOVE_MEAN_DB = 0.3
#: An accurate filter that is this many times as wide as a flat signal loses 0.17 dB, less than a wider one may be off.
_ENOUGH_OVER_BANDWIDTH = 2.4


def rbw_for(found: Survey, bandwidth_hz: float, method: Method) -> float:
    """Wide enough for the spectrum, for the shortest burst to reach its height, and for an error in tuning."""
    ranged, timing = found.seen.filter.ranged, found.seen.timing
    if method == "receiver":
        return _receiver_hz(ranged)
    if found.seen.too_fast:
        return ranged.analyser.rbws_hz[-1]
    burst_hz = 4 / timing.shortest_burst_s if timing and timing.shortest_burst_s else 0.0
    rbw_hz = ranged.rbw_hz(max(_RBW_OVER_BANDWIDTH * bandwidth_hz, burst_hz, found.seen.filter.rbw_hz))
    accurate_hz = ranged.rbw_up_to_hz(ACCURATE_RBW_HZ)
    enough = accurate_hz >= max(_ENOUGH_OVER_BANDWIDTH * bandwidth_hz, burst_hz)
    return accurate_hz if enough and filter_error_db(found, rbw_hz) else rbw_hz


def filter_error_db(found: Survey, rbw_hz: float) -> float:
    """How far the analyser's specification lets a wide filter's level be wrong."""
    return found.seen.filter.ranged.analyser.wide_rbw_error_db if rbw_hz > ACCURATE_RBW_HZ else 0.0


def shortfall_db(found: Survey, spectrum: Spectrum, rbw_hz: float) -> float:
    """By how much a wide filter is shown to read low: no peak lies below the mean that an accurate one gave."""
    seen = found.seen
    if not (error_db := filter_error_db(found, rbw_hz)) or seen.too_fast:
        return 0.0
    mean_dbm = to_db(seen.level_mw) + spectrum.outside_db(seen.filter.centre_hz, seen.filter.rbw_hz)
    peak_dbm = by_peak(found, spectrum.centre_hz, rbw_hz).level_dbm
    return min(max(mean_dbm - peak_dbm, 0.0), error_db + spectrum.outside_db(spectrum.centre_hz, rbw_hz))


def fit_findings(found: Survey, bandwidth_hz: float, method: Method) -> Iterator[Finding]:
    """Refuse a signal whose peak the filter cannot show, and say where it reads somewhat low."""
    seen, rbw_hz = found.seen, rbw_for(found, bandwidth_hz, method)
    sizes = f"the signal is {bandwidth_hz / 1e6:.3g} MHz wide and the widest filter {rbw_hz / 1e6:.3g} MHz"
    if rbw_hz < bandwidth_hz:
        raise StationError(f'{sizes}, so the {method} method would read low. Use method = "channel-power" or "auto"')
    if seen.too_fast and (method == "receiver" or _still_rises(found)):
        raise StationError(f'{seen.failure}, so their peak would read low. State test_duty, and use method = "auto"')
    if seen.timing is None:
        yield Finding("duty-unknown", "info", f"the peak was read without the timing: {seen.failure}.")
    elif (burst_s := seen.timing.shortest_burst_s) and burst_s * rbw_hz < 2:
        raise StationError(
            f'bursts of {display.duration(burst_s)} are too short for the {method} method. Use method = "auto"'
        )
    if error_db := filter_error_db(found, rbw_hz):
        yield Finding(
            "unspecified-accuracy",
            "warning",
            f"the peak needs an RBW of {rbw_hz / 1e6:.3g} MHz, whose level the analyser's maker specifies to only "
            f'±{error_db:g} dB; the uncertainty includes that. method = "auto" needs no such filter.',
        )
    if rbw_hz < _RBW_OVER_BANDWIDTH * bandwidth_hz and rbw_hz >= _widest_hz(found, method):
        yield Finding("narrow-rbw", "warning", f"{sizes}, so the peak may read up to 0.9 dB low.")


def above_mean(peak_dbm: float, mean_dbm: float) -> Iterator[Finding]:
    """Say so if modulation or noise has raised the peak."""
    if (rise_db := peak_dbm - mean_dbm) > _PEAKS_ABOVE_MEAN_DB:
        yield Finding(
            "peaks-above-mean",
            "warning",
            f"the peak stands {rise_db:.1f} dB above the mean power during a burst, from modulation or noise. "
            'Exposure and tune-up rest on the mean, which method = "auto" reads.',
        )


def by_peak(found: Survey, centre_hz: float, rbw_hz: float) -> Value:
    """The analyser rests on the emission until one of the strongest bursts has passed."""
    through = replace(found.seen.filter, centre_hz=centre_hz, rbw_hz=rbw_hz)
    trace = through.peak(_time_s(found))
    level_dbm = float(trace.levels_dbm.max())
    return Value(level_dbm, level_dbm - to_db(through.noise_mw) - _NOISE_PEAKS_DB, trace.overload is not None)


def by_receiver(found: Survey, centre_hz: float, rbw_hz: float) -> Value:
    """The peak detector at one frequency, in the widest bandwidth."""
    ranged = found.seen.filter.ranged
    receiver = ranged.analyser
    assert isinstance(receiver, Receiver)
    while (
        reading := receiver.measure(
            centre_hz, receiver.widest_bandwidth_hz, _time_s(found), "peak", ranged.attenuation_db
        )
    ).overload:
        ranged.step_up()
    level_dbm, noise_mw = reading.level_dbuv - DBM_TO_DBUV, replace(found.seen.filter, rbw_hz=rbw_hz).noise_mw
    return Value(level_dbm, level_dbm - to_db(noise_mw) - _NOISE_PEAKS_DB, reading.overload is not None)


def _time_s(found: Survey) -> float:
    return max(0.02, found.seen.cycle_s)


def _widest_hz(found: Survey, method: Method) -> float:
    ranged = found.seen.filter.ranged
    return _receiver_hz(ranged) if method == "receiver" else ranged.analyser.rbws_hz[-1]


def _receiver_hz(ranged: RangedAnalyser) -> float:
    """The 3 dB width of a receiver's widest filter, which is stated at 6 dB."""
    assert isinstance(ranged.analyser, Receiver)
    return ranged.analyser.widest_bandwidth_hz * math.sqrt(0.5)


def _still_rises(found: Survey) -> bool:
    """Whether the peak still rises with the RBW at the widest filter."""
    *_, narrower_hz, widest_hz = found.seen.filter.ranged.analyser.rbws_hz
    narrow, wide = (by_peak(found, found.seen.filter.centre_hz, rbw_hz) for rbw_hz in (narrower_hz, widest_hz))
    return wide.level_dbm - narrow.level_dbm > 0.5
