"""Read a power sensor's calibration factors."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas.basics.errors import InputError
from rfmeas.files.correction_formats import words
from rfmeas.files.correction_formats.points import is_figure, table_of
from rfmeas.files.grid import Grid, Notation, Row, column_letters, read_grid
from rfmeas.files.inputs import InputFile
from rfmeas.files.table_formats.workbook import is_workbook, read_sheets
from rfmeas.levels.tables import CorrectionTable
from rfmeas.model.cal_factors import CalFactors, factor_percent
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db
from rfmeas.units.quantities import frequency_mhz

_FACTOR = r"fa[ck]tor|\bcf\b"
_NO_FACTOR = rf"{words.OTHER_PROPERTY}|{words.REFERENCE}|\bdb\b|rho|phase"
#: A comment, or the label's reference factor, which is for calibrating the meter.
_ASIDE = r"[#!]|ref|rcf"
#: What a spreadsheet writes for a formula that failed, such as #REF!. Skipped as a comment, it would lose a point.
_FAILED_CELL = r"#(N/A|[A-Z/0]+[!?])"


@dataclass(frozen=True, slots=True)
class SensorFactors:
    """One figure for all frequencies, or a table that is never extrapolated."""

    gain_db: float | CorrectionTable

    def percent_at(self, frequency_mhz: float) -> float:
        """The factor at a frequency."""
        gain_db = self.gain_db
        return 100 * from_db(gain_db.at(frequency_mhz) if isinstance(gain_db, CorrectionTable) else gain_db)


def read_factors(bench: InputFile, entry: CalFactors, place: str) -> SensorFactors:
    """The factors that a bench file gives at `place`."""
    if entry.value is not None:
        return SensorFactors(to_db(entry.value / 100))
    origin, points = f"{bench.path}: {place}", entry.points or ()
    if entry.file:
        grid = _grid(bench.open_named(entry.file, place))
        origin, points = grid.origin, _points(grid, entry.column)
    seen: dict[float, float] = {}
    for at_mhz, percent in points:
        if seen.setdefault(at_mhz, percent) != percent:
            raise InputError(
                f"{origin}: {display.frequency(at_mhz)} has two values, {seen[at_mhz]:g} and {percent:g} %"
            )
    return SensorFactors(table_of(origin, ((at_mhz, to_db(percent / 100)) for at_mhz, percent in points)))


def _holds_point(cells: Sequence[str]) -> int:
    return int(sum(is_figure(cell.rstrip("% ")) for cell in cells) >= 2 and not _is_aside(cells))


def _is_aside(cells: Sequence[str]) -> bool:
    return bool(re.match(_ASIDE, cells[0], re.IGNORECASE)) and not re.fullmatch(_FAILED_CELL, cells[0])


def _grid(file: InputFile) -> Grid:
    if is_workbook(file.data):
        grids = read_sheets(file.data, file.path)
    else:
        grids = [read_grid(file.text, file.path, _holds_point, "\t;,| ")]
    grids = [grid for grid in grids if any(_holds_point(row.cells) for row in grid.rows)]
    if len(grids) != 1:
        raise InputError(f"{file.path}: expected one table of frequency and per cent, and found {len(grids)}")
    return grids[0]


def _points(grid: Grid, column: str | None) -> tuple[tuple[float, float], ...]:
    """Titles may stand above the headings, and notes below the rows."""
    held = [at for at, row in enumerate(grid.rows) if _holds_point(row.cells)]
    named = [
        at
        for at, row in enumerate(grid.rows[: held[0]])
        if len(row.cells) > 1 and words.says(words.FREQUENCY, words.plain_words(" ".join(row.cells)))
        if not any(is_figure(cell.rstrip("% ")) for cell in row.cells)
    ]
    heading = grid.rows[named[-1]] if named else Row(0, ["", ""])
    headings = [words.plain_words(cell) for cell in heading.cells]
    frequency = next((at for at, text in enumerate(headings) if words.says(words.FREQUENCY, text)), 0)
    factor = _factor_column(grid, headings, frequency, column)
    unit = found[0] if (found := re.search(r"[kmg]?hz", headings[frequency])) else ""
    first = named[-1] + 1 if named else held[0]
    last = max(at for at, row in enumerate(grid.rows) if at == held[-1] or is_figure(row.cell(frequency)))
    rows = [row for row in grid.rows[first : last + 1] if not _is_aside(row.cells)]
    notation = Notation(grid, lambda: (row.cell(at) for row in rows for at in (frequency, factor)))
    points, problems = [], []
    for row in rows:
        at = frequency
        try:
            if any(row.cells[len(headings) :]):
                raise ValueError("the row has more cells than headings; is a decimal comma taken for a separator?")
            at_mhz = frequency_mhz(notation.settled(row.cell(at), unit), unit)
            at = factor
            points.append((at_mhz, factor_percent(row.cell(at))))
        except ValueError as error:
            problems.append(f"{grid.place(row, at)}: {error if row.cell(at) else 'the cell is empty'}")
    if problems:
        raise InputError(problems)
    return tuple(points)


def _factor_column(grid: Grid, headings: Sequence[str], frequency: int, column: str | None) -> int:
    others = {at: text for at, text in enumerate(headings) if at != frequency}
    if column:
        found = [at for at, text in others.items() if words.plain_words(column) == text or column == column_letters(at)]
    else:
        possible = [at for at, text in others.items() if not words.says(_NO_FACTOR, text)]
        found = [at for at in possible if words.says(_FACTOR, others[at])] or possible
    if len(found) != 1:
        cause = f'no one column is headed "{column}"' if column else "no one column holds the factors in per cent"
        raise InputError(
            f'{grid.origin}: {cause}; head it "Cal factor (%)", or name it as in '
            'cal_factors = { file = "sensor.csv", column = "B" }'
        )
    return found[0]
