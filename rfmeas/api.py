"""What the commands do, as functions. Slow libraries are imported only by those that need them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import listed
from rfmeas.files.device import DeviceFile, device_of, read_device, saved_traces
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.overrides import overrides_of
from rfmeas.rules.assessing import result_of
from rfmeas.rules.engine.result import Result

if TYPE_CHECKING:
    from rfmeas.auditing.outcome import Audit
    from rfmeas.bench.control import SetDevice
    from rfmeas.jobs.station import Progress
    from rfmeas.methods.activity import Activity
    from rfmeas.records.run import RunResult
    from rfmeas_sims import SimulatedBench


def evaluate(
    path: str | Path,
    *,
    rules: str | Sequence[str] | None = None,
    distance: str | None = None,
    guard_band: bool = False,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    population: str | None = None,
    body: str | None = None,
    gain: str | None = None,
    frequency: str | None = None,
    separate: bool = False,
) -> Result:
    """Assess a device file, a table, or a run folder from its raw readings. No instrument is used.

    `rules` and `distance` (such as `"10 mm"`) take the place of the input's own. `guard_band` adds each
    measurement's expanded uncertainty to its level. `columns` gives a table's columns their meanings, as in
    `{"C": "power W"}`, and the rest say what a bare table does not.
    """
    more = _table_options(columns, population, body, gain, frequency, separate)
    if Path(path).is_dir():
        if given := listed(name for name, value in more.items() if value):
            raise InputError(f"option: {given} cannot be given for a run folder, whose device file is sealed")
        from rfmeas.records.reassessment import reassess

        return reassess(Path(path), rules, distance, guard_band)
    return assessed(read_device(InputFile.read(path), rules, distance, guard_band, more))


def audit(
    path: str | Path,
    *,
    rules: str | Sequence[str] | None = None,
    distance: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    population: str | None = None,
    body: str | None = None,
    gain: str | None = None,
    frequency: str | None = None,
    separate: bool = False,
    guard_band: bool = False,
) -> "Audit":
    """Recompute the figures that a table prints, and name each slip. InputError if none can be recomputed.

    The options are those of `evaluate`. A distance, gain or frequency is used only where the table prints none.
    A guard band changes nothing, as no level of a table is measured.
    """
    from rfmeas.auditing.auditor import audit_of

    more = _table_options(columns, population, body, gain, frequency, separate)
    return audit_of(InputFile.read(path), overrides_of(rules, distance, more))


def _table_options(*values: object) -> dict[str, Any]:
    """Under the names that messages give them."""
    return dict(zip(("column", "population", "body", "gain", "frequency", "separate"), values, strict=True))


def assess(device: Mapping[str, Any]) -> Result:
    """Assess a device given as the tables of a device file. Files that it names are found from the working folder."""
    return assessed(device_of(device))


def assessed(device: DeviceFile) -> Result:
    """The result of a device that has been read, and that needs no instrument."""
    measured = [each.name for each in device.device.source if any(setting.measure for _, setting in each.settings())]
    if measured:
        raise InputError(
            f"{device.file.path}: source {listed(measured)}: measure needs instruments, so there is no level to "
            "evaluate. Use rfmeas run, or evaluate the folder of a run"
        )
    if not any(saved_traces(device.device)):
        return result_of(device.device, provenance=device.provenance)
    from rfmeas.readings.calibrated import rests_on_simulation
    from rfmeas.readings.saved import saved_levels

    levels, findings = saved_levels(device)
    return result_of(device.device, levels, findings, rests_on_simulation(findings), device.provenance)


def run(
    device: str | Path,
    bench: str | Path,
    *,
    sim: str | Path | None = None,
    out: str | Path | None = None,
    under: str | Path | None = None,
    serial: str | None = None,
    resume: bool = False,
    guard_band: bool = False,
    set_device: "SetDevice | None" = None,
    no_prompt: bool = False,
    progress: "Progress | None" = None,
    activity: "Activity | None" = None,
) -> "RunResult":
    """Open a bench, measure one unit, and close it. The arguments are those of `Station` and its `measure`."""
    from rfmeas.jobs.station import Station

    try:
        station = Station(bench, sim=sim, set_device=set_device, no_prompt=no_prompt)
    except InputError as error:
        # `measure` will not get to read the device file, and its problems belong in the same message.
        problems = Problems()
        problems.attempt(lambda: read_device(InputFile.read(device)))
        raise InputError([*problems.found, *error.problems]) from None
    with station:
        return station.measure(
            device,
            out=out,
            under=under,
            serial=serial,
            resume=resume,
            guard_band=guard_band,
            progress=progress,
            activity=activity,
        )


def demo(*, out: str | Path | None = None, under: str | Path | None = None) -> "RunResult":
    """Measure the packaged field-strength example on a simulated bench."""
    from rfmeas.jobs.examples import configs_folder

    files = configs_folder() / "demo"
    return run(files / "device.toml", files / "bench.toml", sim=files / "scene.toml", out=out, under=under)


def simulate(scene: str | Path) -> "SimulatedBench":
    """Serve a scene's instruments on loopback. Use the result in a `with` block; `addresses` says where they are."""
    from rfmeas.bench.simulation import simulators_alone
    from rfmeas.files.scene import read_scene

    return simulators_alone(read_scene(InputFile.read(scene)))
