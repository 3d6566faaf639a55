"""A lab's power table as the modes of its sources, with every doubt about how it was read.

Bytes become grids, `shapes` and `layout` find the blocks of rows in them, `headings` and `context` give each column a
meaning, `rows` reads them, and `doubts` lists what could be read in another way.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rfmeas.basics.errors import MOST_PROBLEMS_SHOWN, InputError
from rfmeas.basics.findings import Finding
from rfmeas.basics.findings import listed as listed
from rfmeas.files.grid import Grid, Notation
from rfmeas.files.inputs import InputFile
from rfmeas.files.power_table import account, context, lines, parts, prose, results, sources
from rfmeas.files.power_table import doubts as doubts
from rfmeas.files.power_table.cells import CellReader, holds_a_name
from rfmeas.files.power_table.doubts import Doubt
from rfmeas.files.power_table.doubts.columns import of_block
from rfmeas.files.power_table.doubts.radios import of_sources
from rfmeas.files.power_table.doubts.unread_rows import of_unread
from rfmeas.files.power_table.figures import is_figure as is_figure
from rfmeas.files.power_table.headings import FREQUENCIES as FREQUENCIES
from rfmeas.files.power_table.headings import LEVELS, Column
from rfmeas.files.power_table.headings import columns_of as columns_of
from rfmeas.files.power_table.headings import has as has
from rfmeas.files.power_table.layout import Block, Layout, heading_fit, layout_of
from rfmeas.files.power_table.options import EITHER as EITHER
from rfmeas.files.power_table.options import Meanings, TableOptions
from rfmeas.files.power_table.options import in_words as in_words
from rfmeas.files.power_table.refusals import _lacking as _lacking
from rfmeas.files.power_table.refusals import no_headings, unreadable
from rfmeas.files.power_table.rows import RowReader, TableRow
from rfmeas.files.power_table.shapes import shaped
from rfmeas.files.power_table.vocabulary import POWERS as POWERS
from rfmeas.files.table_formats import read_grids
from rfmeas.model.spelling import suggestion


@dataclass
class PowerTable:
    """The rows of each source; those under None had no source column. `notes` say how the file was read."""

    sources: dict[str | None, list[TableRow]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    #: The keys of an exposure that the table states.
    exposure: dict[str, Any] = field(default_factory=dict)

    @property
    def rows(self) -> Iterator[TableRow]:
        """Every row."""
        return (row for rows in self.sources.values() for row in rows)


def read_power_table(file: InputFile, options: TableOptions | None = None) -> PowerTable:
    """Read every sheet that has such a table, or the one named. Every figure is used or accounted for."""
    options = options or TableOptions()
    meanings = Meanings(options)
    layouts = _layouts(file, options, meanings)
    table, problems, rows = PowerTable(), list[str](), list[TableRow]()
    if not any(layout.blocks for layout in layouts):
        raise no_headings(file, layouts)
    for layout in layouts:
        used = _prepare(layout, meanings, options)
        cells = CellReader(
            Notation(layout.grid, partial(_figure_cells, layout.blocks)), set(_with_percent(layout.blocks))
        )
        for block in layout.blocks:
            own = _read_block(block, cells, options, problems)
            if own and not problems:
                table.doubts += of_block(own)
                table.exposure |= _exposure(own)
            rows += own
        table.doubts += of_unread(layout, used)
        table.notes += account.notes_on(layout, used)
        table.findings += account.findings_on(layout, used)
    problems += meanings.unused_problems(file.path)
    if problems:
        raise InputError(problems)
    if not rows:
        raise InputError(f"{file.path}: there are no rows under the headings")
    if not all(_is_of_limbs(row) for row in rows):
        table.exposure.pop("body", None)
    table.sources, found = sources.by_source(rows)
    table.findings += [*found, *account.findings_on_rows(rows)]
    for name, own in table.sources.items():
        table.sources[name], added = sources.with_chains_added(own)
        if added:
            message = "rows of a MIMO mode that differ only in their antenna were added up. No array gain was added."
            table.findings.append(Finding("chains-added", "warning", f"{name or sources.UNNAMED}: {message}"))
    table.doubts += of_sources(table.sources)
    return table


def layouts_of(file: InputFile, options: TableOptions) -> list[Layout]:
    """The blocks with their columns' meanings, whether or not their cells can be read."""
    meanings = Meanings(options)
    layouts = _layouts(file, options, meanings)
    for layout in layouts:
        _prepare(layout, meanings, options)
    return layouts


def _layouts(file: InputFile, options: TableOptions, meanings: Meanings) -> list[Layout]:
    return [layout_of(part, meanings) for grid in _grids(file, options, meanings) for part in shaped(grid)]


def _grids(file: InputFile, options: TableOptions, meanings: Meanings) -> list[Grid]:
    grids = read_grids(file, heading_fit)
    names = [grid.sheet or "" for grid in grids]
    if options.sheet is None:
        return [grid for grid in grids if not (grid.sheet and meanings.ignores(grid.sheet))]
    if options.sheet not in names:
        raise InputError(f'{file.path}: there is no sheet "{options.sheet}"; {suggestion(options.sheet, names)}')
    return [grids[names.index(options.sheet)]]


def _prepare(layout: Layout, meanings: Meanings, options: TableOptions) -> set[int]:
    """Complete the blocks' columns. Gives the numbers of the lines around them that hold a figure for them."""
    layout.blocks = parts.joined(layout.blocks)
    for block in layout.blocks:
        context.add_unheaded(block, meanings)
    used = lines.stated_in_lines(layout, meanings) if layout.blocks else set()
    for block in layout.blocks:
        context.settle(block)
        prose.add_prose(block, meanings)
        for key, text in (("gain", options.gain), ("frequency", options.frequency)):
            if text:
                lines.with_constant(block, key, text)
        if options.alone:
            lines.with_the_labs_gain(block, meanings)
    return used


def _figure_cells(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        for column in filter(lambda each: each.holds_figures and each.lines is None, block.columns):
            # The point of "802.11b" says nothing of how the file writes numbers.
            yield from (cell for cell in map(column.cell, block.rows) if not holds_a_name(column, cell))


def _with_percent(blocks: Sequence[Block]) -> Iterator[Column]:
    for block in blocks:
        yield from (
            each for each in block.having("duty", "test_duty") if any("%" in each.cell(row) for row in block.rows)
        )


def _read_block(block: Block, cells: CellReader, options: TableOptions, problems: list[str]) -> list[TableRow]:
    if cause := unreadable(block):
        problems.append(cause)
    if cause or not block.having(*LEVELS):
        return []
    reader, rows, before = RowReader(block, cells, options), list[TableRow](), len(problems)
    for row in block.rows:
        try:
            rows += reader.read(row)
        except InputError as error:
            totals = re.fullmatch(r"(?i)(grand )?(totals?|sum|max(imum)?|average|mean)\W*", row.first)
            problems += [
                each + ". If the row only sums up the others, delete it" * bool(totals) for each in error.problems
            ]
            if len(problems) - before > MOST_PROBLEMS_SHOWN:
                problems.append(f"{block.grid.place(row)}: reading stopped here, after so many problems")
                break
    return rows


def _is_of_limbs(row: TableRow) -> bool:
    return any(re.match("(?i)extremit|limb", each.cell(row.row)) for each in row.block.having("condition"))


def _exposure(rows: Sequence[TableRow]) -> dict[str, Any]:
    stated: dict[str, Any] = {"ground_reflection": True} if results.shows_reflection(rows) else {}
    return stated | ({"body": "extremity"} if _is_of_limbs(rows[0]) else {})
