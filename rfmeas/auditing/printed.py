"""A printed column as numbers, each with the interval that its rounding leaves open."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rfmeas.auditing.formulas import Formula
from rfmeas.auditing.outcome import Address
from rfmeas.files.power_table.headings import Column
from rfmeas.files.power_table.vocabulary import DENSITIES
from rfmeas.rules.clauses.arrays import Array, Mask
from rfmeas.units.convert import DIPOLE_GAIN_DBI, from_db

#: What one of each unit is in mW, mm, MHz, W/m², V/m, m² or as a plain factor. For decibels, what 0 is.
SCALES = {
    "dBm": 1.0,
    "dBW": 1e3,
    "mW": 1.0,
    "W": 1e3,
    "uW": 1e-3,
    "kW": 1e6,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1e3,
    "inch": 25.4,
    "inches": 25.4,
    "ft": 304.8,
    "feet": 304.8,
    "Hz": 1e-6,
    "kHz": 1e-3,
    "MHz": 1.0,
    "GHz": 1e3,
    **DENSITIES,
    "V/m": 1.0,
    "mV/m": 1e-3,
    "uV/m": 1e-6,
    "dBuV/m": 1e-6,
    "A/m": 1.0,
    "W/kg": 1.0,
    "m2": 1.0,
    "cm2": 1e-4,
    "dB": 1.0,
    "dBi": 1.0,
    "dBd": from_db(DIPOLE_GAIN_DBI),
    "%": 0.01,
    "numeric": 1.0,
    "": 1.0,
}
WORKERS, PUBLIC = r"occupational|(?<!un)(?<!un-)controlled|worker", r"general|un-?controlled|public"
#: Where a table judges by two limits side by side, these words say which columns belong together.
_SIDES = ((WORKERS, PUBLIC), (r"\bfcc\b", r"\b(ised|ic|rss|canada)\b", r"\b(eu|ce|icnirp)\b"))


@dataclass(frozen=True, slots=True)
class Figure:
    """One number of a cell. A range has a `start` below it."""

    number: float = math.nan
    #: Half a step of its last digit.
    half: float = math.nan
    unit: str = ""
    start: float = math.nan


@dataclass(eq=False)
class Series:
    """One figure of each row: a column, or one of the two figures in its cells. An empty cell is NaN."""

    column: Column
    unit: str
    texts: Sequence[str]
    numbers: Array
    halves: Array
    starts: Array
    #: Where the cell of each row is: its row's number and its column. Empty for an option or a line above the table.
    cells: Sequence[tuple[int, int]] = ()
    grid: int = 0
    #: `tolerance` after a ±, `bound` after a <, `maximum` after a tolerance, or `again` for another unit.
    part: str = ""
    #: What it is, as `formulas` names it.
    quantity: str | None = None
    #: For a limit: the formulas of the rule that it is taken to follow.
    formulas: Sequence[Formula] = ()
    #: The series that holds the same figures in another unit.
    twin: "Series | None" = field(default=None, repr=False)
    #: Whether its quantity rests on its figures or its place, not on its heading.
    is_guess: bool = False

    @property
    def is_unknown(self) -> bool:
        """Whether nothing is known of it, or only that it is one power in two units."""
        return self.quantity is None or self.quantity.startswith("power ")

    @property
    def words(self) -> str:
        """Its heading in lower case, without the unit."""
        return self.column.words

    def is_opposed_to(self, other: "Series") -> bool:
        """Whether their headings name different regulators, or different populations."""
        return any(ours and theirs and ours != theirs for ours, theirs in zip(self._sides, other._sides, strict=True))

    @cached_property
    def _sides(self) -> list[set[str]]:
        heading = self.column.heading.lower()
        return [{each for each in sides if re.search(each, heading)} for sides in _SIDES]

    @property
    def in_db(self) -> bool:
        """Whether its figures are decibels."""
        return self.unit.startswith("dB")

    @cached_property
    def present(self) -> Mask:
        """The rows that have a figure."""
        return ~np.isnan(self.numbers)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the most that each figure can be a rounding of. A safe distance may be rounded up."""
        below = self.halves
        if self.quantity == "safe_distance":
            below = np.maximum(2 * below, 0.01 * self.numbers)
        return self.to_base(self.numbers - below), self.to_base(self.numbers + self.halves)

    @property
    def values(self) -> Array:
        """Its figures in the units of `SCALES`."""
        return self.to_base(self.numbers)

    def to_base(self, numbers: Array) -> Array:
        """From its unit to that of `SCALES`."""
        scale = SCALES.get(self.unit, math.nan)
        return scale * (10 ** (numbers / self._per_decade) if self.in_db else numbers)

    def from_base(self, values: Array) -> Array:
        """The reverse."""
        scaled = values / SCALES.get(self.unit, math.nan)
        return self._per_decade * np.log10(scaled) if self.in_db else scaled

    def address(self, row: int) -> Address:
        """The cell of a row, counted from 0."""
        return Address(self.grid, *self.cells[row])

    def addresses(self, rows: Mask) -> tuple[Address, ...]:
        """The cells of some rows."""
        return tuple(self.address(row) for row in np.flatnonzero(rows).tolist()) if self.cells else ()

    @property
    def _per_decade(self) -> int:
        return 20 if self.unit == "dBuV/m" else 10


@dataclass
class Table:
    """The series of one table, from left to right."""

    series: list[Series]
    rows: int
    #: Its titles and notes, in lower case.
    notes: str = ""
    #: The words of the sheets that list no powers, such as a cover, which may say whom it is about.
    elsewhere: str = ""
    #: Where a column names the rule that each row is judged by: the one of these rows.
    route: str = ""
    #: The figures in rows that add other rows up: each one's column, its one cell, and the rows that stand above it.
    totals: list[tuple[Series, Series, range]] = field(default_factory=list)

    #: The figures in rows that are neither data nor a sum.
    strays: list[Address] = field(default_factory=list)

    def having(self, *quantities: str | None) -> list[Series]:
        """The series that are one of these quantities."""
        return [each for each in self.series if each.quantity in quantities]

    def place(self, series: Series) -> int:
        """How far from the left a series stands."""
        return self.series.index(series)

    def says(self, pattern: str) -> bool:
        """Whether a title, a note or a heading has these words."""
        return bool(re.search(pattern, " ".join([self.notes, *(each.column.heading.lower() for each in self.series)])))
