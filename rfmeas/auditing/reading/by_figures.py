"""What a column is, where its heading does not settle it: the quantity with which most figures follow."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.neighbours import PLAIN_UNITS
from rfmeas.auditing.reading.quantities import settle_unit
from rfmeas.auditing.reading.stages import POWER_STAGES
from rfmeas.auditing.reading.twins import find_twins
from rfmeas.auditing.reckoning import Reckoner, fitting
from rfmeas.files.power_table.vocabulary import DENSITIES, LENGTHS, POWERS

#: What a column in each unit may be. Of two that fit equally well, the first is taken.
_BY_UNIT: Sequence[tuple[Sequence[str], str]] = (
    (POWERS, "power_limit tune_up mean fed eirp erp later_eirp compared highest_eirp from_field total measured"),
    (tuple(DENSITIES), "density density_limit headroom"),
    (LENGTHS, "distance safe_distance near_field_edge wavelength"),
    (("V/m",), "field field_limit"),
    (("A/m",), "magnetic magnetic_limit"),
    (("W/kg",), "estimated_sar"),
    (("dBi", "dBd"), "net_gain highest_gain"),
    (("dB",), "margin duty loss tolerance extra_gain"),
    (("%",), "ratio duty"),
    (PLAIN_UNITS, "gain ratio exclusion exclusion_limit exponent margin duty"),
)
#: These show by the results that follow from them.
_INPUTS = ("measured", "distance", "duty", "loss", "tolerance", "extra_gain")
#: Fewer digits than this, over all rows, fit some formula by chance.
_LEAST_DIGITS = 2.3
#: The rows and the columns that are tried.
_MOST_ROWS, _MOST_COLUMNS = 40, 12


@dataclass(frozen=True)
class _Fit:
    """How many figures of the table follow, how many more than do not, and how well those of one column do."""

    following: int
    score: int
    share: float
    digits: float


def settle_by_figures(table: Table, reckon: Callable[[Table], Reckoner]) -> None:
    """Change the quantity of each column that is unknown or a guess, if its figures show another."""
    left = [each for each in table.series if _is_open(each, table)][:_MOST_COLUMNS]
    # One column may show only once another is known.
    while settled := [each for each in left if _settle(each, table, reckon)]:
        left = [each for each in left if each not in settled]


def _settle(series: Series, table: Table, reckon: Callable[[Table], Reckoner]) -> bool:
    now = _fit(table, series, None, reckon)
    if now.share == 1:
        return False
    best, score, rows = None, now.score, int(series.present[:_MOST_ROWS].sum())
    for quantity in _candidates(series, table):
        fit = _fit(table, series, quantity, reckon)
        if quantity in _INPUTS:
            shows = 2 * (fit.following - now.following) > rows
        else:
            shows = fit.share > 0.5 and fit.digits >= _LEAST_DIGITS
        if shows and fit.score > score:
            best, score = quantity, fit.score
    if best:
        _rename(series, best, table)
    return bool(best)


def _is_open(series: Series, table: Table) -> bool:
    if not series.cells or series.part or series.column.stated or not series.present.any():
        return False
    if series.twin and series.twin.words == series.words:
        return False
    if series.is_unknown:
        return True
    before = {each.quantity for each in table.series[: table.place(series)]}
    if series.quantity in POWER_STAGES:
        # "Power" alone says no stage.
        is_vague = series.column.key in (None, "power", "result", "verdict") and not series.column.averaged
        return is_vague and not before.isdisjoint((*POWER_STAGES, "eirp", "erp", "measured_field"))
    if series.quantity == "eirp":
        return "eirp" in before
    if series.quantity == "density":
        return not re.search(r"densit|^pd\b", series.words)
    if series.quantity == "measured_field":
        return series.unit == "V/m"
    return series.quantity in ("gain", "distance") and series.quantity in before and not series.twin


def _candidates(series: Series, table: Table) -> list[str]:
    """A quantity that another column holds in the same unit is none: a copy of that column would be a slip."""
    if series.quantity == "eirp":
        return ["later_eirp"]
    others = [each for each in table.series if each.unit == series.unit and not each.is_opposed_to(series)]
    taken = {series.quantity, *(each.quantity for each in others)}
    if not table.having("measured_field"):
        taken.add("from_field")
    if not table.having("power_limit"):
        taken.add("compared")
    names = next((names for units, names in _BY_UNIT if series.unit in units), "")
    return [each for each in names.split() if each not in taken]


def _rename(series: Series, quantity: str, table: Table) -> None:
    series.quantity, series.twin, series.is_guess = quantity, None, True
    settle_unit(series, table)
    find_twins(table, only=series)
    for each in table.series:
        if each.twin is series:
            each.quantity = series.quantity


def _fit(table: Table, series: Series, quantity: str | None, reckon: Callable[[Table], Reckoner]) -> _Fit:
    """Try a quantity on a copy of the table's first rows."""
    trial = _first_rows(table)
    own = trial.series[table.place(series)]
    if quantity:
        _rename(own, quantity, trial)
    reckoner = reckon(trial)
    following, score, share, digits = 0, 0, 0.0, 0.0
    for each in trial.series:
        if each.cells and each.quantity and (ways := reckoner.expected(each)):
            known = each.present & np.logical_or.reduce([np.isfinite(way.value) for way in ways])
            rows = known & fitting(ways, each)
            following += int(rows.sum())
            score += 2 * int(rows.sum()) - int(known.sum())
            if each is own:
                steps = np.unique(np.abs(each.numbers[rows]) / np.maximum(2 * each.halves[rows], 1e-12))
                # A limit is a round figure that is the same in many rows.
                repeats = rows.sum() if each.formulas else 1
                share, digits = rows.sum() / each.present.sum(), np.log10(1 + steps).sum() * repeats
    return _Fit(following, score, share, digits)


def _first_rows(table: Table) -> Table:
    """A copy of a table's beginning, which may be changed."""
    rows = slice(_MOST_ROWS)
    copies = {
        each: replace(
            each,
            texts=each.texts[rows],
            numbers=each.numbers[rows].copy(),
            halves=each.halves[rows].copy(),
            starts=each.starts[rows].copy(),
            cells=each.cells[rows],
        )
        for each in table.series
    }
    for each in copies.values():
        each.twin = copies[each.twin] if each.twin else None
    return replace(table, series=list(copies.values()), rows=min(table.rows, _MOST_ROWS), totals=[])
