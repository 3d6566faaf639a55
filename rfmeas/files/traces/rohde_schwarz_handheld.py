"""The CSV export of the R&S FSH and FPH."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import MAX_COLUMNS, Grid, Row
from rfmeas.files.traces.keys import Keys, entry, header, hertz, is_set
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
from rfmeas.files.traces.points import (
    axis_unit,
    check_ends,
    check_minimum,
    columns,
    data_rows,
    no_points,
    no_spectrum,
    refuse_more,
)
from rfmeas.files.traces.trace import SavedTrace
from rfmeas.units.arrays import Array

_AXIS = re.compile(r"(?i)(freq|time)[\w. ]*\[.+\]")


def read_fsh(grid: Grid) -> Iterator[SavedTrace]:
    """Lines of key, value and unit, then headings with their units in brackets. A further sweep repeats both."""
    heads = [at for at, row in enumerate(grid.rows) if _AXIS.fullmatch(row.cells[0])]
    if not heads:
        raise InputError(f'{grid.origin}: there is no heading such as "Frequency [Hz]", so it holds no spectrum')
    numbers, start = count(1), 0
    for head, following in pairwise([*heads, len(grid.rows)]):
        below = grid.rows[head + 1 : following]
        settings = _settings(grid.rows[start:head])
        firsts = [at for at, cell in enumerate(grid.rows[head].cells) if _AXIS.fullmatch(cell)]
        for at, (first, end) in enumerate(pairwise([*firsts, MAX_COLUMNS])):
            keys = settings[at] if at < len(settings) else {}
            yield from _traces(grid, keys, grid.rows[head], data_rows(below, first), range(first, end), numbers)
        start = head + 1 + len(data_rows(below))


def _settings(rows: Sequence[Row]) -> list[Keys]:
    """The keys of each sweep, from left to right. `- - -` stands for no value."""
    firsts = {at for row in rows for at, cell in enumerate(row.cells) if cell == "Name" and not row.cell(at - 1)}
    return [
        header(
            Row(row.number, [cell.replace("- - -", "") for cell in row.cells[first:end]])
            for row in rows
            if row.cell(first)
        )
        for first, end in pairwise([*sorted(firsts | {0}), MAX_COLUMNS])
    ]


def _traces(
    grid: Grid, keys: Keys, head: Row, rows: Sequence[Row], own: range, numbers: Iterator[int]
) -> Iterator[SavedTrace]:
    application = (entry(keys, "instrument mode") or "").lower()
    if "network" in application:
        raise no_spectrum(grid.origin)
    headed = [at for at in own[1:] if head.cell(at)]
    if not rows or not headed:
        raise no_points(grid)
    refuse_more(grid, rows, headed[-1] + 1, own.stop)
    axis, *levels = columns(grid, rows, (own.start, *headed))
    scale, zero_span = axis_unit(grid, _bracketed(head.cell(own.start)))
    if not zero_span:
        _check_span(grid, keys, axis * scale)
    rbw_hz, mode, worked_on = hertz(keys.get("rbw")), entry(keys, "trace mode"), arithmetic(keys)
    transducers = [entry(keys, key) for key in ("primary transducer", "secondary transducer")]
    for at, column in enumerate(headed):
        is_minimum = head.cell(column).lower().startswith("min")
        if is_minimum and at:
            check_minimum(grid, rows, column, levels[at - 1])
            continue
        yield SavedTrace(
            f"Trace {next(numbers)}",
            axis * scale,
            levels[at],
            unit_of(_bracketed(head.cell(column))),
            zero_span=zero_span,
            centre_hz=hertz(keys.get("center frequency")),
            # A receiver's width may be one at 6 dB, which is the reading that gives the higher level.
            rbw_hz=rbw_hz * WIDTH_AT_3_DB if rbw_hz and "receiver" in application else rbw_hz,
            detector="negative peak" if is_minimum else detector_of(entry(keys, "trace detector")),
            smoothed=is_smoothed(mode),
            corrections=(
                *offsets(grid, level_offset=entry(keys, "ref offset")),
                *(f"transducer {each}" for each in transducers if is_set(each)),
                *worked_on,
            ),
            shows_tables="primary transducer" in keys,
            flaws=(*mode_flaws(mode), *arithmetic_flaws(worked_on)),
        )


def _bracketed(heading: str) -> str:
    return heading.partition("[")[2].partition("]")[0].strip()


def _check_span(grid: Grid, keys: Keys, axis: Array) -> None:
    """No number of points is stated, so only the span shows that rows are missing."""
    centre_hz, span_hz = hertz(keys.get("center frequency")), hertz(keys.get("span"))
    if centre_hz is not None and span_hz:
        # The frequency offset may be in the centre, in the rows, or in both.
        offset_hz = hertz(keys.get("frequency offset")) or 0.0
        starts_hz = [centre_hz - span_hz / 2 + shift_hz for shift_hz in (0, offset_hz, -offset_hz)]
        start_hz = min(starts_hz, key=lambda each: abs(each - axis[0]))
        check_ends(grid, axis, start_hz, start_hz + span_hz)
