"""What will reach an instrument, and what it can take."""

from rfmeas.basics.errors import InputError
from rfmeas.files.bench import BenchFile
from rfmeas.levels.antennas import antenna_options
from rfmeas.levels.measured import corrected
from rfmeas.model.bench import InstrumentEntry
from rfmeas.model.source import PathName
from rfmeas.readings.plan import Task
from rfmeas_drivers import Instrument


def max_input_dbm(entry: InstrumentEntry, instrument: Instrument) -> float:
    """The safe input. The bench file goes before the driver."""
    return instrument.max_input_dbm if entry.max_input is None else entry.max_input


def path_to(task: Task, bench: BenchFile, name: str) -> PathName:
    """The path by which an instrument gets the signal. An analyser that reads only the duty may stand on the other."""
    radiated, own = bench.bench.radiated, bench.bench.paths[task.setup.path]
    return "radiated" if radiated and name == radiated.instrument != own.instrument else task.setup.path


def arriving_dbm(task: Task, bench: BenchFile, name: str) -> float | None:
    """What would reach an instrument at the tune-up maximum. None if no tune-up is declared."""
    setup, emission = task.setup, task.emission
    chain = emission.setting.chain[emission.ports.index(setup.port)] if setup.port else None
    tune_up = (chain and chain.tune_up) or emission.setting.tune_up
    if not tune_up:
        return None
    path = path_to(task, bench, name)
    gains = [antenna.gain_dbi or 0.0 for antenna in antenna_options(emission.setting)]
    try:
        corrections = bench.corrections(path, setup.frequency_mhz)
    except InputError:
        # Only the duty is read on the other path, so its tables need not cover this channel.
        return None
    path_db = corrected("", 0.0, "dBm", corrections, None)[-1].value
    return tune_up.max_dbm + (max(gains) if path == "radiated" else 0.0) - path_db
