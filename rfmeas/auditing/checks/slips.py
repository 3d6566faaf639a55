"""Check each series of a table against its ways, and weigh what is wrong."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rfmeas.auditing.checks.causes import DOES_NOT_FOLLOW, Cause, causes, is_rounding
from rfmeas.auditing.checks.verdicts import Ratios, crosses_a_bound
from rfmeas.auditing.checks.working import working
from rfmeas.auditing.formulas import Formula
from rfmeas.auditing.outcome import Address, Effect, Remark, Slip
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.rules.clauses.arrays import Array, Mask

#: The larger these are, the better the device looks.
_ALLOWANCES = (
    "density_limit",
    "power_limit",
    "field_limit",
    "magnetic_limit",
    "exclusion_limit",
    "erp_20cm",
    "margin",
    "highest_gain",
    "area",
    "far_start",
    "headroom",
    "value_limit",
    "ratio_limit",
    "highest_eirp",
    "power_at_50_mm",
)


@dataclass
class Tally:
    """What an audit has found so far. A slip's sheet is filled in last."""

    slips: list[Slip] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    unchecked: list[Remark] = field(default_factory=list)
    recomputed: list[Address] = field(default_factory=list)


@dataclass(frozen=True)
class _Wrong:
    """A series with wrong rows. `right` is in its unit, and `chosen` says which of the `ways` gave it."""

    series: Series
    rows: Mask
    right: Array
    ways: Sequence[Way]
    chosen: Sequence[int]
    causes: list[Cause]


def check_figures(reckoner: Reckoner, ratios: Ratios, workers: Sequence[Formula], found: Tally) -> None:
    """Add the slips in the table's figures. `workers` are its limits as they would be for workers."""
    wrongs = []
    for series in reckoner.table.series:
        if not (series.cells and series.quantity and (ways := reckoner.expected(series))):
            continue
        known = series.present & np.logical_or.reduce([np.isfinite(each.value) for each in ways])
        rows = known & ~fitting(ways, series)
        if rows.any():
            wrong = _wrong(series, rows, reckoner, workers)
            if (rows == known).all() and (doubt := _doubt(wrong, reckoner)):
                message = f'No figure under "{series.column.heading}" follows from the columns that are known. {doubt}'
                found.unchecked.append(Remark("not-understood", message, series.addresses(rows)))
                continue
            wrongs.append(wrong)
        found.recomputed += series.addresses(known)
        if (left := series.present & ~known).any():
            message = (
                f'Some figures under "{series.column.heading}" lack a figure that they are made of, or lie outside '
                "the range of their formula."
            )
            found.unchecked.append(Remark("rows-not-checked", message, series.addresses(left)))
    for wrong in _with_swaps(wrongs, reckoner):
        if _is_misread(wrong, reckoner.table):
            heading, cells = wrong.series.column.heading, wrong.series.addresses(wrong.series.present)
            message = f'Most figures under "{heading}" do not follow, but its meaning is a guess; see --column.'
            found.unchecked.append(Remark("not-understood", message, cells))
            doubted = set(cells)
            found.recomputed[:] = [each for each in found.recomputed if each not in doubted]
        else:
            found.slips += _slips(wrong, ratios, reckoner)


def _wrong(series: Series, rows: Mask, reckoner: Reckoner, workers: Sequence[Formula]) -> _Wrong:
    """The right figure comes from the inputs, in the way that most of the column follows."""
    ways = [*reckoner.expected(series, from_inputs=True), *reckoner.expected(series)]
    values = np.array([each.value for each in ways])
    chosen = np.isfinite(values).argmax(axis=0)
    right = series.from_base(values[chosen, np.arange(len(chosen))])
    rows = rows & np.isfinite(right)
    return _Wrong(series, rows, right, ways, chosen.tolist(), causes(series, rows, right, reckoner, workers))


def _doubt(wrong: _Wrong, reckoner: Reckoner) -> str | None:
    """Why a column that is wrong throughout may have been misunderstood."""
    series, table = wrong.series, reckoner.table
    if series.twin or not all(each.kind.endswith((DOES_NOT_FOLLOW, "unstated-duty")) for each in wrong.causes):
        return None
    if unknown := [each for each in table.having(None) if table.place(each) < table.place(series)]:
        return f'It may rest on "{unknown[0].column.heading}"; say what that is with --column.'
    if series.quantity in ("eirp", "erp") and re.search("measured|radiated", series.words):
        return "It may have been measured."
    if re.search("tune", series.words) and not table.having("tune_up", "target"):
        return "It may hold a tune-up tolerance that is not printed."
    return None


def _is_misread(wrong: _Wrong, table: Table) -> bool:
    """Most of a column is wrong for no known cause, and its heading leaves room for another meaning."""
    series = wrong.series
    unexplained = sum(int(each.rows.sum()) for each in wrong.causes if each.kind.endswith(DOES_NOT_FOLLOW))
    if series.column.stated or unexplained < 2 or 2 * unexplained <= series.present.sum():
        return False
    alike = [each for each in table.having(series.quantity) if each.cells and not each.is_opposed_to(series)]
    # "Max power (mW)" beside "Tune-up power (dBm)" can be little else.
    names_a_stage = series.column.key not in (None, "power", "result", "verdict")
    is_plain = series.twin and (names_a_stage or re.fullmatch(r"(max\w* )?(output )?power", series.words))
    return series.is_guess or (not is_plain and any(each.words != series.words for each in alike))


def _with_swaps(wrongs: list[_Wrong], reckoner: Reckoner) -> list[_Wrong]:
    """Two columns, each of which holds the other's figures. A ratio to a swapped limit looks right by itself."""
    by_series = {each.series: each for each in wrongs}
    for one in wrongs:
        for series in reckoner.table.series:
            if series is one.series or not series.cells or not series.quantity:
                continue
            rows = one.rows & _is_near(series, one.right)
            if not rows.any() or not reckoner.expected(series):
                continue
            other = by_series.get(series) or _wrong(series, np.zeros_like(rows), reckoner, ())
            rows &= _is_near(one.series, other.right) & ~_is_near(series, other.right)
            for ours, theirs in ((one, other), (other, one)) if 2 * rows.sum() > series.present.sum() else ():
                sentence = f'It has changed places with the figure under "{theirs.series.column.heading}".'
                rest = [replace(each, rows=each.rows & ~rows) for each in ours.causes]
                ours.causes[:] = [Cause("headings-swapped", sentence, rows), *rest]
                by_series[ours.series] = ours
    return list(by_series.values())


def _is_near(series: Series, numbers: Array) -> Mask:
    return np.abs(series.numbers - numbers) <= series.halves + 0.025 * np.abs(numbers)


def _slips(wrong: _Wrong, ratios: Ratios, reckoner: Reckoner) -> Iterator[Slip]:
    series = wrong.series
    flatters = (series.numbers > wrong.right) == (series.quantity in _ALLOWANCES)
    slight = is_rounding(series, wrong.right)
    decides = ratios.turned_by(series, flatters) | crosses_a_bound(series, wrong.right, reckoner)
    for cause in wrong.causes:
        for row in np.flatnonzero(cause.rows).tolist():
            effect: Effect = "understated" if flatters[row] else "overstated"
            effect = "verdict" if decides[row] else "rounding" if slight[row] else effect
            right = float(wrong.right[row])
            yield Slip(
                series.address(row),
                None,
                series.column.heading,
                str(series.texts[row]),
                float(f"{right:.6g}"),
                cause.kind,
                effect,
                working(wrong.ways[wrong.chosen[row]], row, series, right),
                cause.sentence,
            )
