"""The CSV export of the Rigol DSA800."""

from collections.abc import Iterator
from itertools import pairwise

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid
from rfmeas.files.traces.keys import HERTZ, SECONDS
from rfmeas.files.traces.modes import unit_of
from rfmeas.files.traces.points import columns, data_rows
from rfmeas.files.traces.trace import SavedTrace

_SCALES = HERTZ | SECONDS


def read_rigol(grid: Grid) -> Iterator[SavedTrace]:
    """Rows of frequency, its unit, level and its unit, with no settings. Traces stand side by side or in turn."""
    heads = [at for at, row in enumerate(grid.rows) if row.cells[0].lower() == "freq"]
    for head, end in pairwise([*heads, len(grid.rows)]):
        rows = data_rows(grid.rows[head + 1 : end])
        names = [cell for cell in grid.rows[head - 1].cells if cell.lower().startswith("trace")] if head else []
        firsts = [at for at, cell in enumerate(grid.rows[head].cells) if cell.lower() == "freq"]
        for number, first in enumerate(firsts if rows else ()):
            axis, levels = columns(grid, rows, (first, first + 2))
            units = [row.cell(first + 1).lower() for row in rows]
            if odd := next((row for row, unit in zip(rows, units, strict=True) if unit not in _SCALES), None):
                raise InputError(f"{grid.place(odd, first + 1)}: this is no unit of frequency")
            name = names[number] if number < len(names) else f"Trace{number + 1}"
            axis = axis * [_SCALES[unit] for unit in units]
            yield SavedTrace(name, axis, levels, unit_of(rows[0].cell(first + 3)), zero_span=units[0] in SECONDS)
