"""What the simulators share: who transmits, where the antenna stands, and what reaches each input."""

import math
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rfmeas_sims.antenna import Stance
from rfmeas_sims.physics.gate import Gate
from rfmeas_sims.physics.signal import Signal
from rfmeas_sims.placement import Placement
from rfmeas_sims.propagation import emitter_at, reaches
from rfmeas_sims.scene import Scene
from rfmeas_sims.train import gates
from rfmeas_sims.transmitter import Transmitter

# Each train has its own random numbers, so that adding one leaves the others as they were.
_DEVICE, _AMBIENT, _GENERATOR = 1, 2, 3
#: A transmitter further than this share of its frequency from what a radio was told is not that channel.
_SAME_CHANNEL = 0.01
#: Which transmitter is meant, by the mast's polarisation. The key None stands for any other.
Choice = Mapping[str | None, int | None]
Timed = tuple[Transmitter, Mapping[float, Gate]]


@dataclass(frozen=True, kw_only=True)
class Sending:
    """What a radio was told to send. A transmitter with a timing of its own keeps that."""

    frequency_hz: float
    #: How far the power that it took lies below its highest, which is the transmitter's.
    below_highest_db: float = 0.0
    carrier: bool = False
    on_s: float | None = None
    period_s: float | None = None


class World:
    """Any thread may change it. Each change is passed on to the inputs at once."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._inputs: dict[str, Callable[[Signal], None]] = {}
        self._ambients = [self._timed(each, _AMBIENT, index) for index, each in enumerate(scene.ambients)]
        self._lock = threading.RLock()
        self._keyed: Choice = {}
        self._armed: tuple[Choice, float] | None = None
        self._radios: dict[str, tuple[Sending, Choice, float]] = {}
        self._generators: dict[str, Timed] = {}
        self._route: tuple[str, bool] | None = None
        self._on_air: list[Timed] = []
        self.stance = Stance()

    def listen(self, name: str, apply: Callable[[Signal], None]) -> None:
        """Tell this instrument of every change at its input."""
        self._inputs[name] = apply

    def key(self, choice: Choice) -> None:
        """Turn a transmitter on by hand, in place of the last."""
        with self._lock:
            self._keyed = choice
            self._transmitters_changed()

    def arm(self, choice: Choice, nominal_hz: float) -> None:
        """Say which transmitter a radio becomes when it is next told `nominal_hz`. Told otherwise, it is as far off."""
        with self._lock:
            self._armed = choice, nominal_hz

    @property
    def highest_dbm(self) -> float:
        """The most that a radio can send: the power of the armed transmitter, or else of the strongest."""
        transmitters = self._scene.transmitters
        armed = [transmitters[at] for at in self._armed[0].values() if at is not None] if self._armed else []
        return max((each.power_dbm for each in armed or transmitters), default=0.0)

    @property
    def nominal_hz(self) -> float | None:
        """Where a radio sends if it is told no frequency: the armed channel, or else the first transmitter's."""
        if self._armed:
            return self._armed[1]
        return next((each.frequency_hz for each in self._scene.transmitters), None)

    def send(self, radio: str, sending: Sending | None) -> None:
        """A radio starts, or with None stops."""
        with self._lock:
            if sending:
                self._radios[radio] = sending, *(self._armed or self._nearest(sending.frequency_hz))
            else:
                self._radios.pop(radio, None)
            self._transmitters_changed()

    def place(self, **changes: float | str) -> None:
        """A positioner has moved. The arguments are fields of `Stance`."""
        with self._lock:
            self.stance = replace(self.stance, **changes)  # type: ignore[arg-type]
            if "polarisation" in changes:
                self._transmitters_changed()
            else:
                self._pass_on()

    def generate(self, generator: str, frequency_hz: float, power_dbm: float | None) -> None:
        """A generator's true output, or with None that it is off."""
        with self._lock:
            if power_dbm is None:
                self._generators.pop(generator, None)
            else:
                carrier = Transmitter(frequency_hz=frequency_hz, power_dbm=power_dbm)
                self._generators[generator] = self._timed(carrier, _GENERATOR, 0)
            self._pass_on()

    def route(self, instrument: str, through: bool) -> None:
        """Cable the generators to one instrument: directly, or by its path. At first they feed every cabled path."""
        with self._lock:
            self._route = instrument, through
            self._pass_on()

    @property
    def transmitting(self) -> bool:
        """Whether the device, a radio or a generator is on."""
        return bool(self._on_air or self._radios or self._generators)

    def _nearest(self, frequency_hz: float) -> tuple[Choice, float]:
        off_hz = {at: abs(each.frequency_hz - frequency_hz) for at, each in enumerate(self._scene.transmitters)}
        at = min(off_hz, key=off_hz.__getitem__, default=None)
        if at is None or off_hz[at] > _SAME_CHANNEL * frequency_hz:
            return {}, frequency_hz
        # A scene's own small error of frequency stays, and a whole channel's step does not.
        own_hz = self._scene.transmitters[at].frequency_hz
        return {None: at}, frequency_hz if math.isclose(own_hz, frequency_hz, rel_tol=2e-4) else own_hz

    def _chosen(self, choice: Choice) -> int | None:
        return choice.get(self.stance.polarisation, choice.get(None))

    def _transmitters_changed(self) -> None:
        transmitters, self._on_air = self._scene.transmitters, []
        if (at := self._chosen(self._keyed)) is not None:
            self._on_air.append(self._timed(transmitters[at], _DEVICE, at))
        for sending, choice, nominal_hz in self._radios.values():
            if (at := self._chosen(choice)) is not None:
                # Told a frequency too low to carry its signal, a radio sends nothing.
                with suppress(ValueError):
                    self._on_air.append(self._timed(_as_sent(transmitters[at], sending, nominal_hz), _DEVICE, at))
        self._pass_on()

    def _timed(self, transmitter: Transmitter, kind: int, index: int) -> Timed:
        return transmitter, gates(transmitter, np.random.default_rng([self._scene.seed, kind, index]))

    def _pass_on(self) -> None:
        for name, apply in self._inputs.items():
            placement = self._scene.instruments[name]
            emitters = [emitter_at(placement, *each, self.stance) for each in self._on_air]
            emitters += [emitter_at(placement, *each) for each in self._ambients if reaches(placement, each[0])]
            if self._generators and (fed := self._fed(name, placement)):
                emitters += [emitter_at(fed, *each) for each in self._generators.values()]
            apply(Signal(tuple(emitters)))

    def _fed(self, name: str, placement: Placement) -> Placement | None:
        """The path from the generators to an instrument. On a radiated path they take the antenna's place."""
        routed, through = self._route or (name if placement.distance_m is None else None, False)
        if routed != name:
            return None
        cabled = replace(placement, distance_m=None, antenna_factor_db_m=None)
        return replace(cabled, loss_db=0.0, preamp_db=0.0) if through else cabled


def _as_sent(transmitter: Transmitter, sending: Sending, nominal_hz: float) -> Transmitter:
    sent = replace(
        transmitter,
        frequency_hz=transmitter.frequency_hz + sending.frequency_hz - nominal_hz,
        power_dbm=transmitter.power_dbm - sending.below_highest_db,
    )
    if sending.carrier:
        sent = replace(sent, modulation=None, bandwidth_hz=0.0)
    if sending.on_s and sending.period_s and not sent.bursts:
        sent = replace(sent, period_s=sending.period_s, bursts=[(0.0, sending.on_s)])
    return sent
