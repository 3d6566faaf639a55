"""The CSV exports of the X-series, the ESA and the N9340B."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, Row
from rfmeas.files.traces.keys import entry, header, hertz, is_number, is_set, setting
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
from rfmeas.files.traces.points import axis_unit, columns, data_rows, no_points, refuse_more
from rfmeas.files.traces.trace import SavedTrace

#: A Gaussian filter's 3 dB width over the width by which an X-series can state its RBW.
_WIDTHS = {
    "3db": 1.0,
    "6db": WIDTH_AT_3_DB,
    "noise": math.sqrt(4 * math.log(2) / math.pi),
    "impulse": math.sqrt(2 * math.log(2) / math.pi),
}


def read_x_series(grid: Grid) -> Iterator[SavedTrace]:
    """One trace, or all six. No line says whether correction tables were on."""
    head, rows = _split(grid)
    keys = header(head)
    names = keys.get("trace name") or [f"Trace{at}" for at in range(1, len(rows[0].cells))]
    axis, *levels = columns(grid, rows, range(len(names) + 1), entry(keys, "number of points"))
    refuse_more(grid, rows, len(names) + 1)
    scale, zero_span = axis_unit(grid, entry(keys, "x axis units"))
    rbw_hz = hertz(keys.get("rbw"))
    width = _WIDTHS.get(re.sub(r"\W", "", entry(keys, "rbw filter bw") or "3dB").lower())
    for at, name in enumerate(names):
        worked_on, mode = arithmetic(keys, at), entry(keys, "trace type", at)
        yield SavedTrace(
            name,
            axis * scale,
            levels[at],
            unit_of(entry(keys, "y axis units")),
            zero_span=zero_span,
            centre_hz=setting(entry(keys, "start frequency")),
            rbw_hz=rbw_hz * width if rbw_hz and width else None,
            detector=detector_of(entry(keys, "detector", at), entry(keys, "average type")),
            smoothed=is_smoothed(mode),
            corrections=(
                *offsets(
                    grid, level_offset=entry(keys, "ref level offset"), external_gain=entry(keys, "external gain")
                ),
                *worked_on,
            ),
            flaws=(*mode_flaws(mode), *arithmetic_flaws(worked_on)),
        )


def read_esa(grid: Grid) -> Iterator[SavedTrace]:
    """Three traces. Their row of units can be blank."""
    head, rows = _split(grid)
    keys = header(head)
    names = next((row for row in head if row.cell(1).lower().startswith("trace")), None)
    if names is None:
        raise InputError(f"{grid.origin}: the row that names the traces is missing")
    units = head[-1] if head[-1] is not names else Row(0, [""])
    axis, *levels = columns(grid, rows, range(len(names.cells)), entry(keys, "num points"))
    refuse_more(grid, rows, len(names.cells))
    for at, name in enumerate(names.cells[1:]):
        yield SavedTrace(
            name,
            axis,
            levels[at],
            unit_of(units.cell(at + 1)),
            zero_span=setting(entry(keys, "span")) == 0,
            centre_hz=setting(entry(keys, "center frequency")),
            rbw_hz=hertz(keys.get("resolution bandwidth")),
        )


def read_n9340(grid: Grid) -> Iterator[SavedTrace]:
    """Its header has several keys to a line, and no number of points."""
    head, rows = _split(grid)
    keys = {key.lower(): value for row in head for key, value in pairwise(row.cells)}
    unit = re.search(r"(?i)trace data:\W*unit:\s*([^)]*)", " ".join(row.cells[0] for row in head))
    names = head[-1].cells[1:]
    axis, *levels = columns(grid, rows, range(len(names) + 1))
    refuse_more(grid, rows, len(names) + 1)
    per_hertz = ("was saved in PSD mode, so it shows a density; save it with that off",) * is_set(keys.get("psd mode"))
    zero_span, stop_hz = setting(keys.get("span freq")) == 0, setting(keys.get("stop freq"))
    if stop_hz and not zero_span and abs(axis[-1] - stop_hz) > abs(stop_hz - axis[0]) / axis.size / 2:
        raise InputError(
            f"{grid.origin}: the rows end at {axis[-1]:.0f} Hz, not at {stop_hz:.0f} Hz; is the file cut short?"
        )
    for name, column in zip(names, levels, strict=True):
        yield SavedTrace(
            name.partition("(")[0].strip(),
            axis,
            column,
            unit_of(unit and unit[1]),
            zero_span=zero_span,
            centre_hz=setting(keys.get("center freq")),
            rbw_hz=setting(keys.get("rbw")),
            smoothed=is_smoothed(name.partition("(")[2]),
            corrections=offsets(grid, level_offset=keys.get("ref offset")),
            flaws=(*mode_flaws(name.partition("(")[2].rstrip(")")), *per_hertz),
        )


def _split(grid: Grid) -> tuple[Sequence[Row], Sequence[Row]]:
    """The header, and the rows of points."""
    marked = next((at + 1 for at, row in enumerate(grid.rows) if row.cells[0].upper() == "DATA"), None)
    first = marked or next((at for at, row in enumerate(grid.rows) if at and is_number(row.cells[0])), len(grid.rows))
    if not (rows := data_rows(grid.rows[first:])):
        raise no_points(grid)
    return grid.rows[:first], rows
