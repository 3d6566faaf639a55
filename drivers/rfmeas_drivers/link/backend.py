"""The one place that reaches into pyvisa-py. If its insides change, each function finds nothing and the
link falls back on pyvisa's public interface, which is slower but as safe.

pyvisa-py 0.8 cannot turn Nagle's algorithm off (40 ms for each write and query), ends a read at every 0x0A
of a binary block (seconds for one trace), spins until the timeout when a peer closes, and leaves its
sockets open when it fails to connect. On VXI-11 it takes the whole time so far off the timeout after each piece
of a reply, and reports a locked device as an I/O error.
"""

import socket
import sys
import threading
from contextlib import suppress
from typing import Any

from rfmeas_drivers.link.channel import locked

#: Error codes and flags of VXI-11.
LOCKED, _TIMED_OUT = 11, 15
_END_FLAG, _END_SEEN = 8, 4


def _interface(resource: Any) -> Any:
    try:
        return resource.visalib.sessions[resource.session].interface
    except (AttributeError, KeyError, TypeError):
        return None


def raw_socket(resource: Any) -> socket.socket | None:
    """The socket of a SOCKET resource."""
    interface = _interface(resource)
    return interface if isinstance(interface, socket.socket) else None


class _EndOfStreamRaises(socket.socket):
    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if data := super().recv(size, flags):
            return data
        raise ConnectionResetError("the instrument closed the connection")


class SocketOwner(threading.Thread):
    """A thread that is handed each socket which pyvisa-py makes in it."""

    def __init__(self, name: str, daemon: bool) -> None:
        super().__init__(name=name, daemon=daemon)
        self.sockets: list[socket.socket] = []


class _SocketModule:
    """The module `socket` as pyvisa-py sees it. It differs only in a `SocketOwner`, so other users are unaffected."""

    def __getattr__(self, name: str) -> Any:
        owner = threading.current_thread()
        if name != "socket" or not isinstance(owner, SocketOwner):
            return getattr(socket, name)

        def make(*arguments: Any, **options: Any) -> socket.socket:
            made = _EndOfStreamRaises(*arguments, **options)
            owner.sockets.append(made)
            return made

        return make


def hand_over_sockets() -> None:
    """pyvisa-py connects inside constructors, so until one returns there is no other way to reach its sockets."""
    for name in ("pyvisa_py.tcpip", "pyvisa_py.protocols.rpc", "pyvisa_py.protocols.hislip"):
        if (module := sys.modules.get(name)) and getattr(module, "socket", None) is socket:
            vars(module)["socket"] = _SocketModule()


def vxi11_socket(resource: Any) -> socket.socket | None:
    """The socket of a VXI-11 resource, with Nagle's algorithm turned off."""
    connection = getattr(_interface(resource), "sock", None)
    if not isinstance(connection, socket.socket):
        return None
    with suppress(OSError):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


class Vxi11Core:
    """The write and read calls of a VXI-11 session."""

    def __init__(self, session: Any) -> None:
        self._write, self._read = session.interface.device_write, session.interface.device_read
        self._link, self._most_bytes = session.link, session.max_recv_size

    def write(self, message: bytes, timeout_ms: int) -> None:
        """Send a whole message."""
        while message:
            piece = message[: self._most_bytes]
            error, taken = self._write(self._link, timeout_ms, 0, _END_FLAG * (piece == message), piece)
            _check(error)
            if not taken:
                raise OSError("the instrument takes no data")
            message = message[taken:]

    def read(self, count: int, timeout_ms: int) -> tuple[bytes, bool]:
        """One piece of a reply, and whether it came with END."""
        error, reason, data = self._read(self._link, min(count, self._most_bytes), timeout_ms, 0, 0, 0)
        _check(error)
        return data, bool(reason & _END_SEEN)


def _check(error: int) -> None:
    if error:
        raise {LOCKED: locked(), _TIMED_OUT: TimeoutError()}.get(error, OSError(f"VXI-11 error {error}"))


def vxi11_core(resource: Any) -> Vxi11Core | None:
    """The calls of a VXI-11 resource."""
    try:
        return Vxi11Core(resource.visalib.sessions[resource.session]) if _interface(resource) else None
    except AttributeError:
        return None


def close(resource: Any) -> None:
    """Close a resource, and drop the session that pyvisa-py would keep for ever."""
    session = getattr(resource, "_session", None)
    # Each backend raises its own errors on a dead link, and there is nothing left to save.
    with suppress(Exception):
        resource.close()
    with suppress(AttributeError, KeyError, TypeError):
        del resource.visalib.sessions[session]
