"""The example files that ship with the package."""

from pathlib import Path
from tempfile import TemporaryDirectory

from rfmeas.basics.errors import InputError
from rfmeas.records.durable import write_whole

#: The true power of each unit of the example lot on its middle channel. It creeps up, and one unit is above 5 dBm.
_LOT_DBM = (3.71, 3.92, 3.64, 3.98, 4.11, 3.87, 4.19, 4.05, 5.21, 4.24, 4.42, 4.31)
#: Each channel's power against the middle one's.
_LOT_CHANNELS_DB = {"2402 MHz": -0.25, "2440 MHz": 0.0, "2480 MHz": -0.4}


def configs_folder() -> Path:
    """Inside the package when it is installed, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def init(folder: str | Path = ".") -> list[Path]:
    """Write commented device, bench and scene files and a power table, ready to run. No file is overwritten."""
    folder = Path(folder)
    starter = configs_folder() / "starter"
    targets = {folder / each.relative_to(starter): each for each in sorted(starter.rglob("*.*"))}
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, not a folder")
    if taken := [target for target in targets if target.exists()]:
        raise InputError(f"{target}: the file exists, so nothing was written; name another folder" for target in taken)
    for target, example in targets.items():
        write_whole(target, example.read_bytes())
    return list(targets)


def measure_lot(under: Path) -> None:
    """Record a dozen units of the example beacon, each on a simulated bench of its own."""
    from rfmeas.jobs.station import Station

    files = configs_folder() / "lot"
    with TemporaryDirectory() as passing:
        scene = Path(passing) / "scene.toml"
        for number, power_dbm in enumerate(_LOT_DBM, 1):
            scene.write_text(_scene_of_unit(number, power_dbm), encoding="utf-8")
            with Station(files / "bench.toml", sim=scene) as station:
                station.measure(files / "device.toml", under=under, serial=f"BCN-{number:04d}")


def _scene_of_unit(seed: int, power_dbm: float) -> str:
    transmitters = "".join(
        f'[[transmitter]]\nfrequency = "{frequency}"\npower = "{power_dbm + offset_db:.2f} dBm"\n\n'
        for frequency, offset_db in _LOT_CHANNELS_DB.items()
    )
    return f'format = 1\nseed = {seed}\n\n{transmitters}[instrument.meter]\nmodel = "N1914A"\nloss = "10.3 dB"\n'
