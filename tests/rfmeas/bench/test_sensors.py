"""What a sensor can measure, and what the bench file says of it."""

import json
from pathlib import Path

import pytest

import rfmeas
from rfmeas.files.bench import read_bench
from rfmeas.files.inputs import InputFile
from support.commands import invoke
from support.files import NOWHERE, codes, rig, write
from support.peers import tampered

#: The simulated sensors need 93 %, which lies midway at 2402 MHz.
LABEL = {"2002 MHz": "95 %", "2.802 GHz": "91 %"}


def bench_with(folder, trait=None, keys=None, model="E4419B", loss="10 dB", **changes):
    return rig(
        folder,
        model,
        placed={"loss": loss, "traits": [trait] if isinstance(trait, str) else trait},
        path={"loss": loss},
        bench={"instrument": {"main": {"address": NOWHERE} | (keys or {})}},
        **changes,
    )


def pulsed(folder, power, percent, model="N1914A", **changes):
    on_air = [{"power": power, "on_time": f"{percent / 10} ms", "period": "10 ms"}]
    return bench_with(folder, model=model, source={"test_duty": f"{percent} %"}, on_air=on_air, **changes)


def unattended(files, keys=None, replies=None):
    """A run from the command line with the device off, and nothing that could switch it."""
    with rfmeas.simulate(files.scene) as simulators:
        simulators.key(None)
        with tampered(
            simulators.addresses["main"], lambda line, forward: (replies or {}).get(line) or forward(line)
        ) as address:
            bench = {"instrument": {"main": {"address": address} | (keys or {})}}
            write(files.bench, bench | {"conducted": {"instrument": "main", "loss": "30 dB"}})
            outcome = invoke("run", files.device, "--bench", files.bench, "--no-prompt")
    return outcome.exit_code, " ".join(outcome.stderr.split())


@pytest.mark.parametrize(
    ("trait", "keys", "cause"),
    [
        ("n8480-sensor", {}, "noise floor of its sensor (type N8481A)"),
        ("e9300-b-sensor", {}, "type E9300B"),
        ("e9300-h-sensor", {}, "type E9300H"),
        ("8480-sensor", {"cal_factors": LABEL}, "type A"),
        ("8480-b-sensor", {"cal_factors": LABEL}, "type B"),
        ("unlisted-sensor", {}, "cautious noise floor for an unknown sensor"),
    ],
)
def test_a_sensors_own_noise_is_no_signal(tmp_path, trait, keys, cause):
    code, message = unattended(bench_with(tmp_path, trait), keys)
    assert code == 3
    assert all(part in message for part in ("no signal", cause, "min_input"))


@pytest.mark.parametrize("level_dbm", [-33, -35.86, -45.4, -51.1])
def test_nor_is_a_steady_zero_error(tmp_path, level_dbm):
    replies = {"SERV:SENS1:TYPE?": b"N8482A\n", "READ1?": f"{10 ** (level_dbm / 10 - 3):E}\n".encode()}
    code, message = unattended(bench_with(tmp_path, model="N1914A"), replies=replies)
    assert (code, "no signal" in message) == (3, True)


def test_min_input_moves_the_floor_either_way(tmp_path):
    with pytest.raises(rfmeas.StationError, match="cautious"):
        bench_with(tmp_path, "unlisted-sensor", loss="36 dB").run()
    result = bench_with(tmp_path, "unlisted-sensor", {"min_input": "-35 dBm"}, loss="36 dB").run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.3)
    with pytest.raises(rfmeas.StationError, match="less than 0 dBm, which is the min_input"):
        bench_with(tmp_path, keys={"min_input": "1 mW"}).run()


@pytest.mark.parametrize("keys", [{"min_input": "-40 dBm"}, {"cal_factors": LABEL}])
def test_an_analyser_has_no_sensor(tmp_path, keys):
    with pytest.raises(rfmeas.InputError, match="is for a power meter"):
        bench_with(tmp_path, keys=keys, model="FSV").run()


def test_the_sensor_decides_the_safe_input(tmp_path):
    strong = {"source": {"tune_up": "45 dBm"}, "on_air": [{"power": "45 dBm"}]}
    assert bench_with(tmp_path, "e9300-b-sensor", **strong).run().levels[0].measured_dbm == pytest.approx(45, abs=0.1)
    with pytest.raises(rfmeas.StationError, match=r"not keyed.*safe input is 30 dBm"):
        bench_with(tmp_path, "e9300-h-sensor", **strong).run()


@pytest.mark.parametrize("model", ["N1914A", "E4419B", "U2000A"])
def test_bursts_above_the_lower_path_are_read_on_the_upper(tmp_path, model):
    result = pulsed(tmp_path, "15 dBm", 1, model).run()
    assert result.levels[0].measured_dbm == pytest.approx(15, abs=0.1)
    assert "near-noise" not in codes(result)


def test_the_upper_path_has_a_floor_of_its_own(tmp_path):
    assert "near-noise" in codes(pulsed(tmp_path, "5 dBm", 1).run())
    with pytest.raises(rfmeas.StationError, match="keeps the bursts under -10 dBm"):
        pulsed(tmp_path, "5 dBm", 0.1).run()
    assert pulsed(tmp_path, "5 dBm", 0.1, loss="16 dB").run().levels[0].measured_dbm == pytest.approx(5, abs=0.1)


def test_a_u2000_is_not_trusted_with_bursts_in_silence(tmp_path):
    assert "pulsed-sensor" in codes(pulsed(tmp_path, "-5 dBm", 10, "U2000A").run())
    assert "pulsed-sensor" not in codes(pulsed(tmp_path, "-5 dBm", 10, "N1914A").run())
    assert "pulsed-sensor" not in codes(rig(tmp_path, "U2000A").run())


def test_a_single_diode_takes_no_strong_bursts(tmp_path):
    with pytest.raises(rfmeas.StationError, match="only a steady carrier"):
        pulsed(tmp_path, "5 dBm", 10, trait="cw-sensor").run()
    assert "cw-sensor" in codes(bench_with(tmp_path, "cw-sensor").run())
    result = pulsed(tmp_path, "5 dBm", 10, trait="cw-sensor", loss="30 dB").run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)
    assert "cw-sensor" not in codes(result)


@pytest.mark.parametrize(
    ("model", "traits", "loss"),
    [
        ("E4419B", ["8480-sensor", "sensor-table"], "10 dB"),
        ("E4419B", ["8480-d-sensor"], "30 dB"),
        ("N1914A", ["n8480-cft-sensor"], "10 dB"),
    ],
)
def test_the_factors_of_the_bench_file_correct_the_level(tmp_path, model, traits, loss):
    result = bench_with(tmp_path, traits, {"cal_factors": LABEL}, model, loss).run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.03)
    assert any("93.0 %" in finding.message and "CAL:RCF" in finding.message for finding in result.findings)


def test_the_run_folder_keeps_the_factors(tmp_path):
    (tmp_path / "8481a.csv").write_text("MHz,CF %\n2002,95\n2802,91\n")
    bench_with(tmp_path, "8480-sensor", {"cal_factors": "8481a.csv"}).run(out="run")
    (tmp_path / "8481a.csv").unlink()
    assert "2802,91" in Path("run/inputs/bench-1-8481a.csv").read_text()
    (meter,) = json.loads(Path("run/readings/0001.json").read_text())["instruments"]
    assert float(meter["settings"]["SENS1:CORR:CFAC"]) == 93
    assert invoke("verify", "run").exit_code == 0


def test_factors_are_needed_by_some_sensors_and_refused_for_the_others(tmp_path):
    with pytest.raises(rfmeas.StationError, match="as cal_factors in the bench file"):
        bench_with(tmp_path, "8480-sensor").run()
    for model, trait in (("E4419B", "n8480-sensor"), ("U2000A", None), ("NRP18S", None)):
        with pytest.raises(rfmeas.StationError, match="take out cal_factors"):
            bench_with(tmp_path, trait, {"cal_factors": LABEL}, model).run()


def test_factors_are_never_extrapolated_and_that_shows_before_keying(tmp_path):
    files, keyed = bench_with(tmp_path, "8480-sensor", {"cal_factors": {"1 GHz": 99, "2 GHz": 98}}), []
    with pytest.raises(rfmeas.InputError, match=r"cal_factors: the table covers .* never extrapolated"):
        files.run(set_device=keyed.append)
    assert not any(keyed)


def factor_at_2402(folder, given, text=""):
    (folder / "label.csv").write_text(text, encoding="utf-8")
    bench = read_bench(InputFile.read(bench_with(folder, keys={"cal_factors": given}).bench))
    return bench.cal_factors["main"].percent_at(2402)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ("93 %", ""),
        ({"points": LABEL}, ""),
        ([["2802 MHz", 91], ["2002 MHz", "95,0 %"]], ""),
        ([{"frequency": at, "factor": factor} for at, factor in LABEL.items()], ""),
        ("label.csv", "2.002 GHz,95 %\n2.802 GHz,91 %\n"),
        ("label.csv", "GHz CF%\n2.002 95\n2.802 91\n"),
        ("label.csv", "8481A;S/N 1234\nFrequenz (GHz);Kalibrierfaktor (%)\nREF CF;100\n2,002;95,0\n2,802;91,0\nEnde\n"),
        ("label.csv", "Freq (MHz),Rho,Cal factor (%),CF uncertainty (%)\n2002,0.01,95,1.2\n2802,0.02,91,1.3\n"),
        ({"file": "label.csv", "column": "New"}, "Frequency (MHz),Old,New\n2002,99,95\n2802,99,91\n"),
    ],
)
def test_the_forms_of_the_factors(tmp_path, given, text):
    assert factor_at_2402(tmp_path, given, text) == pytest.approx(93, abs=0.03)


@pytest.mark.parametrize(
    ("given", "text", "cause"),
    [
        (0.93, "", "outside 50 to 150 %"),
        ("0.3 dB", "", 'the unit "dB"'),
        (True, "", "expected text"),
        ([], "", "expected frequencies"),
        ({}, "", "give one of"),
        ([95, 91], "", "not a frequency and a factor"),
        ({"2002": 95}, "", "has no unit"),
        ({"2 GHz": 95, "2000 MHz": 91}, "", "two values, 95 and 91 %"),
        ("absent.csv", "", "cal_factors"),
        ("label.csv", "words\n", "found 0"),
        ("label.csv", "2002,95\n2802,91\n", "line 1, cell A1.*no unit"),
        ("label.csv", "MHz,Cal factor (dB)\n2002,0.2\n2802,0.4\n", "in per cent"),
        ("label.csv", "MHz,Old,New\n2002,99,95\n2802,99,91\n", "no one column"),
        ("label.csv", "MHz,CF\n2002,95,5\n2802,91,5\n", "decimal comma"),
        ("label.csv", "MHz,CF\n2002,95\n2400,\n2802,91\n", "line 3, cell B3: the cell is empty"),
    ],
)
def test_factors_that_are_not_understood_are_refused(tmp_path, given, text, cause):
    with pytest.raises(rfmeas.InputError, match=cause):
        factor_at_2402(tmp_path, given, text)
