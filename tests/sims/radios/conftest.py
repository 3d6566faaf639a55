import math
import re
import socket
from contextlib import ExitStack, closing

import pytest

from rfmeas_sims import Placement, RadioPlacement, Scene, Transmitter
from rfmeas_sims.radios.server import RadioServer
from rfmeas_sims.world import World


class Air:
    """A world, and what reaches a lossless cable in it."""

    def __init__(self, *transmitters):
        self.world = World(Scene(transmitters=transmitters, instruments={"it": Placement(model="N9020A")}))
        self._emitters = ()
        self.world.listen("it", lambda signal: setattr(self, "_emitters", signal.emitters))

    @property
    def channel(self):
        (emitter,) = self._emitters
        return emitter.channels[0]

    @property
    def heard(self):
        """MHz and dBm, or None."""
        if not self._emitters:
            return None
        return round(self.channel.frequency_hz / 1e6, 4), round(10 * math.log10(self.channel.burst_mw), 3)

    @property
    def duty(self):
        return self.channel.gate.duty

    @property
    def bandwidth_hz(self):
        return self._emitters[0].bandwidth_hz


class Radio(Air):
    """A bare socket to a radio that is armed for its one transmitter."""

    def __init__(self, stack, protocol, power_dbm=8.0, **placement):
        super().__init__(Transmitter(frequency_hz=2440e6, power_dbm=power_dbm, bandwidth_hz=1e6))
        self.world.arm({None: 0}, 2440e6)
        self._stack = stack
        placed = RadioPlacement(protocol=protocol, **placement)
        self.server = stack.enter_context(closing(RadioServer("radio", placed, self.world)))
        self.connect()

    def connect(self):
        port = re.fullmatch(r"socket://127\.0\.0\.1:(\d+)", self.server.address)[1]
        self.socket = self._stack.enter_context(socket.create_connection(("127.0.0.1", int(port)), timeout=20))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def until(self, pattern):
        """All that comes up to a match, or until the line closes."""
        data = b""
        while not re.search(pattern, data, re.DOTALL) and (more := self.socket.recv(1)):
            data += more
        return data

    def exchange(self, *frames):
        """Each is "sent -> expected", in hexadecimal."""
        for frame in frames:
            sent, expected = map(bytes.fromhex, frame.split("->"))
            self.socket.sendall(sent)
            assert self.until(b".{%d}" % len(expected)).hex(" ") == expected.hex(" "), frame

    def raw(self, line):
        self.socket.sendall(line.encode() + b"\r\n")
        return self.until(rb"(\$ \x1b\[m|phy> \x1b\[0m|(^|\n)> )$").decode()

    def say(self, line):
        """The lines between the echo and the prompt, without colours."""
        echo, *reply, _ = re.sub(r"\x1b\[[\d;]*m", "", self.raw(line)).split("\r\n")
        assert echo == line
        return reply

    def logged(self):
        """The text of Espressif's next log line."""
        return re.search(r"I \(\d+\) phy: (.*)\x1b", self.until(rb"\n").decode())[1]


@pytest.fixture
def air():
    return Air


@pytest.fixture
def radio():
    with ExitStack() as stack:
        yield lambda protocol, **options: Radio(stack, protocol, **options)
