"""Tell a result from an input by its figures, and see what the table's own results say."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import permutations

from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.figures import coarseness_db, number_in
from rfmeas.files.power_table.headings import LEVELS, RESULTS, Column
from rfmeas.files.power_table.levels import ROUNDING_DB
from rfmeas.files.power_table.rows import TableRow
from rfmeas.files.power_table.vocabulary import DENSITIES, POWERS
from rfmeas.rules.clauses.case import FLOOR_MM
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION, power_density_w_m2
from rfmeas.units import quantities
from rfmeas.units.convert import DIPOLE_GAIN_DBI, from_db, to_db

#: A figure this close to a formula follows from it, even if it was worked out from rounded ones.
_CLOSE = 0.015


def follows(column: Column, rows: Sequence[TableRow]) -> bool:
    """Whether every figure of an unexplained column follows from its row, or is a power no higher than the row's."""
    figures = [(row, number) for row in rows if (number := number_in(column.cell(row.row)))]
    if column.unit in POWERS:
        return all(_no_higher(column.cell(row.row), column.unit, row) for row in rows)
    if column.unit == "dB":
        return _is_difference(column, rows)
    if column.unit or not figures:
        return False
    if len(figures) > 2 and all(number[0] == figures[0][1][0] + at for at, (_, number) in enumerate(figures)):
        return figures[0][1][0] in (0, 1) and column.index == 0
    # A figure of one or two digits fits too many formulas by chance.
    fitting = (
        {
            name
            for name, right in _formulas(row).items()
            if abs(value - right) <= half + _CLOSE * abs(right) / 3 and half < abs(value) / 150
        }
        for row, (value, half) in figures
    )
    return bool(set.intersection(*fitting))


def _no_higher(cell: str, unit: str, row: TableRow) -> bool:
    if not re.search(r"\d", cell):
        return True
    try:
        dbm = quantities.power_range(cell if re.search("[Wm]$", cell) else f"{cell} {unit}").max_dbm
    except ValueError:
        return False
    slack_db = 2 * ROUNDING_DB + coarseness_db(cell, unit)
    conducted, eirp = row.level.conducted_dbm, row.level.eirp_dbm
    radiated = [] if eirp is None else [eirp, eirp - DIPOLE_GAIN_DBI]
    # A tune-up lies a round figure above its power too, so a fit by a round gain shows nothing.
    radiated = [each for each in radiated if conducted is None or 0.05 < (each - conducted) % 0.5 < 0.45]
    return dbm <= (conducted if conducted is not None else eirp or 0.0) + slack_db or any(
        abs(dbm - each) <= slack_db for each in radiated
    )


def _is_difference(column: Column, rows: Sequence[TableRow]) -> bool:
    """A correction that a level holds already, or a margin to a limit."""
    in_dbm = [each for each in rows[0].block.columns if each.unit == "dBm"]
    for high, low in permutations(in_dbm, 2):
        numbers = ([number_in(each.cell(row.row)) for each in (high, low, column)] for row in rows)
        fits = (a and b and c and abs(a[0] - b[0] - abs(c[0])) <= min(a[1] + b[1] + c[1], 0.15) for a, b, c in numbers)
        is_gain = high.key in ("eirp", "erp") and rows[0].block.having("gain")
        if high.key in (*LEVELS, "limit") and not is_gain and all(fits):
            return True
    return False


def _formulas(row: TableRow) -> dict[str, float]:
    mode, level = row.mode, row.level
    duty = mode.duty.fraction if mode.duty else 1.0
    found = {"numeric gain": from_db(mode.gain[0])} if mode.gain else {}
    erp_dbm = None if level.eirp_dbm is None else level.eirp_dbm - DIPOLE_GAIN_DBI
    for name, dbm in (("power", level.conducted_dbm), ("EIRP", level.eirp_dbm), ("ERP", erp_dbm)):
        if dbm is not None:
            for averaged, mw in (("burst", from_db(dbm)), ("mean", from_db(dbm) * duty)):
                found |= {f"{averaged} {name} in mW": mw, f"{averaged} {name} in W": mw / 1000}
                found[f"{averaged} {name} in dBm"] = to_db(mw)
    if density := _density_w_m2(row, mode.distance):
        found |= {f"density in {unit}": density / scale for unit, scale in DENSITIES.items()}
    if level.conducted_dbm is not None and mode.distance is not None and mode.frequency:
        root = math.sqrt(mode.frequency[-1].high_mhz / 1000)
        found["exclusion figure"] = from_db(level.conducted_dbm) * duty / max(mode.distance, FLOOR_MM) * root
    return found


def _density_w_m2(row: TableRow, distance_mm: float | None) -> float | None:
    if row.level.eirp_dbm is None or not distance_mm:
        return None
    duty = row.mode.duty.fraction if row.mode.duty else 1.0
    return float(power_density_w_m2(from_db(row.level.eirp_dbm) * duty, distance_mm))


def shows_reflection(rows: Sequence[TableRow]) -> bool:
    """Whether a column says that the ground reflects, or the printed densities are 2.56 times ours."""
    block = rows[0].block
    for column in block.having("ground"):
        cells = {column.cell(row.row).lower() for row in rows}
        if not all(re.fullmatch(vocabulary.NO_REFLECTION, cell) for cell in cells):
            return True

    def factors(column: Column) -> Iterator[float]:
        for row in rows:
            number, ours = number_in(column.cell(row.row)), _density_w_m2(row, row.mode.distance)
            unit = column.unit or next((each for each in DENSITIES if each.lower() in column.cell(row.row).lower()), "")
            yield number[0] * DENSITIES[unit] / ours if number and ours and unit in DENSITIES else 0.0

    return any(
        all(abs(each / GROUND_REFLECTION - 1) < 2 * _CLOSE for each in factors(one)) for one in block.having("density")
    )


def printed_failure(rows: Sequence[TableRow]) -> tuple[TableRow, Column] | None:
    """The first cell in which the table itself finds that a row fails."""
    block = rows[0].block
    results = block.having(*RESULTS, None, "harmless")
    for row in rows if results else ():
        for column in results:
            if not column.stated and _fails(column, row):
                return row, column
    return None


def _fails(column: Column, row: TableRow) -> bool:
    cell = column.cell(row.row)[:40].lower()
    if re.fullmatch(vocabulary.FAILED, cell) or (
        cell == "no" and re.search("exempt|exclu|complian|pass", column.words)
    ):
        return True
    if column.key not in ("ratio", "density") or not (number := number_in(cell)):
        return False
    if column.key == "ratio":
        return number[0] - number[1] > (100 if "%" in column.unit + cell else 1)
    limits = (number_in(each.cell(row.row)) for each in row.block.having("limit") if each.unit in (column.unit, ""))
    return any(limit and number[0] - number[1] > limit[0] * (1 + _CLOSE / 3) for limit in limits)
