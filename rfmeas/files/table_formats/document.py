"""The tables of a document as grids, each with the paragraphs that belong to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import MAX_COLUMNS, Grid, Row, too_many_columns, within_limit
from rfmeas.files.table_formats.merged import Merge, merged_rows

PARAGRAPHS_ABOVE = 5
_NOTE = re.compile(r"(?i)(notes?|remarks?|anmerkung(en)?|hinweis)(\W|\d|$)|[注註备備주비※*†‡]|\(?\d\)|\d\. ")


@dataclass
class Table:
    """A table while it is read. Tables are numbered in the order in which they begin."""

    number: int
    rows: dict[int, list[str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)

    def put(self, row: int, column: int, text: str, path: Path) -> None:
        """Set a cell. Rows count from 1 and columns from 0."""
        if not text:
            return
        if column >= MAX_COLUMNS:
            raise too_many_columns(f"{path}, table {self.number}, row {row}")
        cells = self.rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    def as_text(self) -> str:
        """What stands for this table in the cell that holds it, so that the cell does not count as empty."""
        texts = [cell for cells in self.rows.values() for cell in cells if cell]
        return f"[table {self.number}]" if len(texts) > 1 else "".join(texts)


@dataclass(frozen=True)
class _DocumentGrid(Grid):
    """Its places count the table's own rows, which are those from `first` to `last`."""

    first: int = 1
    last: int = 1

    def place(self, row: Row, column: int | None = None) -> str:
        if not self.first <= row.number <= self.last:
            return f"{self.origin}, the text {'above' if row.number < self.first else 'below'} it"
        return super().place(Row(row.number - self.first + 1, row.cells), column)


def attach_paragraphs(blocks: Sequence[str | Table]) -> None:
    """Give each table the notes just below it, and the last paragraphs above it that are no such notes."""
    previous: Table | None = None
    paragraphs: list[str] = []
    for block in [*blocks, None]:
        if isinstance(block, str):
            paragraphs += filter(None, [block])
            continue
        notes = list(takewhile(_NOTE.match, paragraphs)) if previous else []
        if previous:
            previous.below[:0] = notes
        if block:
            block.above = paragraphs[len(notes) :][-PARAGRAPHS_ABOVE:]
        previous, paragraphs = block, []


def grids_of(tables: Sequence[Table], path: Path) -> list[Grid]:
    """One grid for each table, named as a sheet is."""
    if not tables:
        raise InputError(f"{path}: there is no table in this document; a picture of one cannot be read")
    return [_grid(table, f"{path}, table {table.number}") for table in tables]


def _grid(table: Table, origin: str) -> Grid:
    own, before = within_limit(merged_rows(table.rows, table.merges), origin), len(table.above)
    last = before + (own[-1].number if own else 0)
    rows = [
        *(Row(number, [text]) for number, text in enumerate(table.above, 1)),
        *(Row(before + row.number, row.cells) for row in own),
        *(Row(number, [text]) for number, text in enumerate(table.below, last + 1)),
    ]
    return _DocumentGrid(origin, rows, sheet=f"Table {table.number}", first=before + 1, last=last)
