"""Whether each row passes: as the table has it, and as its inputs have it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rfmeas.auditing.checks.working import with_unit
from rfmeas.auditing.formulas import DISH_DENSITIES
from rfmeas.auditing.outcome import Slip
from rfmeas.auditing.printed import WORKERS, Series
from rfmeas.auditing.reading.verdict_words import verdicts_in
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.rules.clauses.arrays import Array, Mask

_OPPOSITES = {"pass": "Fail", "fail": "Pass", "yes": "No", "no": "Yes", "exempt": "not exempt", "not exempt": "exempt"}
#: A row is judged only if the table prints one of these.
_JUDGED = ("density", "density_limit", "power_limit", "field_limit", "exclusion", "value_limit", "ratio")


@dataclass(frozen=True)
class Ratios:
    """Each row's value over its limit, NaN where there is none."""

    #: By every way, the printed figures first.
    ways: Sequence[Way]
    true: Array
    #: 1 where the table passes a row, by its verdict or else by its figures, and 0 where it fails one.
    claimed: Array
    #: Where limits stand side by side, such as the FCC's and ISED's: the ratios to each.
    sides: Sequence[tuple[Series, "Ratios"]] = ()

    def for_column(self, series: Series) -> list["Ratios"]:
        """The ratios that a column of verdicts speaks for."""
        own = [each for limit, each in self.sides if not limit.is_opposed_to(series)]
        is_by_population = any(re.search(WORKERS, limit.column.heading.lower()) for limit, _ in self.sides)
        # A device must meet each regulator's limit, but only one population's.
        return own if len(own) == 1 or (own and not is_by_population) else [self]

    def turned_by(self, series: Series, flatters: Mask) -> Mask:
        """The rows whose verdict a slip in this series has changed."""
        if series.quantity in ("safe_distance", "highest_gain"):
            return np.zeros_like(flatters)
        own = [each for limit, each in self.sides if not limit.is_opposed_to(series)] or [self]
        wrongly_passed = np.logical_or.reduce([(each.claimed == 1) & (each.true > 1) for each in own])
        wrongly_failed = np.logical_or.reduce([(each.claimed == 0) & (each.true <= 1) for each in own])
        return np.asarray(np.where(flatters, wrongly_passed, wrongly_failed), bool)


def crosses_a_bound(series: Series, right: Array, reckoner: Reckoner) -> Mask:
    """The rows in which a figure that no ratio is made of lies on the other side of its bound than the right one."""
    if series.quantity in DISH_DENSITIES:
        bounds = reckoner.ways("density_limit", from_inputs=True)
    elif series.quantity == "safe_distance" and not reckoner.table.having("density", "ratio", "margin"):
        bounds = reckoner.ways("distance")
    else:
        bounds = ()
    crossed = [(series.values > each.value) != (series.to_base(right) > each.value) for each in bounds]
    return np.asarray(np.any([np.zeros(len(right), bool), *crossed], axis=0))


def ratios_of(reckoner: Reckoner) -> Ratios:
    """Each row's ratio, as the table has it and as its inputs have it."""
    table = reckoner.table
    nothing = np.full(table.rows, np.nan)
    if not table.having(*_JUDGED):
        return Ratios((), nothing, nothing)
    ways = list(reckoner.ways("ratio"))
    printed = table.having("ratio")
    if printed and all(fitting(reckoner.expected(each, True), each).all() for each in printed):
        ways = [reckoner.printed(each) for each in printed]
    true, verdicts = reckoner.ways("ratio", from_inputs=True), table.having("verdict")
    sides = []
    for limit in (each for each in table.series if each.formulas):
        opposed = [each for each in table.series if each.is_opposed_to(limit)]
        if any(each.formulas for each in opposed):
            shown, right = ([way for way in each if not any(map(way.rests_on, opposed))] for each in (ways, true))
            sides.append((limit, _ratios(shown, right, [each for each in verdicts if each not in opposed], nothing)))
    return replace(_ratios(ways, true, verdicts, nothing), sides=sides)


def _ratios(ways: Sequence[Way], true: Sequence[Way], verdicts: Sequence[Series], nothing: Array) -> Ratios:
    shown = _first(ways, nothing)
    claimed = np.where(np.isnan(shown), np.nan, shown <= 1)
    for series in verdicts[:1]:
        claimed = np.where(np.isnan(said := verdicts_in(series)), claimed, said)
    return Ratios(ways, _first(true, nothing), claimed)


def _first(ways: Sequence[Way], values: Array) -> Array:
    for way in ways:
        values = np.where(np.isnan(values), way.value, values)
    return values


def judged_rows(series: Series, ratios: Ratios) -> Mask:
    """The rows whose printed verdict can be checked."""
    return ~np.isnan(verdicts_in(series)) & ~np.isnan(_first(ratios.ways, np.full(len(series.texts), np.nan)))


def wrong_verdicts(series: Series, ratios: Ratios) -> Iterator[Slip]:
    """A verdict is wrong if no way to the ratio bears it out."""
    said, rows = verdicts_in(series), judged_rows(series, ratios)
    nothing = np.full(len(said), np.nan)
    sides = [each.ways for each in ratios.for_column(series) if each.ways] or [ratios.ways]
    shown = np.fmax.reduce([_first(ways, nothing) for ways in sides])
    lowest = [np.fmin.reduce([nothing, *(way.low for way in ways)]) for ways in sides]
    may_pass = ~np.any([each > 1 for each in lowest], 0)
    may_fail = np.any([way.high >= 1 for ways in sides for way in ways], 0)
    rows &= ~np.where(said == 1, may_pass, may_fail) & ~np.isnan(shown)
    for row in np.flatnonzero(rows).tolist():
        text = str(series.texts[row])
        right = _OPPOSITES.get(text.lower(), "Fail" if said[row] else "Pass")
        side = "over" if said[row] else "within"
        working = f"The value is {with_unit(float(shown[row]), '')} times its limit, and so {side} it"
        cause = "The verdict does not follow from the figures."
        yield Slip(
            series.address(row), None, series.column.heading, text, right, "wrong-verdict", "verdict", working, cause
        )
