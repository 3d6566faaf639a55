"""Bring the filter to rest on the emission, however seldom, faint or far off the centre it is."""

import math
from dataclasses import dataclass, replace

from rfmeas.basics.errors import StationError
from rfmeas.methods.ambient import ADVICE, Ambient
from rfmeas.methods.ranging import ACCURATE_RBW_HZ, STEP_DB, RangedAnalyser
from rfmeas.methods.search import Found, Pace, Place, channel_span_hz, search, sweep_channel, too_wide, widened
from rfmeas.methods.timing import LONG_LOOK_S, watch
from rfmeas.methods.zero_span import Filter, Look
from rfmeas.readings.spectrum import channel_reach_hz, floor_of, tolerance_hz
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db

_GLANCE_S = 0.08
#: Off its channel's centre, a burst is waited for two LTE frames, and at last for the 100 ms of 47 CFR 15.35(c).
_USUAL, _SLOW = Pace(wait_s=0.02), Pace(wait_s=0.1)
#: The filter is narrowed until the bursts stand this far above its noise.
_CLEAR_DB = 25.0
_MOST_ROUNDS = 10
#: An emission that fills the channel's span is sought in spans that are this many times as wide.
_WIDER, _WIDEST = 4, 24
_NARROWEST_RBW_HZ = 100e3


@dataclass(frozen=True, slots=True)
class Channel:
    """Where to look, and what is known of the place."""

    nominal_hz: float
    over_the_air: bool
    #: None if the device could not be switched off.
    ambient: Ambient | None
    #: Whether the mean over on and off time is wanted for itself, as the duty for a power meter.
    needs_mean: bool

    @property
    def unchecked(self) -> bool:
        """Whether an ambient signal could be there unknown."""
        return self.over_the_air and not self.ambient

    @property
    def place(self) -> Place:
        """Where there are ambients, or may be, the neighbouring channels are left out."""
        crowded = self.ambient.near(0, math.inf)[0] > 0 if self.ambient else self.over_the_air
        reach_hz = (tolerance_hz if crowded else channel_reach_hz)(self.nominal_hz)
        return Place(self.nominal_hz, reach_hz, self.ambient.trace if self.ambient else None)

    @property
    def suspects(self) -> str:
        """What to rule out if the signal keeps changing."""
        return "Turn hopping off" + ", and make sure that no ambient signal reaches the antenna" * self.unchecked


def tune(ranged: RangedAnalyser, channel: Channel) -> tuple[Found, Filter, Look]:
    """Range, search and watch in turn until none of them changes.

    A sweep shows bursts whole only if it waits for them, and the wait is known only once the analyser is tuned.
    """
    place = channel.place
    found = search(ranged, place, Pace())
    through = centre_filter(ranged, channel, found)
    long: Look | None = None
    pace = _pace(through.look(_GLANCE_S))
    if found.spectrum is None and pace:
        found = _search_again(ranged, place, pace)
    for _ in range(_MOST_ROUNDS):
        if pace and not found.waited_for(pace):
            found = search_anew(ranged, place, pace, found)
        if pace is None or (found.spectrum is None and long is None):
            # Bursts at the centre are slower than a glance, or there may be none.
            long = _watch_for_any(through, found.spectrum is None)
            pace = _pace(long) or Pace(long.quiet_s)
            continue
        if found.spectrum is None:
            found = _search_harder(ranged, channel, pace)
        before, through = through, filter_for(through, found)
        if _faint(found) and ranged.attenuation_db < found.trace.sweep.attenuation_db:
            # With less attenuation, more of the emission shows.
            found = search_anew(ranged, place, pace, found)
        elif long is None and through.centre_hz != before.centre_hz and pace == Pace():
            # The glance was off the emission.
            pace = _pace(glance := through.look(_GLANCE_S))
            if not glance.heard and abs(through.centre_hz - before.centre_hz) < through.rbw_hz:
                # The search met a slow burst by chance, and so may have shown only one side of the emission.
                through, pace = replace(through, centre_hz=before.centre_hz), None
        else:
            if long is None or not _still_holds(long, through):
                long = watch(through, max(LONG_LOOK_S, long.time_s if long and long.bursts else 0.0))
            pace = _pace(long) or Pace(long.quiet_s)
            if found.waited_for(pace):
                return found, through, long
    raise StationError(f"the signal is unsteady: its level or frequency kept changing. {channel.suspects}")


def centre_filter(ranged: RangedAnalyser, channel: Channel, found: Found) -> Filter:
    """The widest accurate filter, on the channel's centre."""
    rbw_hz = ranged.rbw_up_to_hz(min(ACCURATE_RBW_HZ, channel.nominal_hz / 8))
    return Filter(ranged, channel.nominal_hz, rbw_hz, found.noise_dbm_hz)


def _still_holds(long: Look, now: Filter) -> bool:
    """Whether a long look need not be taken again. More attenuation changes nothing if it was not overloaded."""
    sweep = long.trace.sweep
    added_db = now.ranged.attenuation_db - sweep.attenuation_db
    tuned = abs(sweep.centre_hz - now.centre_hz) <= 1 and math.isclose(sweep.rbw_hz, now.rbw_hz, rel_tol=0.05)
    # A signal that filled the first span was taken for noise.
    noise_known = long.noise_mw < 4 * now.noise_mw
    return tuned and noise_known and (added_db == 0 or (added_db > 0 and long.trace.overload is False))


def _faint(found: Found) -> bool:
    return float(found.trace.levels_dbm.max()) < floor_of(found.trace.levels_dbm) + _CLEAR_DB


def _pace(look: Look) -> Pace | None:
    """None if the look is too short to tell."""
    if not look.bursts:
        return Pace()
    burst_s = look.bursts.typical_width * look.point_s if look.bursts.resolved else 0.0
    return Pace(look.quiet_s, burst_s) if look.bursts.whole.any() and look.quiet_s < look.time_s / 1.9 else None


def search_anew(ranged: RangedAnalyser, place: Place, pace: Pace, before: Found) -> Found:
    """Search at another pace. A faint emission may be lost in the wider filter that this takes, and is kept."""
    found, sweep = search(ranged, place, pace), before.trace.sweep
    if found.spectrum or not before.spectrum:
        return found
    span_hz = 2 * max(before.spectrum.high_hz - place.nominal_hz, place.nominal_hz - before.spectrum.low_hz)
    return sweep_channel(ranged, place, span_hz + 20 * sweep.rbw_hz, pace, rbw_hz=sweep.rbw_hz)


def _search_again(ranged: RangedAnalyser, place: Place, pace: Pace) -> Found:
    """Before the long waits, try quickly for bursts that are off the centre, and for a faint signal."""
    wider = sweep_channel(ranged, place, _WIDER * channel_span_hz(place.nominal_hz), Pace())
    if wider.spectrum and wider.spectrum.bandwidth_hz > channel_span_hz(place.nominal_hz) / 2:
        return widened(ranged, place, wider)
    found, before_db = search(ranged, place, pace if pace.wait_s else _USUAL), ranged.attenuation_db
    if found.spectrum is None and ranged.attenuate(STEP_DB if before_db > STEP_DB else 0):
        faint = search(ranged, place, Pace(_USUAL.wait_s / 8))
        if faint.spectrum:
            return faint
        ranged.attenuate(before_db)
    return found


def _watch_for_any(through: Filter, unseen: bool) -> Look:
    """A long look at the channel's centre. If nothing has shown at all, the gaps may be longer still."""
    look = watch(through)
    if unseen and not look.heard:
        return watch(through, 2.5 * LONG_LOOK_S)
    return look


def _search_harder(ranged: RangedAnalyser, channel: Channel, pace: Pace) -> Found:
    """Try for an emission that is wider than the span, that comes seldom, or that is faint."""
    nominal_hz, place = channel.nominal_hz, channel.place
    span_hz = channel_span_hz(nominal_hz)
    for wider in (_WIDER, _WIDEST):
        if (found := sweep_channel(ranged, place, wider * span_hz, pace)).spectrum:
            return found
    widest, before_db = found, ranged.attenuation_db
    slow = max(pace, _SLOW, key=lambda each: each.wait_s)
    for attenuation_db in dict.fromkeys((min(before_db, STEP_DB), 0.0)):
        ranged.attenuate(attenuation_db)
        if (found := search(ranged, place, slow)).spectrum:
            return found
        if (found := sweep_channel(ranged, place, _WIDER * span_hz, pace)).spectrum:
            return found
    # The analyser's own noise follows its attenuator, and a signal does not.
    if found.noise_dbm_hz - widest.noise_dbm_hz > 0.7 * (before_db - ranged.attenuation_db) > 0:
        raise too_wide(widest.trace.sweep.span_hz)
    narrow_hz = ranged.rbw_up_to_hz(span_hz / 700)
    if (found := sweep_channel(ranged, place, span_hz, pace, rbw_hz=narrow_hz)).spectrum:
        return found
    if channel.ambient:
        power_mw, where_hz = channel.ambient.near(nominal_hz - span_hz / 2, nominal_hz + span_hz / 2)
        if power_mw or channel.ambient.centre_mw:
            where = display.frequency(round((where_hz if power_mw else nominal_hz) / 1e6, 1))
            raise StationError(
                f"no signal of the device shows, only an ambient one at {where} that is there with the device off "
                f"too. Check that the device goes on and off as it is told. {ADVICE}"
            )
    raise StationError(
        f"no signal stands clear of the noise within {tolerance_hz(nominal_hz) / 1e6:.3g} MHz of the channel. "
        "Check that the transmitter is on and on this channel, and check the path. If this "
        "polarisation or position is a null, leave it out or add a preamplifier"
    )


def filter_for(present: Filter, found: Found) -> Filter:
    """The attenuation, RBW and tuning that suit an emission. The present tuning is kept if it will do."""
    ranged, spectrum = present.ranged, found.spectrum
    assert spectrum
    before_db = ranged.attenuation_db
    ranged.range_for(spectrum.total_dbm)
    present_noise_db = to_db(present.rbw_hz) + found.noise_dbm_hz + before_db
    in_filter_dbm = spectrum.total_dbm - spectrum.outside_db(present.centre_hz, present.rbw_hz)
    if ranged.attenuation_db < before_db and in_filter_dbm - present_noise_db > _CLEAR_DB + STEP_DB:
        # Less attenuation shows nothing new of an emission that stands well above the noise already.
        ranged.attenuate(before_db)
    rbw_hz = present.rbw_hz
    clear_hz = from_db(spectrum.total_dbm - _CLEAR_DB - found.noise_dbm_hz - ranged.attenuation_db)
    if clear_hz < rbw_hz / 1.5:
        # A filter that is narrower than the emission loses as much of it as of the noise.
        least_hz = max(2 * spectrum.bandwidth_hz, spectrum.rbw_hz, _NARROWEST_RBW_HZ)
        rbw_hz = min(rbw_hz, max(ranged.rbw_up_to_hz(clear_hz), ranged.rbw_hz(least_hz)))
    centre_hz = spectrum.best_tuning_hz(rbw_hz, present.centre_hz)
    if abs(centre_hz - present.centre_hz) < found.doubt_hz:
        centre_hz = present.centre_hz
    return Filter(ranged, centre_hz, rbw_hz, found.noise_dbm_hz)
