"""A quick level of the device's emission, for comparing one direction with another."""

from dataclasses import replace

from rfmeas.methods.maximum import Heard
from rfmeas.methods.ranging import RangedAnalyser, attenuation_for
from rfmeas.methods.search import Pace, search
from rfmeas.methods.survey import Survey
from rfmeas.methods.timing import LONG_LOOK_S
from rfmeas.methods.tuning import Channel, centre_filter
from rfmeas.methods.value import IN_THE_NOISE_DB
from rfmeas.readings.reading import Observation
from rfmeas.units.convert import from_db, to_db

#: The highest peak of the noise stays under this, above its mean.
_NOISE_PEAKS_DB = 14.0
#: Two LTE frames.
_GLIMPSE = Pace(wait_s=0.02)
_ABOVE_AMBIENT = 4.0
#: A reading and a sounding agree within this, and a part of what the filter misses, which is only roughly known.
_AGREEMENT_DB, _OF_OUTSIDE = 1.0, 0.4
#: The longest gap of a random train differs by this ratio from one look to another.
_SAME_WAIT = 2.0


def glimpse(ranged: RangedAnalyser, channel: Channel) -> float | None:
    """A rough level in dBm of an emission that is not yet known; None if only noise and ambients show."""
    found = search(ranged, channel.place, _GLIMPSE)
    if not found.spectrum and ranged.attenuate(0):
        found = search(ranged, channel.place, _GLIMPSE)
    if found.spectrum:
        return found.spectrum.peak_dbm
    look = centre_filter(ranged, channel, found).look(LONG_LOOK_S)
    ambient_mw = channel.ambient.centre_mw if channel.ambient else 0.0
    return to_db(look.level_mw) if look.heard and look.level_mw > _ABOVE_AMBIENT * ambient_mw else None


def sound(found: Survey) -> Heard:
    """The level of a surveyed emission's strongest bursts, in the survey's filter."""
    ranged = found.seen.filter.ranged
    while True:
        heard = _level(found)
        # The mixer also takes what lies outside the filter. Attenuation is only ever added: nulls need no accuracy.
        wanted_db = attenuation_for(heard.level_dbm + found.outside_db)
        if not (heard.clear and wanted_db > ranged.attenuation_db and ranged.attenuate(wanted_db)):
            return heard


def _level(found: Survey) -> Heard:
    seen, through = found.seen, found.seen.filter
    if not seen.levelled.bursts:
        look = replace(through.look(max(seen.reading_s, seen.cycle_s)), smooth=True)
    elif seen.reading_s >= seen.cycle_s:
        look = through.pooled(through.look(seen.reading_s), seen.wait_s)
    else:
        # A look that resolves these bursts meets one only by chance, so their peak says what to wait for.
        peak_mw = through.highest_mw(seen.cycle_s)
        if peak_mw < through.noise_mw * from_db(_NOISE_PEAKS_DB):
            return Heard(to_db(peak_mw), clear=False)
        wanted_mw = 0.5 * peak_mw / from_db(seen.crest_db)
        look = through.pooled(through.catch(seen.reading_s, wanted_mw, seen.wait_s), seen.wait_s)
    floor_mw = look.noise_mw * from_db(IN_THE_NOISE_DB)
    return Heard(to_db(max(look.level_mw, floor_mw)), look.level_mw > floor_mw)


def disagreement(used: Survey, sounded_dbm: float, proper: Survey, observation: Observation, duty: float) -> str | None:
    """Why soundings by one survey cannot be trusted, given the survey and the reading at the maximum."""
    through, seen = used.seen.filter, proper.seen
    if seen.wait_s > _SAME_WAIT * max(used.seen.cycle_s, used.seen.reading_s):
        return "the soundings were too short to meet a burst each time"
    outside_db = proper.spectrum.outside_db(through.centre_hz, through.rbw_hz)
    if abs(through.centre_hz - proper.centre_hz) > through.rbw_hz + proper.spectrum.bandwidth_hz / 2:
        return "the soundings were of another signal than the reading"
    read_dbm = max(observation.values_dbm) + observation.outside_filter_db
    # Bursts that are too fast to resolve are sounded by their mean.
    if observation.averaged and not used.seen.too_fast:
        read_dbm -= to_db(duty)
    # A coarse spectrum of seldom bursts understates what the filter misses, and the emission's width does not.
    width_db = to_db(max((observation.bandwidth_hz or 0.0) / through.rbw_hz, 1.0))
    least_db = (1 - _OF_OUTSIDE) * min(outside_db, width_db) - _AGREEMENT_DB
    most_db = (1 + _OF_OUTSIDE) * max(outside_db, width_db, observation.outside_filter_db) + _AGREEMENT_DB
    above_db = read_dbm - sounded_dbm
    if above_db < least_db or (above_db > most_db and observation.method not in ("peak", "receiver")):
        side = "above" if above_db > outside_db else "below"
        return f"the reading is {abs(above_db - outside_db):.1f} dB {side} what the sounding there gives"
    return None
