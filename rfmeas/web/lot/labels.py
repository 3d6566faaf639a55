"""How the view names a run: its address, its state and its time."""

import os
from datetime import datetime
from pathlib import Path
from urllib.parse import urlencode

from rfmeas.records.entries import State
from rfmeas.reports.markup import printable

_BADGES: dict[State, tuple[str, str]] = {
    "passed": ("✓ PASS", "good"),
    "failed": ("✕ NOT PASSED", "bad"),
    "unconfirmed": ("? Not confirmed", "caution"),
    "unfinished": ("… Unfinished", "caution"),
    "damaged": ("! Damaged", "bad"),
    "unreadable": ("! Not read", "bad"),
    "copy": ("= Copy", ""),
}


def badge(state: State, simulated: bool) -> tuple[str, str]:
    """A state's words and tone. A simulated pass says nothing of a device, so it does not look like a pass."""
    if simulated and state in ("passed", "failed"):
        return ("Simulated pass", "") if state == "passed" else ("✕ Simulated fail", "bad")
    return _BADGES[state]


def link(path: str, root: Path, folder: Path | str, **more: str) -> str:
    """The address of a route for one run."""
    return f"{path}?{urlencode({'folder': Path(folder).relative_to(root).as_posix(), **more}, errors='replace')}"


def shown(root: Path, text: object) -> str:
    """Text fit for the page, with its paths given from the served folder."""
    return printable(str(text).replace(f"{root}{os.sep}", ""))


def moment(started_utc: datetime | None) -> str:
    """A time as the reports give it."""
    return f"{started_utc:%Y-%m-%d %H:%M:%S}" if started_utc else ""
