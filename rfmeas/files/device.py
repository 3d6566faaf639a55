"""Read a device file, or a power table by itself. The readers of tables are imported only if there is one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rfmeas.basics.errors import InputError
from rfmeas.files.attachments import read_attachments
from rfmeas.files.device_size import check_size
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.kinds import TABLE_SUFFIXES, is_binary_table
from rfmeas.files.overrides import Overrides, overrides_of
from rfmeas.files.toml import parse_toml, validated
from rfmeas.model.base import as_list
from rfmeas.model.device import Device
from rfmeas.model.source import TraceEntry
from rfmeas.rules.engine.result import Provenance

if TYPE_CHECKING:
    from rfmeas.files.corrections import Tables
    from rfmeas.files.power_table import PowerTable


@dataclass(frozen=True)
class DeviceFile:
    """A device, and the file that it came from."""

    device: Device
    file: InputFile
    #: The correction tables that its saved traces name.
    tables: "Tables"
    provenance: Provenance


def read_device(
    file: InputFile,
    rules: str | Sequence[str] | None = None,
    distance: str | None = None,
    guard_band: bool = False,
    more: Mapping[str, Any] | None = None,
) -> DeviceFile:
    """Read and check a device. `rules`, `distance` and the options in `more` take the place of the file's own."""
    problems = Problems()
    overrides = problems.attempt(overrides_of, rules, distance, more or {})
    stand_in = Overrides.model_construct(distance=None if distance is None else 0.0)
    read = problems.attempt(_read, file, overrides or stand_in)
    problems.raise_any()
    assert read
    device, table = read
    if guard_band:
        device = device.model_copy(update={"guard_band": True})
    return _with_named_files(device, table, file)


def device_of(tables: Mapping[str, Any]) -> DeviceFile:
    """Check a device that a program gives as a mapping. Messages call it `device`."""
    file = InputFile(Path("device"), b"")
    if not isinstance(tables, Mapping):
        raise InputError(f"{file.path}: expected a mapping, but found {tables!r:.80}. For a file, use evaluate")
    return _with_named_files(*_without_doubt(_plain(tables), file, "", Overrides()), file)


def _plain(value: Any) -> Any:
    """A copy in the dictionaries and lists that TOML gives. A key whose value is None counts as left out."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _with_named_files(device: Device, table: "PowerTable | None", file: InputFile) -> DeviceFile:
    problems = Problems()
    traces = list(saved_traces(device))
    for place, trace in traces:
        problems.attempt(file.open_named, trace.file, place)
    attachments = problems.attempt(read_attachments, file, device.report)
    tables = None
    if traces:
        from rfmeas.files.corrections import read_tables

        tables = problems.attempt(read_tables, file, traces)
    problems.raise_any()

    notes = (*file.encoding_notes(), *(table.notes if table else ()))
    paths = tuple(str(each.path.resolve()) for each in (file, *file.named.values()))
    provenance = Provenance(notes, tuple(table.findings if table else ()), attachments or {}, paths)
    return DeviceFile(device, file, tables or {}, provenance)


def saved_traces(device: Device) -> Iterator[tuple[str, TraceEntry]]:
    """Each saved trace that a device names, with its place in the file."""
    for source in device.source:
        yield from (
            (f'source "{source.name}", trace', setting.trace) for _, setting in source.settings() if setting.trace
        )


def _read(file: InputFile, overrides: Overrides) -> tuple[Device, "PowerTable | None"]:
    if is_table_file(file):
        return _without_doubt(None, file, "", overrides)
    keys = parse_toml(file.text, file.path) if file.keys is None else file.keys
    return _without_doubt(keys, file, file.text, overrides)


def _without_doubt(
    data: dict[str, Any] | None, file: InputFile, text: str, overrides: Overrides
) -> tuple[Device, "PowerTable | None"]:
    """The device, once no doubt about its table can change a pass. `data` is None for a table by itself."""

    def read_as(meanings: Mapping[str, str]) -> tuple[Device, "PowerTable | None"]:
        device, table = _checked(deepcopy(data), file, text, overrides, meanings)
        if table and not meanings and overrides.distance is None:
            from rfmeas.files.device_table import closer_in_file

            table.doubts += closer_in_file(device, table)
        return _overridden(device, table, overrides, alone=data is None), table

    device, table = read_as({})
    check_size(device, file.path)
    if table is None:
        if overrides.column or overrides.gain or overrides.frequency:
            raise InputError(f"option: column, gain and frequency are for a power table, and {file.path} has none")
    elif doubts := [each for each in table.doubts if overrides.distance is None or not each.at_own_distance]:
        from rfmeas.files.table_doubts import tested

        table.findings += tested(device, doubts, lambda meanings: read_as(meanings)[0])
    return device, table


def _overridden(device: Device, table: "PowerTable | None", overrides: Overrides, alone: bool) -> Device:
    """A table may add ground reflection to a device file's exposures, but may not relax them."""
    stated = {key: value for key, value in (table.exposure if table else {}).items() if alone or key != "body"}
    stated |= overrides.model_dump(include={"population", "body"}, exclude_none=True)
    changes: dict[str, Any] = {"exposure": tuple(each.model_copy(update=stated) for each in device.exposure)}
    if overrides.separate:
        changes["simultaneous"] = ()
    return device.model_copy(update=changes).reassessed(overrides.rules, overrides.distance)


def _checked(
    data: dict[str, Any] | None, file: InputFile, text: str, overrides: Overrides, tried: Mapping[str, str]
) -> tuple[Device, "PowerTable | None"]:
    problems, table = Problems(), None
    alone, data, distance_given = data is None, data or {}, overrides.distance is not None
    if alone or "table" in data:
        from rfmeas.files.device_table import checked_meanings, named_table, table_alone, with_rows
        from rfmeas.files.power_table.options import TableOptions

        columns = checked_meanings(overrides.column, "option: column")
        options = TableOptions(columns, gain=overrides.gain, frequency=overrides.frequency).trying(tried)
        if alone:
            table = table_alone(file, options, distance_given)
        else:
            table = problems.attempt(named_table, file, data["table"], options)
        if table and table.sources:
            data["source"] = problems.attempt(with_rows, as_list(data.get("source", [])), table, file)
    if problems.found:
        # Without its rows, only the rest of the file can be checked.
        data = {key: value for key, value in data.items() if key not in ("table", "simultaneous", "pair")}
        data["source"] = [
            _stand_in("any") | {"distance": "0 mm"} if len(as_list(data.get("exposure", {}))) == 1 else _stand_in("any")
        ]
    if distance_given:
        # The option replaces it, so the file need not have one.
        exposures = as_list(data.setdefault("exposure", {}))
        for exposure in exposures:
            if isinstance(exposure, dict):
                exposure.setdefault("distance", "0 mm")
    device = problems.attempt(validated, Device, data, file.path, text)
    if device is None:
        problems.attempt(_check_names, data, file)
    problems.raise_any()
    assert device
    return device, table


def _stand_in(name: object) -> dict[str, object]:
    return {"name": name, "frequency": "1 GHz", "power": "0 dBm"}


def _check_names(data: dict[str, Any], file: InputFile) -> None:
    """Names are compared only in a file whose values are all right, so this compares them by themselves."""
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in as_list(data.get("source", []))]
    if names and all(isinstance(name, str) and name.strip() for name in names):
        bare = {
            "source": list(map(_stand_in, names)),
            "exposure": {"distance": "0 mm"},
            "simultaneous": data.get("simultaneous"),
        }
        validated(Device, bare, file.path, "" if is_binary_table(file.data) else file.text)


def is_table_file(file: InputFile) -> bool:
    """Whether a file is a table, and no device file."""
    suffix = file.path.suffix.lower()
    if suffix == ".toml":
        return False
    return (
        suffix in TABLE_SUFFIXES
        or is_binary_table(file.data)
        or not re.search(r"(?m)^\s*(\[\[?\w+\]|\w+\s*=\s*[\"'\[{])", file.text)
    )
