"""A radio's serial line, on a loopback socket."""

from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.world import World


class RadioServer:
    def __init__(self, name: str, placement: RadioPlacement, world: World) -> None:
        self.address: str = ""
        self.received: int = 0
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError
