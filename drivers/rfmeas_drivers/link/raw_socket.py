"""A SOCKET resource, read and written directly."""

import re
import socket
import time
from collections.abc import Callable

from rfmeas_drivers.link.channel import MAX_REPLY_BYTES, PADDING, too_large
from rfmeas_drivers.stopping import check_stop

#: Windows does not interrupt a waiting socket for Ctrl-C, so no single wait is longer than this.
_WAIT_S = 0.25
_ENDED_WITHOUT_LF = re.compile(rb"[\0\r ]*[!-~][ -~]*([\0\r])[\0\r]*")


class SocketChannel:
    """A channel on a connected socket. `release` closes whatever owns it.

    A line ends at LF. Some controllers end theirs with NUL or CR alone, which the first line of a connection shows.
    """

    def __init__(self, connection: socket.socket, release: Callable[[], None]) -> None:
        self._socket, self._release = connection, release
        self._unread = bytearray()
        self._wait_s = _WAIT_S
        self._terminator: bytes | None = None
        connection.settimeout(_WAIT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, message: bytes) -> None:
        self._wait(_WAIT_S)
        self._socket.sendall(message)

    def read_line(self, deadline: float) -> bytes:
        searched = 0
        while (end := self._end_of_line(searched)) == 0:
            searched = len(self._unread)
            if searched > MAX_REPLY_BYTES:
                raise too_large()
            self._fill(deadline)
        line = bytes(self._unread[:end])
        del self._unread[:end]
        return line

    def read_exactly(self, count: int, deadline: float) -> bytearray:
        if count > 4096 + len(self._unread):
            return self._read_large(count, deadline)
        while len(self._unread) < count:
            self._fill(deadline)
        data = self._unread[:count]
        del self._unread[:count]
        return data

    def finish_exchange(self) -> bool:
        return not self._unread or not self._unread.strip(PADDING)

    def close(self, lost: bool) -> None:
        self._release()

    def _end_of_line(self, searched: int) -> int:
        """The length of the line that is waiting, or 0 if it has not ended."""
        if end := self._unread.find(b"\n", searched) + 1:
            # A late LF shows that the NUL or CR was only the start of the terminator.
            self._terminator = b"\n"
            return end
        if (
            self._terminator is None
            and len(self._unread) < 256
            and (found := _ENDED_WITHOUT_LF.fullmatch(self._unread))
        ):
            self._terminator = bytes(found[1])
        return self._unread.find(self._terminator or b"\n", searched) + 1

    def _read_large(self, count: int, deadline: float) -> bytearray:
        data = bytearray(count)
        view, have = memoryview(data), len(self._unread)
        view[:have] = self._unread
        self._unread.clear()
        while have < count:
            self._wait(deadline - time.monotonic())
            try:
                have += _some(self._socket.recv_into(view[have:]))
            except TimeoutError:
                continue
        return data

    def _fill(self, deadline: float) -> None:
        self._wait(deadline - time.monotonic())
        try:
            data = self._socket.recv(16384)
        except TimeoutError:
            return
        _some(len(data))
        self._unread += data

    def _wait(self, left_s: float) -> None:
        check_stop()
        if left_s <= 0:
            raise TimeoutError
        if (wait_s := min(left_s, _WAIT_S)) != self._wait_s:
            self._socket.settimeout(wait_s)
            self._wait_s = wait_s


def _some(count: int) -> int:
    if not count:
        raise ConnectionResetError("the instrument closed the connection")
    return count
