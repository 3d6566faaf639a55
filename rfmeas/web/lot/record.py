"""One run. Nothing here is remembered: each look verifies the folder anew."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import rfmeas
from rfmeas.basics.errors import InputError
from rfmeas.records import layout
from rfmeas.records.catalogue import checked_files
from rfmeas.records.integrity import read_as_hashed, read_manifest
from rfmeas.records.judgement import recorded_lines, recorded_result
from rfmeas.records.run import read_info
from rfmeas.records.verification import Verification, is_run_folder
from rfmeas.reports import phrases
from rfmeas.reports.terminal import lines_of
from rfmeas.reports.verification import verification_lines
from rfmeas.reports.writing import check_target
from rfmeas.units import display
from rfmeas.web.lot import labels
from rfmeas.web.site import Site

_RECORDED = {layout.REPORT: "Report as recorded (HTML)", layout.RESULT: "Result (JSON)"}
#: Written from the readings, as `rfmeas report` does.
_WRITTEN = {"report.pdf": "PDF", "report.docx": "Word", "report.xlsx": "Excel"}


def folder_named(site: Site, name: str) -> Path:
    """The run folder that the browser names, if all of it lies in the served folder."""
    folder = site.inside(name)
    try:
        is_run = folder.is_dir() and is_run_folder(folder)
    except OSError as error:
        raise InputError(f'"{name}" cannot be read: {error.strerror}') from None
    if not is_run:
        raise InputError(f'"{name}" is no run folder')
    checked_files(site.folder, folder)
    return folder


def values(root: Path, folder: Path) -> dict[str, Any]:
    """The template's values. Only an intact run that this release can judge has a `result`."""
    found = rfmeas.verify(folder)
    result = rfmeas.evaluate(folder) if found.intact and found.now else None
    info, recorded = None, []
    with suppress(InputError):
        info = read_info(folder)
    if found.intact and not result:
        with suppress(LookupError, TypeError, ValueError):
            recorded = list(recorded_lines(recorded_result(folder, read_manifest(folder))))
    download = partial(labels.link, "/runs/download", root, folder)
    return {
        "folder": folder.relative_to(root).as_posix(),
        "info": info,
        "finished": (folder / layout.MANIFEST).exists(),
        "found": found,
        "verification": [line for line in verification_lines(found) if line.text != phrases.SIMULATED],
        "result": result,
        "lines": list(lines_of(result)) if result else [],
        "recorded": recorded,
        "downloads": {title: download(file=name) for name, title in _offered(folder, found).items()},
        "shown": partial(labels.shown, root),
        "labels": labels,
        "phrases": phrases,
        "display": display,
    }


def file_of(folder: Path, name: str) -> bytes:
    """One of the downloads that the run's page offers. A damaged run has none."""
    found = rfmeas.verify(folder)
    if not found.intact:
        raise InputError(f"{folder.name}: {problem}" for problem in found.problems)
    if name not in _offered(folder, found):
        raise InputError(f'{folder.name}: there is no "{name}" to download')
    if name in _RECORDED:
        return read_as_hashed(folder / name, read_manifest(folder).files[name])
    with TemporaryDirectory() as passing:
        rfmeas.write_report(rfmeas.evaluate(folder), Path(passing) / name)
        return (Path(passing) / name).read_bytes()


def _offered(folder: Path, found: Verification) -> dict[str, str]:
    if not found.intact:
        return {}
    sealed = read_manifest(folder).files
    offered = {name: title for name, title in _RECORDED.items() if name in sealed}
    for name, title in _WRITTEN.items() if found.now else ():
        with suppress(InputError):
            check_target(Path(name))
            offered[name] = title
    return offered
