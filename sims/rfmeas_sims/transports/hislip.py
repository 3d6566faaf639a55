"""HiSLIP 1.0 (IVI-6.1) in synchronised mode, without locks or service requests.

A session is two connections. A reply bears the number of the message that asked for it, by which a
client tells a late one from the one that it wants.
"""

import socket
import struct
import threading
from dataclasses import dataclass
from enum import IntEnum
from typing import BinaryIO, NamedTuple

from rfmeas_sims.transports.inlet import Inlet, Response, gathered
from rfmeas_sims.transports.server import Server, read_exactly

_HEADER = struct.Struct("!2sBBIQ")
_VERSION = 0x0100
_VENDOR = int.from_bytes(b"xx")
_LARGEST_PACKET_BYTES = 1 << 20
_FRAGMENT_BYTES = 1 << 14
_BAD_HEADER, _BAD_INITIALISATION = 1, 3  # fatal errors
_UNKNOWN_TYPE = 1  # an error that is not


class _Type(IntEnum):
    INITIALIZE = 0
    INITIALIZE_RESPONSE = 1
    FATAL_ERROR = 2
    ERROR = 3
    DATA = 6
    DATA_END = 7
    DEVICE_CLEAR_COMPLETE = 8
    DEVICE_CLEAR_ACKNOWLEDGE = 9
    ASYNC_REMOTE_LOCAL_CONTROL = 10
    ASYNC_REMOTE_LOCAL_RESPONSE = 11
    TRIGGER = 12
    ASYNC_MAX_MSG_SIZE = 15
    ASYNC_MAX_MSG_SIZE_RESPONSE = 16
    ASYNC_INITIALIZE = 17
    ASYNC_INITIALIZE_RESPONSE = 18
    ASYNC_DEVICE_CLEAR = 19
    ASYNC_STATUS_QUERY = 21
    ASYNC_STATUS_RESPONSE = 22
    ASYNC_DEVICE_CLEAR_ACKNOWLEDGE = 23


class _Packet(NamedTuple):
    kind: int
    control: int = 0
    parameter: int = 0
    payload: bytes = b""

    def send(self, connection: socket.socket) -> None:
        connection.sendall(
            _HEADER.pack(b"HS", self.kind, self.control, self.parameter, len(self.payload)) + self.payload
        )


@dataclass
class _Session:
    asynchronous: socket.socket | None = None
    fragment_bytes: int = _FRAGMENT_BYTES
    clearing: bool = False


class HislipServer(Server):
    address_form = "TCPIP::{host}::hislip0,{port}::INSTR"

    def __init__(self, inlet: Inlet, port: int) -> None:
        self._sessions: dict[int, _Session] = {}
        self._last_number = 0
        self._numbering = threading.Lock()
        super().__init__(inlet, port)

    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        first = _receive(connection, stream)
        if first.kind == _Type.INITIALIZE and first.payload.lower() == b"hislip0":
            self._run_session(connection, stream)
        elif first.kind == _Type.ASYNC_INITIALIZE and (session := self._sessions.get(first.parameter)):
            session.asynchronous = connection
            _Packet(_Type.ASYNC_INITIALIZE_RESPONSE, 0, _VENDOR).send(connection)
            while True:
                self._answer_asynchronous(session, _receive(connection, stream)).send(connection)
        else:
            _Packet(_Type.FATAL_ERROR, _BAD_INITIALISATION).send(connection)

    def _run_session(self, connection: socket.socket, stream: BinaryIO) -> None:
        with self._numbering:
            number = self._last_number = self._last_number % 0xFFFF + 1
            session = self._sessions[number] = _Session()
        try:
            _Packet(_Type.INITIALIZE_RESPONSE, 0, _VERSION << 16 | number).send(connection)
            self._serve_synchronous(session, connection, stream)
        finally:
            self._sessions.pop(number, None)
            if session.asynchronous:
                self.hang_up(session.asynchronous)

    def _serve_synchronous(self, session: _Session, connection: socket.socket, stream: BinaryIO) -> None:
        message = b""
        while True:
            packet = _receive(connection, stream)
            match packet.kind:
                case _Type.DEVICE_CLEAR_COMPLETE:
                    message, session.clearing = b"", False
                    _Packet(_Type.DEVICE_CLEAR_ACKNOWLEDGE).send(connection)
                case _Type.DATA:
                    message = gathered(message, packet.payload)
                case _Type.DATA_END | _Type.TRIGGER:
                    whole = b"*TRG" if packet.kind == _Type.TRIGGER else gathered(message, packet.payload)
                    message = b""
                    for response in self.inlet.responses(whole):
                        if not session.clearing:
                            self._send(connection, response, packet.parameter, session.fragment_bytes)
                        if response.hang_up:
                            return
                case _:
                    _Packet(_Type.ERROR, _UNKNOWN_TYPE).send(connection)

    def _send(self, connection: socket.socket, response: Response, message_id: int, fragment_bytes: int) -> None:
        for piece, last in self.inlet.pieces(response, fragment_bytes):
            _Packet(_Type.DATA_END if last and not response.hang_up else _Type.DATA, 0, message_id, piece).send(
                connection
            )

    def _answer_asynchronous(self, session: _Session, packet: _Packet) -> _Packet:
        match packet.kind:
            case _Type.ASYNC_MAX_MSG_SIZE:
                session.fragment_bytes = min(max(int.from_bytes(packet.payload) - _HEADER.size, 1), _FRAGMENT_BYTES)
                return _Packet(_Type.ASYNC_MAX_MSG_SIZE_RESPONSE, payload=_LARGEST_PACKET_BYTES.to_bytes(8))
            case _Type.ASYNC_STATUS_QUERY:
                return _Packet(_Type.ASYNC_STATUS_RESPONSE, self.inlet.instrument.serial_poll())
            case _Type.ASYNC_DEVICE_CLEAR:
                session.clearing = True
                return _Packet(_Type.ASYNC_DEVICE_CLEAR_ACKNOWLEDGE)
            case _Type.ASYNC_REMOTE_LOCAL_CONTROL:
                return _Packet(_Type.ASYNC_REMOTE_LOCAL_RESPONSE)
        return _Packet(_Type.ERROR, _UNKNOWN_TYPE)


def _receive(connection: socket.socket, stream: BinaryIO) -> _Packet:
    prologue, kind, control, parameter, length = _HEADER.unpack(read_exactly(stream, _HEADER.size))
    if prologue != b"HS" or length > _LARGEST_PACKET_BYTES:
        _Packet(_Type.FATAL_ERROR, _BAD_HEADER).send(connection)
        raise ConnectionError("the client does not speak HiSLIP")
    return _Packet(kind, control, parameter, read_exactly(stream, length))
