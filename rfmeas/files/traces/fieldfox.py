"""The CSV export of a Keysight FieldFox as a spectrum analyser. It states neither RBW nor detector."""

import re
from collections.abc import Iterator, Sequence

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, Row
from rfmeas.files.traces.keys import Keys, entry, is_number, is_set
from rfmeas.files.traces.modes import is_smoothed, mode_flaws, unit_of
from rfmeas.files.traces.points import axis_unit, columns, no_points, no_spectrum, refuse_more
from rfmeas.files.traces.trace import SavedTrace

_LINE = re.compile(r"(?is)!\s*(\w+ unit|data|correction)\d*\b\s*(.*)")


def read_fieldfox(grid: Grid) -> Iterator[SavedTrace]:
    """Blocks from `BEGIN` to `END`, each after lines with `!` that name its columns and units."""
    keys: Keys = {}
    begin, blocks = None, 0
    for at, row in enumerate(grid.rows):
        word = row.cells[0].upper()
        if begin is not None:
            if word == "END":
                yield from _traces(grid, keys, grid.rows[begin + 1 : at])
                # A block's names and units are its own.
                keys, begin, blocks = {"correction": keys.get("correction", ())}, None, blocks + 1
        elif word == "BEGIN":
            begin = at
        elif line := _LINE.fullmatch(row.cells[0]):
            keys[line[1].lower()] = [line[2], *row.cells[1:]]
        elif is_number(word):
            raise InputError(f"{grid.place(row)}: this point is not between BEGIN and END")
    if begin is not None:
        raise InputError(f"{grid.place(grid.rows[begin])}: this block has no END; is the file cut short?")
    if not blocks:
        raise no_points(grid)


def _traces(grid: Grid, keys: Keys, rows: Sequence[Row]) -> Iterator[SavedTrace]:
    names = keys.get("data", ())[1:]
    if any(re.match(r"(?i)S[dc]{0,2}\d\d|V?SWR|return loss|insertion loss|cable loss|DTF", name) for name in names):
        raise no_spectrum(grid.origin)
    along = entry(keys, "freq unit") or entry(keys, "time unit")
    if not names or not along:
        raise InputError(f'{grid.origin}: a block lacks its line "! DATA" or "! FREQ UNIT"')
    scale, zero_span = axis_unit(grid, along)
    axis, *levels = columns(grid, rows, range(len(names) + 1))
    refuse_more(grid, rows, len(names) + 1)
    state = entry(keys, "correction") or ""
    corrected = state.upper().startswith("ON")
    unknown = (f'has the correction "{state}", which is not known; save it with the corrections off',)
    for at, name in enumerate(names):
        mode = name.removeprefix("SA ") if name.startswith("SA ") or is_smoothed(name) else None
        yield SavedTrace(
            name,
            axis * scale,
            levels[at],
            unit_of(entry(keys, "data unit", at)),
            zero_span=zero_span,
            smoothed=is_smoothed(mode),
            corrections=("correction",) if corrected else (),
            flaws=(*mode_flaws(mode), *(unknown if is_set(state) and not corrected else ())),
        )
