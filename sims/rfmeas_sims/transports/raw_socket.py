"""Messages on a raw TCP socket: lines that end in LF, unless the instrument has other habits."""

import re
import select
import socket
from collections.abc import Iterator
from typing import BinaryIO

from rfmeas_sims.transports.inlet import LONGEST_MESSAGE_BYTES, gathered
from rfmeas_sims.transports.server import Server

#: An instrument that needs no terminator takes this much silence for one.
_SILENCE_S = 0.02


class RawSocketServer(Server):
    address_form = "TCPIP::{host}::{port}::SOCKET"

    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        for message in self._messages(connection):
            for response in self.inlet.responses(message):
                for piece, _ in self.inlet.pieces(response, len(response.data) or 1):
                    connection.sendall(piece)
                if response.hang_up:
                    return

    def _messages(self, connection: socket.socket) -> Iterator[bytes]:
        instrument, message = self.inlet.instrument, b""
        end = re.compile(b"\r?\n|\r" if instrument.takes_carriage_return else b"\n")
        while data := connection.recv(LONGEST_MESSAGE_BYTES):
            *lines, rest = end.split(data)
            for line in lines:
                yield gathered(message, line + b"\n")
                message = b""
            message = gathered(message, rest)
            if message and instrument.takes_unended_messages and not select.select([connection], [], [], _SILENCE_S)[0]:
                yield message
                message = b""
        if message and instrument.takes_unended_messages:
            yield message
