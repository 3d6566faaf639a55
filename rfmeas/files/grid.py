"""Rows and cells from delimited text, and the decimal mark that a file uses."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeVar

from rfmeas.basics.errors import InputError
from rfmeas.units.numbers import tidy

T = TypeVar("T")
#: How well a row was split: the higher, the better.
Fit = Callable[[Sequence[str]], int]

#: Rows that are not empty, besides one for the headings.
MAX_ROWS = 250_000
MAX_COLUMNS = 1000
_DELIMITERS = "\t;,|"
#: How many rows are looked at to choose how a text is split.
SAMPLE_ROWS = 300
#: `2,402` and `2.402`: a decimal mark, or a thousands separator?
_EITHER_WAY = re.compile(r"(?<![\d.,])(?<!\d )[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][+-]?\d)")
_DECIMAL = re.compile(r"\d([.,])\d+(?![\d.,])")
#: Thousands of these do not occur.
_NEVER_THOUSANDS = re.compile("db|ghz|%", re.IGNORECASE)


class Exact(str):
    """A spreadsheet's number as text. Its point is a decimal point, and says nothing of how text cells are written."""

    __slots__ = ("places",)
    #: How many decimals its format shows. The text has all that the number holds, and no trailing zeros.
    places: int


@dataclass(frozen=True, slots=True)
class Row:
    """A row that is not empty, with its number in the file and its trimmed cells."""

    number: int
    cells: Sequence[str]

    @property
    def first(self) -> str:
        """Its first cell that is not empty."""
        return next(filter(None, self.cells))

    def cell(self, column: int) -> str:
        """A cell's text; nothing if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """A table as its file has it. `origin` names the file, and the sheet if there is one."""

    origin: str
    rows: Sequence[Row]
    delimiter: str | None = None
    sheet: str | None = None

    def place(self, row: Row, column: int | None = None) -> str:
        """Where a row or a cell is, as a spreadsheet names it."""
        if column is None:
            return f"{self.origin}, {'line' if self.delimiter else 'row'} {row.number}"
        cell = f"cell {column_letters(column)}{row.number}"
        return f"{self.origin}, line {row.number}, {cell}" if self.delimiter else f"{self.origin}, {cell}"


class Notation:
    """How a file writes numbers, as far as the cells that hold them show."""

    def __init__(self, grid: Grid, cells: Callable[[], Iterable[str]]) -> None:
        self._delimiter, self._cells = grid.delimiter, cells

    @cached_property
    def _marks(self) -> set[str]:
        cells = {cell for cell in self._cells() if not isinstance(cell, Exact)}
        return {mark for cell in cells for mark in _DECIMAL.findall(_EITHER_WAY.sub("", cell))}

    def settled(self, cell: str, unit: str = "") -> str:
        """Tidy text with `2,402` and `2.402` written beyond doubt. ValueError if the file does not settle one."""
        text = tidy(cell, "8 dBm")
        if isinstance(cell, Exact) or _NEVER_THOUSANDS.search(text + unit):
            return text
        return _EITHER_WAY.sub(self._settle, text)

    def _settle(self, number: re.Match[str]) -> str:
        text, mark = number[0], number[1]
        # Semicolons go with decimal commas, and there a point may group thousands.
        if mark == "." and "," not in self._marks and (self._delimiter != ";" or self._marks):
            return text
        if len(self._marks) != 1:
            raise ValueError(
                f'"{text}" can mean {text.replace(mark, "")} or {text.replace(",", ".")}, and nothing else in the '
                f"file settles it; write {text.replace(mark, '')} or {text}0"
            )
        return text.replace(mark, "." if mark in self._marks else "")


def column_letters(column: int) -> str:
    """A, B, ... Z, AA."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def too_many_rows(origin: str | Path) -> InputError:
    """The error for a table over the limit."""
    return InputError(f"{origin}: the table has more than the limit of {MAX_ROWS:,} rows; split it")


def too_many_columns(place: str) -> InputError:
    """The error for a row over the limit."""
    return InputError(f"{place}: the row has more than the limit of {MAX_COLUMNS} columns")


def within_limit(rows: Iterable[T], origin: str | Path) -> list[T]:
    """The rows, of which none is taken once they are too many."""
    taken = list(islice(rows, MAX_ROWS + 2))
    if len(taken) > MAX_ROWS + 1:
        raise too_many_rows(origin)
    return taken


def read_grid(text: str, path: Path, fit: Fit, delimiters: str = _DELIMITERS) -> Grid:
    """Split text by the delimiter under which its first rows `fit` best, unless a line `sep=;` names one."""
    if stated := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiters, text = stated[1], text[stated.end() - 1 :]

    def score(delimiter: str) -> int:
        head = _rows(text[:200_000], path, delimiter, strict=False)
        return sum(fit(row.cells) for row in islice(head, SAMPLE_ROWS))

    delimiter = max(delimiters, key=score)
    return Grid(str(path), within_limit(_rows(text, path, delimiter, strict=True), path), delimiter)


def _rows(text: str, path: Path, delimiter: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    number = 1
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            while trimmed and not trimmed[-1]:
                trimmed.pop()
            if strict and len(trimmed) > MAX_COLUMNS:
                raise too_many_columns(f"{path}, line {number}")
            # A stray quote takes the following rows into one cell, where they would be lost.
            if strict and reader.line_num > number and any(_holds_rows(cell, delimiter) for cell in trimmed):
                raise InputError(f"{path}, line {number}: a quotation mark is not closed before the next rows")
            if trimmed:
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {number}: cannot be read as a table ({error})") from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    return any(
        re.search(rf"{re.escape(delimiter)} *[-+]?\d|\d *{re.escape(delimiter)}", line) for line in cell.split("\n")[1:]
    )
