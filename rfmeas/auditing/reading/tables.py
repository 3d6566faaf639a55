"""The tables of a file, found as `evaluate` finds them, with each cell's place in the file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from rfmeas.auditing.outcome import Address
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.cells import series_of, unit_in
from rfmeas.auditing.reading.neighbours import SUM
from rfmeas.files.grid import Grid, Notation, Row
from rfmeas.files.power_table import context, lines, vocabulary
from rfmeas.files.power_table.figures import is_figure
from rfmeas.files.power_table.headings import FREQUENCIES, LABELS, LEVELS, RESULTS, Column, columns_of
from rfmeas.files.power_table.layout import Block, Layout, layout_of, named
from rfmeas.files.power_table.options import Meanings
from rfmeas.files.power_table.shapes import Turned, shaped

#: A title that makes limits of the columns under it, such as "E (V/m)", and the units that those may have.
_OVER_LIMITS = r"((?!and )\w+ ){0,3}(limits?|reference levels?)"
_LIMITED = (*vocabulary.DENSITIES, "V/m", "A/m")
_NUMBER = re.compile(r"\d+[.,]\d+").fullmatch
#: These name a sum only in a row that has few figures.
_MAY_NAME_A_SUM = r"\b(sum|combin(ed|ation)|aggregate|cumulative)\b|\w ?\+ ?[a-z]"


def tables_of(grids: Sequence[Grid], meanings: Meanings) -> list[Table]:
    """A table that is printed in two parts, with the same rows in each, is one table."""
    tables: list[Table] = []
    for at, grid in enumerate(grids):
        if grid.sheet and meanings.ignores(grid.sheet):
            continue
        for part in shaped(grid):
            layout = layout_of(part, meanings)
            layout.blocks = [block for block in layout.blocks if block.rows] or _without_power(layout, meanings)
            _add_tables_of_sums(layout, meanings)
            for block in layout.blocks:
                context.add_unheaded(block, meanings)
            lines.stated_in_lines(layout, meanings)
            notation = Notation(part, partial(_figure_cells, layout.blocks))
            for block in layout.blocks:
                for route, own in _by_route(block):
                    table = _table(own, layout, grid, at, notation)
                    table.route = route
                    _add(table, tables)
    # What a sheet with rows of its own says of workers or limbs is about those rows.
    with_rows = {each.grid for table in tables for each in table.series if each.cells and each.column.key in LEVELS}
    covers = [grid for at, grid in enumerate(grids) if at not in with_rows] if len(grids) > 1 else []
    words = " ".join({cell for grid in covers for row in grid.rows[:100] for cell in row.cells}).lower()
    for table in tables:
        table.elsewhere = words
    return tables


def _add(table: Table, tables: list[Table]) -> None:
    if tables and _goes_on(tables[-1], table):
        tables[-1].series += table.series
        tables[-1].totals += table.totals
        tables[-1].strays += table.strays
        tables[-1].notes += f" {table.notes}"
    else:
        tables.append(table)


def _by_route(block: Block) -> Iterator[tuple[str, Block]]:
    """Rows whose value and limit are of several kinds, as a column of routes or of units says, are several tables."""
    routes, units = [each for each in block.columns if each.words == "route"], block.having("unit")
    if not routes and not units:
        yield "", block
        return
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in block.rows:
        key = (" ".join(each.cell(row).lower() for each in routes), *(each.cell(row) for each in units))
        groups.setdefault(key, []).append(row)
    for (route, *named_units), rows in groups.items():
        columns = list(block.columns)
        for column, text in zip(units, named_units, strict=True):
            # It is the unit of the column before it, and of a value before that one's limit.
            for at, each in enumerate(columns):
                is_its = each.index == column.index - 1 or (each.index == column.index - 2 and each.words == "value")
                if is_its and not each.unit and re.search(r"\w", text):
                    columns[at] = replace(each, unit=unit_in(text) or text)
        yield route, replace(block, columns=columns, rows=rows)


def _without_power(layout: Layout, meanings: Meanings) -> list[Block]:
    """A table with neither power nor frequency, such as a manual's distances for each antenna."""
    rows = layout.grid.rows
    for at, row in enumerate(rows[:200]):
        below = [each for each in rows[at + 1 :] if sum(map(is_figure, each.cells)) > 1]
        if below and sum(map(bool, row.cells)) > 1 and not any(map(is_figure, row.cells)):
            layout.passed_over = list(rows[:at])
            columns = [named(layout.grid, row, each, meanings) for each in columns_of(row.cells)]
            return [Block(layout.grid, columns, row, below)]
    return []


def _add_tables_of_sums(layout: Layout, meanings: Meanings) -> None:
    """Under a table, a small one may set ratios side by side and add them up."""
    rows = layout.grid.rows
    taken = {block.heading.number for block in layout.blocks}
    for at, row in enumerate(rows if not isinstance(layout.grid, Turned) else ()):
        if row.number in taken or any(map(is_figure, row.cells)) or not re.search(SUM, " ".join(row.cells[2:]).lower()):
            continue
        below = list(takewhile(lambda each: sum(map(is_figure, each.cells)) > 1, rows[at + 1 :]))
        columns = [named(layout.grid, row, each, meanings) for each in columns_of(row.cells)]
        if below and row.number - 1 not in taken and not any(each.unit in vocabulary.POWERS for each in columns):
            for block in layout.blocks:
                block.rows = [each for each in block.rows if not row.number <= each.number <= below[-1].number]
            layout.blocks = [*(each for each in layout.blocks if each.rows), Block(layout.grid, columns, row, below)]


def _figure_cells(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        for column in block.columns:
            if column.key not in (*LABELS, "title"):
                yield from filter(is_figure, set(map(column.cell, block.rows)))


def _is_total(row: Row) -> bool:
    name = next((each for each in row.cells if each and not is_figure(each)), "").lower()
    is_sparse = row.cells[1:].count("") > 1 and sum(map(is_figure, row.cells)) <= 2
    return bool(re.match(vocabulary.SUM_ROW, name) or (is_sparse and re.search(_MAY_NAME_A_SUM, name)))


def _table(block: Block, layout: Layout, sheet: Grid, at: int, notation: Notation) -> Table:
    sums = [row for row in block.rows if _is_total(row) and not _has_frequency(block, row)]
    numbers = {row.number for row in sums}
    rows = [row for row in block.rows if row.number not in numbers] or block.rows
    # The reader keeps only the last of several rows of sums, and passes over those that name no sum first.
    end = min((each.heading.number for each in layout.blocks if each.heading.number > rows[0].number), default=np.inf)
    if not isinstance(block.grid, Turned):
        sums = [row for row in block.grid.rows if rows[0].number < row.number < end and _is_total(row)]
        sums = [row for row in sums if not _has_frequency(block, row) and any(map(is_figure, row.cells))]
    table = Table([], len(rows), f"{sheet.sheet or ''} {block.notes}".lower())
    if not isinstance(block.grid, Turned):
        read = {row.number for each in layout.blocks for row in each.rows} | {row.number for row in sums}
        left = [row for row in layout.passed_over if rows[0].number < row.number < end and row.number not in read]
        results = [each.index for each in block.having(None, *RESULTS) if each.lines is None and each.index > 1]
        table.strays = [Address(at, row.number, each) for row in left for each in results if _NUMBER(row.cell(each))]
    for column in block.columns:
        if column.key == "title":
            continue
        column = _with_unit(column, block, sheet)
        column = replace(column, heading=f"{column.above} {column.heading}".strip())
        if column.unit in _LIMITED and re.fullmatch(_OVER_LIMITS, column.above.lower()):
            column = replace(column, words=f"{column.words} limit")
        own = _read(column, rows, block.grid, at, notation)
        table.series += own
        start = 0
        for row in sums if column.lines is None else ():
            stop = sum(each.number < row.number for each in rows)
            total = _read(column, [row], block.grid, at, notation)[0]
            if total.present[0] or (column.key == "verdict" and total.texts[0]):
                table.totals.append((own[0], total, range(start if start < stop else 0, stop)))
            start = stop
    return table


def _has_frequency(block: Block, row: Row) -> bool:
    return any(is_figure(row.cell(each.index)) for each in block.having(*FREQUENCIES) if each.lines is None)


def _with_unit(column: Column, block: Block, sheet: Grid) -> Column:
    """Units that only an audit needs, such as an area's, in the heading or beside the figure."""
    texts = re.findall(r"[(\[]([^()\[\]]+)[)\]]", column.heading)[-1:]
    if isinstance(block.grid, Turned) and column.lines is None and column.index < len(block.grid.numbers):
        number = block.grid.numbers[column.index]
        texts += next(row.cells[2:] for row in sheet.rows if row.number == number)
    unit = next(filter(None, map(unit_in, texts)), "")
    return replace(column, unit=unit) if unit and not column.unit else column


def _read(column: Column, rows: Sequence[Row], grid: Grid, at: int, notation: Notation) -> list[Series]:
    found = series_of(column, [column.cell(row) for row in rows], notation)
    if column.lines is None:
        if isinstance(grid, Turned):
            cells = [(grid.numbers[column.index], row.number - 1) for row in rows]
        else:
            cells = [(row.number, column.index) for row in rows]
        for each in found:
            each.cells, each.grid = cells, at
    return found


def _goes_on(first: Table, second: Table) -> bool:
    """They have the same rows, and the second is no table of the same kind."""
    if first.rows != second.rows or first.route or second.route:
        return False

    def of(table: Table, keys: Sequence[str]) -> list[Series]:
        return [each for each in table.series if each.column.key in keys and each.cells]

    # On the next sheet, or in a document's next table, only the results of these levels go on.
    apart = max(each.grid for each in second.series) - max(each.grid for each in first.series)
    if apart > 1 or (apart and (of(first, RESULTS) or not of(second, ("limit", "density")))):
        return False
    labels = [[list(each.texts) for each in of(table, LABELS)] for table in (first, second)]
    if all(labels) and not any(each in labels[0] for each in labels[1]):
        return False
    ours, theirs = of(first, FREQUENCIES), of(second, FREQUENCIES)
    if not theirs:
        return not of(first, LEVELS) or (all(labels) and not of(second, LEVELS))
    lacking = any(bool(of(first, keys)) != bool(of(second, keys)) for keys in (LEVELS, ("gain",), ("distance",)))
    return lacking and bool(ours) and np.allclose(ours[0].values, theirs[0].values, equal_nan=True)
