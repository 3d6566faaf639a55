"""Sums that are written out in a line of text, such as `BT + WLAN: 0.0033/1 + 0.142/0.606 = 0.238 < 1`."""

import math
import re
from collections.abc import Iterator, Sequence

from rfmeas.auditing.checks.slips import Tally
from rfmeas.auditing.checks.working import with_unit
from rfmeas.auditing.outcome import Address, Effect, Slip
from rfmeas.files.grid import Grid
from rfmeas.files.power_table.options import Meanings

_NUMBER = r"\d{1,6}(?:[.,]\d{1,15})?"
_TERM = rf"\(?{_NUMBER} ?%?(?: ?/ ?{_NUMBER})?\)?"
#: Only a whole sum: one that is part of a longer formula, or whose result is in decibels, is left alone.
_SUM = re.compile(
    rf"(?:^|[:：=]|\b(?:is|sum|total|ratios?)) ?(?P<terms>{_TERM}(?: ?\+ ?{_TERM})+) ?= ?"
    rf"(?P<total>{_NUMBER} ?%?)(?![.,]?\d| ?(?:[-+*/×^%]|e[-+]?\d|db))",
    re.IGNORECASE,
)
_LONGEST = 1000
_HEADING = "Sum"


def check_written_sums(grids: Sequence[Grid], meanings: Meanings, found: Tally) -> None:
    """A sum follows from its terms as they are written, or as they should be where they are slips themselves."""
    mended = {each.printed: each.right for each in found.slips if isinstance(each.right, float)}
    for address, match in _sums(grids, meanings):
        terms = [each.strip("() ") for each in match["terms"].split("+")]
        total, half = _figure(match["total"], {})
        sums = [_added(terms, figures) for figures in ({}, mended)]
        if math.isnan(sums[0][0]):
            continue
        found.recomputed.append(address)
        if not any(abs(total - value) <= (half + slack) * (1 + 1e-9) for value, slack in sums):
            found.slips.append(_slip(address, match, total, sums[0][0]))


def _sums(grids: Sequence[Grid], meanings: Meanings) -> Iterator[tuple[Address, re.Match[str]]]:
    for at, grid in enumerate(grids):
        for row in () if grid.sheet and meanings.ignores(grid.sheet) else grid.rows:
            for column, cell in enumerate(row.cells):
                for match in _SUM.finditer(" ".join(cell[:_LONGEST].split())) if "+" in cell else ():
                    yield Address(at, row.number, column), match


def _added(terms: Sequence[str], mended: dict[str, float]) -> tuple[float, float]:
    """The sum, and how far the rounding of its terms may move it. NaN if one divides by zero."""
    total = slack = 0.0
    for term in terms:
        above, _, below = term.partition("/")
        (value, half), (limit, limit_half) = _figure(above, mended), _figure(below or "1", mended)
        if not limit:
            return math.nan, math.nan
        # A round limit, such as 1 or 1.6, is exact.
        doubt = limit_half / limit if limit_half < 0.05 else 0.0
        total, slack = total + value / limit, slack + (half + value * doubt) / limit
    return total, slack


def _figure(text: str, mended: dict[str, float]) -> tuple[float, float]:
    """A figure, and half a step of its last digit."""
    digits, scale = text.strip("% ").replace(",", "."), 0.01 if "%" in text else 1.0
    return scale * mended.get(text.strip(), float(digits)), scale * 0.5 * 10.0 ** -len(digits.partition(".")[2])


def _slip(address: Address, match: re.Match[str], total: float, right: float) -> Slip:
    effect: Effect = "understated" if total < right else "overstated"
    if (total > 1) != (right > 1):
        effect = "verdict"
    elif abs(total - right) <= 0.005 * right:
        effect = "rounding"
    figure, unit = (100 * right, "%") if "%" in match["total"] else (right, "")
    working, cause = f"{match['terms'].strip()} = {with_unit(figure, unit)}", "It is not the sum of its terms."
    printed = match["total"].strip()
    return Slip(address, None, _HEADING, printed, float(f"{figure:.6g}"), "wrong-sum", effect, working, cause)
