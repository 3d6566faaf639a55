"""A radio's serial line, on a loopback socket: commands are counted, and faults strike."""

import socket
import threading
from collections.abc import Mapping
from contextlib import suppress
from io import BufferedIOBase
from typing import BinaryIO, cast

from rfmeas_sims.faults import Firings
from rfmeas_sims.radios.console import Console
from rfmeas_sims.radios.dtm_hci import Hci
from rfmeas_sims.radios.dtm_two_wire import TwoWire
from rfmeas_sims.radios.espressif import CertTest
from rfmeas_sims.radios.firmware import Firmware
from rfmeas_sims.radios.nordic import RadioTest
from rfmeas_sims.radios.openthread import Diag
from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.radios.railtest import RailTest
from rfmeas_sims.transports.listener import Listener
from rfmeas_sims.world import World

_FIRMWARES: Mapping[str, type[Firmware]] = {
    "dtm-2wire": TwoWire,
    "dtm-hci": Hci,
    "nordic-radio-test": RadioTest,
    "espressif": CertTest,
    "railtest": RailTest,
    "openthread": Diag,
    "console": Console,
}
# A UART's reply seldom arrives in one read.
_BETWEEN_PIECES_S = 0.001


class RadioServer(Listener):
    address_form = "socket://{host}:{port}"

    def __init__(self, name: str, placement: RadioPlacement, world: World) -> None:
        self.received = 0
        self._firmware = _FIRMWARES[placement.protocol](name, placement, world)
        self._firings = Firings(placement.faults)
        # Held through a delay too: on one serial line, a later stop cannot overtake a slow start.
        self._busy = threading.Lock()
        self._switched_off = threading.Event()
        super().__init__(placement.port)

    def converse(self, connection: socket.socket, stream: BinaryIO) -> None:
        for command in self._firmware.commands(cast(BufferedIOBase, stream)):
            with self._busy:
                self.received += 1
                fired = list(self._firings.fire(self.received, self._firmware.spelt(command)))
                kinds = {fault.kind for fault in fired}
                delay_s = sum(fault.delay_s for fault in fired if fault.kind == "delay")
                if self._switched_off.wait(delay_s) or "drop" in kinds:
                    return
                if "silent" in kinds:
                    continue
                reply = self._firmware.refuse(command) if "error" in kinds else self._firmware.execute(command)
            # What a client wrote before it left is still carried out.
            with suppress(OSError):
                connection.sendall(reply[: len(reply) // 2])
                if "cut" not in kinds:
                    self._switched_off.wait(_BETWEEN_PIECES_S)
                    connection.sendall(reply[len(reply) // 2 :])
            if "cut" in kinds:
                return

    def close(self) -> None:
        self._switched_off.set()
        super().close()
