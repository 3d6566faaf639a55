"""Antenna factor, cable and amplifier tables, in the forms in which labs have them."""

import re
from collections.abc import Callable

from rfmeas.basics.errors import InputError
from rfmeas.files.correction_formats.anritsu import read_anritsu
from rfmeas.files.correction_formats.fieldfox import read_fieldfox
from rfmeas.files.correction_formats.instruments import read_keysight, read_rs
from rfmeas.files.correction_formats.mpylab import read_mpylab
from rfmeas.files.correction_formats.plain import read_plain
from rfmeas.files.correction_formats.request import Request
from rfmeas.files.correction_formats.touchstone import read_touchstone
from rfmeas.files.inputs import InputFile
from rfmeas.files.table_formats.workbook import is_workbook
from rfmeas.levels.tables import CorrectionTable
from rfmeas.model.corrections import Kind, Loss

Reader = Callable[[InputFile, Request], CorrectionTable]

#: Each form by a line that only it has.
_FORMATS: dict[str, Reader] = {
    r"^\W*Amplitude Correction\W*$": read_keysight,
    r"^\W*Type\W+RS_": read_rs,
    r"^\W*FILETYPE CSV\W*$": read_fieldfox,
    r"^\W*\[Header\](?s:.*)^\W*\[[TR]x\]": read_anritsu,
    r"^[ \t]*FUNIT:": read_mpylab,
    r"^\s*#\s*[kMG]?Hz\s+S\s": read_touchstone,
}
_SPECTRUM = r"^\W*(y-Unit\W|Y Axis Unit|Machine Module|Num Points:|Trace Data:|Global Parameters\])"


def read_correction(
    file: InputFile, kind: Kind, entry: Loss | None = None, named_as_loss: bool = False
) -> CorrectionTable:
    """Read a table as a loss, an amplifier's gain or an antenna factor. The format is found from the content."""
    entry = entry or Loss(file=file.path.name)
    reader = _reader(file)
    request = Request(kind, entry.file or file.path.name, entry.column, entry.stated_as, named_as_loss)
    if entry.column and reader in (read_keysight, read_rs, read_touchstone, read_mpylab):
        raise InputError(f"{file.path}: this form says which figures are the correction; take out column")
    if entry.stated_as and reader in (read_keysight, read_rs, read_touchstone):
        raise InputError(f"{file.path}: this form fixes the sign of its figures; take out stated_as")
    return reader(file, request)


def _reader(file: InputFile) -> Reader:
    suffix = file.path.suffix.lower()
    if suffix == ".tdf":
        raise InputError(
            f"{file.path}: the .TDF form is undocumented; export the transducer from the instrument as CSV"
        )
    if is_workbook(file.data):
        return read_plain
    head = file.text[:4000]
    if re.search(_SPECTRUM, head, re.I | re.M):
        raise InputError(f"{file.path}: this is a spectrum analyser's trace, not a table of corrections")
    by_suffix = read_touchstone if re.fullmatch(r"\.(s\d+p|ts)", suffix) else read_plain
    return next((reader for mark, reader in _FORMATS.items() if re.search(mark, head, re.I | re.M)), by_suffix)
