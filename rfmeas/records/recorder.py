"""Write a run folder, or go on with an unfinished one."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from rfmeas.basics.errors import InputError
from rfmeas.files.inputs import InputFile
from rfmeas.files.text import read_bytes
from rfmeas.readings.plan import Task
from rfmeas.readings.reading import Reading
from rfmeas.records import layout
from rfmeas.records.comparison import compare
from rfmeas.records.durable import append_lines, drop_torn_line, sync_folder, write_whole, writing
from rfmeas.records.integrity import as_hashed
from rfmeas.records.judgement import parse_result
from rfmeas.records.layout import Copy, Manifest, RunInfo, hash_of, sha256
from rfmeas.records.reading_files import file_of, readings_so_far
from rfmeas.records.release import SOFTWARE, is_this_release, this_build
from rfmeas.records.resuming import earlier_run


def safe_name(text: str) -> str:
    """Text as part of a file name that every system takes."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", text).strip("-.")[-60:].lstrip("-.")


def copies_of(inputs: Mapping[str, InputFile]) -> dict[str, Copy]:
    """Where each input goes. A number keeps apart files of one name, whatever their case."""
    return {
        role: Copy(
            file=f"inputs/{role}{safe_name('x' + file.path.suffix.lower())[1:]}",
            sha256=sha256(file.data),
            named={
                name: Copy(file=f"inputs/{role}-{number}-{safe_name(named.path.name)}", sha256=sha256(named.data))
                for number, (name, named) in enumerate(file.named.items(), 1)
            },
        )
        for role, file in inputs.items()
    }


def new_folder(parent: Path, label: str) -> Path:
    """Claim a folder that no other run has, named by the time in UTC."""
    stem = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{safe_name(label)}".rstrip("-")
    with writing(parent):
        parent.mkdir(parents=True, exist_ok=True)
        number = 1
        while True:
            folder = parent / (stem if number == 1 else f"{stem}-{number}")
            with suppress(FileExistsError):
                folder.mkdir()
                return folder
            number += 1


class Recorder:
    """An open run folder."""

    def __init__(self, folder: Path, info: RunInfo) -> None:
        self.folder, self.info = folder, info

    def readings(self, tasks: Sequence[Task]) -> dict[int, Reading]:
        """The readings that are finished, by their place in the plan."""
        return readings_so_far(self.folder, self.info, tasks)

    def add_traffic(self, lines: list[str]) -> None:
        """Add to the transcript."""
        append_lines(self.folder / layout.TRANSCRIPT, lines)

    def add_reading(self, place: int, reading: Reading) -> None:
        """Put a reading on the disk."""
        write_whole(self.folder / layout.reading_name(place), file_of(self.info, place, reading))

    def finish(self, result_json: str, others: Mapping[str, str]) -> None:
        """Write the result, and seal the folder with its manifest."""
        if (self.folder / layout.RESULT).exists():
            self._check_earlier_result(result_json)
        for name, content in (*others.items(), (layout.RESULT, result_json + "\n")):
            write_whole(self.folder / name, content)
        with writing(self.folder):
            files = {name: hash_of(self.folder / name) for name in (*self.info.files, *others)}
        write_whole(
            self.folder / layout.MANIFEST,
            Manifest(
                finished_utc=datetime.now(UTC), software=SOFTWARE, build=this_build(), files=files
            ).model_dump_json(indent=2),
        )

    def _check_earlier_result(self, result_json: str) -> None:
        """Another release may have judged otherwise, but what it measured must still be what the readings give."""
        earlier = parse_result(read_bytes(self.folder / layout.RESULT))
        ours = is_this_release(self.info.software, self.info.build)
        for each in compare(earlier, json.loads(result_json)).differences:
            if ours or ".measurements" in each.place:
                change = each.in_words("{} is {}, but the readings give {}")
                raise InputError(
                    f"{self.folder}: cannot resume, because the folder was altered: {layout.RESULT}: {change}"
                )


@contextmanager
def recording(folder: Path, info: RunInfo, inputs: Mapping[str, InputFile], resume: bool) -> Iterator[Recorder]:
    """Hold a folder against other runs, with the inputs copied into it."""
    lock = FileLock(folder / layout.LOCK, thread_local=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        sync_folder(folder.parent)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder}: another run is writing to this folder") from None
    try:
        if earlier := earlier_run(folder, info, inputs, resume):
            info = earlier
        else:
            write_whole(folder / layout.RUN, info.model_dump_json(indent=2))
        if (folder / layout.MANIFEST).exists():
            raise InputError(f"{folder}: another run has just finished in this folder")
        write_whole(
            folder / layout.GIT_ATTRIBUTES, "# The hashes hold only if line ends are never converted.\n* -text\n"
        )
        for role, file in inputs.items():
            top = info.inputs[role]
            for copy, each in ((top, file), *((top.named[name], named) for name, named in file.named.items())):
                write_whole(folder / copy.file, as_hashed(each.data, copy.sha256) or each.data)
        drop_torn_line(folder / layout.TRANSCRIPT)
        append_lines(folder / layout.TRANSCRIPT, [])
        yield Recorder(folder, info)
    finally:
        lock.release()
        # While a run is unfinished, another may be opening the lock, and must find the same file.
        if (folder / layout.MANIFEST).exists():
            with suppress(OSError):
                (folder / layout.LOCK).unlink()
