"""What .ci/windows checks. pytest runs on Linux, beside Linux's copy of the wheel, and starts Windows Python."""

import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import rfmeas

PYTHON = ["wine", r"C:\Python\python.exe"]
STARTER = ["new\\device.toml", "--bench", "new\\bench.toml", "--sim", "new\\scene.toml"]
#: Reserved on Windows, with every sign that a file name must not have, and a dot at the end.
AWKWARD_SERIAL = 'CON<>:"/\\|?* Ω.'

SCENE = """
[[transmitter]]
frequency = "2402 MHz"
power = "3 dBm"
[instrument.meter]
model = "N1914A"
loss = "10 dB"
"""
DEVICE = """
rules = ["fcc"]
device.name = "Tag"
exposure.distance = "20 mm"
[[source]]
name = "BLE (1 Mb/s)"
frequency = ["2402 MHz", "2440 MHz", "2480 MHz"]
gain = "0 dBi"
measure = "conducted"
test_duty = "100 %"
"""
BENCH = """
instrument.meter = {{ address = "{address}", zero = false }}
conducted = {{ instrument = "meter", loss = "10 dB" }}
control.on = ["{program}", "{{frequency_mhz}}", "{{source}}", "{{serial}}"]
control.off = ["{program}", "off", "{{serial}}"]
"""
#: Notes its arguments. If told to, it ends the run that called it, once, as the Task Manager would.
RADIO_PY = """
import json, os, sys
print(sys.argv)
with open("calls", "a") as calls:
    print(json.dumps(sys.argv[1:]), file=calls)
if sys.argv[1] == "2440" and os.path.exists("cut"):
    os.remove("cut")
    os.kill(os.getppid(), 9)
"""
#: Starts rfmeas with NUL for its input, as a test executive does.
UNATTENDED = (
    "import subprocess as s, sys; sys.exit(s.call([sys.executable, '-m', 'rfmeas', *sys.argv[1:]], stdin=s.DEVNULL))"
)
RADIO_BAT = "@echo off\r\nC:\\Python\\python.exe radio.py %*\r\n"


def windows(*arguments, code=0):
    done = subprocess.run([*PYTHON, *arguments], input=b"", capture_output=True, timeout=300, check=False)
    assert done.returncode == code, (done.stdout, done.stderr)
    return done


def command(*arguments, code=0):
    return windows("-m", "rfmeas", *arguments, code=code)


def document(*arguments, code=0):
    return json.loads(command(*arguments, "--json", code=code).stdout)


def on_linux(*arguments):
    return json.loads(subprocess.check_output([sys.executable, "-m", "rfmeas", *arguments, "--json"], timeout=300))


def measured_dbm(result):
    return [level["measured_dbm"] for level in result["levels"] if level["measured_dbm"] is not None]


def calls():
    return [json.loads(line) for line in Path("bench/calls").read_text().splitlines()]


def assert_verified(folder):
    for found in (document("verify", str(folder)), on_linux("verify", folder)):
        assert (found["outcome"], found["unlisted"], found["line_ends_converted"]) == ("verified", [], [])
        # Between builds that differ, verify allows for more.
        assert found["recorded"]["build"] == found["now"]["build"] is not None


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def starter():
    rfmeas.init("new")


@pytest.fixture
def bench():
    """The arguments of a run on a meter that Linux simulates, with a program to set the device."""
    folder = Path("bench")
    folder.mkdir()
    for name, text in {
        "scene.toml": SCENE,
        "device.toml": DEVICE,
        "radio.py": RADIO_PY,
        "radio.bat": RADIO_BAT,
    }.items():
        (folder / name).write_text(text)
    with rfmeas.simulate(folder / "scene.toml") as simulators:

        def arguments(program):
            text = BENCH.format(address=simulators.addresses["meter"], program=program)
            (folder / "bench.toml").write_text(text if program else text.partition("control.on")[0])
            return ["run", "bench\\device.toml", "--bench", "bench\\bench.toml"]

        yield arguments


def test_this_is_windows_python_piped_in_a_code_page():
    said = windows("-c", "import sys; print(sys.platform, sys.stdout.encoding)").stdout
    assert said == b"win32 cp1252\r\n"


def test_demo():
    text = command("demo", "--out", "demo").stdout.decode("cp1252")
    assert text.startswith("PASS: exempt, margin 9.77 dB\r\nSIMULATED")
    assert "94.47 dBµV/m" in text
    assert "(P/d)·sqrt f 0.3 <= 3.0" in text
    assert "\\u" not in text
    assert_verified("demo")


def test_init_run_and_verify():
    written = document("init", "new")["files"]
    expected = rfmeas.init("linux")
    assert len(written) == len(expected)
    for path in expected:
        assert Path("new", *path.parts[1:]).read_bytes() == path.read_bytes()
    result = document("run", *STARTER, "--serial", AWKWARD_SERIAL, "--junit", "unit.xml")
    assert (result["verdict"], result["run"]["serial"]) == ("exempt", AWKWARD_SERIAL)
    assert measured_dbm(result) == pytest.approx([8.2, 8.4, 7.9], abs=0.1)
    cases = list(ElementTree.parse("unit.xml").iter("testcase"))
    assert cases
    assert not [child for case in cases for child in case if child.tag in ("error", "failure")]
    (folder,) = Path("runs").iterdir()
    assert re.fullmatch(r"\d{8}-\d{6}-CON", folder.name)
    assert_verified(folder)
    assert document("evaluate", str(folder))["margin_db"] == pytest.approx(result["margin_db"])

    command("report", str(folder), "-o", f"{folder}\\REPORT.html", code=2)
    reading = folder / "readings/0002.json"
    reading.write_bytes(reading.read_bytes() + b" ")
    assert document("verify", str(folder), code=1)["problems"] == ["readings/0002.json: changed"]


def test_resume_after_a_kill_with_a_python_script_as_the_command(bench):
    serial = 'A&B "1" 50% Ω'
    run = [*bench("radio.py"), "--out", "run", "--serial", serial, "--junit", "unit.xml"]
    Path("bench/cut").touch()
    # wine itself gives 0 for a program that was killed, so a Windows parent passes its exit code on.
    windows("-c", UNATTENDED, *run, code=9)
    assert [path.name for path in Path("run/readings").iterdir()] == ["0001.json"]
    assert "the run did not finish" in Path("unit.xml").read_text()
    assert "unfinished" in document("verify", "run", code=1)["problems"][0]
    first = Path("run/readings/0001.json").read_bytes()

    assert measured_dbm(document(*run, "--resume")) == pytest.approx([3, 3, 3], abs=0.1)
    assert Path("run/readings/0001.json").read_bytes() == first
    assert calls() == [[mhz, "BLE (1 Mb/s)", serial] for mhz in ("2402", "2440", "2440", "2480")] + [["off", serial]]
    assert_verified("run")


@pytest.mark.parametrize(("program", "serial"), [("radio.bat", "A 1,2;x=3"), ("radio", "")])
def test_a_batch_file_gets_each_value_whole(bench, program, serial):
    assert document(*bench(program), *(["--serial", serial] if serial else []))["passed"]
    assert calls() == [[mhz, "BLE (1 Mb/s)", serial] for mhz in ("2402", "2440", "2480")] + [["off", serial]]


def test_a_serial_number_that_cmd_would_act_on_is_refused(bench):
    (problem,) = document(*bench("radio.bat"), "--serial", "1&mkdir,made", code=2)["error"]["problems"]
    assert "cmd.exe" in problem
    assert not [path for name in ("calls", "made") for path in Path().rglob(name)]


def test_nul_is_not_taken_for_an_operator(bench):
    assert b"--no-prompt" in windows("-c", UNATTENDED, *bench(""), code=2).stderr


def test_an_instrument_that_another_run_holds_is_refused(bench):
    holding = (
        "import rfmeas, subprocess, sys\n"
        "with rfmeas.Station('bench/bench.toml') as station:\n"
        "    station.measure('bench/device.toml')\n"
        "    sys.exit(subprocess.call([sys.executable, '-m', 'rfmeas', *sys.argv[1:]]))"
    )
    assert b"in use by another run" in windows("-c", holding, *bench("radio.py"), code=3).stderr


def test_evaluate_agrees_with_linux(starter):
    for options, code, passed in ([], 0, True), (["--distance", "5 mm"], 1, False):
        result = document("evaluate", "new\\powers.csv", *options, code=code)
        expected = rfmeas.evaluate("new/powers.csv", distance=options[1] if options else None).to_dict()
        assert (result["passed"], result["verdict"]) == (passed, expected["verdict"])
        assert result["margin_db"] == pytest.approx(expected["margin_db"], abs=1e-9)


def test_report_as_html_and_excel(starter):
    """PDF and Word need typst, which does not load under wine 8."""
    names = ["Prüfung.html", "Prüfung.xlsx"]
    command("report", "new\\powers.csv", "--lab", "Müller Labor", "-o", names[0], "-o", names[1])
    texts = Path(names[0]).read_text("utf-8"), str([list(sheet.values) for sheet in openpyxl.load_workbook(names[1])])
    margin = f"{rfmeas.evaluate('new/powers.csv').margin_db:.2f}"
    for name, text in zip(names, texts, strict=True):
        assert [word for word in ("Müller Labor", "802.11g", margin) if word not in text] == [], name


def test_a_closed_pipe_leaves_the_verdict_as_the_exit_code(starter):
    closed = (
        "import os, subprocess, sys; reader, writer = os.pipe(); os.close(reader)\n"
        "sys.exit(subprocess.call([sys.executable, '-m', 'rfmeas', *sys.argv[1:]], stdout=writer))"
    )
    assert windows("-c", closed, "evaluate", "new\\powers.csv").stderr == b""


def test_a_file_that_is_held_open_is_waited_for():
    holding = (
        "import rfmeas, threading\n"
        "held = open('unit.xml')\n"
        "try: rfmeas.write_junit(rfmeas.StationError('first'), 'unit.xml')\n"
        "except rfmeas.StationError as error: print(error)\n"
        "threading.Timer(0.5, held.close).start()\n"
        "rfmeas.write_junit(rfmeas.StationError('second'), 'unit.xml')"
    )
    Path("unit.xml").touch()
    assert b"another program has the file open" in windows("-c", holding).stdout
    assert "second" in Path("unit.xml").read_text()
    assert not Path("unit.xml.partial").exists()
