"""Fresh traces of a surveyed emission, to look at. No level is taken from them."""

from rfmeas.methods.ranging import curve_of
from rfmeas.methods.survey import Survey
from rfmeas.readings.reading import Curve

_POINTS = 1001
#: An envelope shows so many periods, and begins this part of one before a burst.
_PERIODS, _LEAD = 2.5, 0.15


def spectrum_now(found: Survey) -> Curve:
    """The sweep that found the emission, taken again."""
    ranged, sweep = found.seen.filter.ranged, found.found.trace.sweep
    # A sweep that is shorter than a burst would mostly fall into a gap.
    dwelling_s = found.found.pace.dwell_s * sweep.span_hz / sweep.rbw_hz if found.found.held else 0.0
    time_s = max(sweep.time_s, dwelling_s)
    # A point that lies within a gap shows as a notch, which is worth a somewhat slower sweep to avoid.
    time_s = max(time_s, min(1.2 * found.seen.quiet_s * sweep.points, 2 * time_s))
    return curve_of(ranged.sweep(sweep.centre_hz, sweep.span_hz, sweep.rbw_hz, time_s, sweep.points, sweep.detector))


def envelope_now(found: Survey) -> Curve:
    """The level against time. It begins just before a burst, so that a steady train stands still on a screen."""
    seen = found.seen
    if not (seen.timing and seen.timing.period_s):
        return curve_of(seen.filter.look(seen.closest.time_s, _POINTS).trace)
    period_s = max(seen.timing.period_s, seen.cycle_s)
    look = seen.filter.look((_PERIODS + 1) * period_s, _POINTS)
    curve, period = curve_of(look.trace), period_s / look.point_s
    lead, length = round(_LEAD * period), max(2, round(_PERIODS * period))
    starts = (int(start) - lead for start in (look.bursts.starts if look.bursts else ()))
    first = next((start for start in starts if 0 <= start <= len(curve.levels_dbm) - length), 0)
    levels_dbm = curve.levels_dbm[first : first + length]
    return curve.model_copy(update={"stop": (len(levels_dbm) - 1) * look.point_s, "levels_dbm": levels_dbm})
