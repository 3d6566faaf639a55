"""From raw readings to a result. It needs no instrument, so a run folder can be assessed again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from rfmeas.basics.findings import Finding, listed
from rfmeas.files.bench import BenchFile
from rfmeas.levels.measured import Maximum, Measured, corrected
from rfmeas.levels.uncertainty import Budget, Term, budget, repeatability, stated_term
from rfmeas.model.bench import ConductedPath, RadiatedPath
from rfmeas.readings.calibrated import calibration_findings, calibration_terms, rests_on_simulation, simulation_findings
from rfmeas.readings.plan import Plan, Task
from rfmeas.readings.reading import CONTINUOUS_FROM, DUTY_MISMATCH, Observation, Reading
from rfmeas.rules.assessing import result_of
from rfmeas.rules.engine.result import Result
from rfmeas.units import display
from rfmeas.units.convert import NEAR_FIELD_MM_MHZ, WAVELENGTH_MM_MHZ, from_db, to_db

_UNSTEADY_DB = 0.5
_READING_NAMES = {
    "burst-mean": "mean power during the strongest bursts",
    "average": "mean power reading",
    "peak": "peak reading",
    "channel-power": "integrated channel power",
    "receiver": "receiver's peak reading",
}
#: The distribution of each term unless the bench file names another, as CISPR 16-4-2 takes them.
_DISTRIBUTIONS = {"mismatch": "u-shaped", "antenna_factor": "normal", "site": "triangular"}


def result_from(plan: Plan, readings: Sequence[Reading], simulated: bool) -> Result:
    """Correct each task's reading and assess the device."""
    device, bench, tasks = plan.device, plan.bench, plan.tasks
    saved, saved_findings = plan.saved
    measured, found = defaultdict(list, {place: list(levels) for place, levels in saved.items()}), list(saved_findings)
    subjects: dict[Finding, list[str]] = defaultdict(list)
    for task, reading in zip(tasks, readings, strict=True):
        fixed_duty = reading.radio.duty if reading.radio else None
        converted, findings = convert(task.with_duty(fixed_duty), reading.observation, bench)
        findings += _against_protocol(task, reading)
        if reading.pattern:
            top = reading.pattern.maximum
            converted = replace(converted, maximum=Maximum(top.azimuth_deg, top.height_m, top.polarisation))
        measured[task.place].append(converted)
        for finding in findings:
            subjects[finding].append(str(task.setup))
    found += [
        replace(finding, message=f"{listed(names, 3, '; ')}: {finding.message}") for finding, names in subjects.items()
    ]
    found += [finding for reading in readings for finding in reading.findings]
    for name in dict.fromkeys(task.setup.path for task in tasks):
        if missing := _budget(bench.bench.paths[name], None).missing:
            message = f"the {name} uncertainty budget has no term for {', '.join(missing)}; see [{name}.uncertainty]."
            found.append(Finding("uncertainty-incomplete", "info", message))
    planned = {task.place: task.emission for task in tasks}
    return result_of(
        device.device, measured, found, simulated or rests_on_simulation(found), device.provenance, planned
    )


def convert(task: Task, observation: Observation, bench: BenchFile) -> tuple[Measured, list[Finding]]:
    """One reading as burst power at the device."""
    setup, values_dbm = task.setup, observation.values_dbm
    path = bench.bench.paths[setup.path]
    findings = [*observation.findings, *_near_field(path, setup.frequency_mhz)]
    reading_dbm = to_db(fmean(from_db(value) for value in values_dbm))
    if (spread_db := max(values_dbm) - min(values_dbm)) > _UNSTEADY_DB:
        reading_dbm = max(values_dbm)
        message = f"{len(values_dbm)} readings spread over {spread_db:.2f} dB; the highest was used."
        findings.append(Finding("unsteady", "warning", message))
    duty, doubt = _test_duty(task, observation)
    steps = corrected(
        _READING_NAMES[observation.method],
        reading_dbm,
        "dBm",
        bench.corrections(setup.path, setup.frequency_mhz),
        duty if observation.averaged else None,
        _additions(observation),
    )
    measured_duty = observation.timing.duty if observation.timing else duty
    percent = None if measured_duty is None else 100 * measured_duty
    doubt += simulation_findings(path, bench.tables)
    doubt += calibration_findings(path, bench.tables, setup.frequency_mhz)
    uncertainty = _budget(path, observation, calibration_terms(path, bench.tables, setup.frequency_mhz))
    return Measured(setup.place, observation.method, steps, percent, uncertainty), findings + doubt


def _additions(observation: Observation) -> list[tuple[str, float]]:
    """What a reading lacks of the strongest bursts, apart from the time between them."""
    strongest_db = observation.timing.strongest_db if observation.timing and observation.averaged else 0.0
    additions = {
        "power outside the filter": observation.outside_filter_db,
        "strongest bursts above the mean of all": strongest_db,
    }
    return [(name, change_db) for name, change_db in additions.items() if change_db]


def _test_duty(task: Task, observation: Observation) -> tuple[float | None, list[Finding]]:
    """The duty that an averaged reading is divided by. Where stated and measured differ, the lower one."""
    stated = task.stated_duty
    if observation.timing is None:
        return stated, []
    seen = observation.timing.duty
    if stated is None:
        return 1.0 if seen >= CONTINUOUS_FROM else seen, []
    if abs(stated / seen - 1) <= DUTY_MISMATCH or observation.method in ("peak", "receiver"):
        return stated, []
    outcome = "the lower was used" if observation.averaged else "the reading needs neither"
    message = f"test_duty is {stated * 100:.3g} %, but {seen * 100:.3g} % was measured; {outcome}."
    return min(stated, seen), [Finding("test-duty-mismatch", "warning", message)]


def _against_protocol(task: Task, reading: Reading) -> Iterator[Finding]:
    """A duty that is not the protocol's shows that the radio is not in the mode that it was told."""
    if not (reading.radio and (fixed := reading.radio.duty)):
        return
    timing = reading.observation.timing
    others = {"test_duty is": task.stated_duty, "it had": timing and timing.duty}
    for name, duty in others.items():
        if duty and abs(duty / fixed - 1) > DUTY_MISMATCH:
            message = f"{reading.radio.mode} has a duty of {fixed * 100:.3g} %, but {name} {duty * 100:.3g} %."
            yield Finding("radio-duty-mismatch", "warning", message)


def _near_field(path: ConductedPath, frequency_mhz: float) -> Iterator[Finding]:
    if not isinstance(path, RadiatedPath):
        return
    limits_mm = {
        "λ/2π": NEAR_FIELD_MM_MHZ / frequency_mhz,
        "2D²/λ": 2 * (path.antenna_size or 0) ** 2 * frequency_mhz / WAVELENGTH_MM_MHZ,
    }
    name = max(limits_mm, key=lambda each: limits_mm[each])
    if path.distance < limits_mm[name]:
        yield Finding(
            "near-field",
            "warning",
            f"{display.distance(path.distance)} is inside the near field ({name} = "
            f"{display.safe_distance(limits_mm[name])}), where a field does not give the radiated power reliably.",
        )


def _budget(path: ConductedPath, observation: Observation | None, measured: Iterable[Term] = ()) -> Budget:
    stated = dict(path.uncertainty)
    others = stated.pop("other")
    if path.preamp is None and stated.get("preamp") is None:
        stated.pop("preamp", None)
    terms = [
        stated_term(
            name.replace("_", " "), term.half_width_db, term.distribution or _DISTRIBUTIONS.get(name, "rectangular")
        )
        for name, term in (stated | others).items()
        if term
    ]
    if observation:
        own = {"method": observation.method_error_db, "duty": observation.duty_error_db}
        terms += [stated_term(name, width_db, "rectangular") for name, width_db in own.items() if width_db is not None]
        if len(observation.values_dbm) > 1:
            terms.insert(0, repeatability(observation.values_dbm))
    return budget([*terms, *measured], [name for name, term in stated.items() if term is None])
