"""The tables and device files that the served folder offers."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import get_args

from rfmeas.basics.errors import InputError
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.inputs import InputFile
from rfmeas.files.kinds import TABLE_SUFFIXES, TEXT_TABLE_SUFFIXES
from rfmeas.files.power_table import layouts_of
from rfmeas.files.power_table.headings import is_table
from rfmeas.files.power_table.options import TableOptions
from rfmeas.model.corrections import Kind
from rfmeas.records.layout import RUN
from rfmeas.web.site import Site

#: Each packaged example that is worth a first look, with its title and what it shows.
EXAMPLES = {
    "powers.csv": ("A power table", "Bluetooth and Wi-Fi at 20 mm. Move them closer, and watch the margin go."),
    "audit/exhibit.csv": ("An exhibit with slips", "A table with printed results. The audit marks what is wrong."),
    "reports/ble-two-antennas.toml": ("A device file", "One radio with two antennas, from a public filing."),
}
_SUFFIXES = {*TABLE_SUFFIXES, ".toml", ".txt"}
_MOST_LISTED, _MOST_FOLDERS = 300, 500
_HEAD_BYTES, _HEAD_LINES = 2**16, 40
_OF_A_DEVICE = re.compile(rb"(?m)^\s*(\[\[?\s*(source|table)\b|(source|table)\s*[=.])")


def offered(site: Site) -> list[str]:
    """The first few hundred, as paths from the folder, with the shallowest first."""
    names = (path.relative_to(site.folder).as_posix() for path in _files(site.folder))
    found = islice((name for name in names if _can_be_opened(site, name)), _MOST_LISTED)
    return sorted(found, key=lambda name: (name.count("/"), name.casefold()))


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in islice(os.walk(folder), _MOST_FOLDERS):
        # Runs have a view of their own.
        folders[:] = sorted(
            each for each in folders if not each.startswith(".") and each != "runs" and RUN not in names
        )
        if RUN not in names:
            yield from (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))


def _can_be_opened(site: Site, name: str) -> bool:
    """Bench files and scenes are TOML too, and corrections are tables too."""
    suffix = Path(name).suffix.lower()
    with suppress(InputError, OSError):
        if suffix in _SUFFIXES and name.isprintable() and (path := site.inside(name)).is_file():
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES)
            if suffix == ".toml":
                return bool(_OF_A_DEVICE.search(head.replace(b"\0", b"")))
            return suffix not in TEXT_TABLE_SUFFIXES or not _is_correction(path, head)
    return False


def _is_correction(path: Path, head: bytes) -> bool:
    """A table that could be either is offered. Its first lines tell, and keep a large folder quick."""
    try:
        file = InputFile(path, "\n".join(InputFile(path, head).text.splitlines()[:_HEAD_LINES]).encode())
    except InputError:
        return False
    for kind in get_args(Kind):
        with suppress(InputError):
            read_correction(file, kind)
            layouts = layouts_of(file, TableOptions())
            return not any(is_table(block.columns) for layout in layouts for block in layout.blocks)
    return False
