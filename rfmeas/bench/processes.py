"""A started program with all that it starts, so that none of it outlives its step."""

import os
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from rfmeas.bench.programs import Launch
from rfmeas_drivers.stopping import sleep

#: Inherited by a program that has left both its parent and its process group, as a daemon does.
_MARK = "RFMEAS_COMMAND_ID"
#: How long a program has to stop its transmitter when asked to end, and then to vanish when killed.
GRACE_S, _KILL_S = 2.0, 2.0
_POLL_S = 0.01


class ProcessTree:
    """Starts a program in a process group of its own, which also keeps the terminal's Ctrl-C from it."""

    def __init__(self, launch: Launch, folder: Path, output: IO[bytes] | None) -> None:
        self._mark = uuid.uuid4().hex
        flags, group = 0, None
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            group = 0
        self._root = subprocess.Popen(
            launch.command,
            env={**launch.defaults, **os.environ, _MARK: self._mark},
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output or subprocess.DEVNULL,
            stderr=subprocess.STDOUT,
            creationflags=flags,
            process_group=group,
        )
        self._known: set[psutil.Process] = set()
        self._started = 0.0
        with suppress(psutil.Error):
            root = psutil.Process(self._root.pid)
            self._known, self._started = {root}, root.create_time()

    def wait(self, timeout_s: float) -> int | None:
        """The program's own exit code, or None if it is still running. What it started may run on."""
        deadline = time.monotonic() + timeout_s
        # Windows delivers no Ctrl-C during one long wait.
        while (code := self._root.poll()) is None and time.monotonic() < deadline:
            sleep(_POLL_S)
        return code

    def end(self) -> list[int]:
        """Ask every process to end, and kill those that do not. Gives the ids of any that are left."""
        began = time.monotonic()
        asked: set[psutil.Process] = set()
        while (running := self._running()) and (waited_s := time.monotonic() - began) < GRACE_S + _KILL_S:
            for process in running:
                with suppress(psutil.Error):
                    if waited_s >= GRACE_S:
                        process.kill()
                    elif process not in asked:
                        process.terminate()
            asked.update(running)
            time.sleep(_POLL_S)
        self._root.poll()
        return [process.pid for process in running]

    def _running(self) -> list[psutil.Process]:
        """Parents come first: a script whose `sleep` was ended before it would go on to its next line."""
        parents: dict[psutil.Process, int] = {}
        for pid in psutil.pids():
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                if process.create_time() >= self._started and process.status() != psutil.STATUS_ZOMBIE:
                    parents[process] = process.ppid()
        # Once the program has ended, its id may go to a stranger, and name that one's group.
        reused = any(each.pid == self._root.pid and each not in self._known for each in parents)
        found = {each for each in parents if each in self._known or self._is_ours(each, by_group=not reused)}
        while True:
            ids = {each.pid for each in found}
            if not (children := {each for each, parent in parents.items() if parent in ids} - found):
                break
            found |= children
        self._known |= found
        return sorted(found, key=lambda each: (each.create_time(), each.pid))

    def _is_ours(self, process: psutil.Process, by_group: bool) -> bool:
        with suppress(psutil.Error, OSError):
            if sys.platform != "win32" and by_group and os.getpgid(process.pid) == self._root.pid:
                return True
            return bool(process.environ().get(_MARK) == self._mark)
        return False
