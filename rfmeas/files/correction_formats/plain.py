"""A table with headings: a column of frequencies, and columns of figures beside it."""

import math
import re
from collections.abc import Iterator, Sequence

from rfmeas.basics.errors import InputError
from rfmeas.files.correction_formats import words
from rfmeas.files.correction_formats.calibrated import with_origin
from rfmeas.files.correction_formats.choice import chosen
from rfmeas.files.correction_formats.columns import Column
from rfmeas.files.correction_formats.notes import Note, check_decibels, check_length, check_subject
from rfmeas.files.correction_formats.points import holds_point, is_figure, table_of
from rfmeas.files.correction_formats.request import Request
from rfmeas.files.correction_formats.signs import points_of
from rfmeas.files.grid import Grid, Row, column_letters, read_grid
from rfmeas.files.inputs import InputFile
from rfmeas.files.table_formats.workbook import NO_VALUE, is_workbook, read_sheets
from rfmeas.levels.tables import CorrectionTable
from rfmeas.units.numbers import NUMBER

#: A figure with a mark or a remark, such as `~10`, `10*` or `10 (nominal)`.
_MARKED_FIGURE = re.compile(rf"[~≈<>]? ?{NUMBER} ?(db)? ?($|[*†(±]|\+/-|nom|typ)")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?[AV]|#{3,}")
#: Larger figures can only be hertz.
_MOST_KILOHERTZ = 3e8


def read_plain(file: InputFile, request: Request) -> CorrectionTable:
    """Titles may stand above the headings, and notes below the rows."""
    grid = _grid(file)
    held = [at for at, row in enumerate(grid.rows) if holds_point(row.cells)]
    if not held:
        raise InputError(f"{file.path}: there are no rows of frequency and dB")
    first, headings = _headings(grid.rows, held)
    if grid.delimiter == " ":
        headings = _blank_separated(grid, first, held)
    frequency = _frequency_column(headings, grid.rows[held[-1]])
    last = max(at for at, row in enumerate(grid.rows) if at == held[-1] or is_figure(row.cell(frequency)))
    while not any(map(is_figure, grid.rows[first].cells)):
        first += 1
    repeated = grid.rows[first - 1].cells if first else None
    rows = [row for row in grid.rows[first : last + 1] if row.cells != repeated and not _is_comment(row)]
    if not rows:
        raise InputError(f"{file.path}: there are no rows of frequency and dB")

    columns = _columns(grid, rows, headings, frequency, request)
    notes = list(_notes(grid, rows, headings, {frequency, *(column.index for column in columns)}))
    check_length(notes, columns, request.kind)
    column = chosen(columns, request)
    points = points_of(column, request)
    check_subject(notes, column)
    check_decibels(notes, column, columns)
    titles = " ".join(cell for row in grid.rows[:first] for cell in row.cells)
    serial = re.search(r"(?i)\b(?:serial(?: n(?:umber|o\.?))?|s/n)\W+([\w/-]*\d[\w/-]*)", titles)
    table = table_of(grid.origin, points, serial=serial[1] if serial else None, column=column.label)
    return with_origin(table, notes, columns)


def _grid(file: InputFile) -> Grid:
    if not is_workbook(file.data):
        return read_grid(file.text, file.path, holds_point, "\t;,| ")
    sheets = [sheet for sheet in read_sheets(file.data, file.path) if any(holds_point(row.cells) for row in sheet.rows)]
    if len(sheets) != 1:
        raise InputError(f"{file.path}: a correction needs one sheet with rows of figures, and there are {len(sheets)}")
    return sheets[0]


def _headings(rows: Sequence[Row], held: list[int]) -> tuple[int, list[str]]:
    """Where the data begin, and each column's heading, joined with a row of units below it."""
    named = [
        at
        for at in sorted(set(range(held[-1])) - set(held))
        if len(rows[at].cells) > 1 and words.says(words.FREQUENCY, _words(rows[at]))
    ]
    above = [at for at in named if at < held[0]] or named[:1]
    width = max(len(rows[at].cells) for at in (*held, *above))
    if not above:
        return held[0], [""] * width
    heading_rows = [
        rows[at]
        for at in above[-2:]
        if at == above[-1] or (at == above[-1] - 1 and not words.says(words.FREQUENCY_WORD, _words(rows[above[-1]])))
    ]
    first = above[-1] + 1
    while not any(map(is_figure, rows[first].cells)):
        if len(rows[first].cells) > 1 and not _is_comment(rows[first]):
            heading_rows.append(rows[first])
        first += 1
    return above[-1] + 1, [" ".join(" ".join(row.cell(at) for row in heading_rows).split()) for at in range(width)]


def _blank_separated(grid: Grid, first: int, held: list[int]) -> list[str]:
    """Blanks split the headings too, so they cannot say which column is which."""
    if wide := next((grid.rows[at] for at in held if len(grid.rows[at].cells) != 2), None):
        raise InputError(f"{grid.place(wide)}: with blanks between them there must be two columns; save it as CSV")
    heading = (
        re.fullmatch(r"(\W*(?:freq\w*|f)?\W*(?:in )?[kmg]?hz\W*)(.*)", _words(grid.rows[first - 1])) if first else None
    )
    return [heading[1], heading[2]] if heading else ["", ""]


def _words(row: Row) -> str:
    return words.plain_words(" ".join(row.cells))


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "!")) and not (row.cell(1) and _SPREADSHEET_ERROR.fullmatch(row.cells[0]))


def _frequency_column(headings: Sequence[str], row: Row) -> int:
    named = [at for at, heading in enumerate(headings) if words.says(words.FREQUENCY, words.plain_words(heading))]
    if not named:
        return next(at for at, cell in enumerate(row.cells) if is_figure(cell))
    return min(named, key=lambda at: "db" in headings[at].lower())


def _columns(
    grid: Grid, rows: Sequence[Row], headings: Sequence[str], frequency: int, request: Request
) -> list[Column]:
    """Every column that has a figure in any row, but for the frequencies and the numbers of the rows."""
    unit = re.search(r"[kmg]?hz", words.plain_words(headings[frequency]))
    every = [
        Column(grid, rows, at, column_letters(at), heading, request.kind, frequency, unit[0] if unit else "")
        for at, heading in enumerate([*headings, *[""] * (max(len(row.cells) for row in rows) - len(headings))])
    ]
    frequencies = every.pop(frequency)
    if not unit and "hz" not in words.plain_words(rows[-1].cell(frequency)):
        in_hertz = any(figure > _MOST_KILOHERTZ for figure in frequencies.figures)
        advice = '"Frequency (Hz)"' if in_hertz else '"Frequency" with the unit that they are in: Hz, kHz, MHz or GHz'
        raise InputError(f"{frequencies.place}: the frequencies have no unit; head the column {advice}")
    columns = [column for column in every if _has_figures(column) and not _counts_rows(column)]
    for column in columns:
        if column.meaning == "frequency" and not (column.constant or _in_step(column, frequencies)):
            raise InputError(f"{column.place}: {column.label} has other frequencies; give them all in one column")
    columns = [column for column in columns if column.meaning != "frequency"]
    if not columns:
        raise InputError(f"{grid.origin}: there are no rows of frequency and dB")
    if grid.delimiter == "," and any(headings) and not columns[-1].heading and len(columns) > 1:
        raise InputError(
            f"{columns[-1].place}: the row has more cells than headings; is a decimal comma taken for a separator?"
        )
    return columns


def _has_figures(column: Column) -> bool:
    """A column of losses whose formulas failed is not an empty one."""
    cells = {row.cell(column.index) for row in column.rows} - {""}
    if any(is_figure(cell) or cell == NO_VALUE or _MARKED_FIGURE.match(words.plain_words(cell)) for cell in cells):
        return True
    return bool(cells - {"-", "–", "n/a", "N/A"}) and column.says(r"\bdb\b")


def _counts_rows(column: Column) -> bool:
    if column.index > column.frequency_index or column.meaning != "unnamed" or column.says(f"db|{words.PART}"):
        return False
    return any(column.figures == list(range(start, start + len(column.rows))) for start in (0, 1))


def _in_step(column: Column, frequencies: Column) -> bool:
    """Whether it has the same frequencies, perhaps in another unit."""
    pairs = list(zip(column.figures, frequencies.figures, strict=True))
    return any(all(math.isclose(a, b * 1000.0**power, rel_tol=0.005) for a, b in pairs) for power in range(-3, 4))


def _notes(grid: Grid, rows: Sequence[Row], headings: Sequence[str], read: set[int]) -> Iterator[Note]:
    """All the text that is neither a figure nor the heading of one."""
    if grid.sheet:
        yield grid.origin, grid.sheet
    numbers = {row.number for row in rows}
    for row in grid.rows:
        if row.number in numbers:
            yield from ((grid.place(row, at), cell) for at, cell in enumerate(row.cells) if cell and at not in read)
            continue
        own = {at for at in read if at < len(headings) and row.cell(at) in headings[at]}
        is_heading = all(at in own for at in read if row.cell(at))
        if text := ", ".join(cell for at, cell in enumerate(row.cells) if cell and not (is_heading and at in own)):
            yield grid.place(row), text
