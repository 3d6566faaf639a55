"""What every radio's firmware has: commands in, replies out, and an amplifier with a few levels."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from io import BufferedIOBase

from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.world import Sending, World

# The steps of a typical chip. The scene's power is the top one, and those above it are left out.
_STEPS_DBM = (-40, -30, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8)
_DEFAULT_BACK_OFF_DB = 8


class Firmware(ABC):
    """Its state outlives a connection, as a board's outlives an open port."""

    def __init__(self, name: str, placement: RadioPlacement, world: World) -> None:
        self.placement, self.traits, self.world = placement, placement.traits, world
        self._name = name
        self.transmitting = False
        self._level_dbm: float | None = None
        self.boot()

    @abstractmethod
    def boot(self) -> None:
        """Takes the settings that it has when it is switched on."""

    @abstractmethod
    def commands(self, stream: BufferedIOBase) -> Iterator[bytes]:
        """Each whole command, until the client leaves."""

    @abstractmethod
    def execute(self, command: bytes) -> bytes:
        """Carries it out, and gives all that comes back."""

    @abstractmethod
    def refuse(self, command: bytes) -> bytes:
        """What comes back if it is not carried out."""

    def spelt(self, command: bytes) -> str:
        """The text in which a fault looks for its `command`."""
        return command.hex(" ")

    @property
    def highest_dbm(self) -> float:
        """What this firmware calls the scene's power."""
        return max(-127, min(round(self.world.highest_dbm), 20))

    @property
    def levels_dbm(self) -> Sequence[float]:
        """From the lowest up."""
        return [*(each for each in _STEPS_DBM if each < self.highest_dbm), self.highest_dbm]

    @property
    def level_dbm(self) -> float:
        """Until it is set, the power is below the highest, so that a driver that forgets it measures low."""
        if self._level_dbm is not None:
            return min(self._level_dbm, self.highest_dbm)
        return self._nearest_dbm(0 if self.highest_dbm >= 2 else self.highest_dbm - _DEFAULT_BACK_OFF_DB)

    def take(self, asked_dbm: float) -> float:
        """Sets the nearest level, and gives it."""
        self._level_dbm = self._nearest_dbm(asked_dbm)
        return self._level_dbm

    def start(
        self,
        frequency_hz: float,
        *,
        carrier: bool = False,
        timing_s: tuple[float, float] | None = None,
        below_highest_db: float | None = None,
    ) -> None:
        """Transmits, at the level that was set unless told otherwise. `timing_s` is a packet's length and period."""
        on_s, period_s = timing_s or (None, None)
        below_db = self.highest_dbm - self.level_dbm if below_highest_db is None else below_highest_db
        sending = Sending(
            frequency_hz=frequency_hz, below_highest_db=below_db, carrier=carrier, on_s=on_s, period_s=period_s
        )
        self.world.send(self._name, sending)
        self.transmitting = True

    def stop(self) -> None:
        self.world.send(self._name, None)
        self.transmitting = False

    def _nearest_dbm(self, asked_dbm: float) -> float:
        return min(self.levels_dbm, key=lambda each: abs(each - asked_dbm))
