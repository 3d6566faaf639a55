"""Turn the table and move the mast to where the device is strongest."""

from collections.abc import Callable

from rfmeas.basics.findings import Finding
from rfmeas.bench.observer import Observer
from rfmeas.bench.rack import Rack
from rfmeas.readings.reading import Observation, Pattern


class Aiming:
    """The radiated path's turntable and mast. What can be refused is refused on construction, and nothing moves."""

    def __init__(self, rack: Rack) -> None:
        #: The positioners, as `Rack.state` knows them.
        self.names: list[str] = []
        raise NotImplementedError

    def read(
        self, observer: Observer, observe: Callable[[], Observation]
    ) -> tuple[Observation, Pattern, list[Finding]]:
        """Find the maximum, and take the reading there. The device is on."""
        raise NotImplementedError

    def stop(self) -> None:
        """Stop every axis, even if one fails."""
        raise NotImplementedError
