"""A power table as a device's sources: by itself, or named in a device file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.power_table import PowerTable, read_power_table
from rfmeas.files.power_table.doubts import Doubt, place_of
from rfmeas.files.power_table.options import TableOptions, meaning_of
from rfmeas.files.power_table.rows import TableRow
from rfmeas.files.power_table.sources import UNNAMED
from rfmeas.files.toml import validated
from rfmeas.model.base import Model
from rfmeas.model.device import Device, TableEntry
from rfmeas.model.source import INHERITED_TOGETHER, LEVEL_KEYS
from rfmeas.units import display
from rfmeas.units.quantities import separation_mm


class _TableKey(Model):
    table: TableEntry


def table_alone(file: InputFile, options: TableOptions, distance_given: bool) -> PowerTable:
    """A table with no device file, which must then give its own distances."""
    table = read_power_table(file, replace(options, alone=True))
    for rows in table.sources.values():
        rows[:] = map(_completed, rows)
    bare = next((row for row in table.rows if row.mode.distance is None), None)
    if bare and not distance_given:
        raise InputError(
            f'{bare.place}: the distance is missing; give it in a column "Distance (mm)", or with --distance'
        )
    return table


def _completed(row: TableRow) -> TableRow:
    """A heading such as "Power density at 20 cm" gives a distance too, and the smaller one holds."""
    stated = [separation_mm(each.at) for each in row.block.having("density") if each.at]
    if not stated:
        return row
    own = [] if row.mode.distance is None else [row.mode.distance]
    return replace(row, mode=row.mode.model_copy(update={"distance": min(stated + own)}))


def named_table(file: InputFile, key: object, options: TableOptions) -> PowerTable:
    """The table that a device file's `table` key names."""
    entry = validated(_TableKey, {"table": key}, file.path, file.text).table
    problems = Problems()
    columns = problems.attempt(checked_meanings, entry.columns, f"{file.path}: table, columns") or {}
    named = problems.attempt(file.open_named, entry.file, "table")
    problems.raise_any()
    assert named
    return read_power_table(named, replace(options, sheet=entry.sheet, columns={**columns, **options.columns}))


def checked_meanings(columns: Mapping[str, str], place: str) -> Mapping[str, str]:
    """The meanings of columns, once each is known to be one."""
    try:
        for meaning in columns.values():
            meaning_of(meaning)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    return columns


def closer_in_file(device: Device, table: PowerTable) -> Iterator[Doubt]:
    """A table's distances that leave a smaller one in the device file unused."""
    rows = list(table.rows)
    given = [each.distance for each in device.exposure if each.distance is not None and not each.distances]
    for source in device.source:
        own = table.sources.get(source.name) or (rows if None in table.sources else [])
        least_mm = min([*given, *([] if source.distance is None else [source.distance])], default=math.inf)
        if own and all((row.mode.distance or 0.0) > least_mm for row in own):
            columns = [
                each
                for block in {id(row.block): row.block for row in own}.values()
                for each in block.having("distance")
            ]
            if columns and not any(each.stated for each in columns):
                what = f"this would replace the device file's {display.distance(least_mm)}"
                place = place_of(columns[0], own)
                yield Doubt(place, what, [{each.name: "test range" for each in columns}], at_own_distance=True)


def with_rows(entries: Sequence[Any], table: PowerTable, file: InputFile) -> list[Any]:
    """The file's sources and the table's. An entry with a table's source name gives what its rows leave out."""
    own_rows = {*LEVEL_KEYS, "mode", "channel"}
    sources = {str(entry.get("name", "")).strip(): entry for entry in entries if isinstance(entry, dict)}
    result, problems = list(entries), []
    for name, rows in table.sources.items():
        if name is None:
            waiting = [each for each, entry in sources.items() if not (own_rows | {"frequency"}) & set(entry)]
            name = waiting[0] if len(waiting) == 1 else UNNAMED
            message = (
                f'the table has no source column, so all its rows were taken as alternatives of one radio, "{name}". '
                'If some of them transmit together, add a column "Source".'
            )
            table.findings.append(Finding("no-source-column", "warning", message))
        modes = [row.mode for row in rows]
        if name not in sources:
            problems += [f"{row.place}: {problem}" for row in rows for problem in row.mode.problems()]
            result.append({"name": name, "mode": modes})
        elif own_rows & set(sources[name]):
            problems.append(
                f'{file.path}: source "{name}" has rows in the table, so it may not have a level or modes here'
            )
        else:
            for group in INHERITED_TOGETHER:
                keys = [key for key in group if key in sources[name]]
                if keys and all(mode.model_fields_set.intersection(group) for mode in modes):
                    problems.append(
                        f'{file.path}: source "{name}", {keys[0]}: every row of the table has its own; give it once'
                    )
            derived = next((row for row in rows if row.level.derived_gain), None)
            if derived and not problems and {"gain", "antenna", "chain"} & set(sources[name]):
                problems.append(
                    f'{derived.place}: its radiated power gives a gain, and so does source "{name}" of {file.path}; '
                    "put the gain in a column of the table, where the two are checked against each other"
                )
            sources[name]["mode"] = modes
    if problems:
        raise InputError(problems)
    return result
