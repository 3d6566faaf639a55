"""A bench's radios, told what each step needs."""

from collections.abc import Callable, Iterator

from rfmeas.basics.findings import Finding
from rfmeas.model.radio import RadioEntry
from rfmeas.readings.plan import Task
from rfmeas.readings.reading import RadioState
from rfmeas_drivers import Exchange


class BenchRadio:
    """One `[radio.NAME]`. Its port opens when it is first used, and again after a `LinkError`."""

    def __init__(
        self, name: str, entry: RadioEntry, port: str, real_time: bool, record: Callable[[Exchange], None]
    ) -> None:
        self.name, self.entry, self.port = name, entry, port

    def problems(self, task: Task) -> Iterator[str]:
        """Why this radio cannot send a step, from the files alone."""
        raise NotImplementedError

    def duty(self, task: Task) -> float | None:
        """The step's duty, where the protocol fixes it. Nothing is sent."""
        raise NotImplementedError

    def start(self, task: Task) -> tuple[RadioState, list[Finding]]:
        """Transmit a step, whatever the radio was doing."""
        raise NotImplementedError

    def stop(self) -> None:
        """Return once the radio has confirmed that it is off, whatever it was doing."""
        raise NotImplementedError

    def close(self) -> None:
        """Release the port."""
        raise NotImplementedError
