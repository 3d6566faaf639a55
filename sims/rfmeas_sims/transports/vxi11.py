"""The VXI-11 core channel over ONC RPC (RFC 5531), on a port of its own with no portmapper.

A connection carries one link. Only a fault locks the device, and there is no abort or interrupt channel.
"""

import socket
import struct
import threading
from enum import IntEnum
from typing import BinaryIO

from rfmeas_sims.transports.server import Server, read_exactly
from rfmeas_sims.transports.vxi11_link import Link

_CORE_PROGRAM = 0x0607AF
_LAST_FRAGMENT = 1 << 31
_LARGEST_RECORD_BYTES = 1 << 20
_LARGEST_DATA_BYTES = 1 << 14  # in one write or read
_FRAGMENT_BYTES = 1 << 12
_LINK_ID = 1

_SUCCESS, _PROGRAM_UNAVAILABLE, _GARBAGE_ARGUMENTS = 0, 1, 4  # of RPC
_NO_ERROR, _NOT_ACCESSIBLE, _INVALID_LINK, _NOT_SUPPORTED, _LOCKED, _IO_TIMEOUT = 0, 3, 4, 8, 11, 15
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_COUNT_REACHED, _TERMINATOR_SEEN, _END_SEEN = 1, 2, 4


class _Procedure(IntEnum):
    NULL = 0
    CREATE_LINK = 10
    WRITE = 11
    READ = 12
    READ_STATUS_BYTE = 13
    TRIGGER = 14
    CLEAR = 15
    REMOTE = 16
    LOCAL = 17
    DO_COMMAND = 22
    DESTROY_LINK = 23


# How many words follow the error code in a result.
_RESULT_WORDS: dict[int, int] = {
    _Procedure.CREATE_LINK: 3,
    _Procedure.WRITE: 1,
    _Procedure.READ: 2,
    _Procedure.READ_STATUS_BYTE: 1,
    _Procedure.DO_COMMAND: 1,
}


class _Xdr:
    """Takes values off a record. Raises struct.error past its end."""

    def __init__(self, record: bytes) -> None:
        self._record = record
        self._at = 0

    def words(self, count: int) -> tuple[int, ...]:
        self._at += 4 * count
        return struct.unpack_from(f">{count}I", self._record, self._at - 4 * count)

    def opaque(self) -> bytes:
        [length] = self.words(1)
        data: bytes = struct.unpack_from(f"{length}s", self._record, self._at)[0]
        self._at += length + -length % 4
        return data


class Vxi11Server(Server):
    address_form = "TCPIP::{host},{port}::inst0::INSTR"

    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        link = Link(self.inlet, lambda: self.hang_up(connection))
        channel = _CoreChannel(link)
        try:
            while not channel.finished:
                _send_record(connection, channel.reply(_Xdr(_receive_record(stream))))
        except struct.error:
            pass  # not even the header of a call
        finally:
            self.hang_up(connection)
            link.close()


class _CoreChannel:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._linked = False
        self.finished = False

    def reply(self, call: _Xdr) -> bytes:
        transaction, _call, _rpc_version, program, _version, procedure = call.words(6)
        for _credentials_then_verifier in range(2):
            call.words(1)
            call.opaque()
        accepted = _words(transaction, 1, 0, 0, 0)  # a reply, accepted, with an empty verifier
        if program != _CORE_PROGRAM:
            return accepted + _words(_PROGRAM_UNAVAILABLE)
        try:
            return accepted + _words(_SUCCESS) + self._result(procedure, call)
        except struct.error:
            return accepted + _words(_GARBAGE_ARGUMENTS)

    def _result(self, procedure: int, call: _Xdr) -> bytes:
        if procedure == _Procedure.NULL:
            return b""
        if procedure == _Procedure.CREATE_LINK:
            call.words(3)
            self._linked = call.opaque().lower() == b"inst0"
            return _words(_NO_ERROR if self._linked else _NOT_ACCESSIBLE, _LINK_ID, 0, _LARGEST_DATA_BYTES)
        if not self._linked or call.words(1) != (_LINK_ID,):
            return _failure(procedure, _INVALID_LINK)
        match procedure:
            case _Procedure.WRITE:
                return self._write(call)
            case _Procedure.READ:
                return self._read(call)
            case _Procedure.READ_STATUS_BYTE:
                return _words(_NO_ERROR, self._link.status_byte())
            case _Procedure.TRIGGER:
                return _words(_NO_ERROR if self._link.write(b"*TRG", end=True, timeout_s=0) else _IO_TIMEOUT)
            case _Procedure.CLEAR:
                self._link.clear()
            case _Procedure.DESTROY_LINK:
                self._linked = False
            case _Procedure.REMOTE | _Procedure.LOCAL:
                pass
            case _:
                return _failure(procedure, _NOT_SUPPORTED)
        return _words(_NO_ERROR)

    def _write(self, call: _Xdr) -> bytes:
        timeout_ms, _lock_timeout_ms, flags = call.words(3)
        data = call.opaque()
        if self._link.locked_against(data):
            return _failure(_Procedure.WRITE, _LOCKED)
        if self._link.write(data, end=bool(flags & _END_FLAG), timeout_s=_seconds(timeout_ms)):
            return _words(_NO_ERROR, len(data))
        return _failure(_Procedure.WRITE, _IO_TIMEOUT)

    def _read(self, call: _Xdr) -> bytes:
        count, timeout_ms, _lock_timeout_ms, flags, character = call.words(5)
        terminator = bytes([character & 0xFF]) if flags & _TERMINATOR_FLAG else b""
        if (taken := self._link.read(min(count, _LARGEST_DATA_BYTES), terminator, _seconds(timeout_ms))) is None:
            return _failure(_Procedure.READ, _IO_TIMEOUT)
        data, last = taken
        self.finished = last and self._link.cut
        reason = (
            _COUNT_REACHED * (len(data) == count)
            | _TERMINATOR_SEEN * (bool(terminator) and data.endswith(terminator))
            | _END_SEEN * ((last or self._link.response.each_piece_ends) and not self._link.cut)
        )
        return _words(_NO_ERROR, reason, len(data)) + data + bytes(-len(data) % 4)


def _words(*values: int) -> bytes:
    return struct.pack(f">{len(values)}I", *values)


def _failure(procedure: int, error: int) -> bytes:
    return _words(error, *[0] * _RESULT_WORDS.get(procedure, 0))


def _seconds(timeout_ms: int) -> float:
    return min(timeout_ms / 1000, threading.TIMEOUT_MAX)


def _receive_record(stream: BinaryIO) -> bytes:
    record, mark = b"", 0
    while not mark & _LAST_FRAGMENT:
        mark = int.from_bytes(read_exactly(stream, 4))
        if len(record) + (length := mark & ~_LAST_FRAGMENT) > _LARGEST_RECORD_BYTES:
            raise ConnectionError("the client does not speak RPC")
        record += read_exactly(stream, length)
    return record


def _send_record(connection: socket.socket, record: bytes) -> None:
    for start in range(0, len(record), _FRAGMENT_BYTES):
        fragment = record[start : start + _FRAGMENT_BYTES]
        last = start + _FRAGMENT_BYTES >= len(record)
        connection.sendall(_words(len(fragment) | _LAST_FRAGMENT * last) + fragment)
