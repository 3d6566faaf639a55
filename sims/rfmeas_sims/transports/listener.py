"""What every protocol needs: a loopback listener, a thread for each connection, and a prompt end."""

import selectors
import socket
import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import BinaryIO, ClassVar

_HOST = "127.0.0.1"


class Listener(ABC):
    address_form: ClassVar[str]

    def __init__(self, port: int) -> None:
        self._listener = socket.create_server((_HOST, port))
        self._listener.setblocking(False)
        self.address = self.address_form.format(host=_HOST, port=self._listener.getsockname()[1])
        # Closing a listener does not wake its thread on every system; closing one end of a pair does.
        self._stop_sender, self._stop_receiver = socket.socketpair()
        self._connections: dict[threading.Thread, socket.socket] = {}
        self._closing = threading.Lock()
        self._acceptor = threading.Thread(target=self._accept, name=self.address, daemon=True)
        self._acceptor.start()

    @abstractmethod
    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        """Serves one connection, which closes when this returns or raises OSError."""

    def hang_up(self, connection: socket.socket) -> None:
        """From any thread. It wakes the one that reads the connection."""
        with self._closing, suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._stop_sender.close()
        self._acceptor.join()
        self._stop_receiver.close()
        self._listener.close()
        for thread, connection in self._connections.items():
            self.hang_up(connection)
            thread.join()
        self._connections.clear()

    def _accept(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._stop_receiver, selectors.EVENT_READ)
            while all(key.fileobj is self._listener for key, _ in selector.select()):
                try:
                    connection, _ = self._listener.accept()
                except (BlockingIOError, ConnectionError):
                    continue  # the client left before it was accepted
                thread = threading.Thread(target=self._serve, args=[connection], name=self.address, daemon=True)
                self._connections = {old: its for old, its in self._connections.items() if old.is_alive()}
                self._connections[thread] = connection
                thread.start()

    def _serve(self, connection: socket.socket) -> None:
        try:
            with suppress(OSError), connection.makefile("rb") as stream:  # a client may leave at any moment
                connection.setblocking(True)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.converse(connection, stream)
        finally:
            with self._closing:
                connection.close()
