"""What every model of a role must do, clean and dirty. With RFMEAS_THOROUGH, each does it over every protocol."""

import math
from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

import rfmeas_sims
from rfmeas_drivers import Analyser, CommandError, PowerMeter, Receiver, probe, replay_probe
from rfmeas_sims import PROTOCOLS, Placement
from support.drivers import CARRIER, THOROUGH
from support.scenes import ANALYSERS, GENERATORS, METERS, MODELS, POSITIONERS, RECEIVERS

SWEEPERS = ANALYSERS + RECEIVERS

DBUV = -7 + 106.99
LEFTOVERS = {"offset_db": -6.0, "transducer_db": -4.0, "duty_correction": 0.01}


def can_have(model, leftover):
    try:
        return bool(Placement(model=model, **leftover))
    except ValueError:
        return False


def states(models):
    """Each model clean, and with everything left on that it can have. Unless thorough, the protocols take turns."""
    turns = cycle(PROTOCOLS)
    for model in models:
        dirt = {key: value for key, value in LEFTOVERS.items() if can_have(model, {key: value})}
        assert dirt
        for state, left_on in {"clean": {}, "dirty": dirt}.items():
            for protocol in PROTOCOLS if THOROUGH else [next(turns)]:
                yield pytest.param(model, left_on, protocol, id=f"{model}-{state}-{protocol}")


def dbm(reading):
    return 10 * math.log10(reading.power_mw)


def test_every_model_of_the_simulators_is_covered():
    assert sorted(MODELS + GENERATORS + POSITIONERS) == sorted(rfmeas_sims.MODELS)


@pytest.mark.parametrize(("model", "dirt", "protocol"), list(states(METERS)))
def test_a_meter_reads_the_level(attach, model, dirt, protocol):
    meter, _ = attach(model, protocol=protocol, **dirt)
    assert isinstance(meter, PowerMeter)
    reading = meter.measure(915e6)
    assert dbm(reading) == pytest.approx(-7, abs=0.1)
    assert not reading.overload


@pytest.mark.parametrize("model", METERS)
def test_a_meter_averages_bursts_and_never_repeats_an_old_reading(attach, model):
    meter, bench = attach(model, on_air={"period_s": 0.01, "bursts": [(0, 0.001)]})
    assert dbm(meter.measure(915e6, averaging_s=2)) == pytest.approx(-17, abs=0.1)
    bench.key(None)
    assert meter.measure(915e6, averaging_s=2).power_mw < 1e-5


@pytest.mark.parametrize("model", METERS)
def test_a_meter_zeroes_only_with_the_transmitter_off(attach, model):
    meter, bench = attach(model)
    with pytest.raises(CommandError, match="transmitter off"):
        meter.zero()
    assert not meter.zeroed
    bench.key(None)
    meter.zero()
    bench.key(0)
    assert meter.zeroed
    assert dbm(meter.measure(915e6)) == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize("model", METERS)
def test_an_overloaded_meter_says_so_or_says_that_it_cannot_tell(attach, model):
    meter, _ = attach(model, on_air={"power_dbm": 27})
    assert meter.measure(915e6).overload is (None if model.startswith("NR") else True)


@pytest.mark.parametrize(("model", "dirt", "protocol"), list(states(SWEEPERS)))
def test_an_analyser_reads_the_level(attach, model, dirt, protocol):
    analyser, _ = attach(model, protocol=protocol, **dirt)
    assert isinstance(analyser, Analyser)
    for detector in ("peak", "rms") if model == "E4407B" else ("peak", "rms", "average"):
        trace = analyser.sweep(replace(CARRIER, detector=detector, points=30001))
        assert trace.levels_dbm.max() == pytest.approx(-7, abs=0.2)
        assert trace.axis[trace.levels_dbm.argmax()] == pytest.approx(915e6, abs=20e3)
        assert not trace.overload


@pytest.mark.parametrize("model", SWEEPERS)
def test_the_rms_detector_gives_mean_power_and_each_sweep_is_fresh(attach, model):
    analyser, bench = attach(model, on_air={"period_s": 1e-3, "bursts": [(0, 1e-4)]})
    points = analyser.nearest(CARRIER).points
    sweep = replace(CARRIER, span_hz=0, time_s=points * 2e-3, detector="rms")
    # A voltage average would give -27 dBm, and a logarithmic one far less.
    assert analyser.sweep(sweep).levels_dbm == pytest.approx(-17, abs=0.2)
    bench.key(None)
    assert analyser.sweep(sweep).levels_dbm.max() < -50


@pytest.mark.parametrize("model", SWEEPERS)
def test_in_real_time_a_sweep_is_waited_for(attach, model):
    analyser, bench = attach(model, real_time=True)
    bench.key(None)
    analyser.sweep(replace(CARRIER, span_hz=0))
    bench.key(0)
    assert analyser.sweep(replace(CARRIER, span_hz=0, time_s=0.1)).levels_dbm == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize("model", SWEEPERS)
def test_an_overloaded_analyser_says_so_or_says_that_it_cannot_tell(attach, model):
    analyser, _ = attach(model, on_air={"power_dbm": 15})
    blind = model in ("DSA815", "SSA3021X", "E4440A", "E4407B")
    assert analyser.sweep(replace(CARRIER, attenuation_db=10)).overload is (None if blind else True)
    assert not analyser.sweep(replace(CARRIER, attenuation_db=30, reference_dbm=20)).overload


@pytest.mark.parametrize("model", SWEEPERS)
def test_a_setting_that_is_clipped_or_refused_is_an_error(attach, model):
    analyser, _ = attach(model)
    with pytest.raises(CommandError, match="FREQ:CENT"):
        analyser.sweep(replace(CARRIER, centre_hz=90e9))
    assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize("model", SWEEPERS)
def test_screenshots(attach, model):
    analyser, _ = attach(model)
    bitmaps = dict.fromkeys(("DSA815", "SSA3021X", "FSP", "FSU", "ESCI", "ESU"), b"BM")
    assert analyser.screenshot().startswith((bitmaps | {"E4440A": b"GIF", "E4407B": b"GIF"}).get(model, b"\x89PNG"))


@pytest.mark.parametrize("detector", ["quasi-peak", "cispr-average", "cispr-rms"])
def test_the_mxe_has_the_cispr_detectors(attach, detector):
    mxe, _ = attach("N9038A")
    trace = mxe.sweep(replace(CARRIER, span_hz=0, time_s=2, detector=detector))
    assert (trace.levels_dbm.max(), trace.sweep.rbw_hz) == pytest.approx((-7, 120e3), abs=0.2)
    # Afterwards the filters are 3 dB wide again: half an RBW off tune loses 3 dB, not 6.
    assert mxe.sweep(replace(CARRIER, centre_hz=915.15e6, span_hz=0)).levels_dbm.max() == pytest.approx(-10, abs=0.2)


@pytest.mark.parametrize(("model", "dirt", "protocol"), list(states(RECEIVERS)))
def test_a_receiver_reads_at_one_frequency_and_in_a_scan(attach, model, dirt, protocol):
    receiver, _ = attach(model, protocol=protocol, **dirt)
    assert isinstance(receiver, Receiver)
    for detector in ("peak", "rms", "average", "quasi-peak", "cispr-average", "cispr-rms"):
        if (model, detector) == ("ESCI", "cispr-rms"):
            continue
        reading = receiver.measure(915e6, time_s=1, detector=detector)
        assert reading.level_dbuv == pytest.approx(DBUV, abs=0.2)
        assert reading.bandwidth_hz == (1e6 if detector in ("peak", "rms", "average") else 120e3)
    scan = receiver.scan(905e6, 915e6, 300e3)
    assert np.diff(scan.frequencies_hz)[-2:].tolist() == [300e3, 100e3]
    assert scan.levels_dbuv[-1] == pytest.approx(DBUV, abs=0.2)
    assert receiver.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)
    assert receiver.measure(915e6).level_dbuv == pytest.approx(DBUV, abs=0.2)


@pytest.mark.parametrize("model", MODELS)
def test_a_probe_passes_and_its_transcript_replays(serve, model, tmp_path):
    exchanges = []
    report = probe(serve(model).addresses["it"], record=exchanges.append)
    assert report.passed, report
    assert len(report.commands) > 20
    transcript = tmp_path / "probe.jsonl"
    transcript.write_text("\n".join(each.to_json() for each in exchanges))
    assert replay_probe(transcript) == report
