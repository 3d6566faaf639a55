"""A scene in place of a bench: its instruments, and which transmitter each step keys."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rfmeas.basics.errors import InputError, StationError
from rfmeas.files.bench import BenchFile
from rfmeas.files.scene import SceneFile, radio_placement
from rfmeas.model.bench import Bench, polarisation_of
from rfmeas.model.scene import SELECTORS, SceneRadio, SceneTransmitter
from rfmeas.model.spelling import suggestion
from rfmeas.readings.plan import Setup
from rfmeas_sims import RadioPlacement, SimulatedBench
from rfmeas_sims.world import Choice

#: A scene's transmitter further than this share of its frequency from a channel is not that channel.
_SAME_CHANNEL = 0.01


def simulators_for(bench: BenchFile, scene: SceneFile) -> SimulatedBench:
    """The scene's instruments, and a radio for each of the bench's, on any free ports."""
    for name in scene.scene.radio:
        if bench.bench.radio and name not in bench.bench.radio:
            hint = suggestion(name, bench.bench.radio)
            raise InputError(f"{scene.file.path}: radio, {name}: {bench.file.path} has no such radio; {hint}")
    instruments = {name: replace(each, port=0) for name, each in scene.simulated.instruments.items()}
    radios = {name: _radio(bench, scene, name) for name in bench.bench.radio}
    return start_simulators(replace(scene, simulated=replace(scene.simulated, instruments=instruments, radios=radios)))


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
    return start_simulators(scene)


def start_simulators(scene: SceneFile) -> SimulatedBench:
    """Serve the scene on loopback until the result is closed."""
    try:
        return SimulatedBench(scene.simulated)
    except OSError as error:
        raise StationError(
            f"{scene.file.path}: a simulator cannot listen on its port: {error.strerror or error}"
        ) from None


def choices_for(setups: Sequence[Setup], bench: Bench, transmitters: Sequence[SceneTransmitter]) -> list[Choice]:
    """For each step, its transmitter. Where a mast turns the antenna, that depends on the polarisation."""
    choices: list[dict[str | None, int | None]] = [{None: at} for at in transmitters_for(setups, transmitters)]
    spelt_out = [
        each.model_copy(update={"polarisation": each.polarisation and polarisation_of(each.polarisation)})
        for each in transmitters
    ]
    for polarisation in bench.radiated.mast_polarisations if bench.radiated else ():
        turned = [replace(each, polarisation=polarisation) if each.path == "radiated" else each for each in setups]
        for choice, at in zip(choices, transmitters_for(turned, spelt_out), strict=True):
            choice[polarisation] = at
    return list(choices)


def transmitters_for(setups: Sequence[Setup], transmitters: Sequence[SceneTransmitter]) -> list[int | None]:
    """Which of a scene's transmitters each step keys: the nearest in frequency that its selectors allow.

    Equally good ones are taken in turn, so two modes on one channel need no selectors. One that lies nearer
    to another step's channel is that channel's.
    """
    allowed = {
        setup: {
            at: abs(each.frequency - setup.frequency_mhz)
            for at, each in enumerate(transmitters)
            if all(getattr(each, name) in (None, getattr(setup, name)) for name in SELECTORS)
            and abs(each.frequency - setup.frequency_mhz) <= max(_SAME_CHANNEL * setup.frequency_mhz, 0.5)
        }
        for setup in setups
    }
    nearest_mhz = [
        min((own[at] for own in allowed.values() if at in own), default=0) for at in range(len(transmitters))
    ]
    turns: dict[tuple[int, ...], int] = defaultdict(int)
    keyed: list[int | None] = []
    for setup in setups:
        ranks = {
            at: (-sum(getattr(transmitters[at], name) is not None for name in SELECTORS), off_mhz)
            for at, off_mhz in allowed[setup].items()
            if off_mhz <= nearest_mhz[at]
        }
        best = tuple(at for at, rank in ranks.items() if rank == min(ranks.values()))
        keyed.append(best[turns[best] % len(best)] if best else None)
        turns[best] += 1
    return keyed
