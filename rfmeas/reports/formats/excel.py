"""A report's tables as a workbook: one sheet each, with figures at full precision."""

import io
import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill

from rfmeas.files.grid import column_letters
from rfmeas.reports.document import Cell, Document, Formula, Heading, Table, text

_font = partial(Font, name="Calibri", size=11, bold=True)
_FONTS = {"good": _font(color="17603A"), "bad": _font(color="A11D1D")}
_LINE = 80
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def render(document: Document) -> bytes:
    """The workbook. Its first sheet has the title and the report's verdicts."""
    workbook = Workbook(write_only=True)
    cover = [[Cell(line)] for line in (document.subject, *document.imprint)]
    cover += [[text(each.text, each.tone)] for each in document.gist]
    _sheet(workbook, "Report", Table(document.title, (), cover), document)
    tables = (block for block in document.blocks if isinstance(block, Table))
    for table in tables:
        # Excel allows 31 characters, and none of these.
        name = re.sub(r"[][:*?/\\']", "", table.caption.removeprefix("Table ").split(",")[0])[:31].strip()
        _sheet(workbook, name, table.without_empty_columns() if table.headings else table, document)
    if workings := list(_workings(document)):
        _sheet(workbook, "Workings", Table("Workings", ("Section", "Formula"), workings), document)
    saved = io.BytesIO()
    workbook.save(saved)
    return saved.getvalue()


def _workings(document: Document) -> Iterator[list[Cell]]:
    """Each line of arithmetic as plain text, with the heading that it stands under."""
    heading = ""
    for block in document.blocks:
        if isinstance(block, Heading):
            heading = block.text
        elif isinstance(block, Formula):
            for runs in block.runs:
                yield [Cell(heading), Cell("".join(mark + part for mark, part in runs))]


def _sheet(workbook: Workbook, name: str, table: Table, document: Document) -> None:
    sheet: Any = workbook.create_sheet(name)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight, sheet.sheet_properties.pageSetUpPr.fitToPage = (
        "landscape",
        0,
        True,
    )
    for at, column in enumerate(zip(*islice(table.rows, table.most), strict=True)):
        longest = max(len(table.headings[at]) if table.headings else 0, *(len(cell.text) for cell in column))
        sheet.column_dimensions[column_letters(at)].width = min(longest + 4, _LINE + 10)
    top = [Cell(document.banner, tone="bad")] if document.banner else []
    if document.banner:
        sheet.oddHeader.center.text = document.banner
    if table.headings:
        sheet.freeze_panes = f"A{len(top) + 3}"
    for line in top:
        sheet.append([_cell(sheet, line, wraps=False)])
    caption = _cell(sheet, Cell(table.caption), wraps=False)
    caption.font = _font(size=13)
    sheet.append([caption])
    headings = [_cell(sheet, Cell(heading)) for heading in table.headings]
    for heading in headings:
        heading.font, heading.fill = _font(), PatternFill("solid", fgColor="EDF1F5")
    sheet.append(headings)
    for number, row in enumerate(table.rows, len(top) + 3):
        # Only Excel itself fits a row to its wrapped text.
        if (longest := max(len(cell.text) for cell in row)) > _LINE:
            sheet.row_dimensions[number].height = min(15 * math.ceil(longest / _LINE), 400)
        sheet.append([_cell(sheet, cell) for cell in row])


def _cell(sheet: Any, cell: Cell, wraps: bool = True) -> Any:
    if cell.number is None:
        written = WriteOnlyCell(sheet, cell.text)
        # Otherwise text that begins with = would become a formula.
        written.data_type = "s"
        if wraps and len(cell.text) > _LINE:
            written.alignment = _WRAPPED
    else:
        # The number is whole, but shows as many decimals as the page does.
        written = WriteOnlyCell(sheet, cell.number)
        decimals = len(cell.text.partition(".")[2])
        written.number_format = "0.000E+00" if "e" in cell.text else f"0.{'0' * decimals}".rstrip(".")
    if cell.tone != "plain":
        written.font = _FONTS[cell.tone]
    return written
