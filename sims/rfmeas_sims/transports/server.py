"""The base of every protocol on which an instrument is served."""

from typing import BinaryIO

from rfmeas_sims.transports.inlet import Inlet
from rfmeas_sims.transports.listener import Listener


class Server(Listener):
    def __init__(self, inlet: Inlet, port: int) -> None:
        self.inlet = inlet
        super().__init__(port)


def read_exactly(stream: BinaryIO, count: int) -> bytes:
    if len(data := stream.read(count)) < count:
        raise ConnectionError("the client has left")
    return data
