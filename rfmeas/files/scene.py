"""Read a scene file, and turn it into the simulators' own terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

import rfmeas_sims as sims
from rfmeas.basics.errors import InputError
from rfmeas.files.corrections import Tables, read_tables
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.toml import parse_toml, validated
from rfmeas.model.corrections import Kind, Loss
from rfmeas.model.scene import (
    Scene,
    SceneAmbient,
    SceneFault,
    SceneInstrument,
    SceneRadio,
    SceneSignal,
    SceneTransmitter,
)
from rfmeas.model.spelling import suggestion

T = TypeVar("T")


@dataclass(frozen=True)
class SceneFile:
    """A scene as the file has it and as the simulators take it."""

    scene: Scene
    simulated: sims.Scene
    file: InputFile


def read_scene(file: InputFile) -> SceneFile:
    """Read and check a scene file."""
    scene = validated(Scene, parse_toml(file.text, file.path), file.path, file.text)
    tables = read_tables(file, ((f"instrument, {name}", each) for name, each in scene.instrument.items()))
    problems = Problems()

    def built(place: str, build: Callable[[], T]) -> T:
        try:
            return build()
        except ValueError as error:
            raise InputError(f"{file.path}: {place}: {error}") from None

    transmitters = [
        problems.attempt(built, f"transmitter {number}", partial(_device, each))
        for number, each in enumerate(scene.transmitter, 1)
    ]
    ambients = [
        problems.attempt(built, f"ambient {number}", partial(_ambient, each))
        for number, each in enumerate(scene.ambient, 1)
    ]
    placements = {
        name: problems.attempt(built, f"instrument, {name}", partial(_placement, each, tables))
        for name, each in scene.instrument.items()
    }
    radios = {
        name: problems.attempt(built, f"radio, {name}", partial(radio_placement, each, each.protocol))
        for name, each in scene.radio.items()
        if each.protocol
    }
    problems.raise_any()
    whole = partial(
        sims.Scene,
        transmitters=[each for each in transmitters if each],
        ambients=[each for each in ambients if each],
        instruments={name: each for name, each in placements.items() if each},
        radios={name: each for name, each in radios.items() if each},
        seed=scene.seed,
        real_time=scene.real_time,
    )
    return SceneFile(scene, built("instrument", whole), file)


def _transmitter(given: SceneSignal) -> sims.Transmitter:
    bursts = [(burst.start, burst.length, burst.level) for burst in given.bursts]
    return sims.Transmitter(
        frequency_hz=given.frequency * 1e6,
        power_dbm=given.power,
        gain_dbi=given.gain,
        modulation=given.modulation,
        bandwidth_hz=(given.bandwidth or 0) * 1e6,
        tones_hz=[tone_mhz * 1e6 for tone_mhz in given.tones],
        period_s=given.period,
        bursts=[(0.0, given.on_time)] if given.on_time else bursts,
        gap_jitter_s=given.gap_jitter,
        droop_db=given.droop,
        hops_hz=[hop_mhz * 1e6 for hop_mhz in given.hops],
        hop_order=given.hop_order,
        jitter_db=given.jitter,
    )


def _device(given: SceneTransmitter) -> sims.Transmitter:
    lobes = [
        sims.Lobe(
            azimuth_deg=each.azimuth,
            beamwidth_deg=each.beamwidth,
            level_db=each.level,
            elevation_deg=each.elevation,
            polarisation=each.polarisation,
        )
        for each in given.pattern
    ]
    return replace(_transmitter(given), lobes=lobes)


def radio_placement(given: SceneRadio, protocol: str) -> sims.RadioPlacement:
    """Raises ValueError for what that protocol's simulator cannot do."""
    return sims.RadioPlacement(protocol=protocol, port=given.port, faults=_faults(given.fault), traits=given.traits)


def _faults(given: Sequence[SceneFault]) -> list[sims.Fault]:
    return [
        sims.Fault(kind=each.kind, at=each.at, command=each.command, times=each.times or None, delay_s=each.delay)
        for each in given
    ]


def _ambient(given: SceneAmbient) -> sims.Ambient:
    return sims.Ambient(**vars(_transmitter(given)), cabled=given.cabled)


def _placement(given: SceneInstrument, tables: Tables) -> sims.Placement:
    model = next((each for each in sims.MODELS if each.upper() == given.model.upper()), None)
    if model is None:
        raise ValueError(f'there is no simulator of "{given.model}"; {suggestion(given.model, sims.MODELS)}')
    return sims.Placement(
        model=model,
        loss_db=_curve(given.loss, "loss", tables),
        distance_m=given.distance and given.distance / 1000,
        antenna_factor_db_m=_curve([given.antenna_factor], "antenna factor", tables) if given.antenna_factor else None,
        preamp_db=_curve([given.preamp] if given.preamp else [], "gain", tables),
        serial=given.serial,
        port=given.port,
        protocol=given.protocol,
        traits=given.traits,
        offset_db=given.offset,
        transducer_db=given.transducer,
        duty_correction=given.duty_correction.fraction if given.duty_correction else None,
        faults=_faults(given.fault),
    )


def _curve(parts: Sequence[Loss], kind: Kind, tables: Tables) -> sims.Curve:
    """The sum of figures and tables, at the points of all the tables."""
    fixed_db = sum(part.value or 0.0 for part in parts)
    used = [tables[part, kind] for part in parts if part.file]
    if not used:
        return fixed_db
    points_mhz = np.unique(np.concatenate([table.frequencies_mhz for table in used]))
    total_db = fixed_db + np.sum(
        [np.interp(points_mhz, table.frequencies_mhz, table.values_db) for table in used], axis=0
    )
    return list(zip((points_mhz * 1e6).tolist(), total_db.tolist(), strict=True))
