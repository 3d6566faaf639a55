"""Analysers that differ from the usual one, and what one family needs that the others do not."""

import time
from dataclasses import replace

import pytest

from rfmeas_drivers import (
    CommandError,
    LinkTimeoutError,
    connect,
    probe,
    replay,
    replay_probe,
    stopping,
)
from support.drivers import CARRIER, listen, posing_as
from support.peers import tampered

PREAMPS = [("N9020A", "POW:GAIN:STAT"), ("FSV", "INP:GAIN:STAT"), ("ESR", "INP:GAIN:STAT")]


@pytest.mark.parametrize(("model", "header"), PREAMPS)
def test_an_analyser_needs_no_preamplifier(attach, model, header):
    analyser, bench = attach(model, traits=["no-preamp"])
    assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)
    assert analyser.settings[header] == "absent"
    report = probe(bench.addresses["it"])
    assert report.passed
    assert [each.name for each in report.commands if each.failure] == [f"{header} OFF"]


@pytest.mark.parametrize(("model", "header"), PREAMPS)
@pytest.mark.parametrize("instead", ["ON", "SIDEWAYS"])
def test_a_preamplifier_that_is_there_must_go_off(serve, model, header, instead):
    def stuck(line, forward):
        return forward(f"{header} {instead}" if line == f"{header} OFF" else line)

    with tampered(serve(model).addresses["it"], stuck) as address:
        with connect(address) as analyser, pytest.raises(CommandError, match=f"{header} OFF"):
            analyser.sweep(CARRIER)
        assert not probe(address).passed


REAL_SIGLENT = "Siglent Technologies,SSA3021X,SSA3X1,2.1.1.1"


def test_a_real_siglent_is_paced(serve):
    busy = []

    def hardware(line, forward):
        if line == "INIT:IMM":
            busy.extend([b"0\n"] * 2)
        return busy.pop() if busy and line == "*OPC?" else posing_as(REAL_SIGLENT)(line, forward)

    with tampered(serve("SSA3021X").addresses["it"], hardware) as address, connect(address) as analyser:
        assert analyser.link.sleep is stopping.sleep
        log = listen(analyser)
        analyser.link.sleep = log.append
        analyser.sweep(replace(CARRIER, time_s=0.5))
    assert all(log[index + 1] == 0.04 for index, each in enumerate(log) if isinstance(each, str) and "?" not in each)
    assert log[log.index("*RST") :][:4] == ["*RST", 0.04, 2.0, "*OPC?"]
    assert log[log.index("INIT:IMM") :][:8] == ["INIT:IMM", 0.04, 0.5, "*OPC?", 0.1, "*OPC?", 0.1, "*OPC?"]


def test_a_simulator_or_a_recording_is_not_paced(serve, tmp_path, monkeypatch):
    address, slept = serve("SSA3021X").addresses["it"], []
    monkeypatch.setattr(time, "sleep", slept.append)
    exchanges = []
    assert probe(address, record=exchanges.append).passed
    transcript = tmp_path / "siglent.jsonl"
    lines = [(replace(each, reply=REAL_SIGLENT) if each.send == "*IDN?" else each).to_json() for each in exchanges]
    transcript.write_text("\n".join(lines))
    assert not replay_probe(transcript).identity.simulated
    with pytest.raises(AssertionError, match="left over"), replay(transcript) as analyser:
        analyser.reset()
    assert not slept


@pytest.mark.parametrize("model", ["FSW", "ESW"])
def test_a_sweep_that_the_analyser_calls_too_fast_is_refused(attach, model):
    analyser, _ = attach(model)
    analyser.nearest = lambda sweep: sweep
    for _ in range(2):
        with pytest.raises(CommandError, match="sweep time too low"):
            analyser.sweep(replace(CARRIER, rbw_hz=1e3))
    assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize(("model", "asked"), [("FSW-26", 2), ("FSV3013", 2), ("FSV-30", 0), ("FPL1003", 0)])
def test_the_sweep_time_is_asked_about_once_for_each_change_where_the_register_is_known(serve, model, asked):
    unit = posing_as(f"Rohde&Schwarz,{model},1,1")
    with tampered(serve("FSW").addresses["it"], unit) as address, connect(address) as analyser:
        sent = listen(analyser)
        for span_hz in (5e6, 5e6, 0, 6e6):
            analyser.sweep(replace(CARRIER, span_hz=span_hz))
    assert sent.count("STAT:QUES:TIME:COND?") == asked


def test_a_probe_fails_every_operation_that_needs_a_refused_setting(serve):
    def older_firmware(line, forward):
        return forward("UNKNOWN" if line.startswith("BAND:VID") else line)

    with tampered(serve("N9020A").addresses["it"], older_firmware) as address:
        report = probe(address)
    assert [each.name for each in report.operations if not each.failure] == ["reset", "screenshot"]


@pytest.mark.parametrize(
    ("model", "traits", "taken"),
    [("N9010A", [], (23, 50)), ("SSA3021X", [], (30, 50)), ("SSA3021X", ["attenuator-31db"], (11, 31))],
)
def test_a_trace_carries_the_levels_that_were_read_back(attach, model, traits, taken):
    analyser, _ = attach(model, traits=traits)
    sweep = analyser.sweep(replace(CARRIER, reference_dbm=30, attenuation_db=50)).sweep
    assert (sweep.reference_dbm, sweep.attenuation_db) == taken


def test_a_span_gives_way_at_the_end_of_the_range(attach):
    analyser, _ = attach("DSA815", on_air={"frequency_hz": 1497e6})
    trace = analyser.sweep(replace(CARRIER, centre_hz=1496e6, span_hz=10e6))
    assert trace.sweep.span_hz == 8e6
    assert trace.axis[trace.levels_dbm.argmax()] == pytest.approx(1497e6, abs=20e3)


def test_an_alignment_costs_one_attempt_however_many_timeouts_it_lasts(attach):
    analyser, _ = attach("N9010A", timeout_s=0.3, traits=["alignment-due"])
    with pytest.raises(LinkTimeoutError):
        analyser.sweep(CARRIER)
    assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)


def test_an_ac_coupled_input_excuses_no_sweep_that_is_too_fast(attach):
    analyser, _ = attach("N9020A", traits=["ac-coupled"])
    analyser.nearest = lambda sweep: sweep
    with pytest.raises(CommandError, match=r"uncalibrated \(too fast"):
        analyser.sweep(replace(CARRIER, centre_hz=6.78e6, rbw_hz=1e3))


@pytest.mark.parametrize(("traits", "sweep_type", "asked"), [([], "SWE", 0), (["always-auto-sweep"], "AUTO", 1)])
def test_an_fft_sweep_is_forbidden_or_else_waited_for(attach, traits, sweep_type, asked):
    analyser, _ = attach("FSW", traits=traits)
    sent = listen(analyser)
    analyser.sweep(replace(CARRIER, rbw_hz=10e3))
    assert (analyser.query("SWE:TYPE?"), sent.count("SWE:DUR?")) == (sweep_type, asked)


@pytest.mark.parametrize(
    ("identity", "model", "selects_mode"),
    [
        ("Keysight Technologies,N9032B,MY1,A.34.06 simulated", "N9020A", False),
        ("Keysight Technologies,N9042B,MY1,0 simulated", "N9020A", False),
        ("Siglent Technologies,SVA1032X,1,3.2.2.6.3R16 simulated", "SSA3021X", True),
        ("Siglent Technologies,SSA3032X-R,1,1.2.9.3R5 simulated", "SSA3021X", True),
    ],
)
def test_a_near_relative_takes_its_familys_driver(serve, identity, model, selects_mode):
    with tampered(serve(model).addresses["it"], posing_as(identity)) as address, connect(address) as analyser:
        sent = listen(analyser)
        assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)
    assert ("INST SA" in sent) == selects_mode


def test_at_the_edge_of_two_cispr_bands_a_receiver_may_choose_the_lower(attach):
    receiver, _ = attach("ESR", on_air={"frequency_hz": 30e6})
    reading = receiver.measure(30e6, time_s=1, detector="quasi-peak")
    assert (reading.level_dbuv, reading.bandwidth_hz) == (pytest.approx(99.99, abs=0.2), 9e3)
    assert receiver.scan(30e6, 31e6, 40e3, detector="quasi-peak").bandwidth_hz == 120e3
