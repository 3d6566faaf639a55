"""What has been promised to users. A release may add to these lists, but not change or remove what they hold."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest
import typer

import rfmeas
import rfmeas_drivers
import rfmeas_sims
from rfmeas import thresholds
from rfmeas.cli import exits
from rfmeas.cli.commands import app
from rfmeas.readings import reading
from rfmeas.records import layout
from support.commands import invoke_json

DOCS = Path(__file__).parents[1] / "docs"

#: For each package: its names, with the arguments of what users call and the attributes of what they are given.
#: Attributes follow a colon, and a method follows a dot.
API = {
    rfmeas: """
        __version__
        thresholds
        RfmeasError
        InputError
        StationError
        Result: passed verdict margin_db simulated levels assessments findings
        Result.to_json()
        Result.to_dict()
        Audit: path passed checked slips remarks unchecked rules rules_note
        Audit.to_json()
        Audit.to_dict()
        Calibration: file transcript path in_use simulated taken_utc instruments repeats points findings
        Calibration.to_dict()
        Hookup: through instruction
        RunResult: folder info readings
        Setup: source mode frequency_mhz path port polarisation position
        Station(bench, *, sim=None, set_device=None, no_prompt=False)
        Station.measure(device, *, out=None, under=None, serial=None, resume=False, guard_band=False, progress=None, activity=None)
        Station.close()
        assess(device)
        audit(path, *, rules=None, distance=None, columns=None, population=None, body=None, gain=None, frequency=None, separate=False, guard_band=False)
        calibrate(bench, frequency, out, *, path=None, step=None, points=None, sim=None, connect=None, activity=None)
        demo(*, out=None, under=None)
        evaluate(path, *, rules=None, distance=None, guard_band=False, columns=None, population=None, body=None, gain=None, frequency=None, separate=False)
        init(folder='.')
        probe(address, *, out=None, driver=None, channel=1, timeout='5 s', visa_library='@py', zero=False, baud_rate=None, gpib_address=None)
        read_traces(path, *, unit=None)
        run(device, bench, *, sim=None, out=None, under=None, serial=None, resume=False, guard_band=False, set_device=None, no_prompt=False, progress=None, activity=None)
        simulate(scene)
        summarise(*folders)
        verify(folder)
        watch(device, bench, *, sim=None, step=1, set_device=None)
        write_junit(outcome, path, *, serial=None, simulated=False)
        write_report(result, path, *, lab=None, number=None, logo=None, template=None)
        write_summary(summary, path)
    """,
    thresholds: """
        d01_exclusion_mw(frequency_mhz, distance_mm, body='head-body')
        d01_value(power_mw, frequency_mhz, distance_mm, rounded=True)
        eu_low_power_mw(frequency_mhz, body='head-body', population='general')
        eu_reference_level_w_m2(frequency_mhz, population='general')
        fcc_mpe_based_mw(frequency_mhz, distance_mm)
        fcc_mpe_limit_mw_cm2(frequency_mhz, population='general')
        fcc_sar_based_mw(frequency_mhz, distance_mm, body='head-body')
        icnirp_reference_level_w_m2(frequency_mhz, population='general')
        ised_eirp_exemption_mw(frequency_mhz)
        ised_reference_level_w_m2(frequency_mhz, population='general')
        ised_sar_exemption_mw(frequency_mhz, distance_mm, issue=6, body='head-body', population='general')
        power_density_w_m2(eirp_mw, distance_mm)
    """,
    rfmeas_drivers: """
        DRIVERS
        InstrumentError
        CommandError
        LinkError
        LinkTimeoutError
        ReplyError
        UnsupportedError
        Instrument.write(text)
        Instrument.query(text)
        Instrument.reset()
        Instrument.confirm_settings()
        Instrument.errors()
        Instrument.screenshot()
        Identity: maker model serial firmware simulated
        PowerMeter.measure(frequency_hz, averaging_s=0.2)
        PowerMeter.zero()
        BurstSensor
        MeterReading: power_mw averaging_s overload
        Analyser.sweep(sweep)
        Analyser.nearest(sweep)
        Sweep(centre_hz, span_hz, rbw_hz, time_s, points=1001, detector='peak', reference_dbm=0.0, attenuation_db=20.0)
        Trace: sweep axis levels_dbm overload
        Receiver.measure(frequency_hz, bandwidth_hz=1000000.0, time_s=0.1, detector='peak', attenuation_db=20.0)
        Receiver.scan(start_hz, stop_hz, step_hz, bandwidth_hz=1000000.0, time_s=0.001, detector='peak', attenuation_db=20.0)
        ReceiverReading: level_dbuv bandwidth_hz overload
        Scan: frequencies_hz levels_dbuv bandwidth_hz overload
        Generator.carrier(frequency_hz, power_dbm)
        Generator.tune(frequency_hz, power_dbm)
        Generator.off()
        Positioner.axis(kind, device=None)
        Axis.limits()
        Axis.position()
        Axis.move_to(target)
        Axis.polarisation()
        Axis.polarise(polarisation)
        Axis.stop()
        Exchange: send reply block error
        ProbeReport: passed identity driver commands operations notes
        connect(address, *, timeout_s=5.0, driver=None, channel=1, visa_library='@py', baud_rate=None, gpib_address=None, record=None)
        probe(address, *, timeout_s=5.0, driver=None, channel=1, visa_library='@py', zero=False, record=None, baud_rate=None, gpib_address=None, further=None)
        replay(transcript, *, instrument=None, driver=None, channel=1)
        replay_probe(transcript, *, driver=None, channel=1, zero=False)
    """,
    rfmeas_sims: """
        FAULT_KINDS
        MODELS
        PROTOCOLS
        Curve
        Fault(kind, at=None, command=None, times=1, delay_s=1.0)
        Placement(*, model, loss_db=0.0, distance_m=None, antenna_factor_db_m=None, preamp_db=0.0, serial=None, port=0, protocol='socket', offset_db=None, transducer_db=None, duty_correction=None, faults=(), traits=())
        Scene(*, transmitters, instruments, seed=0, real_time=False, ambients=(), radios=<factory>)
        Transmitter(*, frequency_hz, power_dbm, gain_dbi=0.0, bandwidth_hz=0.0, period_s=None, bursts=(), jitter_db=0.0, modulation=None, gap_jitter_s=0.0, droop_db=0.0, tones_hz=(), hops_hz=(), hop_order='random', lobes=())
        Ambient(*, frequency_hz, power_dbm, gain_dbi=0.0, bandwidth_hz=0.0, period_s=None, bursts=(), jitter_db=0.0, modulation=None, gap_jitter_s=0.0, droop_db=0.0, tones_hz=(), hops_hz=(), hop_order='random', lobes=(), cabled=False)
        Lobe(*, azimuth_deg, beamwidth_deg, level_db=0.0, elevation_deg=None, polarisation=None)
        RadioPlacement(*, protocol, port=0, faults=(), traits=(), first_channel=0, first_hz=None, spacing_hz=None, on=(), off=())
        SimulatedBench(scene)
        SimulatedBench: addresses moving moving_time_s
        SimulatedBench.key(index)
        SimulatedBench.received(name)
        SimulatedBench.close()
    """,
}

COMMANDS = {
    "demo": "--out --json",
    "init": "[DIR] --json",
    "serve": "[DIR] --bench --sim --port --no-browser --json",
    "run": "DEVICE --brief --bench --sim --out --no-prompt --serial --junit --resume --guard-band --json",
    "evaluate": "INPUT --brief --column --population --body --gain --frequency --separate --rules --distance --junit --guard-band --json",
    "report": "INPUT --brief --column --population --body --gain --frequency --separate --out -o --rules --distance --guard-band --lab --number --logo --template --json",
    "audit": "TABLE --column --population --body --gain --frequency --separate --out -o --rules --distance --guard-band --json",
    "sim": "SCENE --json",
    "probe": "ADDRESS --out -o --driver --channel --timeout --visa-library --baud-rate --gpib-address --zero --json",
    "watch": "DEVICE --bench --sim --step --count --no-prompt --json",
    "calibrate": "--bench --frequency --out -o --path --step --points --sim --no-prompt --json",
    "trace": "FILE --unit --json",
    "verify": "RUN --json",
    "summary": "DIR... --csv --histogram --json",
}

ANSWERS = "margin_db min_distance_mm max_power_dbm max_gain_dbi max_duty_percent"
STEP, TERM, UNIT = "name change_db value unit", "source check level ratio", "folder serial station passed margin_db"
#: For each command: the keys of each object of its JSON, by the keys that lead to that object.
KEYS = {
    "run": {
        "": "format passed simulated verdict margin_db device levels assessments findings input_notes run",
        "device": "name",
        "run": "software started_utc station serial",
        "findings": "code severity message",
        "levels": "source mode antenna frequency_mhz band_mhz measured_dbm burst_dbm gain_dbi feed_loss_db duty_percent power_mw erp_mw eirp_mw small_antenna distance_mm tune_up steps measurements band duty_on_s duty_period_s radiated field_distance_mm eirp_limit_dbm",
        "levels.steps": STEP,
        "levels.tune_up": "port level_dbm min_dbm max_dbm passed",
        "levels.measurements": "label method steps test_duty_percent uncertainty maximum",
        "levels.measurements.steps": STEP,
        "levels.measurements.uncertainty": "terms missing combined_db coverage_factor expanded_db",
        "levels.measurements.uncertainty.terms": "name distribution stated_db standard_db degrees_of_freedom",
        "assessments": "rules title exposure population body verdict margin_db min_distance_mm sources groups ground_reflection",
        "assessments.sources": f"name verdict device_class distance_mm decided_by shown_by checks channels evaluations in_device {ANSWERS}",
        "assessments.sources.in_device": "max_power_dbm max_gain_dbi max_duty_percent min_gain_dbi",
        "assessments.sources.checks": f"id title citation applies reason passed level frequency_mhz distance_mm quantity unit compared_mw value limit ratio unrounded threshold_mw limit_distance_mm loop_ratio {ANSWERS}",
        "assessments.sources.channels": "level verdict distance_mm check frequency_mhz compared_mw value limit unit ratio band_mhz duty_percent max_power_dbm max_gain_dbi max_gain_by_exposure_dbi gain_limited_by min_gain_dbi parts",
        "assessments.groups": "sources verdict deciding_sum ratio terms margin_db min_distance_mm power_cut_db sums",
        "assessments.groups.terms": TERM,
        "assessments.groups.sums": "id title citation passed ratio reason terms",
        "assessments.groups.sums.terms": TERM,
    },
    "init": {"": "files"},
    "watch": {
        "": "setup unit level_dbm max_hold_dbm margin_db limit passed simulated findings",
        "setup": "source mode frequency_mhz path port polarisation position",
    },
    "probe": {
        "": "passed simulated refused transcript identity driver commands operations notes",
        "identity": "maker model serial firmware",
        "commands": "name failure optional",
        "operations": "name failure optional",
    },
    "trace": {"": "traces", "traces": "name points unit peak_hz peak_level detector rbw_hz zero_span corrections"},
    "verify": {
        "": "passed intact outcome files problems unlisted line_ends_converted simulated recorded now differences added",
        "recorded": "software build passed verdict margin_db",
        "now": "software build passed verdict margin_db",
    },
    "summary": {
        "": "lots left_out unconfirmed",
        "left_out": "folder reason",
        "lots": "device simulated runs runs_passed yield_percent retests stations worst channels",
        "lots.worst": UNIT,
        "lots.channels": "channel runs mean_dbm std_db min_dbm max_dbm cpk supported_tolerance_db highest bin_edges_dbm bin_counts",
        "lots.channels.channel": "source mode frequency_mhz port quantity tune_up_min_dbm tune_up_max_dbm",
        "lots.channels.highest": UNIT,
    },
    "error": {"": "format passed error", "error": "exit_code problems"},
}

each_package = pytest.mark.parametrize("package", API, ids=lambda package: package.__name__)


def promises_of(package):
    """Each line as (name, its method, the rest)."""
    return re.findall(r"(?m)^ +(\w+)(?:\.(\w+))?(.*)$", API[package])


def arguments_of(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters if each.name != "self"]))


def words_in_code_of(*pages):
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in pages)
    return set(re.findall(r"\w+", " ".join(code for _, code in re.findall(r"(?s)(`+)(.+?)\1", text))))


def keys_in(value, place="", found=None):
    found = {} if found is None else found
    if isinstance(value, dict):
        found.setdefault(place, set()).update(value)
        for key, item in value.items():
            keys_in(item, f"{place}.{key}".lstrip("."), found)
    elif isinstance(value, list):
        for item in value:
            keys_in(item, place, found)
    return found


@each_package
def test_a_package_exports_exactly_the_promised_names(package):
    assert set(package.__all__) == {name for name, _, _ in promises_of(package)}


@each_package
def test_arguments_and_attributes_are_as_promised(package):
    for name, method, rest in promises_of(package):
        value = getattr(getattr(package, name), method) if method else getattr(package, name)
        if rest.startswith("("):
            assert arguments_of(value) == rest, f"{name} {method}"
        elif rest:
            fields = [each.name for each in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            assert set(rest[1:].split()) <= {*fields, *dir(value)}, name


@each_package
def test_each_public_name_has_a_docstring_and_is_in_the_manual(package):
    described = words_in_code_of("python.md", "instruments.md", "simulators.md")
    for name, method, _ in promises_of(package):
        assert {name, method or name} <= described
        value = getattr(getattr(package, name), method) if method else getattr(package, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            # A dataclass with no docstring is given its signature as one.
            assert value.__doc__ and not value.__doc__.startswith(f"{name}("), f"{name} {method}"


def test_commands_flags_and_exit_codes():
    found = {
        name: {
            word
            for each in command.params
            for word in (each.opts if each.param_type_name == "option" else [each.metavar])
        }
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert found == {name: set(words.split()) for name, words in COMMANDS.items()}
    codes = (exits.PASSED, exits.NOT_PASSED, exits.BAD_INPUT, exits.STATION_FAILED, exits.INTERRUPTED)
    assert codes == (0, 1, 2, 3, 130)


def test_json_keys(simulated_bench):
    bench = ("device.toml", "--bench", "bench.toml", "--sim", "scene.toml")
    documents = {"init": invoke_json("init"), "run": invoke_json("run", *bench, "--out", "runs/whole")}
    Path("runs/unfinished").mkdir()
    Path("runs/unfinished/transcript.jsonl").touch()
    Path("trace.csv").write_text("Trace1,\nFreq,,Amp,,\n1000,Hz,-20,dBm,\n2000,Hz,-10,dBm,\n3000,Hz,-20,dBm,\n")
    documents |= {
        "watch": invoke_json("watch", *bench, "--count", 1),
        "probe": invoke_json("probe", simulated_bench("scene.toml").addresses["meter"]),
        "trace": invoke_json("trace", "trace.csv"),
        "verify": invoke_json("verify", "runs/whole"),
        "summary": invoke_json("summary", "runs"),
        "error": invoke_json("evaluate", "absent.toml"),
    }
    for name, (_, document) in documents.items():
        assert keys_in(document) == {place: set(keys.split()) for place, keys in KEYS[name].items()}, name


def test_each_json_key_is_in_the_manual():
    keys = {key for objects in KEYS.values() for names in objects.values() for key in names.split()}
    assert keys - words_in_code_of("commands.md", "stations.md") == set()


def test_each_key_of_a_run_folder_is_in_the_manual():
    models = [each for module in (reading, layout) for each in vars(module).values() if inspect.isclass(each)]
    keys = {key for model in models if issubclass(model, reading.Stored) for key in model.model_fields}
    assert keys - words_in_code_of("stations.md") == set()
