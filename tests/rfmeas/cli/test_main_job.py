import json
import shutil
import signal
import sys
from pathlib import Path

import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from support.commands import execute, invoke, invoke_json, started
from support.files import rig
from support.sampling import sized


def demo_with(tmp_path, old, new):
    folder = shutil.copytree(configs_folder() / "demo", tmp_path / "demo")
    scene = folder / "scene.toml"
    assert old in scene.read_text("utf-8")
    scene.write_text(scene.read_text("utf-8").replace(old, new), "utf-8")
    return invoke_json("run", folder / "device.toml", "--bench", folder / "bench.toml", "--sim", scene)


def field_of(result):
    return next(step["value"] for step in result["levels"][0]["steps"] if step["unit"] == "dBµV/m")


def test_the_demo_reproduces_the_hg005_exhibit_by_measurement():
    code, result = invoke_json("demo", "--out", "run")
    (level,) = result["levels"]
    check = result["assessments"][0]["sources"][0]["checks"][0]
    assert (code, result["passed"], result["simulated"], result["verdict"]) == (0, True, True, "exempt")
    assert field_of(result) == pytest.approx(94.47, abs=0.005)
    assert 10 ** (level["measured_dbm"] / 10) == pytest.approx(0.84, abs=0.005)
    assert level["power_mw"] == 1.0
    assert (check["id"], check["value"], check["limit"]) == ("d01-sar-exclusion", 0.3, 3.0)
    assert check["unrounded"] == pytest.approx(0.30997, abs=1e-5)
    assert json.loads(Path("run/result.json").read_text()) == result


def test_the_terminal_leads_with_verdict_and_margin_and_explains_each_route():
    text = invoke("demo").stdout
    assert text.splitlines()[0] == "PASS: exempt, margin 9.77 dB"
    for words in (
        "SIMULATED",
        "94.47 dBµV/m",
        "-0.76 dBm",
        "0.3 ≤ 3.0 (0.31 before rounding)",
        "does not apply: at 5 mm",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("old", "new", "change_db"),
    [
        ("-0.759 dBm", "-20.759 dBm", -20),
        ('"3 m"', '"10 m"', -10.458),
        ("4.1 dB", "11.6 dB", -7.5),
        ('"0 dBi"', '"-3 dBi"', -3),
    ],
)
def test_the_reading_follows_the_scene(tmp_path, old, new, change_db):
    assert field_of(demo_with(tmp_path, old, new)[1]) == pytest.approx(94.47 + change_db, abs=0.2)


def test_a_unit_above_its_tune_up_fails_and_is_assessed_at_what_it_sends(tmp_path):
    code, result = demo_with(tmp_path, "-0.759 dBm", "3 dBm")
    assert (code, result["passed"]) == (1, False)
    assert result["findings"][0]["code"] == "above-tune-up"
    assert result["levels"][0]["power_mw"] == pytest.approx(1.995, rel=0.02)


@pytest.mark.parametrize(
    ("pulses", "test_duty"),
    [
        ({}, "100 %"),
        ({"on_time": "0.4 ms", "period": "1.25 ms"}, "32 %"),
        ({"on_time": "9 ms", "period": "90 ms"}, "10 %"),
    ],
)
def test_the_meter_recovers_the_burst_power(tmp_path, pulses, test_duty):
    result = rig(tmp_path, source={"test_duty": test_duty, "duty": "50 %"}, on_air=[pulses]).run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)
    assert result.levels[0].power_mw == pytest.approx(3.162 / 2, rel=0.025)


def test_a_preamplifier_is_taken_off(tmp_path):
    amplified = {"preamp": "30 dB"}
    result = rig(tmp_path, "N9020A", radiated=True, path=amplified, placed=amplified).run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.2)


def test_the_files_of_init_run_as_they_are_and_are_never_overwritten():
    assert invoke("init", "new").exit_code == 0
    code, result = invoke_json("run", "new/device.toml", "--bench", "new/bench.toml", "--sim", "new/scene.toml")
    assert code == 0
    assert [level["measured_dbm"] for level in result["levels"][1:]] == pytest.approx([8.2, 8.4, 7.9], abs=0.1)
    Path("new/device.toml").write_text("mine")
    assert invoke("init", "new").exit_code == 2
    assert Path("new/device.toml").read_text() == "mine"


def test_rules_and_distance_can_be_replaced():
    device = configs_folder() / "reports" / "bluetooth-5mm.toml"
    code, result = invoke_json("evaluate", device, "--rules", "fcc, ised-6", "--rules", "eu", "--distance", "1 cm")
    assert (code, [each["rules"] for each in result["assessments"]]) == (0, ["fcc", "ised-6", "eu"])
    assert result["assessments"][0]["sources"][0]["distance_mm"] == 10


def test_sim_serves_until_it_is_stopped(tmp_path):
    files = rig(tmp_path)
    with started("sim", files.scene, "--json") as process:
        address = json.loads(process.stdout.readline())["main"]
        files = rig(tmp_path, bench={"instrument": {"main": {"address": address}}})
        result = rfmeas.run(files.device, files.bench)
        assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)
        if sys.platform != "win32":
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130


@pytest.mark.parametrize("encoding", sized(["ascii"], ["ascii", "cp437", "cp1252", "cp932"]))
def test_a_console_without_our_signs_gets_them_spelled(encoding):
    done = execute("demo", env={"PYTHONIOENCODING": encoding})
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode(encoding).replace("µ", "u").replace("μ", "u").count("94.47 dBuV/m") == 1
