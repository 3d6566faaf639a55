"""Find the device's emission, and learn enough of it to choose how to measure it."""

import math
from dataclasses import dataclass, replace

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.ambient import ADVICE, ambient_findings
from rfmeas.methods.hopping import hops
from rfmeas.methods.mixed_bursts import mixed
from rfmeas.methods.ranging import RangedAnalyser
from rfmeas.methods.search import Found, Pace, out_of_range, search, too_wide, widened
from rfmeas.methods.second_emission import keyed_apart_hz, steady_beside_hz
from rfmeas.methods.timing import Seen, observe_timing, with_sure_mean
from rfmeas.methods.tuning import Channel, filter_for, search_anew, tune
from rfmeas.readings.channels import beyond, several
from rfmeas.readings.spectrum import Spectrum, tolerance_hz
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import CommandError

_CONFIRM_S = 0.2
_MOST_SEARCHES, _QUICK_SEARCH_S = 3, 0.3
#: With more than this outside the filter, an emission counts as wide.
WIDE_DB = 0.5
#: A later unit's signal is the first one's if its duty and level are within these of it.
_SAME_DUTY, _SAME_LEVEL_DB = 0.04, 6.0
#: Weaker bursts count as there once they last for this part of the on-time.
_WEAK_SHARE = 0.005


class SeveralEmissionsError(StationError):
    """The channel holds emissions with rhythms of their own, so no one duty turns a mean into the burst power."""


@dataclass(frozen=True, slots=True)
class Survey:
    """The emission in frequency and in time."""

    found: Found
    seen: Seen
    findings: tuple[Finding, ...] = ()
    #: Whether it only confirmed an earlier unit's.
    confirmed: bool = False

    @property
    def spectrum(self) -> Spectrum:
        """The peaks of all that is in the channel."""
        assert self.found.spectrum
        return self.found.spectrum

    @property
    def centre_hz(self) -> float:
        """Where the emission lies. If the search cannot tell that from where the filter rests, it is there."""
        centre_hz, tuned_hz = self.spectrum.centre_hz, self.seen.filter.centre_hz
        return tuned_hz if abs(centre_hz - tuned_hz) < self.found.doubt_hz else centre_hz

    @property
    def outside_db(self) -> float:
        """How much of those peaks the filter misses."""
        return self.spectrum.outside_db(self.seen.filter.centre_hz, self.seen.filter.rbw_hz)


def survey(ranged: RangedAnalyser, channel: Channel, earlier: Survey | None = None) -> Survey:
    """Confirm what an earlier unit showed on this channel, or else learn it anew."""
    try:
        return ranged.replanned(
            lambda: _accounted(channel, (earlier and _confirm(ranged, channel, earlier)) or _learn(ranged, channel))
        )
    except CommandError as error:
        if not out_of_range(error):
            raise
        raise StationError(
            f"the {ranged.analyser.identity.model} cannot be tuned around "
            f"{display.frequency(channel.nominal_hz / 1e6)}; check its frequency range ({error})"
        ) from error


def _learn(ranged: RangedAnalyser, channel: Channel) -> Survey:
    """Find the emission, time it, and search again if that shows the search to have been too quick."""
    found, through, long = tune(ranged, channel)
    seen = observe_timing(through, long)
    # What seemed one long burst may have turned out to be many.
    burst_s = seen.levelled.bursts.typical_width * seen.levelled.point_s if seen.levelled.bursts else 0.0
    pace = Pace(
        max(found.pace.wait_s, seen.quiet_s), min(found.pace.burst_s, burst_s) if found.held else found.pace.burst_s
    )
    if not found.waited_for(pace):
        slower = search_anew(ranged, channel.place, pace, found)
        found = slower if slower.spectrum else found
    elif pace != found.pace and not found.held:
        found = replace(found, pace=pace, solid=found.solid and found.waited_for(Pace(3 * pace.wait_s)))
    # This comes before the slow parts, which hopping would make very slow.
    _refuse_hopping(channel, Survey(found, seen))
    return Survey(widened(ranged, channel.place, found), with_sure_mean(seen) if channel.needs_mean else seen)


def _confirm(ranged: RangedAnalyser, channel: Channel, earlier: Survey) -> Survey | None:
    """Take the short way with the earlier settings; None if the signal is no longer the same."""
    before, train = earlier.seen, earlier.seen.train
    ranged.attenuate(before.filter.ranged.attenuation_db)
    found = search(ranged, channel.place, earlier.found.pace, early=True)
    found = widened(ranged, channel.place, found)
    through = replace(before.filter, ranged=ranged)
    if not found.spectrum or filter_for(through, found).centre_hz != through.centre_hz:
        return None
    period_s = train.period_s or (before.timing.period_s if before.timing and before.timing.bursts_per_period else None)
    time_s = 1.01 * period_s * math.ceil(_CONFIRM_S / period_s) if period_s else max(_CONFIRM_S, 3 * before.cycle_s)
    while not period_s and time_s < train.time_s and train.scatter(time_s) > _SAME_DUTY / 3:
        time_s *= 1.5
    ranged.announce("confirming the timing", time_s)
    # A search that lay within a burst, with a filter wider than the emission, has read its peak already.
    whole = found.held and found.spectrum.bandwidth_hz < found.spectrum.rbw_hz
    peak_mw = from_db(found.spectrum.peak_dbm) if whole else None
    now = Survey(found, observe_timing(through, through.look(time_s), before, peak_mw), confirmed=True)
    same = (
        now.seen.failure == before.failure
        and abs(to_db(now.seen.level_mw / before.level_mw)) <= _SAME_LEVEL_DB
        and math.isclose(
            now.seen.train.mean_mw / now.seen.level_mw, train.mean_mw / before.level_mw, rel_tol=_SAME_DUTY
        )
    )
    return _same_spectrum(channel, now, earlier) if same else None


def _same_spectrum(channel: Channel, now: Survey, earlier: Survey) -> Survey | None:
    """A search that met few bursts shows their shape by chance, so one that differs is taken again if that is quick."""
    through, ranged, searches = now.seen.filter, now.seen.filter.ranged, 1
    while abs(now.outside_db - earlier.outside_db) > 0.3 + earlier.outside_db / 4:
        if now.found.held or searches == _MOST_SEARCHES or now.found.trace.sweep.time_s > _QUICK_SEARCH_S:
            return None
        found = widened(ranged, channel.place, search(ranged, channel.place, earlier.found.pace))
        if not found.spectrum or filter_for(through, found).centre_hz != through.centre_hz:
            return None
        now, searches = replace(now, found=found), searches + 1
    return now


def _accounted(channel: Channel, found: Survey) -> Survey:
    """Stop unless all that is in the channel can be taken for one transmitter's."""
    seen, spectrum = found.seen, found.spectrum
    findings: list[Finding] = []
    if spectrum.cut_off:
        raise too_wide(found.found.trace.sweep.span_hz)
    if not spectrum.comes_within(tolerance_hz(channel.nominal_hz), channel.nominal_hz):
        raise StationError(
            f"no signal shows within {tolerance_hz(channel.nominal_hz) / 1e6:.3g} MHz of the channel, but one does at "
            f"{display.frequency(round(spectrum.centre_hz / 1e6, 1))}. Check that the device is on this channel"
        )
    if channel.ambient:
        findings += ambient_findings(channel.ambient, found.found, seen, found.outside_db > WIDE_DB)
    if channel.unchecked:
        _refuse_signs_of_ambient(seen)
    if not found.confirmed and found.outside_db > WIDE_DB and mixed(seen, spectrum):
        raise SeveralEmissionsError(
            "bursts of different widths or frequencies take turns, or are not keyed together, so one filter cannot "
            f"show which are the strongest. Use a test mode with one kind of burst. {channel.suspects}"
        )
    if at_hz := keyed_apart_hz(found.found, seen, channel.place, channel.over_the_air):
        raise _not_keyed_together(channel, seen, at_hz)
    findings += beyond(spectrum, found.found.trace.axis, found.found.trace.levels_dbm)
    if len(spectrum.major_parts) > 1:
        findings.append(Finding("several-emissions", "warning" if channel.unchecked else "info", several(spectrum)))
    return replace(found, findings=tuple(findings))


def _refuse_signs_of_ambient(seen: Seen) -> None:
    timing, bursts = seen.timing, seen.levelled.bursts
    if not (timing and bursts):
        return
    uneven = timing.strongest_db or bursts.weak_share > _WEAK_SHARE
    if uneven and (bursts.stepped or not timing.bursts_per_period):
        sign = "a weaker signal fills the gaps" if bursts.stepped else "bursts of several levels come at random"
        raise StationError(
            f"{sign}, as when an ambient signal shares the channel. {ADVICE}. If it is all the device's, let rfmeas "
            "switch the device off to show that, by prompts or by [control]"
        )


def _refuse_hopping(channel: Channel, found: Survey) -> None:
    if hops(found.seen, spectrum := found.spectrum):
        if at_hz := steady_beside_hz(found.seen, spectrum):
            raise _not_keyed_together(channel, found.seen, at_hz)
        extent = display.frequency(round(spectrum.low_hz / 1e6), round(spectrum.high_hz / 1e6))
        raise StationError(
            f"the bursts hop: they come at different frequencies in turn, within {extent}"
            f"{' and beyond' if spectrum.cut_off else ''}. {channel.suspects}"
        )


def _not_keyed_together(channel: Channel, seen: Seen, at_hz: float) -> StationError:
    there, here = (display.frequency(round(each / 1e6, 1)) for each in (at_hz, seen.filter.centre_hz))
    return SeveralEmissionsError(
        f"an emission near {there} is not keyed together with the one at {here}, so one filter cannot show their "
        "power when both are on. Use a test mode with one kind of burst, or measure each as a source of its own"
        + ", and make sure that no ambient signal reaches the antenna"
        * channel.over_the_air
    )
