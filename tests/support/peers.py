"""A scripted peer on loopback, for what no simulator would do."""

import os
import re
import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

METER = b"Keysight Technologies,N1914A,MY57470013,A2.01.15\n"


@contextmanager
def peer(answer, identity=METER):
    """Serve a raw socket and give its address. `answer(line, connection)` returns the reply, if any."""
    listener = socket.create_server(("127.0.0.1", 0))
    connections = []

    def talk(connection):
        with suppress(OSError, ValueError), connection, connection.makefile("rb") as lines:
            for line in lines:
                text = line.decode().strip()
                connection.sendall((identity if text == "*IDN?" and identity else answer(text, connection)) or b"")

    def accept():
        with suppress(OSError):
            while True:
                connections.append(listener.accept()[0])
                threading.Thread(target=talk, args=(connections[-1],), daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
    finally:
        for each in (listener, *connections):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        listener.close()


@contextmanager
def tampered(address, change):
    """Stand between a driver and a simulator. `change(line, forward)` gives each reply."""
    with (
        socket.create_connection(("127.0.0.1", int(address.split("::")[2]))) as upstream,
        upstream.makefile("rb") as replies,
    ):
        upstream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def forward(line):
            upstream.sendall(line.encode() + b"\n")
            return _reply(replies) if "?" in line else None

        with peer(lambda line, _: change(line, forward), identity=None) as front:
            yield front


class Prologix:
    """A Prologix adapter with simulators on its bus, as `{GPIB address: socket address}`.

    It starts as another program may leave it: reading after every message. `heard` has each line that it got.
    """

    def __init__(self, bus):
        self.bus, self.heard = bus, []
        self.settings = {"addr": next(iter(bus)), "auto": 1, "read_tmo_ms": 500, "eot_enable": 0, "eot_char": 0}
        self._client, self._asked = None, set()
        self._unterminated = dict.fromkeys(bus, 0)
        self._wires = {}

    def __enter__(self):
        self._stack = ExitStack()
        self._stack.callback(lambda: [wire.close() for wire in self._wires.values()])
        self._lock = threading.Lock()
        self.socket_address = self._stack.enter_context(peer(self._answer, identity=None))
        self.address = "PRLGX-" + self.socket_address.replace("SOCKET", "INTFC")
        return self

    def __exit__(self, *_):
        with self._lock:
            self.bus = {}
        self._stack.close()

    def _answer(self, line, connection):
        with self._lock:
            self.heard.append(line)
            # A new client displaces the last one.
            if self._client not in (None, connection):
                with suppress(OSError):
                    self._client.shutdown(socket.SHUT_RDWR)
            self._client = connection
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            name, _, value = line[2:].partition(" ")
            if line.startswith("++") and name not in ("read", "clr"):
                self.settings[name] = int(value)
            elif (at := self.settings["addr"]) in self.bus:
                return self._on_the_bus(at, line)
            return None

    def _on_the_bus(self, at, line):
        if line == "++clr" and at in self._wires:
            self._wires.pop(at).close()
            self._asked.discard(at)
        if at not in self._wires:
            self._wires[at] = socket.create_connection(("127.0.0.1", int(self.bus[at].split("::")[2])))
            self._wires[at].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if line.startswith("++"):
            return self._read(at) if line == "++read eoi" else None
        if line == "SYST:ERR?" and self._unterminated[at]:
            self._unterminated[at] -= 1
            return b'-420,"Query UNTERMINATED"\n'
        # The adapter drops a plus sign that is not escaped.
        self._wires[at].sendall(re.sub(r"\x1b(.)|\+", r"\1", line).encode() + b"\n")
        if "?" in line:
            self._asked.add(at)
        return self._read(at) if self.settings["auto"] else None

    def _read(self, at):
        if at not in self._asked:
            self._unterminated[at] += 1
        elif select.select([self._wires[at]], [], [], self.settings["read_tmo_ms"] / 1000)[0]:
            self._asked.remove(at)
            with self._wires[at].makefile("rb") as replies:
                return _reply(replies) + bytes([self.settings["eot_char"]]) * self.settings["eot_enable"]
        return None


@contextmanager
def serial_port(address, baud_rate, paced=False):
    """A pseudo-terminal in front of a socket: give its device. It is deaf at any other speed than `baud_rate`."""
    termios, tty = pytest.importorskip("termios"), pytest.importorskip("tty")
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    done = threading.Event()

    def carry():
        with suppress(OSError):
            while not done.is_set():
                ready = select.select([ours, upstream], [], [], 0.02)[0]
                heard = os.read(ours, 4096) if ours in ready else b""
                if termios.tcgetattr(theirs)[5] == getattr(termios, f"B{baud_rate}"):
                    upstream.sendall(heard)
                if upstream in ready:
                    data = upstream.recv(128)
                    done.wait(paced * len(data) * 10 / baud_rate)
                    os.write(ours, data)

    with socket.create_connection(("127.0.0.1", int(address.split("::")[2]))) as upstream:
        upstream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=carry, daemon=True)
        thread.start()
        try:
            yield os.ttyname(theirs)
        finally:
            done.set()
            thread.join(5)
            os.close(theirs)
            os.close(ours)


def _reply(replies):
    if replies.peek(1)[:1] != b"#":
        return replies.readline()
    head = replies.read(2)
    length = replies.read(int(head[1:]))
    return head + length + replies.read(int(length) + 1)
