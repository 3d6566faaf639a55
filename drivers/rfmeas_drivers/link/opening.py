"""Open a VISA address within a time, and leave no socket or thread behind if that fails."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rfmeas_drivers.link import backend
from rfmeas_drivers.link.channel import Channel, UnavailableError
from rfmeas_drivers.link.raw_socket import SocketChannel
from rfmeas_drivers.link.visa import BAUD_RATE, VisaChannel
from rfmeas_drivers.link.visa_errors import plain_errors

#: How long a thread is given to notice that its sockets were shut down.
_WIND_UP_S = 1.0


def open_channel(address: str, library: str, timeout_s: float, baud_rate: int | None = None) -> Channel:
    """Open an address within the timeout. Nothing is ever searched for."""
    import pyvisa

    try:
        manager = pyvisa.ResourceManager(library)
    except Exception as error:
        raise UnavailableError(
            f'the VISA library "{library}" cannot be loaded ({" ".join(str(error).split())}); '
            "install it, or leave visa_library out"
        ) from error
    with plain_errors():
        resource = _open_in_time(
            lambda: manager.open_resource(address, open_timeout=round(timeout_s * 1000)), timeout_s
        )
    try:
        if connection := backend.raw_socket(resource):
            return SocketChannel(connection, lambda: backend.close(resource))
        return VisaChannel(resource, timeout_s, baud_rate or BAUD_RATE)
    except BaseException:
        backend.close(resource)
        raise


class _Opening(backend.SocketOwner):
    def __init__(self, open_resource: Callable[[], Any]) -> None:
        super().__init__(name="rfmeas-open", daemon=True)
        self._open_resource = open_resource
        self._settling = threading.Lock()
        self._given_up = False
        self.resource: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            resource = self._open_resource()
        except Exception as error:
            self.error = error
        else:
            with self._settling:
                if not self._given_up:
                    self.resource = resource
                    return
            backend.close(resource)
        with self._settling:
            for each in self.sockets:
                each.close()

    def give_up(self) -> None:
        """End the thread, and close whatever it has opened or will open."""
        with self._settling:
            self._given_up = True
        if self.resource is not None:
            backend.close(self.resource)
        deadline = time.monotonic() + _WIND_UP_S
        # Again and again, because it may be just about to connect.
        while self.sockets and self.is_alive() and time.monotonic() < deadline:
            with self._settling:
                for each in self.sockets:
                    with suppress(OSError):
                        each.shutdown(socket.SHUT_RDWR)
            self.join(0.02)


def _open_in_time(open_resource: Callable[[], Any], timeout_s: float) -> Any:
    """Backends wait as long as they like for a silent peer, so the opening runs in a thread."""
    backend.hand_over_sockets()
    opening = _Opening(open_resource)
    opening.start()
    try:
        opening.join(timeout_s)
        if opening.is_alive():
            raise TimeoutError
    except BaseException:
        opening.give_up()
        raise
    if opening.error:
        raise opening.error
    return opening.resource
