"""The likely cause of each wrong figure in a column."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rfmeas.auditing.checks.rivals import RIVALS
from rfmeas.auditing.formulas import Formula
from rfmeas.auditing.printed import Series
from rfmeas.auditing.reading.stages import POWER_STAGES
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.rules.clauses.arrays import Array, Mask

DOES_NOT_FOLLOW = "does-not-follow"
#: A figure within this share of the right one, or within one step of its last digit, is only badly rounded.
_ROUNDING = 0.005
_CLOSELY = 0.008


@dataclass(frozen=True)
class Cause:
    """The rows that one cause explains."""

    kind: str
    sentence: str
    rows: Mask


def is_rounding(series: Series, right: Array) -> Mask:
    """The rows whose figure is nearly right."""
    # One step of a figure such as 0.1 or 2 can be most of it.
    share = np.abs(series.values / series.to_base(right) - 1)
    within_a_digit = np.abs(series.numbers - right) < 2 * series.halves
    return (share <= _ROUNDING) | (within_a_digit & (share < 0.25))


def causes(series: Series, wrong: Mask, right: Array, reckoner: Reckoner, workers: Sequence[Formula]) -> list[Cause]:
    """Each wrong row is in just one of them. `right` is in the series' unit."""
    found, left = [], wrong.copy()
    for each in _candidates(series, wrong, right, reckoner, workers):
        if (rows := each.rows & left).any():
            found.append(Cause(each.kind, each.sentence, rows))
            left &= ~rows
        if not left.any():
            break
    return found


def _candidates(
    series: Series, wrong: Mask, right: Array, reckoner: Reckoner, workers: Sequence[Formula]
) -> Iterator[Cause]:
    slight = is_rounding(series, right)
    # Rows that are off by one factor have one cause. A formula that fits only a few of them does so by chance.
    least = wrong.sum() / 2 if _are_alike(series, wrong, right) else 0
    for cause in _of_formulas(series, wrong, slight, reckoner, workers):
        if (cause.rows & wrong).sum() > least:
            yield cause
    yield from _of_rounding(series, right, slight)
    yield from _of_digits(series, wrong, right, reckoner)
    yield from _of_one_factor(series, wrong & ~slight & _is_fine(series), right)
    kind = "distance-does-not-follow" if series.quantity == "safe_distance" else DOES_NOT_FOLLOW
    yield Cause(kind, "The figure does not follow from the others.", wrong)


def _are_alike(series: Series, wrong: Mask, right: Array) -> bool:
    """Whether one factor leads from the right figures to all the wrong ones."""
    low, high = (each[wrong] / series.to_base(right)[wrong] for each in series.bounds)
    return bool(wrong.sum() > 1 and low.max() <= high.min() * (1 + _ROUNDING))


def _of_formulas(
    series: Series, wrong: Mask, slight: Mask, reckoner: Reckoner, workers: Sequence[Formula]
) -> Iterator[Cause]:
    yield from _in_one_unit(series, reckoner, ~slight)
    if ways := [way for each in workers for way in reckoner.by(each)]:
        rows = _follows(series, reckoner, workers[0].gives, ways) & ~slight
        yield Cause(
            "occupational-limit-for-public", "It rests on the limit for workers, not that for the public.", rows
        )
    used = {each.quantity for way in reckoner.expected(series, True) for each in way.ancestry()}
    units = {"", *(each.unit for each in reckoner.table.having("distance"))}
    for rival in (each for each in RIVALS if each.distance_in in units):
        if (ways := reckoner.by(rival.formula, True)) and (
            rival.formula.gives in used or rival.formula.gives in _HANDED
        ):
            rows = _follows(series, reckoner, rival.formula.gives, ways)
            # A figure of one digit fits many a formula by chance.
            rows &= _is_fine(series) | ((rows | ~wrong).all() and wrong.sum() > 1)
            yield Cause(rival.kind, rival.cause, rows & (slight == (rival.kind == "dipole-constant")))


#: Quantities that only hand a figure on, so that no way bears their name.
_HANDED = ("burst", "power", "antenna", "share", "radiated", "compared")


def _is_fine(series: Series) -> Mask:
    if series.in_db:
        # Beside 25.18, an 18 has only lost its zeros.
        return np.full(len(series.halves), np.nanmin(series.halves) < 0.3)
    return series.halves < 0.051 * np.abs(series.numbers)


def _follows(series: Series, reckoner: Reckoner, quantity: str, ways: Sequence[Way]) -> Mask:
    """The rows that would be right if a quantity had other figures."""
    if quantity == series.quantity:
        return fitting(map(_closely, ways), series)
    return fitting(map(_closely, reckoner.with_fixed(quantity, ways).expected(series, True)), series)


def _closely(way: Way) -> Way:
    """A wrong formula that fits only by the digits which its inputs may hide is too often chance."""
    low, high = way.value * (1 - _CLOSELY), way.value * (1 + _CLOSELY)
    return Way(way.quantity, np.fmax(way.low, low), way.value, np.fmin(way.high, high))


def _in_one_unit(series: Series, reckoner: Reckoner, rows: Mask) -> Iterator[Cause]:
    """Slips in turning decibels into a plain figure."""
    twin = series.twin
    if not twin or not twin.in_db or series.in_db:
        return
    same = rows & (np.abs(series.numbers - twin.numbers) <= series.halves + twin.halves)
    if series.quantity in ("gain", "net_gain"):
        yield Cause("dbi-as-numeric", "The gain in dBi was used as if it were a numeric gain.", same)
    else:
        if series.unit == "W":
            in_mw = np.abs(series.numbers - twin.numbers / 1000) <= series.halves + twin.halves / 1000
            same |= rows & in_mw & _is_fine(series)
        yield Cause("dbm-as-mw", "The figure in dBm was used as if it were mW.", same)
    for other in reckoner.table.having(*POWER_STAGES) if series.quantity in POWER_STAGES else ():
        if other.unit == twin.unit and other is not twin:
            sentence = f'It is the figure under "{other.column.heading}", not that under "{twin.column.heading}".'
            yield Cause("mw-from-wrong-column", sentence, rows & reckoner.printed(other).fits(series))
    by_20 = series.from_base(np.sqrt(twin.values))
    sentence = "The decibels were divided by 20, as for a voltage, not by 10."
    yield Cause("decibels-of-voltage", sentence, rows & (np.abs(series.numbers - by_20) <= series.halves))


def _of_rounding(series: Series, right: Array, slight: Mask) -> Iterator[Cause]:
    lower = series.numbers < right
    if series.quantity == "safe_distance":
        yield Cause("distance-rounded-down", "A safe distance was rounded down.", slight & lower)
    if (series.quantity or "").endswith("_limit"):
        yield Cause("limit-rounded-up", "The limit was rounded up.", slight & ~lower)
    cut = (np.abs(series.numbers) < np.abs(right)) & (np.abs(series.numbers - right) < 2 * series.halves)
    yield Cause("truncated", "The last digits were cut off, not rounded.", slight & cut)
    yield Cause("rounded-early", "It is slightly off, as if a figure before it had been rounded.", slight)


def _of_digits(series: Series, wrong: Mask, right: Array, reckoner: Reckoner) -> Iterator[Cause]:
    ways = reckoner.expected(series)
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 6, -6):
        factor = 10.0**power
        moved = [Way("", each.low * factor, each.value, each.high * factor) for each in ways[:4]]
        size = f"{10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
        yield Cause("power-of-ten", f"It is {size}: a decimal point or a unit has slipped.", fitting(moved, series))
    if series.in_db:
        yield Cause("wrong-sign", "Its sign is wrong.", np.abs(series.numbers + right) <= series.halves)
    swapped = np.zeros_like(wrong)
    for row in np.flatnonzero(wrong).tolist():
        places = max(round(-math.log10(2 * series.halves[row])), 0) if series.halves[row] > 0 else 0
        ours, theirs = (re.sub(r"\D", "", f"{each:.{places}f}") for each in (right[row], series.numbers[row]))
        swapped[row] = sorted(ours) == sorted(theirs) and sum(a != b for a, b in zip(ours, theirs, strict=True)) == 2
    yield Cause("digits-swapped", "Two digits have changed places.", swapped)


def _of_one_factor(series: Series, wrong: Mask, right: Array) -> Iterator[Cause]:
    """Several rows that are too low by the same factor."""
    if wrong.sum() < 2 or series.quantity not in ("density", "safe_distance", "eirp", "erp", "field", "exclusion"):
        return
    factors = series.values / series.to_base(right)
    factor = float(np.median(factors[wrong]))
    rows = wrong & (np.abs(series.from_base(factor * series.to_base(right)) - series.numbers) <= 2 * series.halves)
    rows |= wrong & (np.abs(factors / factor - 1) < 0.01)
    if 0 < factor < 1 and rows.sum() > 1:
        duty = factor ** (2 if series.quantity in ("safe_distance", "field") else 1)
        sentence = f"Several rows follow from {100 * duty:.0f} % of the power, as if by a duty that is not printed."
        yield Cause("unstated-duty", sentence, rows)
