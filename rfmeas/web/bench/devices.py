"""The device files of the served folder, and the steps of the chosen one."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rfmeas.basics.errors import InputError, RfmeasError
from rfmeas.files.bench import BenchFile
from rfmeas.files.confinement import confined
from rfmeas.files.device import read_device
from rfmeas.files.inputs import InputFile
from rfmeas.readings.plan import Setup, plan
from rfmeas.records import layout
from rfmeas.web.site import Site

_MEASURES = re.compile(r"\bmeasure[\"']?\s*=")
#: A served folder may be a whole disk.
_MOST_FOLDERS = 2000


@dataclass(frozen=True)
class Choice:
    """A device file by its path from the served folder, with its steps or with what is wrong with it."""

    name: str
    title: str = ""
    steps: tuple[Setup, ...] = ()
    problem: str = ""


def measurable(site: Site) -> list[str]:
    """The device files in which something is measured, nearest first. The copies in run folders are left out."""
    found = []
    for folder, folders, files in islice(os.walk(site.folder), _MOST_FOLDERS):
        folders[:] = (
            [] if layout.RUN in files else sorted(each for each in folders if each[0] != "." and each != "runs")
        )
        for name in (each for each in files if each.lower().endswith(".toml")):
            path = Path(folder, name).relative_to(site.folder)
            with suppress(RfmeasError, OSError):
                if site.inside(path).is_file() and _MEASURES.search(_text(site.inside(path))):
                    found.append(path)
    return [path.as_posix() for path in sorted(found, key=lambda path: (len(path.parts), path))]


def _text(path: Path) -> str:
    # Without its zero bytes, UTF-16 shows the key too.
    return path.read_bytes().replace(b"\0", b"").decode("latin-1")


def chosen(site: Site, name: str, bench: BenchFile) -> Choice:
    """Read a device file and plan it. Nothing is connected."""
    try:
        with confined(site.folder):
            device = read_device(InputFile.read(site.inside(name)))
            steps = tuple(task.setup for task in plan(device, bench).tasks)
        if not steps:
            raise InputError(f"{name}: no source has measure, so there is nothing for the bench to do")
    except RfmeasError as error:
        return Choice(name, problem=str(error))
    return Choice(name, device.device.device.name, steps)
