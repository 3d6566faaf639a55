"""What the bench file knows of a power sensor, and its meter does not."""

from rfmeas.basics.errors import InputError
from rfmeas.files.bench import BenchFile
from rfmeas_drivers import Instrument, PowerMeter


def describe_sensor(bench: BenchFile, name: str, instrument: Instrument) -> None:
    """Tell a newly connected meter about its sensor."""
    entry = bench.bench.instrument[name]
    if not isinstance(instrument, PowerMeter):
        if keys := [key for key in ("min_input", "cal_factors") if getattr(entry, key) is not None]:
            raise InputError(
                f"{bench.file.path}: instrument, {name}, {key}: this is for a power meter, which the "
                f"{instrument.identity.model} is not"
                for key in keys
            )
        return
    instrument.min_input_dbm = entry.min_input
    if factors := bench.cal_factors.get(name):
        instrument.cal_factors = lambda frequency_hz: factors.percent_at(frequency_hz / 1e6)
