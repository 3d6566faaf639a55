"""Every value that a quantity may rightly have, from the printed figures and from their unrounded ancestors."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice, product

import numpy as np

from rfmeas.auditing.formulas import Formula
from rfmeas.auditing.printed import Series, Table
from rfmeas.rules.clauses.arrays import Array, Mask

#: More ways than this to one formula's figures are not tried.
_MOST_WAYS = 120
#: Figures that are chosen, not measured or computed, so that no rounding hides in them.
_EXACT = ("distance", "test_range", "tolerance", "chains", "diameter", "exclusion_limit", "time_share")
#: A round figure that a lab has typed, such as 20 dBm or 0.1 W, is no rounding of 20.4 or 0.14.
_TYPED_DB, _TYPED_SHARE = 0.05, 0.012
_ARITHMETIC = 1e-9


@dataclass(frozen=True, eq=False)
class Way:
    """A quantity in each row, with the interval that rounding leaves open. It is printed, or made by a formula."""

    quantity: str
    low: Array
    value: Array
    high: Array
    series: Series | None = None
    formula: Formula | None = None
    parents: tuple["Way", ...] = ()

    def fits(self, series: Series) -> Mask:
        """The rows in which the printed figure can be a rounding of this."""
        low, high = series.bounds
        return (low <= self.high * (1 + _ARITHMETIC)) & (high >= self.low * (1 - _ARITHMETIC))

    def ancestry(self) -> Iterator["Way"]:
        """Itself and all that it is made of."""
        yield self
        for parent in self.parents:
            yield from parent.ancestry()

    def rests_on(self, series: Series) -> bool:
        """Whether it is made of a series, or of the limit that the series should hold."""
        return any(each.series is series or each.formula in series.formulas for each in self.ancestry())

    @property
    def holds_duty(self) -> bool:
        """Whether a duty is among its figures."""
        return any(each.quantity in ("duty", "time_share") for each in self.ancestry())


def fitting(ways: Iterable[Way], series: Series) -> Mask:
    """The rows that one of the ways explains."""
    found = np.zeros(len(series.numbers), bool)
    for way in ways:
        found |= way.fits(series)
        if (found | ~series.present).all():
            break
    return found


def computed(formula: Formula, parents: Sequence[Way]) -> Way:
    """Each formula rises or falls with each of its figures, so its extremes lie at the ends of their intervals."""
    if not formula.text and len(parents) == 1 and formula.compute is Formula.compute:
        return parents[0]
    ends = ((each.value,) if each.low is each.high else (each.low, each.high) for each in parents)
    value = np.asarray(formula.compute(*(each.value for each in parents)), float)
    corners = [value, *(formula.compute(*corner) for corner in product(*ends))]
    low, high = reduce(np.fmin, corners), reduce(np.fmax, corners)
    return Way(
        formula.gives, low * (1 - formula.slack), value, high * (1 + formula.slack), None, formula, tuple(parents)
    )


def as_printed(series: Series, is_input: bool) -> Way:
    """A series with the interval of its digits."""
    quantity, value, halves = series.quantity or "", series.values, series.halves
    if is_input and quantity in _EXACT:
        return Way(quantity, value, value, value, series)
    if quantity == "frequency":
        # A band's round name, such as 5.4 GHz, may lie a whole digit from its edge.
        halves = halves * (2 if "band" in series.words else 1)
    elif is_input and (series.unit != "mW" or quantity == "power_limit"):
        typed = _TYPED_DB if series.in_db else _TYPED_SHARE * np.abs(series.numbers)
        is_typed = halves >= (0.049 if series.unit == "W" or quantity == "duty" else 0.5)
        halves = np.where(is_typed, np.minimum(halves, typed), halves)
    low = series.to_base(series.numbers - halves)
    if quantity == "frequency":
        low = np.fmin(low, series.to_base(series.starts))
    return Way(quantity, np.maximum(low, np.minimum(value, 0)), value, series.to_base(series.numbers + halves), series)


class Reckoner:
    """Finds the ways to the quantities of one table."""

    def __init__(
        self, table: Table, formulas: Sequence[Formula], facts: set[str], fixed: Mapping[str, Sequence[Way]]
    ) -> None:
        """`facts` are what formulas ask for in `given` and `unless`. `fixed` quantities are not looked for."""
        self.table, self.formulas, self.facts, self.fixed = table, formulas, facts, fixed
        self._known: dict[tuple[str, bool], list[Way]] = {}
        self._made: dict[tuple[Formula, tuple[Way, ...]], Way] = {}
        self._printed: dict[Series, Way] = {}
        self._kept: dict[Series, list[Way]] = {}
        self._expected: dict[tuple[Series, bool], list[Way]] = {}

    def with_fixed(self, quantity: str, ways: Sequence[Way]) -> "Reckoner":
        """The same table, with other figures for one quantity."""
        return Reckoner(self.table, self.formulas, self.facts, {**self.fixed, quantity: ways})

    def ways(self, quantity: str, from_inputs: bool = False) -> Sequence[Way]:
        """The printed figures first. `from_inputs` passes over every printed result."""
        if quantity in self.fixed:
            return self.fixed[quantity]
        if (quantity, from_inputs) not in self._known:
            own = self.table.having(quantity)
            found = [way for series in own for way in self._standing_for(series, from_inputs)]
            if not own:
                usual = (each for each in self._applying(quantity) if not each.if_most)
                found = [way for each in usual for way in self.by(each, from_inputs)]
            self._known[quantity, from_inputs] = list(dict.fromkeys(found))
        return self._known[quantity, from_inputs]

    def expected(self, series: Series, from_inputs: bool = False) -> list[Way]:
        """The ways against which a series is checked. An input has none.

        Of those `from_inputs`, the one that most rows follow comes first.
        """
        if (series, from_inputs) not in self._expected:
            found = list(self._standing_for(series.twin, from_inputs)) if series.twin else []
            for formula in (*series.formulas, *self._applying(series.quantity or "")) if series.cells else ():
                ways = self.by(formula, from_inputs)
                if not formula.if_most or self._most_follow(formula, series):
                    found += ways
            found = [way for way in dict.fromkeys(found) if (series.present & np.isfinite(way.value)).any()]
            if opposed := [each for each in self.table.series if each.formulas and each.is_opposed_to(series)]:
                found = [way for way in found if not any(map(way.rests_on, opposed))]
            if from_inputs and len(found) > 1:
                found.sort(key=lambda way: -int(way.fits(series).sum()))
            self._expected[series, from_inputs] = found
        return self._expected[series, from_inputs]

    def printed(self, series: Series) -> Way:
        """A series as it stands. A result that is right is known better than its digits: a limit of 1 is no 1.4."""
        if series not in self._printed:
            ways = self.expected(series)
            own = as_printed(series, not ways)
            self._printed[series] = _narrowed(own, ways, series) if ways else own
        return self._printed[series]

    def _standing_for(self, series: Series, from_inputs: bool) -> list[Way]:
        """A later column may be computed from this one as printed, or from what it should have been."""
        true = self.expected(series, from_inputs=True)
        if len(true) > 1:
            true = self._chosen(series, true)
        if from_inputs:
            if not true:
                return [self.printed(series)]
            if series.formulas and _is_finer(as_printed(series, False), true[0]) and self._is_right(series):
                # A limit for a band's round name is known better from the table than from that name.
                return [self.printed(series), *true]
            lacking = series.present & np.isnan([each.value for each in true]).all(axis=0)
            return [*true, _only(self.printed(series), lacking)] if lacking.any() else true
        if self._is_right(series) or not true:
            return [self.printed(series), *true]
        return [self.printed(series), *true, *self.expected(series), _rounded_like(series, true[0])]

    def _chosen(self, series: Series, ways: Sequence[Way]) -> list[Way]:
        """Of several limits or methods that a table may choose from, only the one that it prints counts."""
        if series not in self._kept:
            open_rows = ~fitting(ways, series)
            kept = [(way, way.fits(series) | open_rows) for way in ways]
            self._kept[series] = [way if rows.all() else _only(way, rows) for way, rows in kept if rows.any()]
        return self._kept[series]

    def _is_right(self, series: Series) -> bool:
        return bool((fitting(self.expected(series), series) | ~series.present).all())

    def _applying(self, quantity: str) -> Iterator[Formula]:
        for each in self.formulas:
            is_given = each.gives == quantity and (not each.given or self.facts.intersection(each.given.split()))
            if is_given and self.facts.isdisjoint(each.unless.split()):
                yield each

    def by(self, formula: Formula, from_inputs: bool = False) -> list[Way]:
        """The ways by one formula."""
        choices = [self.ways(each, from_inputs) for each in formula.needs.split()]
        if formula.needs in ("eirp share", "erp share"):
            choices[0] = [each for each in choices[0] if not self._is_averaged(each)]
        # Those nearest to the printed figures come first, whichever parent has the most ways.
        places = sorted(islice(product(*(range(len(each)) for each in choices)), 5000), key=sum)[:_MOST_WAYS]
        found = []
        for place in places:
            key = formula, tuple(each[at] for each, at in zip(choices, place, strict=True))
            if key not in self._made:
                self._made[key] = computed(*key)
            found.append(self._made[key])
        return found

    def _is_averaged(self, way: Way) -> bool:
        """Whether a radiated power holds the duty already, so that it may not be applied again."""
        if way.series is None:
            return way.holds_duty
        ways = self.expected(way.series, from_inputs=True)
        with_it, without = ([each for each in ways if each.holds_duty == holds] for holds in (True, False))
        return bool(fitting(with_it, way.series).sum() > fitting(without, way.series).sum())

    def _most_follow(self, formula: Formula, series: Series) -> bool:
        return bool(2 * fitting(self.by(formula, False), series).sum() > series.present.sum())


def _narrowed(own: Way, ways: Sequence[Way], series: Series) -> Way:
    low, high, right = own.value, own.value, np.zeros(len(own.value), bool)
    for way in ways:
        fits = way.fits(series)
        low, high = np.where(fits, np.fmin(low, way.low), low), np.where(fits, np.fmax(high, way.high), high)
        right |= fits
    low, high = np.where(right, np.fmax(low, own.low), own.low), np.where(right, np.fmin(high, own.high), own.high)
    return replace(own, low=low, high=high)


def _rounded_like(series: Series, way: Way) -> Way:
    """What a series held before a figure of it was mistyped."""
    step = 2 * series.halves
    value = series.to_base(np.round(series.from_base(way.value) / step) * step)
    return replace(way, low=value, value=value, high=value)


def _is_finer(first: Way, second: Way) -> bool:
    return bool(np.nansum(first.high - first.low) < np.nansum(second.high - second.low))


def _only(way: Way, rows: Mask) -> Way:
    low, value, high = (np.where(rows, each, np.nan) for each in (way.low, way.value, way.high))
    return replace(way, low=low, value=value, high=high)
