"""The CSV export of the Siglent SSA3000X, and of the Keysight N9343C, which has its layout and more keys."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, Row
from rfmeas.files.traces.keys import Keys, entry, header, hertz, is_set
from rfmeas.files.traces.modes import (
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


def read_siglent(grid: Grid) -> Iterator[SavedTrace]:
    """Each trace has its own keys and rows. Blank ones follow with keys alone."""
    starts = [at for at, row in enumerate(grid.rows) if row.cells[0].lower() == "trace name"]
    if not starts:
        raise no_points(grid)
    common = header(grid.rows[: starts[0]])
    for start, end in pairwise([*starts, len(grid.rows)]):
        data = next((at for at in range(start, end) if grid.rows[at].cells[0].lower() == "trace data"), None)
        if data is not None:
            yield from _traces(grid, common | header(grid.rows[start:data]), data_rows(grid.rows[data + 1 : end]))
        elif rows := data_rows(grid.rows[start:end]):
            raise InputError(f'{grid.place(rows[0])}: this trace has points, but no line "Trace Data" before them')


def _traces(grid: Grid, keys: Keys, rows: Sequence[Row]) -> Iterator[SavedTrace]:
    """Where a line names several traces, they share the first column or each has its own frequencies."""
    names = keys["trace name"] or ["Trace"]
    paired = bool(rows) and len(rows[0].cells) == 2 * len(names)
    refuse_more(grid, rows, 2 * len(names) if paired else len(names) + 1)
    scale, in_time = axis_unit(grid, entry(keys, "x axis units"))
    start_hz = hertz(keys.get("start frequency"))
    # Neither says for certain which trace holds the result of trace math.
    worked_on = arithmetic(keys)
    for at, name in enumerate(names):
        wanted = (2 * at, 2 * at + 1) if paired else (0, at + 1)
        axis, levels = columns(grid, rows, wanted, entry(keys, "number of points"))
        mode = entry(keys, "trace type", at)
        yield SavedTrace(
            name,
            axis * scale,
            levels,
            unit_of(entry(keys, "y axis unit")),
            zero_span=in_time or (start_hz is not None and start_hz == hertz(keys.get("stop frequency"))),
            centre_hz=start_hz,
            rbw_hz=hertz(keys.get("rbw")),
            detector=detector_of(entry(keys, "trace detector", at), entry(keys, "average type")),
            smoothed=is_smoothed(mode),
            corrections=(
                *offsets(grid, level_offset=entry(keys, "ref level offset") or entry(keys, "ref offset")),
                *_tables(grid, keys),
                *worked_on,
            ),
            shows_tables="apply corrections" in keys,
            flaws=(*mode_flaws(mode), *arithmetic_flaws(worked_on), *_antenna_flaws(keys)),
        )


def _tables(grid: Grid, keys: Keys) -> list[str]:
    """The correction tables that are in the levels. Each has a switch, and there is one more for all."""

    def is_on(key: str) -> bool:
        state = entry(keys, key) or ""
        if is_set(state) and state.lower() not in ("on", "1"):
            raise InputError(f'{grid.origin}: "{key}" is "{state[:40]}", which is neither on nor off')
        return is_set(state)

    if "apply corrections" in keys and not is_on("apply corrections"):
        return []
    return [f"correction {key[-1]}" for key in keys if re.fullmatch(r"correction ?\d", key) and is_on(key)]


def _antenna_flaws(keys: Keys) -> Iterator[str]:
    antenna, unit = entry(keys, "antenna unit"), entry(keys, "y axis unit")
    if is_set(entry(keys, "apply corrections")) and is_set(antenna) and unit_of(antenna) != unit_of(unit):
        yield f"names two units, {unit} and the antenna's {antenna}; save it with the corrections off"
