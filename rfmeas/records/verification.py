"""Check a run folder against its manifest, and its result against its readings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from rfmeas.basics.errors import InputError
from rfmeas.records import layout
from rfmeas.records.comparison import Difference, compare
from rfmeas.records.durable import PARTIAL
from rfmeas.records.integrity import check_files, read_manifest
from rfmeas.records.judgement import Judgement, judgement_in, judgement_now, recorded_result
from rfmeas.records.layout import Manifest, RunInfo
from rfmeas.records.reading_files import is_as_stored
from rfmeas.records.reassessment import judge
from rfmeas.records.release import is_this_release
from rfmeas.records.run import read_info

Outcome = Literal["verified", "judged-differently", "not-judged", "damaged"]

#: No part of the record: what a file manager leaves in a folder that it has shown, and what is there for other tools.
_LITTER = frozenset({".DS_Store", "Thumbs.db", "desktop.ini", layout.LOCK, layout.GIT_ATTRIBUTES})
#: What a result copies from run.json. No correction changes these.
_FACTS = frozenset({"simulated", "run.serial", "run.station", "run.started_utc"})
_MOST_DIFFERENCES = 20


@dataclass(frozen=True, slots=True)
class Verification:
    """`problems` names each file that changed or is missing, and each figure that comes out differently."""

    outcome: Outcome = "damaged"
    files: int = 0
    problems: tuple[str, ...] = ()
    #: Files that were added later. They are no part of the record, and do not fail it.
    unlisted: tuple[str, ...] = ()
    #: Files that fit their hashes once their line ends are put back.
    line_ends_converted: tuple[str, ...] = ()
    simulated: bool | None = None
    recorded: Judgement | None = None
    now: Judgement | None = None
    differences: tuple[Difference, ...] = ()
    #: The findings, checks, sums and keys that only this release gives.
    added: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether the files are intact and this release confirms all that was recorded."""
        return self.outcome == "verified"

    @property
    def intact(self) -> bool:
        """Whether nothing shows damage or an edit, whatever this release makes of the run."""
        return self.outcome != "damaged"


def is_run_folder(folder: Path) -> bool:
    """Whether a folder is, or was, a run's."""
    marks = (layout.RUN, layout.RUN + PARTIAL, layout.TRANSCRIPT, layout.LOCK, layout.reading_name(0))
    return any((folder / name).exists() for name in marks) or all(
        (folder / name).exists() for name in (layout.MANIFEST, layout.RESULT)
    )


def verify(folder: str | Path) -> Verification:
    """Check a run folder's hashes and recompute its result. Nothing is written."""
    folder = Path(folder)
    if not folder.is_dir() or not is_run_folder(folder):
        raise InputError(f"{folder}: {'this is no run folder' if folder.exists() else 'no such folder'}")
    found = Verification()
    try:
        manifest = read_manifest(folder)
        files = check_files(folder, manifest.files)
        found = Verification(
            files=len(manifest.files),
            problems=files.damage,
            unlisted=_unlisted(folder, manifest),
            line_ends_converted=files.converted,
        )
        info = read_info(folder)
        problems = found.problems + _left_out(info, manifest)
        found = replace(found, simulated=info.simulated, problems=problems or _changed_inputs(folder, info))
        return found if found.problems else _judged_again(found, folder, info, manifest)
    except InputError as error:
        return replace(found, problems=found.problems or error.problems)


def _unlisted(folder: Path, manifest: Manifest) -> tuple[str, ...]:
    present = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.name not in _LITTER)
    names = (path.relative_to(folder).as_posix() for path in present)
    return tuple(name for name in names if name not in manifest.files and name != layout.MANIFEST)


def _left_out(info: RunInfo, manifest: Manifest) -> tuple[str, ...]:
    return tuple(
        f"{layout.MANIFEST}: changed; it does not list {name}" for name in info.files if name not in manifest.files
    )


def _changed_inputs(folder: Path, info: RunInfo) -> tuple[str, ...]:
    """run.json has its own hashes of the inputs, which show an edit that the manifest was made to fit."""
    return check_files(folder, {copy.file: copy.sha256 for copy in info.copies}).damage


def _judged_again(found: Verification, folder: Path, info: RunInfo, manifest: Manifest) -> Verification:
    document = recorded_result(folder, manifest)
    found = replace(found, recorded=judgement_in(manifest, document))
    edited = tuple(
        f"{layout.reading_name(place)}: changed since it was stored"
        for place in range(info.steps)
        if not is_as_stored(folder, info, place)
    )
    try:
        result = judge(folder, info)
    except InputError as error:
        return replace(found, outcome="damaged" if edited else "not-judged", problems=edited or error.problems)
    comparison = compare(document, result.to_dict())
    differences, added = comparison.differences, comparison.added
    ours = is_this_release(info.software, info.build) and is_this_release(manifest.software, manifest.build)
    if ours:
        # The same code gives the same result, so what the record lacks was taken out of it.
        differences, added = (*differences, *(Difference(place, "absent", "present") for place in added)), ()
    found = replace(found, simulated=result.simulated, now=judgement_now(result), differences=differences, added=added)
    if edited or (ours and differences) or any(each.place in _FACTS for each in differences):
        template = f"{layout.RESULT}: {{}} is {{}}, but the readings give {{}}"
        return replace(found, outcome="damaged", problems=_lines(differences, template) + edited)
    if differences:
        return replace(found, outcome="judged-differently", problems=_lines(differences, "{} was {}, and is now {}"))
    return replace(found, outcome="verified")


def _lines(differences: Iterable[Difference], template: str) -> tuple[str, ...]:
    lines = [each.in_words(template) for each in differences]
    rest = len(lines) - _MOST_DIFFERENCES
    return (*lines[:_MOST_DIFFERENCES], *([f"... and {rest} more differences"] if rest > 0 else []))
