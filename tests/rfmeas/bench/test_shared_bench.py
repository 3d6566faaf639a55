"""A bench stays open for hours, and people and other programs use its instruments meanwhile."""

from pathlib import Path

import pytest

import rfmeas
from rfmeas_drivers import connect
from support.files import codes, rig
from support.scenes import MODELS

CHANNEL = {"frequency": "915 MHz"}
OFFSETS = {
    **dict.fromkeys(("N1914A", "U2000A", "E4419B", "U2021XA"), "SENS1:CORR:GAIN2 {0};GAIN2:STAT ON"),
    "NRP18S": "SENS:CORR:OFFS {0};OFFS:STAT ON",
    "NRX": "SENS1:CORR:OFFS {0};OFFS:STAT ON",
    "DSA815": "DISP:WINDOW:TRAC:Y:RLEV:OFFS {0}",
    "SSA3021X": "DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS {0}",
}


@pytest.fixture
def shared(tmp_path, simulated_bench):
    """A rig on a served simulator, and a way for someone else to give that simulator an offset."""

    def serve(model, **options):
        # A receiver that stays in its analyser mode is not set up anew for each step.
        options.setdefault("on_air", [CHANNEL | {"bandwidth": "10 MHz"}])
        options["source"] = CHANNEL | options.get("source", {})
        addresses = simulated_bench(rig(tmp_path, model, **options).scene).addresses
        bench = {"instrument": {name: {"address": address, "zero": False} for name, address in addresses.items()}}

        def add_offset(offset_db):
            with connect(addresses["main"]) as other:
                other.write(OFFSETS.get(model, "DISP:WIND:TRAC:Y:RLEV:OFFS {0}").format(offset_db))
                other.query("*OPC?")
                assert not other.errors()

        return rig(tmp_path, model, bench=bench, **options), add_offset

    return serve


@pytest.mark.parametrize("model", MODELS)
def test_an_offset_put_in_between_two_units_does_not_lower_the_second(shared, model):
    files, add_offset = shared(model)
    with rfmeas.Station(files.bench) as station:
        first = station.measure(files.device)
        untouched = station.measure(files.device, out="untouched")
        add_offset(-6)
        last = station.measure(files.device)
    assert [each.levels[0].measured_dbm for each in (first, untouched, last)] == pytest.approx([5] * 3, abs=0.2)
    assert ["retried" in codes(each) for each in (first, untouched, last)] == [False, False, True]
    assert "*CLS" not in Path("untouched/transcript.jsonl").read_text()


@pytest.mark.parametrize("model", ["N1914A", "FSV"])
def test_an_offset_put_in_between_two_steps_does_not_hide_a_unit_above_its_tune_up(shared, model):
    modes = [{"name": "low", "tune_up": "6 dBm"}, {"name": "high", "tune_up": "4 dBm"}]
    files, add_offset = shared(model, source={"mode": modes})
    result = rfmeas.run(
        files.device, files.bench, set_device=lambda setup: setup and setup.mode == "high" and add_offset(-3)
    )
    assert (result.passed, "above-tune-up" in codes(result)) == (False, True)
    assert ("device-not-off" in codes(result)) == (model == "FSV")


@pytest.mark.parametrize("model", ["ESR", "ESW"])
def test_an_offset_put_into_the_receiver_mode_is_taken_out(shared, model):
    files, add_offset = shared(model, on_air=[CHANNEL], path={"method": "receiver"})
    with rfmeas.Station(files.bench) as station:
        assert station.measure(files.device).readings[0].observation.method == "receiver"
        add_offset(-6)
        assert station.measure(files.device).levels[0].measured_dbm == pytest.approx(5, abs=0.2)


def test_an_offset_that_hides_the_signal_does_not_fail_every_later_unit(shared):
    files, add_offset = shared("N1914A")
    with rfmeas.Station(files.bench) as station:
        station.measure(files.device)
        add_offset(-90)
        assert station.measure(files.device).levels[0].measured_dbm == pytest.approx(5, abs=0.1)
