"""Find the tables in a sheet: their headings, their rows, and what is neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rfmeas.files.grid import Grid, Row, column_letters
from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.figures import LONGEST, is_band, is_figure, number_in
from rfmeas.files.power_table.headings import FREQUENCIES, LEVELS, Column, columns_of, has, is_table, is_unit
from rfmeas.files.power_table.options import Meanings
from rfmeas.files.power_table.shapes import Turned
from rfmeas.files.table_formats.workbook import DATE, NO_VALUE

NOTE = re.compile(r"(?i)(notes?|remarks?|comments?|注|备注)(\W|\d|$)")
_PROSE = re.compile(r"[^\W\d]{2}\W+[^\W\d]{2}")
_SENTENCE = re.compile(r"[*#†]|.*[:：]|.*[^\W\d]{2}\W+[^\W\d]+\W+[^\W\d]{2}")


@dataclass
class Block:
    """The rows under one set of headings."""

    grid: Grid
    columns: list[Column]
    heading: Row
    rows: list[Row] = field(default_factory=list)
    #: A row under it that adds its rows up.
    sum_row: Row | None = None
    #: The titles and notes around it, in lower case.
    notes: str = ""

    def __post_init__(self) -> None:
        self._frequencies = [column.index for column in self.columns if column.key in FREQUENCIES]
        self._levels = [column.index for column in self.columns if column.key in LEVELS]

    def having(self, *keys: str | None) -> list[Column]:
        """The columns with one of these meanings."""
        return [column for column in self.columns if column.key in keys]

    def plainly_holds(self, row: Row) -> bool:
        """Whether a row has a figure for its level, and a figure or a band's name for its frequency."""
        level = not self._levels or any(is_figure(row.cell(at)) for at in self._levels)
        if not self._frequencies:
            return level and any(map(is_figure, row.cells))
        return level and (any(is_figure(row.cell(at)) for at in self._frequencies) or self.names_a_band(row))

    def names_a_band(self, row: Row) -> bool:
        """Whether a row's frequency is the name of a band."""
        return any(is_band(row.cell(at)) for at in self._frequencies)

    def may_hold(self, row: Row) -> bool:
        """Whether another row may have been meant as data. If so it is read, and what it lacks is an error."""
        frequencies, levels = (
            [row.cell(at)[:LONGEST] for at in places if row.cell(at)] for places in (self._frequencies, self._levels)
        )
        texts = [cell[:LONGEST] for cell in row.cells if re.search(r"\w", cell)]
        if not texts or NOTE.match(texts[0]) or (len(texts) == 1 and not re.fullmatch(r"[\d\W]+\w{0,3}", texts[0])):
            return False
        # The commas of a remark spread it over the columns.
        if any(_PROSE.search(cell) and cell not in (DATE, NO_VALUE) for cell in frequencies + levels):
            return any(is_figure(cell) and not _PROSE.search(cell) for cell in levels + frequencies)
        if texts[0].endswith((":", "：")) and not (frequencies and levels):
            return False
        return bool(frequencies and levels) or any(map(is_figure, frequencies + levels))


@dataclass
class Layout:
    """A sheet's blocks. `passed_over` has every other row, and `doubtful` those that may have been meant as data."""

    grid: Grid
    blocks: list[Block] = field(default_factory=list)
    passed_over: list[Row] = field(default_factory=list)
    doubtful: list[Row] = field(default_factory=list)


def heading_fit(cells: Sequence[str]) -> int:
    """How much a row looks like the headings of a power table, or like a label with its figure."""
    if not 1 < len(cells) <= 1000:
        return 0
    if any(map(is_figure, cells)):
        return int(not is_figure(cells[0]) and is_figure(cells[1]) and columns_of(cells[:1])[0].holds_figures)
    columns = columns_of(cells)
    return 1 + 10 * len({column.key for column in columns} - {None}) * (100 if is_table(columns) else 1)


def row_names(grid: Grid, number: int) -> tuple[str, ...]:
    """What `--column` may call a row, the most exact name first."""
    return (f"{grid.sheet}!row {number}", f"row {number}") if grid.sheet else (f"row {number}",)


def layout_of(grid: Grid, meanings: Meanings) -> Layout:
    """A row of headings or of units may come again further down, with the same columns or others."""
    layout = Layout(grid)
    rows = list(grid.rows)
    if meanings and not isinstance(grid, Turned):
        rows = [row for row in rows if not meanings.ignores(*row_names(grid, row.number))]
    at = 0
    titles: list[tuple[Block, Row]] = []
    while at < len(rows):
        row, at = rows[at], at + 1
        below = rows[at] if at < len(rows) else None
        block = layout.blocks[-1] if layout.blocks else None
        if block and block.plainly_holds(row):
            block.rows.append(row)
        elif heading := _heading(grid, row, rows[at : at + 3], meanings):
            layout.blocks.append(Block(grid, heading[0], row))
            at += heading[1]
        elif block and any(map(is_unit, row.cells)) and all(is_unit(cell) or len(cell) < 2 for cell in row.cells):
            columns = columns_of([column.heading for column in block.columns], row.cells)
            layout.blocks.append(Block(grid, _named(grid, row, columns, meanings), row))
        elif block and block.may_hold(row):
            block.rows.append(row)
        elif block and _adds_up(row):
            block.sum_row = row
        elif block and below and (named := _named_by(row, below, block)):
            rows[at] = named
        else:
            layout.passed_over.append(row)
            if block and block.names_a_band(row):
                titles.append((block, row))
            first = row.first[:LONGEST]
            is_title = block and re.search(r"\w", first) and not (NOTE.match(first) or _SENTENCE.match(first))
            if is_title or sum(map(is_figure, row.cells)) > 2:
                layout.doubtful.append(row)
    _take_back(layout, titles)
    return layout


def _adds_up(row: Row) -> bool:
    return bool(re.match(vocabulary.SUM_ROW, row.first.lower())) and any(map(is_figure, row.cells))


def _take_back(layout: Layout, titles: Sequence[tuple[Block, Row]]) -> None:
    """A band's name without a level is a title among numeric frequencies, but an incomplete row among names."""
    for block in layout.blocks:
        rows = [row for owner, row in titles if owner is block]
        if rows and any(map(block.names_a_band, block.rows)):
            block.rows = sorted(block.rows + rows, key=lambda row: row.number)
            taken = {row.number for row in rows}
            layout.passed_over = [row for row in layout.passed_over if row.number not in taken]
            layout.doubtful = [row for row in layout.doubtful if row.number not in taken]


def _named_by(row: Row, below: Row, block: Block) -> Row | None:
    """The next row with its source filled in, if this one holds that name and no figure."""
    at = next((column.index for column in block.having("source")), None)
    if at is None or not row.cell(at) or any(map(is_figure, row.cells)) or NOTE.match(row.cell(at)):
        return None
    if below.cell(at) or not block.plainly_holds(below):
        return None
    width = max(at + 1, len(below.cells))
    return Row(below.number, [row.cell(at) if index == at else below.cell(index) for index in range(width)])


def _heading(grid: Grid, row: Row, after: Sequence[Row], meanings: Meanings) -> tuple[list[Column], int] | None:
    """The columns, and how many further rows they took. One part of a table may lack a frequency or a level."""
    if sum(map(bool, row.cells)) < 2:
        return None
    alone = _named(grid, row, _across(columns_of(row.cells), row.cells), meanings)
    if sum(is_figure(row.cell(each.index)) and not each.frequency for each in alone) > 1:
        return None
    below = after[0] if after else Row(0, ())
    only_units = all(is_unit(cell) for cell in below.cells if cell)
    # A heading that is merged over both rows stands in each, and does not make the second a table of its own.
    own = ["" if cell == row.cell(at) else cell for at, cell in enumerate(below.cells)]
    merged = any(own) and any(mine != cell for mine, cell in zip(own, below.cells, strict=True))
    # Nor does a bare "(MHz)" under "Frequency".
    has_hertz = any(
        is_unit(each.heading) and row.cell(each.index) for each in columns_of(own) if each.key in FREQUENCIES
    )
    is_lower_half = only_units or has_hertz or not is_table(columns_of(own if merged else below.cells))
    if not any(map(is_figure, below.cells)) and below.cells and is_lower_half:
        joined = _named(grid, row, columns_of(row.cells, below.cells), meanings)
        # A word under a heading that spans two columns belongs to the headings.
        spanned = any(cell and not row.cell(at) for at, cell in enumerate(below.cells) if at)
        if len(after) > 1 and (channels := _channels_below(joined, after[1])) and _heads(channels, after[2:]):
            return _named(grid, row, channels, meanings), 2
        if (spanned or _knowledge(joined) > _knowledge(alone)) and _heads(joined, after[1:]):
            return joined, 1
    if (channels := _channels_below(alone, below)) and _heads(channels, after[1:]):
        return _named(grid, row, channels, meanings), 1
    return (alone, 0) if _heads(alone, after) else None


def _heads(columns: Sequence[Column], after: Sequence[Row]) -> bool:
    if is_table(columns):
        return True
    telling = (each for each in columns if each.key in (*LEVELS, *FREQUENCIES) or each.unit in vocabulary.POWERS)
    return bool(after) and any(is_figure(after[0].cell(each.index)) and not is_figure(each.heading) for each in telling)


def _across(columns: list[Column], cells: Sequence[str]) -> list[Column]:
    """Headings such as `Power (dBm), 2402 MHz, 2440 MHz` or `2402 MHz power (dBm)` name their column's channel."""
    level = next((each for each in columns if each.key in LEVELS and each.unit in vocabulary.POWERS), None)
    if level is None or has([each for each in columns if not re.search(r"\d", each.heading)], FREQUENCIES):
        return columns
    found = [
        re.search(r"(?i)\d[\d.]* ?[mg]hz\b", cell[:LONGEST]) if each.per_mhz is None else None
        for each, cell in zip(columns, cells, strict=True)
    ]
    return [
        replace(each if each.key in LEVELS else level, index=each.index, heading=each.heading, frequency=match[0])
        if match and each.key in (*LEVELS, *FREQUENCIES)
        else each
        for each, match in zip(columns, found, strict=True)
    ]


def _channels_below(columns: Sequence[Column], below: Row) -> list[Column] | None:
    """A second row that has frequencies under the heading of a level, and nothing else."""
    result = [*columns, *(Column(at, "", None) for at in range(len(columns), len(below.cells)))]
    level = None
    for column in result[:]:
        level = column if column.key in LEVELS else None if column.heading else level
        if (cell := below.cell(column.index)) and cell != column.heading:
            number = number_in(cell)
            if not (level and number and (number[0] >= 300 or "hz" in cell.lower()) and level.unit.startswith("dB")):
                return None
            frequency = cell if "hz" in cell.lower() else f"{cell} MHz"
            result[column.index] = replace(level, index=column.index, frequency=frequency)
    return result if any(each.frequency for each in result) else None


def _named(grid: Grid, heading: Row, columns: Sequence[Column], meanings: Meanings) -> list[Column]:
    """Each column with its name and place, and with any meaning that the user gave it."""
    return [named(grid, heading, column, meanings) for column in columns]


def named(grid: Grid, heading: Row, column: Column, meanings: Meanings) -> Column:
    """A column is named by the cell of its heading, or by its row if the labels run down the side."""
    letters = column_letters(column.index)
    names: tuple[str, ...] = (f"{letters}{heading.number}", letters)
    if isinstance(grid, Turned):
        names = row_names(grid, grid.numbers[column.index])
    elif grid.sheet:
        names = (*(f"{grid.sheet}!{name}" for name in names), *names)
    return meanings.applied(replace(column, name=names[0], place=grid.place(heading, column.index)), *names)


def _knowledge(columns: Sequence[Column]) -> int:
    return sum(1 + bool(column.unit) for column in columns if column.key)
