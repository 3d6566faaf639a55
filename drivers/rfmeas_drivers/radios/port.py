"""A radio's serial port, or the TCP socket of a serial server."""

import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

import serial
from serial.urlhandler import protocol_socket

from rfmeas_drivers.errors import InstrumentError, LinkError, ReplyError, UnsupportedError
from rfmeas_drivers.link.transcript import Exchange

#: pyserial sets a port up anew at each change of its timeout, so reads poll with a fixed one.
POLL_S = 0.01
MOST_BYTES = 65536


class _Socket(protocol_socket.Serial):
    """pyserial's own sleeps for 0.3 s on closing, and leaves a socket open that its peer has reset."""

    _socket: socket.socket | None

    def close(self) -> None:
        if self.is_open and self._socket:
            self._socket.close()
        self._socket, self.is_open = None, False


def check_address(address: str) -> None:
    """Refuse pyserial's other URLs, which search for ports, write files or answer by themselves."""
    tcp = re.fullmatch(r"(?i)socket://(?:[\w.-]+|\[[\da-f:.]+\]):(\d{1,5})", address)
    if "://" in address and not (tcp and 0 < int(tcp[1]) < 65536):
        raise UnsupportedError(address, 'expected a serial port, such as "COM5", or "socket://HOST:PORT"')


class Port:
    """It opens when first used, and closes when an exchange goes out of step."""

    def __init__(
        self,
        address: str,
        baud_rate: int,
        timeout_s: float,
        flow_control: bool,
        record: Callable[[Exchange], None] | None,
    ) -> None:
        self.address, self.timeout_s = address, timeout_s
        self._baud_rate, self._flow_control, self._record = baud_rate, flow_control, record
        self._serial: serial.Serial | _Socket | None = None
        self._deadline = 0.0
        #: All that has come in the present exchange.
        self.received = b""

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    def close(self) -> None:
        port, self._serial = self._serial, None
        if port is not None:
            with suppress(OSError):
                port.close()

    @contextmanager
    def exchange(self, message: bytes, shown: Callable[[bytes], str]) -> Iterator[None]:
        """Send a message, whose reply the block reads. It is recorded however it ends."""
        self.received, failure = b"", None
        try:
            with self._losses():
                port = self._opened()
                self._deadline = monotonic() + self.timeout_s
                while port.in_waiting and monotonic() < self._deadline:
                    port.read(port.in_waiting)
                # One write: a DTM device drops a first byte whose second is 5 ms late.
                port.write(message)
            self._deadline = monotonic() + self.timeout_s
            yield
        except BaseException as error:
            failure = error.cause if isinstance(error, InstrumentError) else repr(error)
            if isinstance(error, LinkError):
                self.close()
            raise
        finally:
            if self._record:
                self._record(Exchange(shown(message), shown(self.received) or None, error=failure))

    def listen(self, quiet_s: float | None = None) -> bool:
        """Add to `received`. False if nothing came within `quiet_s`, or the exchange's time is up."""
        until = self._deadline if quiet_s is None else min(self._deadline, monotonic() + quiet_s)
        with self._losses():
            port, data = self._opened(), b""
            while not data and monotonic() < until:
                data = port.read(1)
            while data and len(data) < 4096 and (waiting := port.in_waiting):
                data += port.read(waiting)
        self.received += data
        if len(self.received) > MOST_BYTES:
            raise ReplyError(self.address, f"over {MOST_BYTES} bytes came, and no reply among them")
        return bool(data)

    def _opened(self) -> serial.Serial | _Socket:
        if self._serial is None:
            check_address(self.address)
            # DTR and RTS stay asserted, as the system leaves them on opening: dropping one resets some boards.
            self._serial = (_Socket if "://" in self.address else serial.Serial)(
                self.address,
                baudrate=self._baud_rate,
                rtscts=self._flow_control,
                timeout=POLL_S,
                write_timeout=self.timeout_s,
            )
        return self._serial

    @contextmanager
    def _losses(self) -> Iterator[None]:
        try:
            yield
        # A baud rate that the port lacks is a ValueError.
        except (OSError, ValueError) as error:
            cause = "the port was lost" if self.is_open else "the port cannot be opened"
            raise LinkError(self.address, f"{cause} ({_reason(error)})") from error


def _reason(error: Exception) -> str:
    """pyserial wraps the system's reason in the port's name, twice."""
    inner = error.__context__ if isinstance(error, serial.SerialException) else None
    return inner.strerror if isinstance(inner, OSError) and inner.strerror else str(error)
