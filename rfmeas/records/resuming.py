"""Whether a folder is free for a run, or holds one that may go on."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.inputs import InputFile
from rfmeas.records import layout
from rfmeas.records.durable import PARTIAL, writing
from rfmeas.records.integrity import as_hashed
from rfmeas.records.layout import RunInfo, read_stored


def earlier_run(folder: Path, info: RunInfo, inputs: Mapping[str, InputFile], resume: bool) -> RunInfo | None:
    """The run to go on with; None if the folder is free. Anything else in the way is refused."""
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file; the run needs a new or empty folder")
        if not folder.exists() or all(map(_is_no_obstacle, folder.iterdir())):
            return None
    if not (folder / layout.RUN).exists():
        raise InputError(f"{folder}: the folder holds other files and no run; name a new or empty folder")
    if not resume:
        hint = "" if (folder / layout.MANIFEST).exists() else ", or finish this one with --resume"
        raise InputError(
            f"{folder}: there is a run here already, and a run never overwrites another. Name a new folder{hint}"
        )
    earlier = read_stored(RunInfo, folder / layout.RUN)
    if changes := list(_changes(earlier, info, inputs)):
        raise InputError(f"{folder}: cannot resume, because {change} since the run began" for change in changes)
    return earlier


def _is_no_obstacle(entry: Path) -> bool:
    """What a run leaves before it has begun, its JUnit file included."""
    return entry.name in (layout.LOCK, layout.RUN + PARTIAL) or entry.name.endswith((".xml", ".xml" + PARTIAL))


def _changes(earlier: RunInfo, now: RunInfo, inputs: Mapping[str, InputFile]) -> Iterator[str]:
    for role in dict.fromkeys([*earlier.inputs, *now.inputs]):
        before, after = earlier.inputs.get(role), inputs.get(role)
        if not before or not after or as_hashed(after.data, before.sha256) is None:
            yield f"the {role} file changed"
        else:
            yield from (
                f"{name} changed"
                for name, file in after.named.items()
                if name not in before.named or as_hashed(file.data, before.named[name].sha256) is None
            )
    if now.serial not in (None, earlier.serial):
        yield f"the serial number changed from {earlier.serial or 'none'} to {now.serial}"
    if now.guard_band != earlier.guard_band:
        yield "the guard band changed"
