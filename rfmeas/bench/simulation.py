"""A scene in place of a bench: its instruments and its radios."""

from dataclasses import replace

from rfmeas.basics.errors import InputError, StationError
from rfmeas.files.bench import BenchFile
from rfmeas.files.scene import SceneFile, radio_placement
from rfmeas.model.scene import SceneRadio
from rfmeas.model.spelling import suggestion
from rfmeas_sims import RadioPlacement, SimulatedBench


def simulators_for(bench: BenchFile, scene: SceneFile) -> SimulatedBench:
    """The scene's instruments, and a radio for each of the bench's, on any free ports."""
    for name in scene.scene.radio:
        if bench.bench.radio and name not in bench.bench.radio:
            hint = suggestion(name, bench.bench.radio)
            raise InputError(f"{scene.file.path}: radio, {name}: {bench.file.path} has no such radio; {hint}")
    instruments = {name: replace(each, port=0) for name, each in scene.simulated.instruments.items()}
    radios = {name: _radio(bench, scene, name) for name in bench.bench.radio}
    return _start(replace(scene, simulated=replace(scene.simulated, instruments=instruments, radios=radios)))


def _radio(bench: BenchFile, scene: SceneFile, name: str) -> RadioPlacement:
    entry, given = bench.bench.radio[name], scene.scene.radio.get(name, SceneRadio())
    try:
        return replace(
            radio_placement(given, given.protocol or entry.protocol),
            port=0,
            first_channel=entry.first_channel,
            first_hz=entry.first_frequency and entry.first_frequency * 1e6,
            spacing_hz=entry.spacing and entry.spacing * 1e6,
            on=[(line.send, line.expect) for line in entry.on],
            off=[(line.send, line.expect) for line in entry.off],
        )
    except ValueError as error:
        raise InputError(f"{scene.file.path}: radio, {name}: {error}") from None


def simulators_alone(scene: SceneFile) -> SimulatedBench:
    """Serve a scene with no bench file, which would otherwise say what its radios are."""
    for name, radio in scene.scene.radio.items():
        place = f"{scene.file.path}: radio, {name}"
        if radio.protocol is None:
            raise InputError(f'{place}: with no bench file, it needs a protocol, such as protocol = "dtm-2wire"')
        if radio.protocol == "console":
            raise InputError(f"{place}: a console takes its lines from a bench file; use it with rfmeas run --sim")
        if name in scene.scene.instrument:
            raise InputError(f"{place}: an instrument has this name too; give each its own")
    return _start(scene)


def _start(scene: SceneFile) -> SimulatedBench:
    """Serve the scene on loopback until the result is closed."""
    try:
        return SimulatedBench(scene.simulated)
    except OSError as error:
        raise StationError(
            f"{scene.file.path}: a simulator cannot listen on its port: {error.strerror or error}"
        ) from None
