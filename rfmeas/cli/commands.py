"""The commands and their options. Each imports what it needs, so that `--help` loads nothing slow."""

import atexit
import gc
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rfmeas
from rfmeas.cli import console
from rfmeas.cli.console import guarded, say
from rfmeas.cli.operator import prompt_for
from rfmeas.cli.progress import Progress
from rfmeas.rules.regulations import RULE_SETS

if TYPE_CHECKING:
    from rfmeas.rules.engine.result import Result

#: Where runs are recorded unless --out says otherwise.
RUNS = Path("runs")

app = typer.Typer(
    help="From the RF bench to an exposure verdict.",
    epilog="Exit codes: 0 passed, 1 did not pass, 2 bad input, 3 instrument or station failure, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document on standard output.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. Default: a new one under runs/.")]
DeviceFile = Annotated[Path, typer.Argument(metavar="DEVICE", help="The device file.")]
BenchFile = Annotated[Path, typer.Option("--bench", metavar="BENCH", help="The bench file.")]
Sim = Annotated[Path | None, typer.Option(metavar="SCENE", help="Use this scene's simulated instruments.")]
NoPrompt = Annotated[bool, typer.Option("--no-prompt", help="Take the device as already set.")]
Input = Annotated[Path, typer.Argument(metavar="INPUT", help="A device file, a CSV or Excel table, or a run folder.")]
Rules = Annotated[list[str] | None, typer.Option(metavar="A,B", help=f"Rule sets: {', '.join(RULE_SETS)}.")]
Distance = Annotated[str | None, typer.Option(metavar="D", help='One distance for every source, such as "10 mm".')]
Columns = Annotated[
    list[str] | None, typer.Option(metavar="C=MEANING", help='What a column holds, as in "C=power W". May be repeated.')
]
Population = Annotated[str | None, typer.Option(metavar="WHO", help="general or occupational.")]
Body = Annotated[str | None, typer.Option(metavar="PART", help="head-body, extremity or implant.")]
Gain = Annotated[str | None, typer.Option(metavar="G", help='For rows with none, such as "2 dBi".')]
Frequency = Annotated[str | None, typer.Option(metavar="F", help='For rows with none, such as "2402-2480 MHz".')]
Separate = Annotated[bool, typer.Option("--separate", help="The sources never transmit together.")]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the outcome as JUnit XML.")]
GuardBand = Annotated[bool, typer.Option("--guard-band", help="Add the expanded uncertainty to each measured level.")]


@console.exit_1_only_for_a_verdict()
def main() -> None:
    """Run the command line."""
    console.prepare()
    # Imports and large tables make many objects and little garbage; looking for it would take a tenth of the time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # pydantic would otherwise read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    try:
        app(prog_name="rfmeas")
    except SystemExit as stop:
        # typer has printed the usage. Its class of error is private in some versions, and click's in others.
        if describe := getattr(stop.__context__, "format_message", None):
            _refuse_command_line(describe(), sys.argv[1:])
        raise


def _refuse_command_line(problem: str, arguments: list[str]) -> None:
    """A program still gets the JSON that it asked for, and the last unit's JUnit file does not stand for this one."""
    if "--json" in arguments:
        console.say_error_json(console.BAD_INPUT, [problem])
    words = [word for each in arguments for word in (each.split("=", 1) if each.startswith("--") else [each])]
    for option, path in pairwise(words):
        with suppress(OSError, rfmeas.RfmeasError):
            # The word may not have been meant as a file name, so no new file is made.
            if option == "--junit" and Path(path).is_file():
                rfmeas.write_junit(rfmeas.InputError(problem), path)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"rfmeas {rfmeas.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _conclude(assess: Callable[[], "Result"], as_json: bool, recorded: bool = False) -> None:
    with guarded(as_json):
        result = assess()
        if as_json:
            console.say_json(result.json_pieces())
        else:
            from rfmeas.reports.terminal import lines_of

            console.show(lines_of(result))
        if recorded:
            say(f"\nRecorded in {getattr(result, 'folder', None)}", error=True)
    raise typer.Exit(console.PASSED if result.passed else console.NOT_PASSED)


def _with_junit(
    assess: Callable[[], "Result"], path: Path | None, serial: str | None = None, simulated: bool = False
) -> "Result":
    if path is None:
        return assess()
    # If this process is killed, the last unit's file must not stand for this one.
    rfmeas.write_junit(rfmeas.StationError("the run did not finish"), path, serial=serial, simulated=simulated)
    try:
        result = assess()
    except BaseException as error:
        with suppress(rfmeas.StationError):
            rfmeas.write_junit(error, path, serial=serial, simulated=simulated)
        raise
    rfmeas.write_junit(result, path)
    return result


@app.command()
def demo(out: Out = None, as_json: Json = False) -> None:
    """Measure the packaged example on a simulated bench."""
    _conclude(lambda: rfmeas.demo(out=out, under=RUNS), as_json, recorded=True)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write them.")] = Path(),
    as_json: Json = False,
) -> None:
    """Write commented example files that run with --sim."""
    with guarded(as_json):
        written = [str(path) for path in rfmeas.init(folder)]
        if as_json:
            say(json.dumps({"files": written}))
            return
        paths = (folder / name for name in ("device.toml", "bench.toml", "scene.toml", "powers.csv"))
        device, bench, scene, table = (f'"{path}"' if " " in str(path) else path for path in paths)
        say("\n".join(f"Wrote {path}" for path in written))
        say(f"\nTry them with no hardware:\n  rfmeas run {device} --bench {bench} --sim {scene}")
        say(f"  rfmeas evaluate {table}")


@app.command()
def run(
    device: DeviceFile,
    bench: BenchFile,
    sim: Sim = None,
    out: Out = None,
    no_prompt: NoPrompt = False,
    serial: Annotated[str | None, typer.Option(metavar="S", help="The unit's serial number.")] = None,
    junit: Junit = None,
    resume: Annotated[bool, typer.Option("--resume", help="Take only the readings that --out lacks.")] = False,
    guard_band: GuardBand = False,
    as_json: Json = False,
) -> None:
    """Measure a device, assess it and record the run."""

    def measure() -> "Result":
        with Progress() as shown:
            return rfmeas.run(
                device,
                bench,
                sim=sim,
                out=out,
                under=RUNS,
                serial=serial,
                resume=resume,
                guard_band=guard_band,
                set_device=None if sim or no_prompt else prompt_for(shown.clear),
                no_prompt=no_prompt,
                progress=shown.step,
                activity=shown.activity,
            )

    _conclude(lambda: _with_junit(measure, junit, serial, sim is not None), as_json, recorded=True)


@app.command()
def evaluate(
    given: Input,
    rules: Rules = None,
    distance: Distance = None,
    column: Columns = None,
    population: Population = None,
    body: Body = None,
    gain: Gain = None,
    frequency: Frequency = None,
    separate: Separate = False,
    junit: Junit = None,
    guard_band: GuardBand = False,
    as_json: Json = False,
) -> None:
    """Assess with no instrument."""
    _conclude(
        lambda: _with_junit(
            lambda: rfmeas.evaluate(
                given,
                rules=rules,
                distance=distance,
                guard_band=guard_band,
                columns=column,
                population=population,
                body=body,
                gain=gain,
                frequency=frequency,
                separate=separate,
            ),
            junit,
        ),
        as_json,
    )


@app.command()
def report(
    given: Input,
    out: Annotated[
        list[Path], typer.Option("--out", "-o", metavar="FILE", help=".html, .pdf, .docx or .xlsx. May be repeated.")
    ],
    rules: Rules = None,
    distance: Distance = None,
    column: Columns = None,
    population: Population = None,
    body: Body = None,
    gain: Gain = None,
    frequency: Frequency = None,
    separate: Separate = False,
    guard_band: GuardBand = False,
    lab: Annotated[str | None, typer.Option(metavar="NAME", help="The lab's name.")] = None,
    number: Annotated[str | None, typer.Option(metavar="N", help="The report number.")] = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG logo.")] = None,
    template: Annotated[Path | None, typer.Option(metavar="FILE", help="A Word file with the lab's styles.")] = None,
    as_json: Json = False,
) -> None:
    """Write the report of anything that evaluate takes."""
    from rfmeas.reports.phrases import SIMULATED, headline
    from rfmeas.reports.writing import check_target

    with guarded(as_json):
        for path in out:
            check_target(path)
        result = rfmeas.evaluate(
            given,
            rules=rules,
            distance=distance,
            guard_band=guard_band,
            columns=column,
            population=population,
            body=body,
            gain=gain,
            frequency=frequency,
            separate=separate,
        )
        for path in out:
            for warning in rfmeas.write_report(result, path, lab=lab, number=number, logo=logo, template=template):
                say(f"Warning: {path}: {warning}", "caution", error=True)
            say(f"Wrote {path}", error=True)
        if as_json:
            console.say_json(result.json_pieces())
        else:
            say(headline(result) + f"\n{SIMULATED}" * result.simulated)
            for finding in result.findings:
                if finding.severity != "info":
                    say(f"{finding.severity} [{finding.code}] {finding.message}", "caution", error=True)
    raise typer.Exit(console.PASSED if result.passed else console.NOT_PASSED)


@app.command()
def sim(scene: Annotated[Path, typer.Argument(metavar="SCENE", help="The scene file.")], as_json: Json = False) -> None:
    """Serve a scene's simulated instruments until stopped."""
    with guarded(as_json):
        bench = rfmeas.simulate(scene)
    with guarded(), bench:
        addresses = bench.addresses | bench.radio_ports
        say(json.dumps(addresses) if as_json else "\n".join(f"{name}: {each}" for name, each in addresses.items()))
        say("These instruments are simulated. Press Ctrl-C to stop.", error=True)
        while True:
            time.sleep(0.5)


@app.command()
def probe(
    address: Annotated[str, typer.Argument(metavar="ADDRESS", help="A VISA address.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="The transcript. Default: probe-<time>.jsonl.")
    ] = None,
    driver: Annotated[str | None, typer.Option(metavar="NAME", help="The driver, if *IDN? does not give it.")] = None,
    channel: Annotated[int, typer.Option(metavar="N", help="A power meter's sensor input.")] = 1,
    timeout: Annotated[str, typer.Option(metavar="T", help="How long to wait for a reply.")] = "5 s",
    visa_library: Annotated[str, typer.Option(metavar="LIB", help="@py, @ivi or a library's path.")] = "@py",
    zero: Annotated[bool, typer.Option("--zero", help="Also zero a power meter. No RF may be applied.")] = False,
    baud_rate: Annotated[int | None, typer.Option(metavar="N", help="A serial port's speed. Default: 9600.")] = None,
    gpib_address: Annotated[int | None, typer.Option(metavar="N", help="Its number behind a Prologix adapter.")] = None,
    as_json: Json = False,
) -> None:
    """Identify an instrument, and try its driver's commands and a run's methods."""
    from rfmeas.cli.listings import probe_document, probe_lines

    out = out or Path(f"probe-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.jsonl")
    with guarded(as_json):
        report = rfmeas.probe(
            address,
            out=out,
            driver=driver,
            channel=channel,
            timeout=timeout,
            visa_library=visa_library,
            zero=zero,
            baud_rate=baud_rate,
            gpib_address=gpib_address,
        )
        if as_json:
            say(json.dumps(probe_document(report, out), indent=2))
        else:
            console.show(probe_lines(report, out))
    raise typer.Exit(console.PASSED if report.passed else console.STATION_FAILED)


@app.command()
def calibrate(
    bench: BenchFile,
    frequency: Annotated[
        list[str], typer.Option(metavar="F", help='A range such as "2400-2500 MHz", one frequency, or a list.')
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The correction file to write, as .csv.")],
    path: Annotated[
        str | None, typer.Option("--path", metavar="PATH", help="conducted (the default, if there is one) or radiated.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="S", help='The step within a range, such as "5 MHz".')] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="The number of frequencies in a range.")] = None,
    sim: Sim = None,
    no_prompt: Annotated[bool, typer.Option("--no-prompt", help="Never wait for an operator. Needs --sim.")] = False,
    as_json: Json = False,
) -> None:
    """Measure a path's loss with a signal generator, and write it as a correction file."""
    from rfmeas.cli.calibration import calibration_lines

    with guarded(as_json):
        with Progress() as shown:
            prompt = None if sim or no_prompt else prompt_for(shown.clear)
            result = rfmeas.calibrate(
                bench,
                frequency,
                out,
                path=path,
                step=step,
                points=points,
                sim=sim,
                connect=prompt.connect if prompt else None,
                activity=shown.activity,
            )
        if as_json:
            say(json.dumps(result.to_dict(), indent=2))
        else:
            console.show(calibration_lines(result, bench))


@app.command()
def watch(
    device: DeviceFile,
    bench: BenchFile,
    sim: Sim = None,
    step: Annotated[int, typer.Option(metavar="N", help="Which step of the run to key.")] = 1,
    count: Annotated[int | None, typer.Option(metavar="N", min=1, help="Stop after so many readings.")] = None,
    no_prompt: NoPrompt = False,
    as_json: Json = False,
) -> None:
    """Show the live level, its maximum hold and its margin."""
    from rfmeas.cli.live import follow

    with guarded(as_json):
        samples = rfmeas.watch(device, bench, sim=sim, step=step, set_device=None if sim or no_prompt else prompt_for())
        last, interrupted = follow(samples, count, on_stderr=as_json)
        if as_json:
            say(json.dumps(asdict(last), indent=2))
    raise typer.Exit(console.INTERRUPTED if interrupted else console.PASSED if last.passed else console.NOT_PASSED)


@app.command()
def trace(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instrument's export.")],
    unit: Annotated[str | None, typer.Option(metavar="U", help="The unit, if the file does not state it.")] = None,
    as_json: Json = False,
) -> None:
    """Read an exported trace."""
    from rfmeas.cli.listings import trace_document, trace_lines

    with guarded(as_json):
        traces = rfmeas.read_traces(file, unit=unit)
        if as_json:
            say(json.dumps(trace_document(traces), indent=2))
        else:
            console.show(trace_lines(traces))
        if any(each.unit is None for each in traces):
            say(
                f"{file} does not state the unit of its levels. Give it with --unit, such as dBm or dBuV.",
                "caution",
                error=True,
            )


@app.command()
def verify(folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")], as_json: Json = False) -> None:
    """Check a run folder's hashes and recompute its result."""
    from rfmeas.cli.listings import verification_lines

    with guarded(as_json):
        found = rfmeas.verify(folder)
        if as_json:
            say(json.dumps({"passed": found.passed, "intact": found.intact} | asdict(found), indent=2))
        else:
            console.show(verification_lines(found))
    raise typer.Exit(console.PASSED if found.passed else console.NOT_PASSED)


@app.command()
def summary(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Run folders, or folders that hold them.")],
    csv: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Also write the table as CSV.")] = None,
    histogram: Annotated[Path | None, typer.Option(metavar="FILE.svg", help="Also draw the histograms.")] = None,
    as_json: Json = False,
) -> None:
    """Yield, spread and Cpk over many runs."""
    from rfmeas.cli.listings import unconfirmed_lines
    from rfmeas.reports.statistics import summary_lines

    with guarded(as_json):
        found = rfmeas.summarise(*folders)
        for path in filter(None, (csv, histogram)):
            rfmeas.write_summary(found, path)
        if as_json:
            say(json.dumps(asdict(found), indent=2))
        else:
            console.show(summary_lines(found))
            console.show(unconfirmed_lines(found))
