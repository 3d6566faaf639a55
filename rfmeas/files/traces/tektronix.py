"""The CSV export of Tektronix SignalVu, from its spectrum and EMC displays."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, Row
from rfmeas.files.traces.keys import Keys, entry, header, hertz, is_number, setting
from rfmeas.files.traces.modes import WIDTH_AT_3_DB, arithmetic_flaws, detector_of, is_smoothed, mode_flaws, unit_of
from rfmeas.files.traces.points import axis_unit, check_ends, columns, data_rows, no_points, refuse_more
from rfmeas.files.traces.trace import SavedTrace
from rfmeas.units.arrays import Array

#: The 3 dB width over the stated RBW, by the letters of the window's name.
_WINDOWS = {"cispr|mil|6 ?db": WIDTH_AT_3_DB, "kaiser|blackman|uniform|flat|hann": 1.0}


def read_signalvu(grid: Grid) -> Iterator[SavedTrace]:
    """Sections in brackets. The settings of each `[Trace]` are in the `[Trace Parameters]` that has its name."""
    starts = [at for at, row in enumerate(grid.rows) if re.fullmatch(r"\[.+\]", row.cells[0])]
    sections: dict[str, list[Sequence[Row]]] = {}
    for start, end in pairwise([*starts, len(grid.rows)]):
        if rows := grid.rows[start + 1 : end]:
            sections.setdefault(grid.rows[start].cells[0].strip("[]").lower(), []).append(rows)
    if "trace" not in sections:
        raise no_points(grid)
    if len(sections.get("global parameters", ())) > 1:
        raise InputError(f"{grid.origin}: this holds several exports; keep each apart")
    general = [
        row
        for title in ("global parameters", "parameters", "results")
        for rows in sections.get(title, ())
        for row in rows
    ]
    parameters = {rows[0].cells[0]: rows[1:] for rows in sections.get("trace parameters", ())}
    for title, *rows in sections["trace"]:
        name = title.cells[0]
        own = header(parameters.get(name, ()))
        mode = entry(own, "function") or entry(own, "trace processing function")
        worked_on = ("trace math",) if "math" in name.lower() else ()
        axis, levels, zero_span = _points(grid, rows)
        yield SavedTrace(
            name,
            axis,
            levels,
            unit_of(title.cell(2).replace("PerMeter", "/m")),
            zero_span=zero_span,
            centre_hz=hertz(header(general).get("frequency")),
            rbw_hz=_rbw_hz(general),
            detector=detector_of(entry(own, "detection") or _scan_detector(name, general, parameters)),
            smoothed=is_smoothed(mode),
            corrections=worked_on,
            flaws=(*mode_flaws(mode), *arithmetic_flaws(worked_on)),
        )


def _points(grid: Grid, section: Sequence[Row]) -> tuple[Array, Array, bool]:
    """The axis, the levels, and whether the axis is time. After `XStart` and `XStop`, the level comes first."""
    first = next((at for at, row in enumerate(section) if is_number(row.cells[0])), len(section))
    keys: Keys = header(section[:first])
    if not (rows := data_rows(section[first:])):
        raise no_points(grid)
    refuse_more(grid, rows, 2)
    count, start, stop = entry(keys, "numberpoints"), setting(entry(keys, "xstart")), setting(entry(keys, "xstop"))
    if start is None or stop is None:
        if not entry(keys, "xunits"):
            raise InputError(f"{grid.place(rows[0])}: no XStart and XStop or XUnits says which column is the level")
        scale, zero_span = axis_unit(grid, entry(keys, "xunits"))
        axis, levels = columns(grid, rows, (0, 1), count)
        return axis * scale, levels, zero_span
    scale, zero_span = axis_unit(grid, keys["xstart"][1] if len(keys["xstart"]) > 1 else None)
    if count and all(len(row.cells) == 1 for row in rows):
        return np.linspace(start, stop, len(rows)) * scale, columns(grid, rows, (0,), count)[0], zero_span
    levels, axis = columns(grid, rows, (0, 1), count)
    if not zero_span:
        check_ends(grid, axis * scale, start * scale, stop * scale)
    return axis * scale, levels, zero_span


def _rbw_hz(rows: Sequence[Row]) -> float | None:
    """The 3 dB width, if there is only one and the window is known."""
    keys = header(rows)
    if stated_hz := hertz(keys.get("resolution bandwidth")):
        window = (entry(keys, "rbw window type") or "").lower()
        width = next((width for letters, width in _WINDOWS.items() if re.search(letters, window)), None)
        # The instrument cannot always give the width that was asked of it.
        actual_hz = hertz(keys.get("actual rbw")) or stated_hz
        return width and width * (actual_hz if abs(actual_hz / stated_hz - 1) > 0.01 else stated_hz)
    # The EMC display has a width for each range. Its filters are those of a receiver, stated at 6 dB.
    ranges = [row.cells for row in rows if row.cells[0].lower() == "rbw"]
    widths_hz = {hertz(cells[at:]) for cells in ranges for at in range(len(cells))} - {None}
    return WIDTH_AT_3_DB * (widths_hz.pop() or 0.0) if len(widths_hz) == 1 else None


def _scan_detector(name: str, general: Sequence[Row], parameters: dict[str, Sequence[Row]]) -> str | None:
    """In the EMC display, the detector of `Scan1` is on the line after `scandetector1 Enabled`."""
    switch = f"scandetector{name.lower().removeprefix('scan').strip()} enabled"
    rows = [*general, *(row for each in parameters.values() for row in each)]
    return next((row.cell(1) for above, row in pairwise(rows) if above.cells[0].lower() == switch), None)
