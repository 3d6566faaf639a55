"""Write a device as a device file that needs no table and no options."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypeVar

import tomli_w

from rfmeas.model.base import as_list
from rfmeas.model.device import Device, Exposure
from rfmeas.model.source import Mode, Source
from rfmeas.units import quantities
from rfmeas.units.duty import Duty, duty
from rfmeas.units.quantities import Band, PowerRange

T = TypeVar("T")


def device_text(device: Device, keys: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    """`keys` are those of the file that the device was read from, if any. What they say keeps its wording."""
    entries = {str(entry["name"]).strip(): entry for entry in as_list(keys.get("source", []))}
    exposures = [_exposure(each, device.source) for each in device.exposure]
    written = {"format": device.format, **keys, "rules": list(device.rules)}
    written.pop("table", None)
    if device.simultaneous is not None:
        written["simultaneous"] = device.simultaneous
    written["exposure"] = exposures if len(exposures) > 1 else exposures[0]
    written["source"] = [_source(each, entries.get(each.name, {"name": each.name})) for each in device.source]
    return "".join(f"# {line}\n" for comment in comments for line in comment.splitlines()) + tomli_w.dumps(written)


def _exposure(exposure: Exposure, sources: Sequence[Source]) -> dict[str, Any]:
    written = exposure.model_dump(exclude={"distance", "distances"}, exclude_defaults=True)
    if exposure.distance is not None:
        written["distance"] = _figure(exposure.distance, "mm")
    # A needless entry would keep a later change of `distance` from taking effect.
    own = {each.name for each in sources if any(setting.distance is not None for _, setting in each.settings())}
    distances = {name: mm for name, mm in exposure.distances.items() if name in own or mm != exposure.distance}
    return written | ({"distances": {name: _figure(mm, "mm") for name, mm in distances.items()}} if distances else {})


def _source(source: Source, entry: Mapping[str, Any]) -> dict[str, Any]:
    """Modes that the entry does not have are a table's rows."""
    return {**entry, "mode": list(map(_row, source.mode))} if source.mode and "mode" not in entry else dict(entry)


def _row(mode: Mode) -> dict[str, Any]:
    given = ((key, getattr(mode, key)) for key in ("name", *Mode.model_fields) if key in mode.model_fields_set)
    return {key: _WRITERS[key](value) for key, value in given if value is not None}


def _figure(number: float, unit: str = "") -> str:
    """With every digit, since a figure that is rounded may fall on the other side of a limit."""
    return f"{Decimal(repr(float(number))).normalize():f} {unit}".strip()


def _read_back(value: T, read: Callable[[str], T], *texts: str) -> str:
    """The first text that is read as exactly this value, or else the last."""
    for text in texts:
        with suppress(ValueError):
            if read(text) == value:
                return text
    return texts[-1]


def _bands(bands: tuple[Band, ...]) -> str | list[str]:
    def band(each: Band) -> str:
        edges = "-".join(map(_figure, dict.fromkeys((each.low_mhz, each.high_mhz))))
        alone: tuple[Band, ...] = (each,)
        return _read_back(alone, quantities.bands, each.name or "", f"{edges} MHz")

    return list(map(band, bands)) if len(bands) > 1 else band(bands[0])


def _power(power: PowerRange) -> str:
    high, low, target = power.max_dbm, power.min_dbm, power.target_dbm
    if target is None:
        return _figure(high, "dBm") if low is None else f"{_figure(low, 'dBm')} to {_figure(high, 'dBm')}"
    aim, up = _figure(target), high - target
    if low is None:
        return f"{aim} dBm ± {_figure(100 * (10 ** (up / 10) - 1), '%')}"
    uneven = f"{aim} dBm +{_figure(up)}/-{_figure(target - low, 'dB')}"
    return _read_back(power, quantities.power_range, f"{aim} ± {_figure(round(up, 9), 'dBm')}", uneven)


def _duty(given: Duty) -> str:
    share = given.fraction
    if given.period_s:
        return f"{_figure(share * given.period_s, 's')} / {_figure(given.period_s, 's')}"
    names = (given.name, f"GSM {round(8 * share)} slots") if given.name else ()
    return _read_back(given, duty, *names, _figure(round(100 * share, 9), "%"), f"{_figure(share)}/1")


#: The keys that a table's row can have.
_WRITERS: dict[str, Callable[[Any], Any]] = {
    "name": str,
    "frequency": _bands,
    **dict.fromkeys(("power", "eirp", "erp", "tune_up"), _power),
    "field": lambda field: f"{_figure(field.dbuv_m, 'dBuV/m')} @ {_figure(field.distance_mm, 'mm')}",
    **dict.fromkeys(("tolerance", "feed_loss"), lambda db: _figure(db, "dB")),
    **dict.fromkeys(("duty", "test_duty"), _duty),
    "gain": lambda gains: _figure(gains[0], "dBi"),
    "small_antenna": bool,
    "distance": lambda mm: _figure(mm, "mm"),
}
