"""Burst power from an analyser or a receiver, by the method that is named or that suits the signal."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods import peak
from rfmeas.methods.integration import ChannelSweep, channel_sweep, stepped_db, steps_s
from rfmeas.methods.ranging import STEP_DB, RangedAnalyser, curve_of
from rfmeas.methods.survey import WIDE_DB, Survey
from rfmeas.methods.timing import Seen, timing_findings
from rfmeas.methods.value import IN_THE_NOISE_DB, NEAR_NOISE_DB, Value
from rfmeas.methods.zero_span import Look
from rfmeas.model.source import Method, MethodChoice
from rfmeas.readings.reading import DUTY_MISMATCH, Observation, Timing
from rfmeas.readings.spectrum import Spectrum
from rfmeas.units.convert import to_db
from rfmeas_drivers import Trace

_COMPRESSION_DB = 0.2
#: A sweep across the emission is repeated if it takes no longer than this.
_QUICK_SWEEP_S = 0.4
#: If even the peaks lose no more than this in the filter, the mean spectrum need not be taken.
_FITS_DB = 0.06
#: What each method may be wrong by, apart from the bursts' scatter: see "Uncertainty" in the manual.
_FILTER_SHAPE_DB, _INTEGRATION_DB = 0.05, 0.1


@dataclass(frozen=True)
class Recipe:
    """How one reading is taken, and what goes with it."""

    method: Method
    take: Callable[[], Value]
    time_s: float
    spectrum: Spectrum
    trace: Trace
    error_db: float
    outside_db: float = 0.0
    findings: list[Finding] = field(default_factory=list)


def recipe_for(found: Survey, asked: MethodChoice, stated_duty: float | None, timed: Seen) -> Recipe:
    """Choose the method and its settings. `timed` holds the timing, which may be another analyser's."""
    return found.seen.filter.ranged.replanned(partial(_recipe, found, asked, stated_duty, timed))


def _recipe(found: Survey, asked: MethodChoice, stated_duty: float | None, timed: Seen) -> Recipe:
    seen = found.seen
    if asked in ("peak", "receiver"):
        return _peak(found, asked)
    if timed.too_fast:
        check_stated(timed, stated_duty)
    # Modulation could hide gaps that make a stated duty true, though it is lower than the one that shows.
    least = timed.timing.duty * (1 - DUTY_MISMATCH - 3 * timed.train.error) if timed.timing else 0.0
    lower = stated_duty and stated_duty < least and seen.crest_db > 1
    if asked == "channel-power" or seen.too_fast or lower:
        if not timed.too_fast:
            measured_timing(timed)
        return _channel_power(found, channel_sweep(found.found, seen))
    shape = _shape(found)
    if shape and (outside_db := shape[0].outside_db(seen.filter.centre_hz, seen.filter.rbw_hz)) <= WIDE_DB:
        return _burst_mean(found, *shape, outside_db, _FILTER_SHAPE_DB + outside_db / 4)
    sweep = channel_sweep(found.found, seen)
    if timed.timing and sweep.time_s <= _QUICK_SWEEP_S and seen.train.error < 0.01:
        return _channel_power(found, sweep)
    if timed.timing and sweep.time_s < steps_s(found.spectrum, seen) and seen.train.error < 0.01:
        sweep.ranged.announce("sweeping across the emission", sweep.time_s)
        outside_db = max(0.0, to_db(sweep.sure_mw() / seen.train.mean_mw))
        error_db = _INTEGRATION_DB + to_db(1 + 2 * sweep.scatter)
        return _burst_mean(found, found.spectrum, found.found.trace, outside_db, error_db)
    return _burst_mean(
        found, found.spectrum, found.found.trace, stepped_db(found.spectrum, seen), 1.5 * _INTEGRATION_DB
    )


def by_analyser(found: Survey, recipe: Recipe, repeats: int, timed: Seen, needs_duty: bool) -> Observation:
    """Take the repeated readings of a surveyed emission."""
    seen, ranged = found.seen, found.seen.filter.ranged
    findings = [*found.findings, *recipe.findings]
    averaged = recipe.method == "channel-power"
    if needs_duty:
        measured_timing(timed)
    if needs_duty or averaged:
        findings += timing_findings(timed)
    ranged.announce("reading the level", repeats * recipe.time_s)
    # The look that confirmed an earlier unit's signal was a reading like any other.
    values = [_level(seen.levelled)] if found.confirmed and recipe.method == "burst-mean" else []
    values += [recipe.take() for _ in range(repeats - len(values))]
    while not values[0].overload_known and _compressed(ranged, recipe.take, values, findings):
        ranged.step_up()
        values = [recipe.take() for _ in range(repeats)]
    values_dbm = tuple(value.level_dbm for value in values)
    findings += _noise_findings(min(seen.above_noise_db, *(value.above_noise_db for value in values)))
    findings += _level_findings(found, recipe, max(values_dbm))
    return Observation(
        method=recipe.method,
        values_dbm=values_dbm,
        timing=timed.timing,
        centre_hz=found.centre_hz if recipe.spectrum is found.spectrum else recipe.spectrum.centre_hz,
        bandwidth_hz=recipe.spectrum.bandwidth_hz,
        spectrum=curve_of(recipe.trace),
        envelope=curve_of(timed.closest.trace),
        findings=tuple(findings),
        outside_filter_db=recipe.outside_db,
        method_error_db=recipe.error_db,
        duty_error_db=to_db(1 + timed.duty_error) if averaged else 0.0,
    )


def one_more(found: Survey, recipe: Recipe) -> float | None:
    """A further reading of a surveyed emission whose level may have moved; None if it is in the noise."""
    value, ranged = recipe.take(), found.seen.filter.ranged
    if value.above_noise_db < NEAR_NOISE_DB:
        ranged.attenuate(ranged.attenuation_db - STEP_DB)
    return value.level_dbm if value.above_noise_db >= IN_THE_NOISE_DB else None


def measured_timing(seen: Seen) -> Timing:
    """The timing, for a method that cannot do without it."""
    if seen.timing is None:
        advice = "State the test mode's duty as test_duty" if seen.too_fast else "Use a steadier test mode"
        raise StationError(f"the duty cycle cannot be measured: {seen.failure}. {advice}")
    return seen.timing


def hidden_bursts(found: Survey) -> Iterator[Finding]:
    """Bursts that are faster than the filter cannot be told from the beat of two tones."""
    seen = found.seen
    # A filter that cuts out a part of a wide signal makes its symbols ripple.
    if seen.beats and not seen.too_fast and found.outside_db < 4:
        yield Finding(
            "peaks-above-mean",
            "warning",
            f"the power rises and falls at a steady rate, with peaks {seen.crest_db:.1f} dB above the mean that was "
            "read. That is usual for several tones; if it is bursts of under 1 µs instead, state their test_duty.",
        )
    elif seen.coarse_point_s and not seen.too_fast:
        yield Finding(
            "peaks-above-mean",
            "warning",
            f"peaks stand {seen.crest_db:.1f} dB above the mean that was read. That is usual for modulation, but "
            f"bursts that repeat within one of this analyser's points, {seen.coarse_point_s * 1e6:.2g} µs, would look "
            "the same. If there are such bursts, state their test_duty.",
        )


def check_stated(seen: Seen, stated_duty: float | None) -> None:
    """Bursts that cannot be timed need a stated duty, and one that their peaks do not rule out."""
    if stated_duty is None:
        measured_timing(seen)
    # Two tones beat with peaks of twice their mean.
    elif stated_duty > (most := 2.2 * seen.train.mean_mw / seen.level_mw):
        raise StationError(
            f"{seen.failure}, but they are on for under {100 * most:.2g} % of the time, not the "
            f"{100 * stated_duty:.3g} % of test_duty. State the test mode's own duty"
        )


def _shape(found: Survey) -> tuple[Spectrum, Trace] | None:
    """A spectrum that is fine enough to say what the filter loses; None if it would take too long."""
    rbw_hz, spectrum = found.seen.filter.rbw_hz, found.spectrum
    fine = found.found.solid and spectrum.rbw_hz <= rbw_hz / 2
    if fine and found.outside_db <= _FITS_DB:
        return spectrum, found.found.trace
    if found.outside_db > 5:
        return None
    sweep = channel_sweep(found.found, found.seen, rbw_hz / 2)
    if sweep.time_s > _QUICK_SWEEP_S:
        return (spectrum, found.found.trace) if fine and found.outside_db <= WIDE_DB / 2 else None
    integral = sweep.take()
    return (integral.spectrum, integral.trace) if integral.spectrum else None


def _level(look: Look) -> Value:
    noise_mw = look.bursts.noise_mw if look.bursts else look.noise_mw
    return Value(to_db(look.level_mw), to_db(look.level_mw / noise_mw), look.trace.overload is not None)


def _burst_mean(found: Survey, spectrum: Spectrum, trace: Trace, outside_db: float, error_db: float) -> Recipe:
    seen = found.seen
    # With no gaps to show the noise, it stays in the reading.
    noise_db = 0.0 if seen.levelled.bursts else to_db(1 + seen.filter.noise_mw / seen.level_mw)

    def take() -> Value:
        return _level(seen.again())

    return Recipe(
        "burst-mean", take, max(seen.cycle_s, seen.reading_s), spectrum, trace, error_db + noise_db, outside_db
    )


def _channel_power(found: Survey, sweep: ChannelSweep) -> Recipe:
    sweep.ranged.announce("sweeping across the emission", sweep.time_s)
    first = sweep.take()
    unused = [first]

    def take() -> Value:
        integral = unused.pop() if unused else sweep.take()
        above_noise_db = to_db(integral.power_mw / integral.noise_mw)
        # The noise is measured and taken off, so it counts for less than in a reading that keeps it.
        return Value(to_db(integral.power_mw), above_noise_db + 6, integral.trace.overload is not None)

    error_db = _INTEGRATION_DB + to_db(1 + 2 * sweep.scatter)
    return Recipe("channel-power", take, sweep.time_s, first.spectrum or found.spectrum, first.trace, error_db)


def _peak(found: Survey, method: Method) -> Recipe:
    # Peaks make an emission look wider than it is, so its width is taken from the mean if that is quick.
    sweep = channel_sweep(found.found, found.seen, 1e6)
    integral = sweep.take() if sweep.time_s <= 5 * _QUICK_SWEEP_S else None
    spectrum, trace = found.spectrum, found.found.trace
    if integral and integral.spectrum:
        spectrum, trace = integral.spectrum, integral.trace
    findings = list(peak.fit_findings(found, spectrum.bandwidth_hz, method))
    rbw_hz = peak.rbw_for(found, spectrum.bandwidth_hz, method)
    take = partial(peak.by_receiver if method == "receiver" else peak.by_peak, found, spectrum.centre_hz, rbw_hz)
    error_db = _FILTER_SHAPE_DB + spectrum.outside_db(spectrum.centre_hz, rbw_hz)
    error_db += peak.filter_error_db(found, rbw_hz)
    if method == "peak" and rbw_hz != found.seen.filter.rbw_hz:
        # A filter that the unit lacks must show while another can still be chosen.
        replace(found.seen.filter, rbw_hz=rbw_hz).peak(0.0)
    low_db = peak.shortfall_db(found, spectrum, rbw_hz)
    return Recipe(method, take, found.seen.cycle_s, spectrum, trace, error_db, low_db, findings)


def _level_findings(found: Survey, recipe: Recipe, highest_dbm: float) -> Iterator[Finding]:
    """Why a level that was read may not be the mean power during a burst."""
    seen = found.seen
    if found.centre_hz < (lowest_hz := seen.filter.ranged.analyser.specified_from_hz):
        message = (
            f"the analyser says that its level is not specified below {lowest_hz / 1e6:g} MHz, as when its input is "
            "AC coupled, so it may read low. If the signal carries no DC, select DC coupling on its front panel."
        )
        yield Finding("unspecified-accuracy", "warning", message)
    if recipe.method not in ("peak", "receiver"):
        yield from hidden_bursts(found)
    elif not seen.too_fast:
        outside_db = recipe.spectrum.outside_db(seen.filter.centre_hz, seen.filter.rbw_hz)
        yield from peak.above_mean(highest_dbm + recipe.outside_db, to_db(seen.level_mw) + outside_db)


def _noise_findings(above_noise_db: float) -> Iterator[Finding]:
    message = f"the signal is only {above_noise_db:.1f} dB above the noise floor"
    if above_noise_db < IN_THE_NOISE_DB:
        raise StationError(f"{message}; use less loss, or a preamplifier")
    if above_noise_db < NEAR_NOISE_DB:
        yield Finding("near-noise", "warning", f"{message}.")


def _compressed(
    ranged: RangedAnalyser, take: Callable[[], Value], values: list[Value], findings: list[Finding]
) -> bool:
    """For an analyser with no overload flag: a linear input reads the same through more attenuation."""
    attenuation_db, levels_dbm = ranged.attenuation_db, [value.level_dbm for value in values]
    can_try = values[0].above_noise_db >= NEAR_NOISE_DB + STEP_DB and ranged.attenuate(attenuation_db + STEP_DB)
    risen_db = take().level_dbm - max(levels_dbm) if can_try else 0.0
    # Only the reading shows how much more the attenuator really gave.
    added_db = ranged.attenuation_db - attenuation_db
    ranged.attenuate(attenuation_db)
    if risen_db > _COMPRESSION_DB + max(levels_dbm) - min(levels_dbm):
        return True
    if added_db < STEP_DB / 2:
        message = "the analyser has no overload flag, and more attenuation could not be tried."
        findings.append(Finding("overload-unknown", "info", message))
    return False
