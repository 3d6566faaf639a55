"""The rows of points in an export, held to what its header promises."""

from collections.abc import Sequence

import numpy as np

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, Row
from rfmeas.files.traces.keys import HERTZ, SECONDS, is_number, number, setting
from rfmeas.files.traces.trace import HIGHEST_LEVEL, LOWEST_LEVEL
from rfmeas.units.arrays import Array


def axis_unit(grid: Grid, unit: str | None) -> tuple[float, bool]:
    """What to multiply an axis by, and whether it is one of time. It is in Hz if no unit is named."""
    name = (unit or "hz").lower()
    if name not in HERTZ | SECONDS:
        raise InputError(f'{grid.origin}: a trace runs along "{unit}", which is no unit of frequency or time')
    return (HERTZ | SECONDS)[name], name in SECONDS


def data_rows(rows: Sequence[Row], first: int = 0) -> Sequence[Row]:
    """From the start through the last row with a number in column `first`. A bad row between is kept, to be named."""
    return rows[: max((at + 1 for at, row in enumerate(rows) if is_number(row.cell(first))), default=0)]


def columns(grid: Grid, rows: Sequence[Row], wanted: Sequence[int], stated: str | None = None) -> list[Array]:
    """Columns of numbers. `stated` is how many rows the header promises."""
    table = np.array([[number(row.cell(at)) for at in wanted] for row in rows]).reshape(len(rows), len(wanted))
    for at, column in np.argwhere(~np.isfinite(table))[:1]:
        cell = rows[at].cell(wanted[column])
        cause = f'"{cell[:40]}" is not a number' if cell else "the cell is empty"
        raise InputError(f"{grid.place(rows[at], wanted[column])}: {cause}")
    if (count := setting(stated)) is not None and count != len(rows):
        raise InputError(
            f"{grid.origin}: the header promises {count:.0f} points, but there are {len(rows)}; is the file cut short?"
        )
    return list(table.T)


def refuse_more(grid: Grid, rows: Sequence[Row], first: int, end: int | None = None) -> None:
    """Refuse figures in the columns from `first` on, which the header does not account for."""
    for row in rows:
        for at, cell in enumerate(row.cells[first:end], first):
            if is_number(cell):
                raise InputError(f"{grid.place(row, at)}: the header names no trace for this column")


def check_minimum(grid: Grid, rows: Sequence[Row], column: int, levels: Array) -> None:
    """The auto peak detector also writes each point's minimum. A column that is higher than the trace is not that."""
    for row, level in zip(rows, levels, strict=True):
        if LOWEST_LEVEL < level < number(row.cell(column)) < HIGHEST_LEVEL:
            raise InputError(
                f"{grid.place(row, column)}: this should be the point's minimum, but it is above its maximum"
            )


def check_ends(grid: Grid, axis: Array, start_hz: float, stop_hz: float) -> None:
    """Refuse rows that do not run from the header's start to its stop, to within a bin's centre."""
    slack_hz = 0.75 * abs(axis[-1] - axis[0]) / axis.size
    if abs(axis[0] - start_hz) > slack_hz:
        raise InputError(f"{grid.origin}: the rows begin at {axis[0]:.0f} Hz, but the header says {start_hz:.0f} Hz")
    if abs(axis[-1] - stop_hz) > slack_hz:
        raise InputError(
            f"{grid.origin}: the rows end at {axis[-1]:.0f} Hz, not at {stop_hz:.0f} Hz; is the file cut short?"
        )


def no_points(grid: Grid) -> InputError:
    """The error for a header with nothing after it."""
    return InputError(f"{grid.origin}: there are no points after the header")


def no_spectrum(origin: str) -> InputError:
    """The error for a network analyser's file."""
    return InputError(
        f"{origin}: this is a network analyser's measurement, not a spectrum; a path's transmission goes under loss"
    )
