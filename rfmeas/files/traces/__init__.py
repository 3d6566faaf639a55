"""Traces as instruments export them."""

import re
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid, read_grid
from rfmeas.files.inputs import InputFile
from rfmeas.files.text import MAX_FILE_BYTES, decode
from rfmeas.files.traces import fieldfox, keysight, rigol, rohde_schwarz, rohde_schwarz_handheld, siglent, tektronix
from rfmeas.files.traces.keys import is_number
from rfmeas.files.traces.points import no_spectrum
from rfmeas.files.traces.trace import SavedTrace
from rfmeas.units.levels import level_unit

_Reader = Callable[[Grid], Iterable[SavedTrace]]

#: Each layout, with the start of a line that no other has.
_FORMATS: dict[str, tuple[str, _Reader]] = {
    "R&S .DAT": (r"Values[^\w\n]+\d|y-Unit\W", rohde_schwarz.read_dat),
    "R&S FSH or FPH": (r"Instrument\W+(FS[HC]|FP[HC]|Z[VP]H)|Primary Transducer", rohde_schwarz_handheld.read_fsh),
    "Keysight X-series": (r"(All)?Trace[^\w\n]*\n(.*\n){0,200}?[^\w\n]*Y Axis Units", keysight.read_x_series),
    "Keysight ESA": (r"Num Points:", keysight.read_esa),
    "Keysight N9340B": (r"Trace Data:\W*Unit", keysight.read_n9340),
    "Keysight FieldFox": (r"! *FILETYPE CSV", fieldfox.read_fieldfox),
    "Siglent or Keysight N9343C": (r"Machine Module", siglent.read_siglent),
    "Rigol": (r"Freq\W+Amp\b", rigol.read_rigol),
    "Tektronix SignalVu": (r"\[Global Parameters\]", tektronix.read_signalvu),
}
_NETWORK_ANALYSER = r"freq\[\w+\]\W+\w+:\w+_S\d\d|# *[kmg]?hz +S +(db|ma|ri)\b"
#: A file that was fetched over SCPI can still have the length of its block in front.
_BLOCK_HEADER = re.compile(r'(?m)^("?)#\d{2,10}(?=[A-Za-z!])')


def read_traces(path: str | Path, *, unit: str | None = None) -> list[SavedTrace]:
    """Read the export of an R&S, Keysight, Tektronix, Rigol or Siglent analyser, also gzipped.

    Empty traces are left out. `unit` is for a file that does not state one.
    """
    try:
        stated = None if unit is None else level_unit(unit)
    except ValueError as error:
        raise InputError(f"option: unit: {error}") from None
    return traces_in(InputFile.read(path), stated)


def traces_in(file: InputFile, unit: str | None) -> list[SavedTrace]:
    """The traces of a file that has been read."""
    text = _BLOCK_HEADER.sub(r"\1", decode(_unpacked(file), file.path), count=1)
    reader = _reader_of(text, file.path)
    traces = [trace for trace in reader(read_grid(text, file.path, _fit)) if not trace.empty]
    if not traces:
        raise InputError(f"{file.path}: every trace in the file is empty")
    if other := next((trace.unit for trace in traces if unit and trace.unit not in (None, unit)), None):
        raise InputError(f"{file.path}: the file is in {other}, not in {unit}")
    return [replace(trace, unit=trace.unit or unit) for trace in traces]


def _reader_of(text: str, path: Path) -> _Reader:
    def has(mark: str) -> bool:
        return bool(re.search(rf"(?im)^[^\w\n]{{0,80}}({mark})", text[:20_000]))

    found = {name: reader for name, (mark, reader) in _FORMATS.items() if has(mark)}
    if len(found) > 1:
        raise InputError(f"{path}: this has lines of several layouts ({'; '.join(found)}); keep each export apart")
    if not found and has(_NETWORK_ANALYSER):
        raise no_spectrum(str(path))
    if not found:
        raise InputError(f"{path}: this is no export of an analyser that can be read: {', '.join(_FORMATS)}")
    return found.popitem()[1]


def _fit(cells: Sequence[str]) -> int:
    """How well a row was split. A point counts most; settings decide where a row holds a level alone."""
    if len(cells) > 1 and is_number(cells[0]):
        return 10 * (sum(map(is_number, cells)) > 1)
    return int(len(cells) > 1 and is_number(cells[1]))


def _unpacked(file: InputFile) -> bytes:
    if not file.data.startswith(b"\x1f\x8b"):
        return file.data
    unpacker = zlib.decompressobj(wbits=31)
    try:
        data = unpacker.decompress(file.data, MAX_FILE_BYTES)
    except zlib.error as error:
        raise InputError(f"{file.path}: cannot be unpacked ({error})") from None
    if not unpacker.eof:
        raise InputError(f"{file.path}: it is cut short, or unpacks to more than {MAX_FILE_BYTES // 2**20} MiB")
    return data
