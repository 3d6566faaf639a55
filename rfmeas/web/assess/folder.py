"""The tables and device files that the served folder offers."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.kinds import TABLE_SUFFIXES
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
    """Bench files and scenes are TOML too."""
    suffix = Path(name).suffix.lower()
    with suppress(InputError, OSError):
        if suffix in _SUFFIXES and name.isprintable() and (path := site.inside(name)).is_file():
            with path.open("rb") as file:
                return suffix != ".toml" or bool(_OF_A_DEVICE.search(file.read(2**16).replace(b"\0", b"")))
    return False
