"""The marked copy of a table as a workbook: a sheet of notes, then each sheet with its cells at their own addresses."""

import io
import math
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.hyperlink import Hyperlink

from rfmeas.auditing.outcome import EFFECTS, Address, Audit
from rfmeas.files.grid import Grid, column_letters
from rfmeas.reports.audit import phrases
from rfmeas.reports.audit.marks import STATUSES, Mark, marks_of, notes_of
from rfmeas.reports.markup import printable

_COLOURS = {
    "verdict": "F8CFCF",
    "understated": "FFE0BD",
    "overstated": "FFF3B8",
    "rounding": "F3F3F3",
    "unchecked": "E6E6E6",
    "remark": "E3EEFA",
    "follows": "EAF5EE",
}
#: The headings of the notes, with their columns' widths.
_NOTE_COLUMNS = {
    "Note": 6,
    "Finding": 24,
    "Cell": 16,
    "Heading": 24,
    "Printed": 12,
    "Should be": 12,
    "Working": 50,
    "Cause or remark": 60,
}
#: Spreadsheets are slow to open with many comments. Cells with later notes are marked, and explained in the list only.
_MOST_COMMENTS = 2000
_BOLD = Font(name="Calibri", size=11, bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_SIDE = Side("medium")
_BOX = Border(left=_SIDE, right=_SIDE, top=_SIDE, bottom=_SIDE)


def render(audit: Audit) -> bytes:
    """The workbook. Every cell is text, so a figure keeps its printed digits and nothing becomes a formula."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    # The user's sheets have the first claim to their names.
    sheets = [_copy(workbook, grid) for grid in audit.grids]
    notes = workbook.create_sheet(_free_name(workbook, "Audit"), 0)
    _list_notes(notes, audit, [sheet.title for sheet in sheets])
    marks = sorted(marks_of(audit).items(), key=lambda each: each[1].notes[0].number if each[1].notes else math.inf)
    for count, (address, mark) in enumerate(marks):
        _mark(sheets[address.grid], address, mark, commented=count < _MOST_COMMENTS)
    for sheet in workbook.worksheets:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight, sheet.page_setup.fitToPage = "landscape", 0, True
    saved = io.BytesIO()
    workbook.save(saved)
    return saved.getvalue()


def _free_name(workbook: Workbook, wanted: str) -> str:
    """Excel allows 31 characters, refuses a few signs, and takes no heed of case."""
    name = stem = re.sub(r"[][:*?/\\\n]", " ", printable(wanted))[:31].strip(" '") or "Table"
    number = 1
    while name.lower() in map(str.lower, workbook.sheetnames):
        number += 1
        name = f"{stem[:25]} {number}"
    return name


def _write(sheet: Any, row: int, column: int, text: str, wraps: bool = True) -> Any:
    cell = sheet.cell(row, column + 1, printable(text))
    # Otherwise text that begins with = would become a formula, at once or when it is edited.
    cell.data_type, cell.number_format = "s", "@"
    if wraps:
        cell.alignment = _WRAPPED
    return cell


def _copy(workbook: Workbook, grid: Grid) -> Any:
    sheet = workbook.create_sheet(_free_name(workbook, grid.sheet or "Table"))
    widths: dict[int, int] = {}
    for row in grid.rows:
        # A title or a footnote runs on over the empty cells beside it.
        alone = len(row.cells) == 1
        for column, text in enumerate(row.cells):
            if text:
                _write(sheet, row.number, column, text, wraps=not alone)
                widths[column] = max(widths.get(column, 0), 0 if alone else len(text))
    for column, width in widths.items():
        sheet.column_dimensions[column_letters(column)].width = min(max(width + 4, 10), 30)
    return sheet


def _mark(sheet: Any, address: Address, mark: Mark, commented: bool) -> None:
    cell = sheet.cell(address.row, address.column + 1)
    _style(cell, mark.status)
    # The format shows the sign, and leaves the cell's text as it was.
    cell.number_format = f'@" {mark.sign}"'
    if mark.notes and commented:
        lines = sum(1 + len(line) // 50 for line in mark.text.split("\n"))
        cell.comment = Comment(printable(mark.text)[:32_000], "rfmeas", width=400, height=20 * lines + 20)


def _style(cell: Any, status: str) -> None:
    cell.fill = PatternFill("solid", fgColor=_COLOURS[status])
    if status in EFFECTS:
        cell.font, cell.border = _BOLD, _BOX


def _list_notes(sheet: Any, audit: Audit, names: list[str]) -> None:
    legend = "Signs: " + "; ".join(" ".join(each) for each in STATUSES.values()) + "."
    top = (f"Audit of {audit.path.name}", phrases.outcome(audit), phrases.rules_used(audit), legend, phrases.SCOPE)
    for row, text in enumerate(top, 1):
        _write(sheet, row, 0, text, wraps=False)
    sheet["A1"].font = sheet["A2"].font = _BOLD
    headings = len(top) + 2
    for column, (heading, width) in enumerate(_NOTE_COLUMNS.items()):
        _write(sheet, headings, column, heading).font = _BOLD
        sheet.column_dimensions[column_letters(column)].width = width
    for note in notes_of(audit):
        row, cells = headings + note.number, phrases.places(audit, note.addresses)
        sheet.cell(row, 1, note.number).alignment = _WRAPPED
        texts = (note.label, cells, note.heading, note.printed, note.right, note.working, note.message)
        finding, link, *_ = (_write(sheet, row, column, text) for column, text in enumerate(texts, 1))
        _style(finding, note.status)
        if note.addresses:
            first = note.addresses[0]
            name = names[first.grid].replace("'", "''")
            target = f"'{name}'!{column_letters(first.column)}{first.row}"
            link.hyperlink = Hyperlink(link.coordinate, location=target)
