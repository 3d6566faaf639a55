"""The .DAT export of R&S analysers and receivers, and the same saved as CSV."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rfmeas.files.grid import MAX_COLUMNS, Grid, Row
from rfmeas.files.traces.keys import Keys, entry, header, hertz, is_number, is_set
from rfmeas.files.traces.modes import (
    WIDTH_AT_3_DB,
    arithmetic,
    arithmetic_flaws,
    detector_of,
    is_smoothed,
    mode_flaws,
    offsets,
    unit_of,
)
from rfmeas.files.traces.points import axis_unit, check_minimum, columns, data_rows, refuse_more
from rfmeas.files.traces.trace import SavedTrace
from rfmeas.units.arrays import Array

#: `Trace;2;` on the FSW platform, `Trace 2;;` in its manuals, and `TRACE 2:` on older models.
_TRACE = re.compile(r"trace( \d.*|:)?", re.I)
_ENDS_POINTS = re.compile(rf"{_TRACE.pattern}|window.*|scan \d.*|type|values", re.I)
_OF_ONE_TRACE = re.compile(rf"{_TRACE.pattern}|trace mode|detector|values", re.I)
#: What the columns of a further trace can state for themselves.
_KEY = re.compile(
    rf"{_OF_ONE_TRACE.pattern}|window|mode|[xy]-unit|rbw|level offset|transducer.*|start|stop|center freq", re.I
)


def read_dat(grid: Grid) -> Iterator[SavedTrace]:
    """Traces follow one another, or stand side by side, each under its own `Values`."""
    heads = [at for at, row in enumerate(grid.rows) if not is_number(row.cells[0])]
    firsts = {column for at in heads for column, cell in enumerate(grid.rows[at].cells) if cell.lower() == "values"}
    for first, end in pairwise([*sorted(firsts | {0}), MAX_COLUMNS]):
        yield from _traces(grid, heads, range(first, end))


def _traces(grid: Grid, heads: Sequence[int], own: range) -> Iterator[SavedTrace]:
    """A key holds from its line on, so a trace takes the file's, its window's and its own."""
    keys: Keys = {}
    rbws_hz: set[float | None] = set()
    lines = {at: Row(at, cells) for at in heads if (cells := _cells_for(grid.rows[at], own.start))}
    ends = [at for at, line in lines.items() if _ENDS_POINTS.fullmatch(line.cells[0])]
    name = "Trace 1"
    for at, line in lines.items():
        key = line.cells[0].lower()
        keys |= header([line])
        if _TRACE.fullmatch(key):
            name = (key.rstrip(":") if " " in key else f"trace {line.cell(1)}").strip().title()
        elif key == "rbw" and (entry(keys, "mode") or "").lower() == "receiver":
            rbws_hz.add(hertz(line.cells[1:]))
        # A final measurement is a list of peaks, not a trace.
        elif key == "values" and "Final" not in name:
            end = next((each for each in ends if each > at), len(grid.rows))
            yield _trace(grid, name, data_rows(grid.rows[at + 1 : end], own.start), own, keys, rbws_hz)


def _cells_for(row: Row, first: int) -> Sequence[str]:
    """What a line says of the trace that begins in column `first`: its own key and values, or else the file's."""
    if not _KEY.fullmatch(row.cell(first)):
        if not row.cells[0] or _OF_ONE_TRACE.fullmatch(row.cells[0]):
            return ()
        first = 0
    return row.cells[
        first : next((at for at in range(first + 2, len(row.cells)) if _KEY.fullmatch(row.cells[at])), None)
    ]


def _trace(
    grid: Grid, name: str, rows: Sequence[Row], own: range, keys: Keys, scan_rbws_hz: set[float | None]
) -> SavedTrace:
    axis, levels = columns(grid, rows, (own.start, own.start + 1), entry(keys, "values"))
    if len(own) > 2:
        check_minimum(grid, rows, own[2], levels)
    refuse_more(grid, rows, own.start + 3, own.stop)
    scale, zero_span = axis_unit(grid, entry(keys, "x-unit"))
    rbw_hz = hertz(keys.get("rbw"))
    if scan_rbws_hz:
        # A receiver states 6 dB widths, and the ranges of a scan may each have their own.
        rbw_hz = rbw_hz * WIDTH_AT_3_DB if rbw_hz and len(scan_rbws_hz) == 1 else None
    transducers = [
        cell for key, cells in keys.items() if key.startswith("transducer") for cell in cells if is_set(cell)
    ]
    window, mode, worked_on = entry(keys, "window"), entry(keys, "trace mode"), arithmetic(keys)
    return SavedTrace(
        name if window in (None, "1") else f"Window {window} {name}",
        axis * scale,
        levels,
        unit_of(entry(keys, "y-unit")),
        zero_span=zero_span,
        centre_hz=hertz(keys.get("center freq")),
        rbw_hz=rbw_hz,
        detector=detector_of(entry(keys, "detector") or entry(keys, "scan detector")),
        smoothed=is_smoothed(mode),
        corrections=(
            *offsets(grid, level_offset=entry(keys, "level offset")),
            *(f"transducer {each}" for each in transducers),
            *worked_on,
        ),
        shows_tables=any(key.startswith("transducer") for key in keys),
        flaws=(*mode_flaws(mode), *arithmetic_flaws(worked_on)),
        margin_hz=_margin_hz(axis * scale, hertz(keys.get("start")), hertz(keys.get("stop"))),
    )


def _margin_hz(axis: Array, start_hz: float | None, stop_hz: float | None) -> float:
    """The FSW platform writes the centres of its bins, so the first lies half a bin above the start."""
    if start_hz is None or stop_hz is None or not axis.size:
        return 0.0
    half_hz = (stop_hz - start_hz) / axis.size / 2
    off_hz = max(abs(axis[0] - half_hz - start_hz), abs(axis[-1] + half_hz - stop_hz))
    return half_hz if off_hz < half_hz / 10 else 0.0
