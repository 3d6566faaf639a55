"""The sheets of a spreadsheet as grids of text, with each cell as a person would read it."""

import io
import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid
from rfmeas.files.kinds import OLD_OFFICE, ZIP
from rfmeas.files.table_formats.merged import merged_rows
from rfmeas.files.table_formats.number_formats import shown_number, shown_text
from rfmeas.files.table_formats.rich_text import Style, plain_text
from rfmeas.files.table_formats.xlsx import DATE, NO_VALUE, xlsx_sheets

__all__ = ["DATE", "NO_VALUE", "is_workbook", "read_sheets"]


def is_workbook(data: bytes) -> bool:
    """Whether a file is a spreadsheet, whatever its name."""
    return data.startswith((ZIP, OLD_OFFICE))


def read_sheets(data: bytes, path: Path) -> list[Grid]:
    """Every sheet. A merged cell's text is given to all the rows that it spans."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(xlsx_sheets(data, path) if data.startswith(ZIP) else _xls_sheets(data, path))
    except InputError:
        raise
    except Exception as error:
        # The libraries raise whatever their zip and XML parsers do.
        if "WordDocument".encode("utf-16-le") in data:
            raise InputError(f"{path}: an old Word file cannot be read; save it as .docx") from None
        raise InputError(
            f"{path}: cannot be read as a spreadsheet; it may be damaged or have a password ({error})"
        ) from None


def _xls_sheets(data: bytes, path: Path) -> Iterator[Grid]:
    """This format has too few rows and columns to pass the limits."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def style(font_index: int) -> Style:
        font = book.font_list[font_index]
        return "struck" if font.struck_out else "raised" if font.escapement == 1 else "plain"

    def shown(cell: Any, runs: list[tuple[int, int]] | None) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return DATE
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        cell_format = book.xf_list[cell.xf_index]
        number_format = getattr(book.format_map.get(cell_format.format_key), "format_str", None) or ""
        if not isinstance(cell.value, str):
            return shown_number(cell.value, number_format)
        text = cell.value.strip()
        if runs:
            starts = pairwise([(0, cell_format.font_index), *runs, (len(cell.value), 0)])
            text = plain_text((cell.value[start:end], style(font)) for (start, font), (end, _) in starts)
        return shown_text(text, number_format)

    for sheet in book.sheets():
        rows = {
            at + 1: [shown(cell, sheet.rich_text_runlist_map.get((at, column))) for column, cell in enumerate(row)]
            for at, row in enumerate(sheet.get_rows())
        }
        merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        yield Grid(f'{path}, sheet "{sheet.name}"', merged_rows(rows, merges), sheet=sheet.name)
