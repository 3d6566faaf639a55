"""SCPI on a raw TCP socket: lines that end in LF, both ways."""

import socket
from typing import BinaryIO

from rfmeas_sims.transports.inlet import LONGEST_MESSAGE_BYTES, gathered
from rfmeas_sims.transports.server import Server


class RawSocketServer(Server):
    address_form = "TCPIP::{host}::{port}::SOCKET"

    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        message = b""
        while line := stream.readline(LONGEST_MESSAGE_BYTES):
            message = gathered(message, line)
            if line.endswith(b"\n"):
                for response in self.inlet.responses(message):
                    for piece, _ in self.inlet.pieces(response, len(response.data) or 1):
                        connection.sendall(piece)
                    if response.hang_up:
                        return
                message = b""
