"""A live level, for finding the orientation in which a device is strongest."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding, listed
from rfmeas.bench.control import SetDevice
from rfmeas.bench.keying import Keying
from rfmeas.bench.rack import Rack
from rfmeas.bench.session import Session
from rfmeas.files.bench import read_bench
from rfmeas.files.device import read_device
from rfmeas.files.inputs import InputFile
from rfmeas.files.scene import read_scene
from rfmeas.levels.level import levels_of
from rfmeas.levels.measured import Measured
from rfmeas.methods.activity import Activity
from rfmeas.model.device import Device
from rfmeas.readings.conversion import convert
from rfmeas.readings.plan import Setup, Task, plan
from rfmeas.readings.reading import Curve
from rfmeas.reports import phrases
from rfmeas.rules.engine.assessment import assess_alone
from rfmeas.rules.engine.outcome import passes
from rfmeas.rules.regulations import rule_set


@dataclass(frozen=True, slots=True)
class Sample:
    """One live reading: conducted burst power, or EIRP. The margin is that of the maximum hold."""

    setup: Setup
    unit: str
    #: None while the signal is in the noise.
    level_dbm: float | None
    max_hold_dbm: float
    margin_db: float | None
    #: The limit that leaves the least margin.
    limit: str
    passed: bool
    simulated: bool
    #: What the first reading showed to be doubtful.
    findings: tuple[Finding, ...]


@dataclass(frozen=True, slots=True)
class Traced:
    """A sample with the traces at the instrument's input, where its instruments show any."""

    sample: Sample
    spectrum: Curve | None
    envelope: Curve | None


def watch(
    device: str | Path,
    bench: str | Path,
    *,
    sim: str | Path | None = None,
    step: int = 1,
    set_device: SetDevice | None = None,
) -> Generator[Sample, None, None]:
    """Key one step of a run and read it again and again. Closing the generator switches the device off.

    The source is judged by itself, on this channel and port alone. Nothing is recorded.
    """
    device_file, bench_file = read_device(InputFile.read(device)), read_bench(InputFile.read(bench))
    tasks = plan(device_file, bench_file).tasks
    place = place_of(step, tasks, device)
    with (
        closing(Rack(bench_file, None if sim is None else read_scene(InputFile.read(sim)))) as rack,
        closing(samples_of(device_file.device, rack, Keying(rack, tasks, set_device, None), place)) as samples,
    ):
        for each in samples:
            yield each.sample


def place_of(step: int, tasks: Sequence[Task], device: str | Path) -> int:
    """A step's place in the plan."""
    if not 1 <= step <= len(tasks):
        steps = listed((f"{number}: {task.setup}" for number, task in enumerate(tasks, 1)), 30, "; ")
        raise InputError(
            f"{device}: there is no step {step}; {f'the steps are {steps}' if tasks else 'no source has measure'}"
        )
    return step - 1


def samples_of(
    device: Device,
    rack: Rack,
    keying: Keying,
    place: int,
    *,
    traces: bool = False,
    hold_anew: Callable[[], bool] = lambda: False,
    activity: Activity | None = None,
) -> Generator[Traced, None, None]:
    """Key one step on an open rack, and read it until the generator is closed."""
    task, session = keying.tasks[place], Session(rack, keying, activity, aimed=False)
    with session.switched_off_afterwards():
        session.prepare([place])
        session.key(place)
        held: Measured | None = None
        for observation, spectrum, envelope in session.follow(place, traces):
            measured, doubts = convert(task, observation, rack.bench) if observation else (None, [])
            if held is None:
                findings = (*session.doubts(place), *doubts)
            if measured and (hold_anew() or held is None or measured.level_dbm > held.level_dbm):
                held, judged = measured, _governing(device, task, measured)
            if held:
                sample = Sample(
                    task.setup,
                    held.steps[-1].unit,
                    measured.level_dbm if measured else None,
                    held.level_dbm,
                    *judged,
                    rack.simulated([task.setup.path]),
                    findings,
                )
                yield Traced(sample, spectrum, envelope)


def _governing(device: Device, task: Task, measured: Measured) -> tuple[float | None, str, bool]:
    """The least margin, the limit that it is to, and whether it passes."""
    emission = task.emission
    # The other ports are not measured here, so they are taken to be as strong as this one.
    levels = levels_of(emission, [measured] * (len(emission.ports) if task.setup.port else 1), device.guard_band)
    margins: list[tuple[float | None, str, bool]] = [
        (limit.max_dbm - limit.level_dbm, "the tune-up maximum", limit.passed)
        for level in levels
        for limit in level.tune_up
    ]
    for rules in device.rules:
        for exposure in device.exposure:
            result = assess_alone(device, levels, rule_set(rules), exposure)
            shown = phrases.deciding(result)
            margins.append((shown.margin_db, f"{rules}: {shown.title}", passes(result.verdict)))
    return min(margins, key=lambda each: (each[2], each[0] or 0.0))
