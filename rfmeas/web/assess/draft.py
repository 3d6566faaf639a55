"""What is open in the view: a file as it was read, and every change since. Nothing here writes to a file."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from rfmeas.auditing.outcome import Address
from rfmeas.basics.errors import InputError
from rfmeas.files.device import is_table_file
from rfmeas.files.grid import Grid, Row
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.power_table.layout import heading_fit
from rfmeas.files.table_formats import read_grids
from rfmeas.files.toml import Place, parse_toml, validated
from rfmeas.model.device import TableEntry

#: The options of `evaluate` that have a control each.
OPTIONS = ("distance", "rules", "population", "body", "gain", "frequency", "separate")


@dataclass(frozen=True)
class Draft:
    """A table, a device file, or a device file with its table. With neither, `unreadable` says why."""

    name: str
    table: InputFile | None = None
    device: InputFile | None = None
    #: How the device file names its table.
    entry: TableEntry | None = None
    unreadable: tuple[str, ...] = ()

    cells: Mapping[Address, str] = field(default_factory=dict)
    figures: Mapping[Place, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    #: As `--column` gives them.
    columns: Mapping[str, str] = field(default_factory=dict)
    audited: bool = False
    #: Which rows of a long table are shown.
    page: int = 0

    @property
    def edited(self) -> bool:
        """Whether anything differs from the file."""
        return bool(self.cells or self.figures or self.options or self.columns)

    @property
    def sheet(self) -> str | None:
        """The only sheet that is read, if the device file names one."""
        return self.entry.sheet if self.entry else None

    @property
    def all_columns(self) -> dict[str, str]:
        """The meanings that the device file states, and those that were stated since."""
        return {**(self.entry.columns if self.entry else {}), **self.columns}

    @cached_property
    def grids(self) -> list[Grid]:
        """The table's sheets with the edited cells."""
        sheets = (self.table.grids or ()) if self.table else ()
        return [
            _edited(grid, {cell: text for cell, text in self.cells.items() if cell.grid == at})
            for at, grid in enumerate(sheets)
        ]

    @cached_property
    def keys(self) -> dict[str, Any]:
        """The device file's keys with the edited figures. One that was emptied is left out."""
        keys = deepcopy(self.device.keys or {}) if self.device else {}
        for (*above, key), text in self.figures.items():
            holder: Any = keys
            for step in above:
                holder = holder[step]
            is_key = isinstance(holder, dict)
            if is_key and not text:
                holder.pop(key, None)
            else:
                holder[key] = _like(holder.get(key) if is_key else holder[key], text)
        return keys

    def table_file(self) -> InputFile | None:
        """The table as edited."""
        return self.table and replace(self.table, grids=self.grids)

    def file(self) -> InputFile:
        """What the command line would be given, had the edits been saved."""
        table = self.table_file()
        if self.device:
            return replace(self.device, keys=self.keys, named={self.entry.file: table} if self.entry and table else {})
        if table is None:
            raise InputError(self.unreadable)
        return table


def draft_of(name: str, data: bytes, folder: Path) -> Draft:
    """Open a file that lies at `name` in the folder, or is taken to. A device file names other files from there."""
    file = InputFile(Path(name), data)
    try:
        if is_table_file(file):
            return Draft(name, table=_with_grids(file))
        device = InputFile(folder / name, data, keys=parse_toml(file.text, file.path))
    except InputError as error:
        return Draft(name, unreadable=error.problems)
    # What is wrong with a device file's table is told when the device is read.
    return Problems().attempt(_with_its_table, name, device) or Draft(name, device=device)


def _with_its_table(name: str, device: InputFile) -> Draft:
    entry = validated(TableEntry, (device.keys or {}).get("table", {}), name)
    table = replace(device.open_named(entry.file, "table"), path=Path(name).parent / entry.file)
    return Draft(name, _with_grids(table), device, entry)


def _with_grids(file: InputFile) -> InputFile:
    return replace(file, grids=read_grids(file, heading_fit))


def _edited(grid: Grid, changes: Mapping[Address, str]) -> Grid:
    if not changes:
        return grid
    rows: dict[int, Sequence[str]] = {row.number: row.cells for row in grid.rows}
    for cell, text in changes.items():
        cells = list(rows.get(cell.row, ()))
        cells += [""] * (cell.column + 1 - len(cells))
        cells[cell.column] = text
        while cells and not cells[-1]:
            cells.pop()
        rows[cell.row] = cells
    return replace(grid, rows=[Row(number, rows[number]) for number in sorted(rows) if rows[number]])


def _like(original: object, text: str) -> object:
    """The text as the kind of value that the file has there, if it can be one."""
    if isinstance(original, bool):
        return {"true": True, "false": False}.get(text.lower(), text)
    return int(text) if isinstance(original, int) and text.isdecimal() and len(text) < 10 else text
