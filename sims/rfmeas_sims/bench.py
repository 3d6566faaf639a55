"""A scene brought to life: one server per instrument."""

import zlib
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.models import CATALOGUE
from rfmeas_sims.radios.server import RadioServer
from rfmeas_sims.roles.generator import Generator
from rfmeas_sims.roles.positioner import Positioner
from rfmeas_sims.scene import Scene
from rfmeas_sims.transports.inlet import Inlet
from rfmeas_sims.transports.protocols import SERVERS
from rfmeas_sims.transports.tally import Tally
from rfmeas_sims.world import World


class SimulatedBench:
    """Serves the scene's instruments and radios on 127.0.0.1, from construction until `close`.

    Without a radio to key it, the first transmitter is on at the start. Raises OSError if a fixed port is taken.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._instruments = {name: _build(scene, name) for name in scene.instruments}
        self._tallies = {name: Tally(each.faults) for name, each in scene.instruments.items()}
        self._drives = [each.drives for each in self._instruments.values() if isinstance(each, Positioner)]
        self._addresses: dict[str, str] = {}
        self._radios: dict[str, RadioServer] = {}
        self.world = World(scene)
        for name, instrument in self._instruments.items():
            if isinstance(instrument, Generator):
                instrument.feed(partial(self.world.generate, name))
            elif not isinstance(instrument, Positioner):
                self.world.listen(name, instrument.apply)
        self.key(0 if scene.transmitters and not scene.radios else None)
        with ExitStack() as stack:
            for drives in self._drives:
                drives.start(self.world.place)
                stack.callback(drives.close)
            for name, instrument in self._instruments.items():
                port = scene.instruments[name].port
                self._addresses[name] = self._serve(stack, name, instrument, port)
                if isinstance(instrument, Positioner) and (mast := instrument.mast_apart()):
                    self._addresses[f"{name}.mast"] = self._serve(
                        stack, name, mast, port + 1 if 0 < port < 65535 else 0
                    )
            for name, radio in scene.radios.items():
                self._radios[name] = RadioServer(name, radio, self.world)
                stack.callback(self._radios[name].close)
            self._running = stack.pop_all()

    def _serve(self, stack: ExitStack, name: str, instrument: Instrument, port: int) -> str:
        protocol = self._scene.instruments[name].protocol
        server = SERVERS[protocol](Inlet(instrument, self._tallies[name], protocol), port)
        stack.callback(server.close)
        # Unwound first: a connection that waits for a long sweep or a delay must wake before it is joined.
        stack.callback(instrument.switch_off)
        return server.address

    @property
    def addresses(self) -> dict[str, str]:
        """The VISA address of each instrument, by name. The mast of a 2090 has its own, under `NAME.mast`."""
        return dict(self._addresses)

    @property
    def radio_ports(self) -> dict[str, str]:
        """The `socket://` port of each radio, by name."""
        return {name: radio.address for name, radio in self._radios.items()}

    @property
    def measuring_time_s(self) -> float:
        """The time that the instruments have spent measuring and zeroing, summed."""
        return sum(instrument.measuring_time_s for instrument in self._instruments.values())

    @property
    def moving_time_s(self) -> float:
        """The time that turntables and masts have spent moving, summed over their axes."""
        return sum(drives.moving_time_s for drives in self._drives)

    @property
    def moving(self) -> bool:
        """Whether any axis is in motion, whatever its controller says."""
        return any(drives.moving for drives in self._drives)

    def key(self, index: int | None) -> None:
        """Turns on the transmitter with this index and no other; None turns all off. Ambients stay on.

        A measurement sees what was on when it started.
        """
        transmitters = self._scene.transmitters
        if index is not None and not 0 <= index < len(transmitters):
            raise ValueError(f"there is no transmitter {index}; the scene has {len(transmitters)}, from 0 up")
        self.world.key({None: index})

    def received(self, name: str) -> int:
        """How many program messages (lines) this instrument or radio has taken in, lost ones included."""
        return (self._tallies.get(name) or self._radios[name]).received

    def close(self) -> None:
        """Drops every connection and stops serving. Closing again does nothing."""
        self._running.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _build(scene: Scene, name: str) -> Instrument:
    placement = scene.instruments[name]
    model = CATALOGUE[placement.model]
    identity = replace(model.identity, serial=placement.serial or model.identity.serial)
    # Seeded by name, so that adding an instrument leaves the others' readings as they were.
    rng = np.random.default_rng([scene.seed, zlib.crc32(name.encode())])
    instrument = model.family(identity, rng, real_time=scene.real_time, traits=placement.traits)
    instrument.inherit(placement.leftovers)
    return instrument
