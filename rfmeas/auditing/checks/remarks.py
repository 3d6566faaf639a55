"""Habits that are no slips of arithmetic, and what could not be checked."""

from collections.abc import Iterator

import numpy as np

from rfmeas.auditing.checks.verdicts import Ratios
from rfmeas.auditing.formulas import DISH_DENSITIES, ROUNDED_EXCLUSION
from rfmeas.auditing.limits import LIMITS
from rfmeas.auditing.outcome import Address, Remark
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.verdict_words import verdicts_in
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.files.power_table.vocabulary import TUNE
from rfmeas.rules.clauses.arrays import Mask
from rfmeas.rules.clauses.case import MOBILE_FROM_MM
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION
from rfmeas.units.convert import NEAR_FIELD_MM_MHZ

_RESULTS = (
    "net_gain",
    "highest_eirp",
    "power_at_50_mm",
    "estimated_sar",
    "root_frequency",
    *LIMITS,
    "density",
    "field",
    "magnetic",
    "near_field_edge",
    "headroom",
    "value_limit",
    "exclusion",
    "ratio",
    "margin",
    "safe_distance",
    "highest_gain",
    "verdict",
    "erp_20cm",
    "exponent",
    *DISH_DENSITIES,
    "wavelength",
    "near_extent",
    "far_start",
    "other",
)
#: No option would help to recompute these.
_OF_THE_ROW = ("other", "net_gain", "mean", "fed")
#: What a result needs, and how a user can give it.
_INPUTS = {"frequency": "--frequency", "distance": "--distance", "gain": "--gain"}
#: The band in MHz whose lowest channel labs often take for the whole, and its highest channel.
_ISM_LOW, _ISM_HIGH = (2400, 2412), 2462


def habits(reckoner: Reckoner, ratios: Ratios) -> Iterator[Remark]:
    """Each habit once for a table, with the cells that show it."""
    for find in (_of_tune_up, _of_channels, _of_ranges, _of_methods, _of_rounding):
        for kind, series, rows, message in find(reckoner):
            if rows.any():
                yield Remark(kind, message, series.addresses(rows))
    table = reckoner.table
    over = ratios.claimed == 0
    if over.any() and not table.having("verdict", "safe_distance", *DISH_DENSITIES):
        shown = table.having("ratio", "density", "field", "exclusion", *LIMITS)[0]
        yield Remark(
            "over-the-limit", "These rows are over their limit, and no verdict says so.", shown.addresses(over)
        )


_Habit = tuple[str, Series, Mask, str]


def _of_tune_up(reckoner: Reckoner) -> Iterator[_Habit]:
    table = reckoner.table
    for measured in table.having("measured")[:1]:
        tuned = [each for each in table.having("tune_up", "mean") if not each.twin and "tune" in each.words]
        for series in [*tuned, *table.having("tune_up")][:1]:
            same = np.isclose(series.values, measured.values, rtol=1e-3)
            if (same | ~series.present).all():
                yield "no-tune-up", series, same, "The tune-up power equals the measured one: no tolerance was added."
            if series.quantity == "tune_up" and "peak" not in measured.words:
                above = reckoner.printed(measured).low > reckoner.printed(series).high
                yield "measured-above-tune-up", measured, above, "The measured power is above the tune-up maximum."
        if "measured" in measured.words and not table.having("tune_up", "target", "tolerance") and not table.says(TUNE):
            yield "no-tune-up", measured, measured.present, "The measured power is used with no tune-up tolerance."
        for mean in table.having("mean")[:1] if "burst" in measured.words else ():
            below = reckoner.printed(measured).high < reckoner.printed(mean).low
            yield "burst-below-mean", measured, below, "The power during a burst is below the mean, which cannot be."


def _of_channels(reckoner: Reckoner) -> Iterator[_Habit]:
    table = reckoner.table
    for frequency in table.having("frequency")[:1]:
        mhz = frequency.values
        for series in table.having(*LIMITS, "exclusion"):
            for way in reckoner.expected(series, True)[:1] if np.isfinite(frequency.starts).any() else ():
                # Within a range, the figure is right at some frequency. The worst is the lowest limit.
                own = reckoner.printed(series)
                milder = own.high < way.value if series.quantity == "exclusion" else own.low > way.low * 1.002
                rows = np.isfinite(frequency.starts) & way.fits(series) & milder
                yield (
                    "not-worst-channel",
                    series,
                    rows,
                    "The figure is right within the band, but not at its worst end.",
                )
        falling = [each for each in table.having("power_limit") if any("Pth" in f.text for f in each.formulas)]
        low = (mhz >= _ISM_LOW[0]) & (mhz <= _ISM_LOW[1])
        if not ((mhz >= _ISM_HIGH) & (mhz < 2500)).any() and not (
            reckoner.ways("distance")[:1] and _is_mobile(reckoner)
        ):
            for series in [*falling, *table.having("exclusion")][:1]:
                message = "Only the lowest channel of the 2.4 GHz band is assessed, but the highest is the worst."
                yield "not-worst-channel", series, low & series.present, message
        if frequency.unit == "GHz" and table.having("exclusion", *LIMITS):
            message = "The frequency is a band's round name, not that of its worst channel."
            yield "nominal-frequency", frequency, (frequency.halves >= 0.05) & np.isnan(frequency.starts), message


def _is_mobile(reckoner: Reckoner) -> bool:
    return bool((reckoner.ways("distance")[0].value >= MOBILE_FROM_MM).all())


def _of_ranges(reckoner: Reckoner) -> Iterator[_Habit]:
    table, distances, frequencies = reckoner.table, reckoner.ways("distance"), reckoner.ways("frequency")
    if not (distances and frequencies):
        return
    mm, mhz = distances[0].value, frequencies[0].value
    for series in table.having("density", "field")[:1]:
        message = "The far-field formula is used within λ/2π of the antenna, where it does not hold."
        yield "outside-range", series, series.present & (mm * mhz < NEAR_FIELD_MM_MHZ), message
        message = "Under 20 cm and up to 6 GHz a device is portable, and is judged by SAR, not by power density."
        yield "mpe-for-a-portable", series, series.present & (mm < MOBILE_FROM_MM) & (mhz <= 6000), message
    for series in table.having(*LIMITS, "exclusion"):
        formulas = [ROUNDED_EXCLUSION] if series.quantity == "exclusion" else series.formulas
        if ways := [way for each in formulas for way in reckoner.by(each)]:
            given = np.logical_and.reduce([np.isfinite(each.value) for each in ways[0].parents])
            outside = series.present & given & np.logical_and.reduce([np.isnan(each.value) for each in ways])
            yield "outside-range", series, outside, "The formula is used outside its range of frequency or distance."


def _of_methods(reckoner: Reckoner) -> Iterator[_Habit]:
    table = reckoner.table
    for series in table.having("exclusion"):
        rows = fitting(reckoner.expected(series), series) & ~fitting(reckoner.by(ROUNDED_EXCLUSION), series)
        message = "KDB 447498 D01 rounds the power to a whole mW and the result to one decimal. This is not rounded."
        yield "d01-not-rounded", series, rows, message
    for series in table.having("density"):
        ways = reckoner.expected(series)
        plain = [each for each in ways if not (each.formula and each.formula.if_most)]
        if plain and len(plain) < len(ways):
            message = f"The densities hold a factor of {GROUND_REFLECTION} for ground reflection, which is not stated."
            yield "unstated-reflection", series, fitting(ways, series) & ~fitting(plain, series), message


def _of_rounding(reckoner: Reckoner) -> Iterator[_Habit]:
    for series in reckoner.table.series:
        if not (series.cells and series.quantity and (ways := reckoner.expected(series))):
            continue
        right = fitting(ways, series)
        if series.quantity == "safe_distance" and not series.twin:
            short = [(series.values < 0.97 * each.value) | ~each.fits(series) for each in ways]
            message = "A safe distance is rounded to the nearest digit, which here is down. It should be rounded up."
            yield "distance-rounded-down", series, right & np.all(short, axis=0), message
        elif not series.quantity.endswith("_limit"):
            message = "These follow only if the figures before them have more digits than are printed."
            yield "unprinted-digits", series, right & ~fitting(map(_at_face_value, ways), series), message


def _at_face_value(way: Way) -> Way:
    slack = sum(each.formula.slack for each in way.ancestry() if each.formula)
    return Way(way.quantity, way.value * (1 - slack), way.value, way.value * (1 + slack))


def _is_result(series: Series, table: Table) -> bool:
    """A mean power, one at the antenna or one of no known stage is a result only after another power."""
    is_vague = series.quantity == "measured" and series.column.key is None
    if series.quantity in ("mean", "fed") or is_vague:
        return any(table.place(each) < table.place(series) for each in table.having("measured", "target", "tune_up"))
    return series.quantity in _RESULTS


def not_checked(reckoner: Reckoner, accounted: set[Address]) -> Iterator[Remark]:
    """Results that could not be recomputed, and figures that nothing explains."""
    table = reckoner.table
    lacking = [f"{each} ({option})" for each, option in _INPUTS.items() if not reckoner.ways(each)]
    for series in (each for each in table.series if each.is_unknown or _is_result(each, table)):
        rows = series.present | (np.array([bool(each) for each in series.texts]) & (series.quantity == "verdict"))
        heading, name = series.column.heading, series.column.name
        if not series.cells or not rows.any():
            continue
        if series.quantity != "verdict" and series.address(int(rows.argmax())) in accounted:
            continue
        if series.is_unknown:
            message = f'"{heading or name}" was not understood; say what it is with --column "{name}=...".'
            yield Remark("unknown-column", message, series.addresses(rows))
        elif left := tuple(each for each in series.addresses(rows) if each not in accounted):
            why = f"The table gives no {' or '.join(lacking)}." if lacking else "No known formula leads to it."
            why = "No known formula leads to it." if series.quantity in _OF_THE_ROW else why
            if series.quantity == "verdict" and np.isnan(verdicts_in(series))[rows].any():
                why = "Its words were not understood as a pass or a failure."
            yield Remark("not-recomputed", f'"{heading}" could not be recomputed. {why}', left)
    if table.strays:
        yield Remark(
            "rows-not-checked", "A row with no frequency and no power was not understood.", tuple(table.strays)
        )
    for series in table.having("tune_up") if table.having("measured") else ():
        is_after = any(table.place(each) < table.place(series) for each in table.having("tolerance"))
        if is_after and not reckoner.expected(series):
            message = f'"{series.column.heading}" is not the power plus the tolerance, and was taken as it stands.'
            yield Remark("not-recomputed", message, series.addresses(series.present))
    for series in table.series:
        if series.cells and series.present.any() and series.quantity not in (None, "label") and not series.part:
            unread = ~series.present & np.array([any(map(str.isdigit, each[:50])) for each in series.texts])
            if unread.any():
                message = f'Some cells under "{series.column.heading}" could not be read as figures.'
                yield Remark("unread-cells", message, series.addresses(unread))
