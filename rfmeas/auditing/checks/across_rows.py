"""Figures that follow from other rows: sums, and distances that share a power which is not printed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rfmeas.auditing.checks.causes import is_rounding
from rfmeas.auditing.checks.slips import Tally
from rfmeas.auditing.checks.verdicts import Ratios, judged_rows, wrong_verdicts
from rfmeas.auditing.checks.working import with_unit
from rfmeas.auditing.limits import LIMITS
from rfmeas.auditing.outcome import Effect, Remark, Slip
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reckoning import Reckoner, Way, as_printed, fitting
from rfmeas.files.power_table.figures import technology_of
from rfmeas.rules.clauses.case import MOBILE_FROM_MM

_SUMMED = ("ratio", "density", "exclusion", "eirp", "erp", "compared", "estimated_sar")


def check_totals(reckoner: Reckoner, found: Tally, separate: bool) -> None:
    """A row of sums adds up the rows above it, or the highest of each radio. `separate` sources need no sum."""
    table = reckoner.table
    for series, total, rows in (*table.totals, *_in_a_column(table)):
        if not total.present[0] or (series.quantity in (*LIMITS, "label", "ratio_limit") and total.values[0] == 1):
            continue
        ways = [reckoner.printed(series), *reckoner.expected(series, True), *reckoner.expected(series)]
        own = [row for row in rows if series.present[row]]
        if series.quantity not in _SUMMED or len(own) < 2:
            message = f'The sum under "{series.column.heading}" is of no rows or no quantity that can be added up.'
            found.unchecked.append(Remark("sum-not-checked", message, (total.address(0),)))
            continue
        total.unit = series.unit
        found.recomputed.append(total.address(0))
        groups = _groups(reckoner, series, own)
        sums = [_sum(way, each) for each in groups for way in ways]
        if series.quantity == "ratio":
            _check_verdict(table, total, [as_printed(total, False), *sums[: len(ways)]], found)
        if fitting(sums, total)[0]:
            if not separate and not fitting(sums[: len(ways)], total)[0]:
                message = "The sum is of some rows only. Check that the others cannot transmit at the same time."
                found.remarks.append(Remark("sum-of-some-rows", message, (total.address(0),)))
        else:
            found.slips.append(_wrong_sum(series, total, groups[0], sums[0]))


def _in_a_column(table: Table) -> Iterator[tuple[Series, Series, range]]:
    """A sum in a column of its own stands beside the first of its rows, or beside each."""
    for sums in table.having("column_sum"):
        filled = np.flatnonzero(sums.present).tolist()
        starts = [row for at, row in enumerate(filled) if not at or sums.numbers[row] != sums.numbers[filled[at - 1]]]
        for start, stop in zip(starts, [*starts[1:], table.rows], strict=True):
            own = slice(start, start + 1)
            total = replace(
                sums, texts=sums.texts[own], numbers=sums.numbers[own], halves=sums.halves[own], cells=sums.cells[own]
            )
            yield table.having("ratio")[-1], total, range(start if len(starts) > 1 else 0, stop)


def _check_verdict(table: Table, total: Series, sums: list[Way], found: Tally) -> None:
    """The verdict in a row of sums."""
    ratios = Ratios(sums, sums[1].value, sums[0].value)
    for series, cell, _ in table.totals:
        if series.quantity == "verdict" and cell.cells[0][0] == total.cells[0][0]:
            found.recomputed += cell.addresses(judged_rows(cell, ratios))
            found.slips += wrong_verdicts(cell, ratios)


def _groups(reckoner: Reckoner, series: Series, rows: list[int]) -> list[list[int]]:
    """The sets of rows that may have been added up, the likeliest first."""
    worst = []
    for label in reckoner.table.having("label"):
        for names in (label.texts, [technology_of(text) or text for text in label.texts]):
            highest: dict[str, int] = {}
            last = ""
            for row in rows:
                last = names[row] or last
                highest[last] = max(highest.get(last, row), row, key=lambda each: series.numbers[each])
            if 1 < len(highest) < len(rows):
                worst.append(sorted(highest.values()))
    return [rows, *worst]


def _sum(way: Way, rows: list[int]) -> Way:
    low, value, high = (each[rows].sum(keepdims=True) for each in (way.low, way.value, way.high))
    return Way(way.quantity, low, value, high)


def _wrong_sum(series: Series, total: Series, rows: list[int], way: Way) -> Slip:
    right = total.from_base(way.value)
    effect: Effect = "understated" if total.numbers[0] < right[0] else "overstated"
    if series.quantity == "ratio" and (total.values[0] > 1) != (way.value[0] > 1):
        effect = "verdict"
    elif is_rounding(total, right)[0]:
        effect = "rounding"
    terms = " + ".join([*(str(series.texts[row]) for row in rows[:8]), *["…"] * (len(rows) > 8)])
    working = f"{terms} = {with_unit(float(right[0]), series.unit)}"
    cause = "It is not the sum of the rows above it."
    heading, text = total.column.heading, str(total.texts[0])
    return Slip(total.address(0), None, heading, text, float(f"{right[0]:.6g}"), "wrong-sum", effect, working, cause)


def check_distances_by_gain(reckoner: Reckoner, found: Tally) -> None:
    """With one power and one limit, a safe distance goes with the root of the gain."""
    table = reckoner.table
    gains = reckoner.ways("gain")
    if not gains or table.rows < 3 or reckoner.ways("power") or table.having("frequency", "density_limit"):
        return
    for series in table.having("safe_distance"):
        if series.twin or reckoner.expected(series):
            continue
        own, gain = as_printed(series, False), gains[0]
        low, high = own.low / np.sqrt(gain.high), own.high / np.sqrt(gain.low)
        known = np.isfinite(low)
        factors = own.value / np.sqrt(gain.value)
        # A manual may round each distance up, so the middle row's factor has the width of its own rounding.
        middle = np.flatnonzero(known)[np.argsort(factors[known])[known.sum() // 2]] if known.any() else 0
        agree = known & (low <= high[middle] * 1.01) & (high >= low[middle] * 0.99)
        if agree.sum() < 3 or 2 * agree.sum() <= known.sum():
            continue
        found.recomputed += series.addresses(known)
        finest = np.flatnonzero(agree)[np.argmin((high - low)[agree])]
        right = series.from_base(factors[finest] * np.sqrt(gain.value))
        # Nobody may claim less than 20 cm for a mobile device, so that figure stands for any smaller one.
        at_floor = np.isclose(own.value, MOBILE_FROM_MM, rtol=0.02) & (series.numbers > right)
        for twin in (each for each in table.series if each.twin is series):
            # The same distance in another unit is no second slip where it is the right one.
            cleared = twin.addresses(~agree & np.isclose(twin.values, series.to_base(right), rtol=0.02))
            found.slips[:] = [each for each in found.slips if each.address not in cleared]
        for row in np.flatnonzero(known & ~agree & ~at_floor).tolist():
            ratio = f"{with_unit(float(gain.value[row]), '')} / {with_unit(float(gain.value[finest]), '')}"
            effect: Effect = "understated" if series.numbers[row] < right[row] else "overstated"
            working = f"{series.texts[finest]} × √({ratio}) = {with_unit(float(right[row]), series.unit)}"
            cause = "The other rows all follow from one power, and this one does not."
            heading, text, figure = series.column.heading, str(series.texts[row]), float(f"{right[row]:.6g}")
            found.slips.append(
                Slip(series.address(row), None, heading, text, figure, "row-out-of-line", effect, working, cause)
            )
