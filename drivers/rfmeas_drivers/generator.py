"""The role of a signal generator."""

from rfmeas_drivers.instrument import Instrument


class Generator(Instrument):
    """A source of an unmodulated carrier."""

    def carrier(self, frequency_hz: float, power_dbm: float) -> float:
        """Send a carrier, and give the level that the generator reads back, which is never above the one asked."""
        raise NotImplementedError

    def off(self) -> None:
        """Return once the output reads back as off."""
        raise NotImplementedError
