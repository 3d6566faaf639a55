"""The files that a draft gives. Each is made in a passing folder, never in the served one."""

from dataclasses import asdict
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rfmeas.api import assessed
from rfmeas.auditing.outcome import Audit
from rfmeas.basics.errors import InputError
from rfmeas.files.device import read_device
from rfmeas.files.device_writing import device_text
from rfmeas.files.inputs import InputFile
from rfmeas.reports.markup import printable
from rfmeas.reports.writing import check_target, write_report
from rfmeas.rules.engine.result import Result
from rfmeas.web.assess.draft import Draft


def report(result: Result | Audit, name: str) -> tuple[bytes, list[str]]:
    """A report or a marked copy, and any warnings about its fonts."""
    suffix = Path(name).suffix
    check_target(Path(f"download{suffix}"))
    with TemporaryDirectory(prefix="rfmeas-") as folder:
        path = Path(folder, f"download{suffix}")
        warnings = write_report(result, path)
        return path.read_bytes(), warnings


def device_file(draft: Draft, result: Result, name: str) -> bytes:
    """A device file with the edits and options in it. It is given only once it is seen to give the same result."""
    file = draft.file()
    read = result.provenance
    comments = [f'Made from {draft.name}{", with changes" * draft.edited}. Run: rfmeas evaluate "{name}"']
    comments += [f"It needs this file, at this path from itself: {each}" for each in beside(draft, result)]
    comments += [*read.notes, *(f"{each.severity} [{each.code}] {each.message}" for each in read.findings)]
    data = device_text(result.device, draft.keys, map(printable, comments)).encode()
    again = assessed(read_device(InputFile(file.path.with_name(name), data)))
    if again.passed != result.passed or not _same(*([*map(asdict, each.assessments)] for each in (again, result))):
        raise InputError(f"{draft.name}: a device file would not give the same result, so none was written")
    return data


def beside(draft: Draft, result: Result) -> list[str]:
    """The files that the device file still names: a logo, a template, saved traces and their corrections."""
    if draft.device is None or len(result.provenance.paths) <= 1 + bool(draft.entry):
        return []
    file = InputFile(draft.device.path, device_text(result.device, draft.keys).encode())
    read_device(file)
    return list(file.named)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return _same(list(one.items()), list(other.items()))
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)
    return bool(one == other)
