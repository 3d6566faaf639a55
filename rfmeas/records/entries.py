"""Find run folders, and read from each what a list or a summary needs."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from rfmeas.basics.errors import InputError
from rfmeas.records import layout
from rfmeas.records.integrity import check_files, read_manifest
from rfmeas.records.judgement import Judgement, judgement_in, judgement_now, recorded_result
from rfmeas.records.reassessment import judge
from rfmeas.records.release import is_this_release
from rfmeas.records.run import read_info
from rfmeas.records.verification import is_run_folder

#: An `unconfirmed` run is intact, but this release does not come to its recorded verdict.
State = Literal["passed", "failed", "unconfirmed", "unfinished", "damaged", "copy", "unreadable"]


@dataclass(frozen=True, slots=True)
class Unit:
    """One run. Its margin is the least to any rule or tune-up maximum."""

    folder: str
    serial: str | None
    station: str
    passed: bool
    margin_db: float | None


@dataclass(frozen=True, slots=True)
class Channel:
    """What a level is a level of. Runs are pooled only where all of this is the same."""

    source: str
    mode: str | None
    frequency_mhz: float
    port: str | None
    quantity: str
    tune_up_min_dbm: float | None
    tune_up_max_dbm: float | None


@dataclass(frozen=True, slots=True)
class Entry:
    """One folder. Only a run that counts has a `unit` and `levels`. `reason` explains any state but a plain verdict."""

    folder: Path
    state: State
    reason: str = ""
    serial: str | None = None
    started_utc: datetime | None = None
    simulated: bool = False
    device: str = ""
    unit: Unit | None = None
    #: Burst power in dBm.
    levels: Mapping[Channel, float] = field(default_factory=dict)
    #: The same for a run and its copies.
    identity: str = ""


def read_entry(folder: Path) -> Entry:
    """A run as it was recorded, once its hashes are checked."""
    try:
        return _finished(folder)
    except InputError as error:
        reason = "; ".join(error.problems)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        reason = f"damaged: {layout.RESULT} cannot be read ({error!r})"
    entry = Entry(folder, "damaged" if (folder / layout.MANIFEST).exists() else "unfinished", reason)
    with suppress(InputError):
        info = read_info(folder)
        entry = replace(entry, serial=info.serial, started_utc=_in_utc(info.started_utc), simulated=info.simulated)
    return entry


def entries_under(roots: Iterable[Path], read: Callable[[Path], Entry] = read_entry) -> Iterator[Entry]:
    """The runs at any depth, in the order of their paths. Links to folders are not followed."""
    first_with: dict[str, Path] = {}
    errors: list[OSError] = []
    for entry in map(read, _run_folders(roots, errors.append)):
        if entry.unit and (first := first_with.setdefault(entry.identity, entry.folder)) != entry.folder:
            entry = replace(entry, state="copy", reason=f"a copy of {first}", unit=None, levels={})
        yield entry
    yield from (Entry(Path(each.filename), "unreadable", f"cannot be read: {each.strerror}") for each in errors)


def _run_folders(roots: Iterable[Path], unreadable: Callable[[OSError], None]) -> Iterator[Path]:
    seen: set[Path] = set()
    for root in roots:
        for name, inner, files in os.walk(root, onerror=unreadable):
            inner.sort()
            folder = Path(name)
            if (files or "readings" in inner) and is_run_folder(folder):
                inner[:] = [each for each in inner if each not in ("inputs", "readings")]
                if (resolved := folder.resolve()) not in seen:
                    seen.add(resolved)
                    yield folder


def _finished(folder: Path) -> Entry:
    manifest = read_manifest(folder)
    if altered := check_files(folder, manifest.files).damage:
        raise InputError(f"damaged: {'; '.join(altered[:3])}")
    result = recorded_result(folder, manifest)
    run = result["run"]
    # Alternative antennas repeat a measurement, and two modes without names are told apart by nothing.
    levels: dict[Channel, float] = {}
    for channel, level_dbm in _measured(result["levels"]):
        levels[channel] = max(level_dbm, levels.get(channel, level_dbm))
    doubt = _doubt(folder, judgement_in(manifest, result))
    return Entry(
        folder,
        state="unconfirmed" if doubt else "passed" if result["passed"] else "failed",
        reason=doubt or "",
        serial=run["serial"],
        started_utc=_in_utc(datetime.fromisoformat(run["started_utc"])),
        simulated=result["simulated"],
        device=" ".join(dict.fromkeys(filter(None, map(result["device"].get, ("name", "model"))))),
        unit=Unit(str(folder), run["serial"], run["station"], result["passed"], _least_margin_db(result)),
        levels=levels,
        identity=manifest.files[layout.RUN] + manifest.files[layout.RESULT],
    )


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _least_margin_db(result: dict[str, Any]) -> float | None:
    margins = [
        limit["max_dbm"] - limit["level_dbm"]
        for level in result["levels"]
        if level["measurements"]
        for limit in level["tune_up"]
    ]
    return None if result["margin_db"] is None else min([result["margin_db"], *margins])


def _doubt(folder: Path, recorded: Judgement) -> str | None:
    if is_this_release(recorded.software, recorded.build):
        return None
    try:
        now = judgement_now(judge(folder, read_info(folder)))
    except InputError as error:
        return f"recorded by {recorded}; this release cannot judge it again: {error.problems[0]}"
    if (now.passed, now.verdict) == (recorded.passed, recorded.verdict):
        return None
    return f"recorded by {recorded}; now {now}"


def _measured(levels: list[dict[str, Any]]) -> Iterator[tuple[Channel, float]]:
    for level in levels:
        ends = {
            each["label"]: each["steps"][-1]["value"]
            for each in level["measurements"]
            if each["method"] != "saved-trace"
        }
        if not ends:
            continue
        where = level["source"], level["mode"], level["frequency_mhz"]
        if level["measured_dbm"] is None:
            yield Channel(*where, None, "EIRP", None, None), max(ends.values())
            continue
        for limit in level["tune_up"] or [dict.fromkeys(("port", "min_dbm", "max_dbm"))]:
            # The limit's own level would hold a guard band.
            level_dbm = ends[f"port {limit['port']}"] if limit["port"] else level["measured_dbm"]
            yield Channel(*where, limit["port"], "conducted", limit["min_dbm"], limit["max_dbm"]), level_dbm
