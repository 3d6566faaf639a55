"""The power that lies outside one filter: by a sweep across the emission, or by steps."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rfmeas.basics.errors import StationError
from rfmeas.methods.ranging import ACCURATE_RBW_HZ, DIP, RangedAnalyser, power_of
from rfmeas.methods.search import Found
from rfmeas.methods.timing import Seen
from rfmeas.methods.zero_span import Look
from rfmeas.readings.spectrum import Spectrum, spectrum_near
from rfmeas.units.convert import to_db
from rfmeas_drivers import Trace

#: The relative standard error that the bursts may leave in one sweep, 0.04 dB.
_SCATTER = 0.01
_SHORTEST_S, _LONGEST_S = 0.1, 600.0
#: Gaussian filters that stand this part of their width apart add up to a flat one, within 0.04 dB.
_STEP = 0.8
_RBW_IN_SIGMAS = 2.355
#: A step with no more than this part of the power would not matter even if it had dipped.
_NEGLIGIBLE_STEP = 0.005


@dataclass(frozen=True, slots=True)
class Integral:
    """The mean power over on and off time in a band, less the noise."""

    power_mw: float
    noise_mw: float
    trace: Trace
    spectrum: Spectrum | None


@dataclass(frozen=True, slots=True)
class ChannelSweep:
    """C63.10 11.9.2.2: a sweep with the RMS detector, slow enough to average the bursts, whatever their rhythm."""

    ranged: RangedAnalyser
    centre_hz: float
    span_hz: float
    band_hz: float
    rbw_hz: float
    time_s: float
    #: The relative standard error that the bursts leave in it.
    scatter: float
    period_s: float | None

    def take(self) -> Integral:
        """Sweep, and integrate over the band."""
        points, time_s = self.ranged.points(max(101, 2 * self.span_hz / self.rbw_hz + 1)), self.time_s
        if self.period_s and 0.25 < (periods := time_s / points / self.period_s) < 20:
            # Points of about one period would beat with the bursts, so they are made whole periods or much shorter.
            if periods > 0.6:
                time_s *= math.ceil(periods) / periods
            else:
                points = self.ranged.points(4 * periods * points)
        trace = self.ranged.sweep(self.centre_hz, self.span_hz, self.rbw_hz, time_s, points, "rms")
        if trace.sweep.span_hz < 1.05 * self.band_hz:
            raise StationError(
                f"the emission lies too near the end of the {self.ranged.analyser.identity.model}'s frequency range "
                "for a sweep across it"
            )
        power_mw, inside = power_of(trace), np.abs(trace.axis - self.centre_hz) <= self.band_hz / 2
        noise_hz = self.ranged.analyser.noise_bandwidth_ratio * trace.sweep.rbw_hz
        per_point = trace.sweep.span_hz / (trace.sweep.points - 1) / noise_hz
        # The lower side has less of the emission's skirts and of any neighbour.
        sides = np.array_split(power_mw[~inside], 2)
        floor_mw = min(float(np.median(side)) for side in sides)
        noise_mw = floor_mw * int(inside.sum()) * per_point
        signal_mw = max(float(power_mw[inside].sum()) * per_point - noise_mw, noise_mw / 1000)
        # Taking the floor off keeps the noise out of the emission's shape.
        levels_dbm = 10 * np.log10(np.where(inside, np.maximum(power_mw - floor_mw, floor_mw / 100), floor_mw / 100))
        shape = spectrum_near(
            trace.axis, levels_dbm, trace.sweep.rbw_hz, self.centre_hz, self.band_hz / 2, to_db(floor_mw) - 10
        )
        return Integral(signal_mw, noise_mw, trace, shape)

    def sure_mw(self) -> float:
        """The power, for a figure that is not repeated. With no overload flag, a second sweep rules out a dip."""
        first = self.take()
        return first.power_mw if first.trace.overload is not None else _undipped(first.power_mw, self.take().power_mw)


def channel_sweep(found: Found, seen: Seen, widest_hz: float = ACCURATE_RBW_HZ) -> ChannelSweep:
    """The quickest sweep that averages the bursts, in a filter of a sixtieth of the band if that is as quick."""
    ranged, spectrum, swept = seen.filter.ranged, found.spectrum, found.trace.axis
    assert spectrum
    centre_hz, extent_hz = (spectrum.low_hz + spectrum.high_hz) / 2, spectrum.high_hz - spectrum.low_hz
    # The spectrum is as good as flat over this width, so bursts that it misses at one frequency it meets at the next.
    flat_hz = 0.5 * spectrum.bandwidth_hz if spectrum.bandwidth_hz > 10 * spectrum.rbw_hz else 0.0
    flat_hz *= len(spectrum.parts) == 1 and not seen.train.period_s
    step_hz = float(swept[1] - swept[0])
    finest_hz = ranged.rbw_hz(min((extent_hz + 2 * step_hz) / 60, 1e6, widest_hz))
    rbws_hz = [rbw for rbw in ranged.analyser.rbws_hz if finest_hz <= rbw <= max(finest_hz, min(widest_hz, extent_hz))]
    time_s, period_s = _SHORTEST_S, seen.timing.period_s if seen.timing and seen.timing.bursts_per_period else None
    while True:
        for rbw_hz in rbws_hz:
            band_hz = extent_hz + 2 * max(1.2 * rbw_hz, spectrum.rbw_hz / 2, step_hz)
            # The search's span is known to lie within the analyser's range.
            span_hz = min(max(1.25 * band_hz, 1.1 * band_hz + 2 * rbw_hz), 1.9 * centre_hz)
            if span_hz > 2 * min(centre_hz - swept[0], swept[-1] - centre_hz):
                span_hz = min(1.1 * band_hz, span_hz)
            pace = time_s / span_hz
            scatter = seen.train.scatter(pace * flat_hz, pace * rbw_hz / _RBW_IN_SIGMAS)
            if time_s >= 4 * span_hz / rbw_hz**2 and (scatter <= _SCATTER or time_s >= _LONGEST_S):
                return ChannelSweep(
                    ranged, centre_hz, span_hz, min(band_hz, 0.92 * span_hz), rbw_hz, time_s, scatter, period_s
                )
        time_s *= 1.5


def steps_s(spectrum: Spectrum, seen: Seen) -> float:
    """About how long `stepped_db` takes."""
    return (spectrum.bandwidth_hz / (_STEP * seen.filter.rbw_hz) + 3) * _step_s(seen)


def stepped_db(spectrum: Spectrum, seen: Seen) -> float:
    """How much more than the filter passes the strongest bursts hold, from their level at each step across them.

    It reads no mean over on and off time, so it holds for bursts that are too slow or too random to average.
    """
    through = seen.filter
    through.ranged.announce("stepping across the emission", steps_s(spectrum, seen))
    # A look that is sure to hold a burst may be too coarse to show its level. It does show its energy.
    centre = seen.levelled if seen.levelled.time_s >= seen.cycle_s else through.look(_step_s(seen))
    if centre.level_mw < 0.95 * seen.level_mw:
        # All the steps are held against this one, so a passing dip in it must not count.
        centre = max(centre, through.look(_step_s(seen)), key=lambda look: look.level_mw)
    by_energy = centre.level_mw < 0.95 * seen.level_mw
    step_hz, own = _STEP * through.rbw_hz, _strength(centre, by_energy)
    if not own:
        raise StationError("the signal is unsteady: its bursts stopped while it was measured")
    total = own
    # The search's own filter made the emission look wider than it is.
    middle_hz = (spectrum.low_hz + spectrum.high_hz) / 2
    half_hz = max((spectrum.high_hz - spectrum.low_hz) / 2 - 1.5 * spectrum.rbw_hz, 0.0)
    for direction in (-1, 1):
        centre_hz, strength = through.centre_hz, own
        while direction * (centre_hz - middle_hz) < half_hz or strength > total / 20:
            centre_hz += direction * step_hz
            if not spectrum.low_hz - 2 * step_hz < centre_hz < spectrum.high_hz + 2 * step_hz:
                break
            step = replace(through, centre_hz=centre_hz)
            strength = _strength(look := step.look(_step_s(seen)), by_energy)
            if look.trace.overload is None and strength > _NEGLIGIBLE_STEP * total:
                strength = _undipped(strength, _strength(step.look(_step_s(seen)), by_energy))
            total += strength
    return max(0.0, to_db(total * _STEP / through.ranged.analyser.noise_bandwidth_ratio / own))


def _undipped(first: float, second: float) -> float:
    return second if second > DIP * first else first


def _strength(look: Look, by_energy: bool) -> float:
    """The level or the energy of the strongest bursts at one step."""
    if not look.bursts:
        return 0.0 if by_energy else max(look.level_mw - look.noise_mw, 0.0)
    energies = look.bursts.energies
    return float(energies[energies > 0.7 * energies.max()].mean()) if by_energy else look.level_mw


def _step_s(seen: Seen) -> float:
    return max(seen.cycle_s + seen.burst_s * (seen.levelled.time_s < seen.cycle_s), min(seen.levelled.time_s, 0.02))
