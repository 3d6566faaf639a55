"""The part of the measurement section on the search for the highest field."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rfmeas.readings.reading import Pattern, Reading, Sounding
from rfmeas.reports.chart import Chart, Series, svg_of
from rfmeas.reports.document import Block, Heading, Paragraph, Picture, figure, table, text
from rfmeas.reports.phrases import direction
from rfmeas.reports.polar import polar_svg

_METHOD = (
    "The highest field was sought in coarse steps, and then in fine ones wherever a lobe of 20° or wider could still "
    "exceed the highest level so far. The reading was taken at the maximum. Nothing was subtracted for a reflection "
    "from the ground."
)
#: With more searches than this, only the strongest of each source and mode is plotted, and of no more.
_MOST_PLOTTED = 12
#: Stands for the noise where levels are interpolated.
_NOISE_DB = -100.0
_POLARISATIONS = (None, "horizontal", "vertical")


def blocks(readings: Sequence[Reading]) -> Iterator[Block]:
    """Where each maximum lay, and the patterns."""
    searched = [(reading, reading.pattern) for reading in readings if reading.pattern]
    if not searched:
        return
    yield Heading("Search for the highest field", 2)
    yield Paragraph(_METHOD, leads=True)
    rows = [
        [
            text(reading.setup),
            figure(pattern.maximum.azimuth_deg, "{:.0f}".format),
            figure(pattern.maximum.height_m, "{:.2f}".format),
            text(pattern.maximum.polarisation or reading.setup.polarisation),
            figure(len(pattern.soundings)),
        ]
        for reading, pattern in searched
    ]
    headings = ("Step", "Azimuth (°)", "Height (m)", "Polarisation", "Places tried")
    yield from table("Where the field was highest", headings, rows)
    if len(searched) > _MOST_PLOTTED:
        rising = sorted(searched, key=lambda each: max(each[0].observation.values_dbm))
        searched = list({(each[0].setup.source, each[0].setup.mode): each for each in rising}.values())
        searched = searched[-_MOST_PLOTTED:]
    yield from (_plot(reading, pattern) for reading, pattern in searched)


def _plot(reading: Reading, pattern: Pattern) -> Picture:
    top = pattern.maximum
    turned = top.azimuth_deg is not None
    lines = [
        Series(polarisation or "", *_cut(own, top), style=max(0, at - 1))
        for at, polarisation in enumerate(_POLARISATIONS)
        if (own := [each for each in pattern.soundings if each.polarisation == polarisation])
    ]
    where = direction(top.azimuth_deg, top.height_m, top.polarisation)
    series = [*lines, Series(f"maximum: {where}", [_along(top)], [0.0], "points", style=2)]
    caption = f"Pattern of {reading.setup}, in dB against the maximum at {where}."
    if not turned:
        return Picture(caption, svg_of(Chart("Height (m)", "Level (dB)", series, least_span=10, height=200)))
    heights = " The line follows the highest level over the heights that were tried." * (top.height_m is not None)
    return Picture(caption + heights, polar_svg(series))


def _along(sounding: Sounding) -> float:
    return (sounding.height_m or 0.0) if sounding.azimuth_deg is None else sounding.azimuth_deg


def _cut(soundings: Sequence[Sounding], top: Sounding) -> tuple[list[float], list[float]]:
    """The highest level against the maximum at each angle, or with no table at each height. NaN is the noise."""
    turned = top.azimuth_deg is not None
    highest: dict[float, float] = {}
    for each in soundings:
        at = round(_along(each), 0 if turned else 2)
        level_db = -math.inf if each.level_dbm is None else each.level_dbm - (top.level_dbm or 0.0)
        highest[at] = max(highest.get(at, -math.inf), level_db)
    places = sorted(_without_false_dips(highest, _fully_tried(soundings)) if turned else highest)
    return places, [highest[at] if math.isfinite(highest[at]) else math.nan for at in places]


def _fully_tried(soundings: Sequence[Sounding]) -> set[float]:
    """The angles that were tried at each height at which the table made a whole turn."""
    angles: dict[float, set[float]] = defaultdict(set)
    for each in soundings:
        angles[round(each.height_m or 0.0, 1)].add(round(_along(each), 0))
    most = max(map(len, angles.values()))
    return set.intersection(*(each for each in angles.values() if 2 * len(each) > most))


def _without_false_dips(levels_db: dict[float, float], fully_tried: set[float]) -> set[float]:
    """An angle that was tried only at a poor height would show a null. It is kept only if it raises the line."""
    kept = set(fully_tried) or set(levels_db)
    for at in sorted(levels_db.keys() - kept, key=lambda each: -levels_db[each]):
        angles = sorted(kept)
        line_db = np.interp(at, angles, [max(levels_db[each], _NOISE_DB) for each in angles])
        if levels_db[at] >= min(line_db, 0.0):
            kept.add(at)
    return kept
