"""What the bench file knows of a power sensor, and its meter does not."""

from rfmeas.files.bench import BenchFile
from rfmeas_drivers import Instrument


def describe_sensor(bench: BenchFile, name: str, instrument: Instrument) -> None:
    """Tell a newly connected meter about its sensor."""
