"""Files that another program holds, and names that Windows refuses."""

import errno
import re
from pathlib import Path

import pytest

from rfmeas import StationError
from rfmeas.records import durable
from rfmeas.records.recorder import new_folder


@pytest.fixture
def pauses_s(monkeypatch):
    taken = []
    monkeypatch.setattr(durable.time, "sleep", taken.append)
    return taken


def fail(monkeypatch, method, times, code=errno.EACCES):
    real, errors = getattr(Path, method), [OSError(code, "Denied")] * times

    def failing(*arguments, **options):
        if errors:
            raise errors.pop()
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, failing)


def test_a_file_that_a_scanner_holds_is_waited_for(tmp_path, monkeypatch, pauses_s):
    path = tmp_path / "file"
    fail(monkeypatch, "replace", 3)
    durable.write_whole(path, "one\ntorn")
    fail(monkeypatch, "open", 2)
    durable.drop_torn_line(path)
    fail(monkeypatch, "open", 2)
    durable.append_lines(path, ["two"])
    assert (path.read_bytes(), len(pauses_s)) == (b"one\ntwo\n", 7)


@pytest.mark.parametrize(
    ("code", "message", "wait_s"), [(errno.EACCES, "Denied. If another program", 5), (errno.ENOSPC, "Denied$", 0)]
)
def test_a_file_that_stays_held_or_a_full_disk_leaves_the_old_file(
    tmp_path, monkeypatch, pauses_s, code, message, wait_s
):
    path = tmp_path / "unit.xml"
    path.write_text("old")
    fail(monkeypatch, "replace", 1000, code)
    with pytest.raises(StationError, match=f"unit.xml: cannot be written: {message}"):
        durable.write_whole(path, "new")
    assert (path.read_text(), list(tmp_path.glob("unit*")), round(sum(pauses_s))) == ("old", [path], wait_s)


@pytest.mark.parametrize("serial", ["CON", "nul.txt", "COM1", 'a<>:"/\\|?*\t', "..", "7. ", "序列号", "x" * 300])
def test_any_serial_number_gives_a_folder_name_that_windows_takes(tmp_path, serial):
    folder = new_folder(tmp_path, serial)
    assert folder.parent == tmp_path
    assert re.fullmatch(r"\d{8}-\d{6}([A-Za-z0-9_.-]{0,60}[A-Za-z0-9_])?", folder.name)
