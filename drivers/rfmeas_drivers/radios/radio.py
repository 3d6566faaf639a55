"""The role of a radio: what it is asked, and what it tells."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.radios.port import Port

#: Levels this close are the same, as "2 mW" and "3 dBm" are.
SAME_DB = 0.05


@dataclass(frozen=True, slots=True)
class Transmission:
    """What to send. None stands for the protocol's default, and for the highest power."""

    frequency_mhz: float
    signal: str | None = None
    phy: str | None = None
    rate: str | None = None
    length: int | None = None
    payload: str | None = None
    power_dbm: float | None = None
    attenuation_db: float | None = None
    #: Names for a console's placeholders.
    source: str | None = None
    mode: str | None = None


@dataclass(frozen=True, slots=True)
class Waveform:
    """What a transmission comes to on one radio."""

    words: str
    #: None unless the protocol fixes it.
    duty: float | None
    #: Whether the frequency suits two of the radio's transmitters, and no PHY said which.
    ambiguous: bool = False


@dataclass(frozen=True, slots=True)
class RadioPower:
    """What is known of the power of a radio that transmits."""

    #: The level that it says it took.
    taken_dbm: float | None = None
    highest_dbm: float | None = None
    #: False if it has no command for the power.
    was_set: bool = True
    #: Whether it refused that command, and so is at a default that may be far below its highest.
    refused: bool = False
    #: Why it may be at another level than was meant.
    doubt: str | None = None


@dataclass(frozen=True, slots=True)
class Raster:
    """Evenly spaced channels, and any that lie apart from them."""

    first_mhz: float
    spacing_mhz: float
    first: int
    last: int
    apart: tuple[tuple[int, float], ...] = ()

    def channel(self, frequency_mhz: float) -> int | None:
        """The number of the channel within 1 kHz of a frequency."""
        steps = min(max(round((frequency_mhz - self.first_mhz) / self.spacing_mhz), 0), self.last - self.first)
        near = ((self.first + steps, self.first_mhz + steps * self.spacing_mhz), *self.apart)
        return next((number for number, mhz in near if abs(mhz - frequency_mhz) <= 1e-3), None)

    def __str__(self) -> str:
        last_mhz = self.first_mhz + (self.last - self.first) * self.spacing_mhz
        apart = "".join(f", and {mhz:g} MHz" for _, mhz in self.apart)
        return f"{self.first_mhz:.9g} to {last_mhz:.9g} MHz in steps of {self.spacing_mhz:g} MHz{apart}"


def _plain(name: str) -> str:
    """So that "S=8" is "S8", "LE 1M" is "1M", and "802.11b" is "11b"."""
    return "".join(each for each in name.lower() if each not in " =_-").removeprefix("802.").removeprefix("le")


class Radio(ABC):
    """A radio's test firmware. After a `LinkError`, the next call opens the port anew and starts from any state."""

    def __init__(self, port: Port) -> None:
        self.port = port

    @abstractmethod
    def waveform(self, wanted: Transmission) -> Waveform:
        """What `start` would send, or an `UnsupportedError`. Nothing is sent."""

    @abstractmethod
    def start(self, wanted: Transmission) -> RadioPower:
        """Transmit, whatever the radio was doing."""

    @abstractmethod
    def stop(self) -> None:
        """Return once the radio has confirmed that it is off, whatever it was doing."""

    def close(self) -> None:
        """Release the port. A radio that transmits goes on doing so."""
        self.port.close()

    def _unsupported(self, cause: str) -> UnsupportedError:
        return UnsupportedError(self.port.address, cause)

    def _choice(self, key: str, given: str | None, known: Collection[str]) -> str:
        """The known spelling of a value. The first is the default."""
        for name in known:
            if given is None or _plain(name) == _plain(given):
                return name
        raise self._unsupported(f'this radio has no {key} "{given}"; expected one of {", ".join(known)}')

    def _channel(self, frequency_mhz: float, raster: Raster) -> int:
        if (channel := raster.channel(frequency_mhz)) is None:
            raise self._unsupported(f"{frequency_mhz:.9g} MHz is not one of this radio's channels, which are {raster}")
        return channel

    def _on_step(self, key: str, value: float, lowest: float, highest: float, step: float, unit: str) -> float:
        nearest = round(round(value / step) * step, 6)
        if abs(nearest - value) > SAME_DB or not lowest <= nearest <= highest:
            steps = f" in steps of {step:g}" if step != 1 or nearest != value else ""
            raise self._unsupported(
                f"this radio's {key} is from {lowest:g} to {highest:g} {unit}{steps}, not {value:.4g} {unit}"
            )
        return nearest

    def _refuse_unused(self, wanted: Transmission, used: Collection[str], what: str) -> None:
        """A key that changes nothing would be taken to have been set."""
        given: Mapping[str, object] = {
            "signal": wanted.signal,
            "phy": wanted.phy,
            "rate": wanted.rate,
            "length": wanted.length,
            "payload": wanted.payload,
            "power": wanted.power_dbm,
            "attenuation": wanted.attenuation_db,
        }
        if unused := [key for key, value in given.items() if value is not None and key not in used]:
            takes = ", ".join(key for key in given if key in used) or "none"
            raise self._unsupported(f"{what} takes no {' or '.join(unused)}; its test_mode keys are: {takes}")
