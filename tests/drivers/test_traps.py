"""Each way in which an instrument gives a plausible wrong number. Each test first shows the trap to be there."""

import math
import socket
import struct
from dataclasses import replace

import numpy as np
import pytest

from rfmeas_drivers import CommandError, InstrumentError, LinkTimeoutError, ReplyError, connect, probe, replay
from rfmeas_drivers.receiver import scan_frequencies_hz
from rfmeas_sims import Fault
from support.drivers import CARRIER
from support.peers import tampered

PULSED = {"period_s": 1e-3, "bursts": [(0, 1e-4)]}


def level_dbm(instrument):
    if hasattr(instrument, "sweep"):
        return instrument.sweep(CARRIER).levels_dbm.max()
    return 10 * math.log10(instrument.measure(915e6).power_mw)


@pytest.mark.parametrize(("model", "order"), [("NRP18S", "<f"), ("NRX", ">f")])
def test_byte_order_differs_between_sensor_and_base_unit(attach, model, order):
    meter, _ = attach(model)
    for command in ("*RST", "UNIT:POW DBM", "FORM REAL,32", "FORM:BORD NORM", "INIT:IMM"):
        meter.write(command)
    assert struct.unpack(order, meter.link.query_block("FETCH?"))[0] == pytest.approx(-7, abs=0.5)
    assert level_dbm(meter) == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize(("model", "unit"), [("NRP18S", "W"), ("N1914A", "DBM")])
def test_the_unit_after_a_reset_differs(attach, model, unit):
    meter, _ = attach(model)
    meter.write("*RST")
    assert meter.query("UNIT:POW?") == unit
    assert level_dbm(meter) == pytest.approx(-7, abs=0.1)


def test_external_gain_outlives_a_reset(attach):
    analyser, _ = attach("N9020A")
    analyser.write("CORR:SA:GAIN 20")
    analyser.write("*RST")
    assert float(analyser.query("CORR:SA:GAIN?")) == 20
    assert level_dbm(analyser) == pytest.approx(-7, abs=0.2)


def test_the_x_series_average_detector_averages_logarithms_unless_told(attach):
    analyser, _ = attach("N9020A", on_air=PULSED)
    analyser.write("*RST")
    assert analyser.query("AVER:TYPE?") == "LOG"
    trace = analyser.sweep(replace(CARRIER, span_hz=0, time_s=1.001, detector="rms"))
    assert trace.levels_dbm == pytest.approx(-17, abs=0.2)


def test_writing_a_duty_turns_the_correction_on(attach):
    meter, _ = attach("N1914A")
    assert level_dbm(meter) == pytest.approx(-7, abs=0.1)
    meter.write("SENS1:CORR:DCYC 1")
    assert float(meter.query("READ1?")) == pytest.approx(0.02, rel=0.02)
    assert level_dbm(meter) == pytest.approx(-7, abs=0.1)


def test_the_suffix_is_a_window_and_not_a_channel(serve):
    address = serve("N1914A").addresses["it"]
    with connect(address, channel=2) as empty:
        assert empty.measure(915e6).power_mw < 1e-6
    with connect(address) as meter:
        assert level_dbm(meter) == pytest.approx(-7, abs=0.1)


def test_a_receiver_lists_its_detectors_in_its_own_order(attach):
    receiver, _ = attach("ESR", on_air=PULSED)
    assert receiver.measure(915e6, detector="rms").level_dbuv == pytest.approx(89.99, abs=0.2)
    for command in ("DET:REC RMS,POS", "INIT"):
        receiver.write(command)
    assert [float(each) for each in receiver.query("TRAC? SING").split(",")] == pytest.approx([99.99, 89.99], abs=0.2)
    assert receiver.measure(915e6, detector="rms").level_dbuv == pytest.approx(89.99, abs=0.2)


def test_the_last_step_of_a_scan_is_short():
    # As in a real ESRP export.
    frequencies_hz = scan_frequencies_hz(150e3, 30e6, 2250)
    assert (frequencies_hz.size, *frequencies_hz[-2:]) == (13268, 29_998_500, 30e6)


def test_a_sweep_is_not_read_before_it_ends_though_the_flags_say_idle(serve):
    bench = serve("DSA815", real_time=True)

    def never_busy(line, forward):
        return b"0\n" if line.startswith("STAT:OPER") else forward(line)

    with tampered(bench.addresses["it"], never_busy) as address, connect(address) as analyser:
        bench.key(None)
        analyser.sweep(replace(CARRIER, span_hz=0, time_s=0.3))
        bench.key(0)
        assert analyser.sweep(replace(CARRIER, span_hz=0, time_s=0.3)).levels_dbm == pytest.approx(-7, abs=0.2)


def test_a_sweep_that_never_started_is_not_answered_by_the_one_before(attach):
    analyser, _ = attach("SSA3021X", faults=[Fault(kind="error", command="INIT:IMM")])
    with pytest.raises(ReplyError, match="sweep before"):
        analyser.sweep(CARRIER)
    assert level_dbm(analyser) == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize("model", ["N1914A", "FSW"])
def test_the_instruments_own_tables_are_off_because_they_extrapolate(attach, model):
    instrument, _ = attach(model, transducer_db=-12.0)
    assert instrument.query("SENS1:CORR:CSET2:STAT?" if model == "N1914A" else "CORR:TRAN:STAT?") == "1"
    assert level_dbm(instrument) == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize("value", [-893.0103, -999.0, -2147.48, 9.91e37, -9.9e37, math.nan, 1e12])
def test_an_empty_trace_or_a_wild_point_is_no_trace(serve, value):
    def spoil(line, forward):
        reply = forward(line)
        return reply[:-5] + np.float32(value).tobytes() + b"\n" if line.startswith("TRAC:DATA?") else reply

    with (
        tampered(serve("N9020A").addresses["it"], spoil) as address,
        connect(address) as analyser,
        pytest.raises(ReplyError),
    ):
        analyser.sweep(CARRIER)


@pytest.mark.parametrize("reply", [b"9.91E37", b"+9.90000000E+037", b"-9.9E37", b"nan", b"inf", b"ERR"])
@pytest.mark.parametrize("model", ["N1914A", "NRP18S"])
def test_a_sentinel_is_no_reading(serve, model, reply):
    def spoil(line, forward):
        real = forward(line)
        return reply + b"\n" if line.startswith(("READ", "FETC")) else real

    with tampered(serve(model).addresses["it"], spoil) as address, connect(address) as meter, pytest.raises(ReplyError):
        meter.measure(915e6)


@pytest.mark.parametrize("protocol", ["socket", "vxi11", "hislip"])
def test_after_a_timeout_the_late_reply_answers_nothing(attach, protocol):
    meter, _ = attach(
        "N1914A", timeout_s=0.2, protocol=protocol, faults=[Fault(kind="delay", command="*OPC?", delay_s=1.5)]
    )
    with pytest.raises(LinkTimeoutError):
        meter.query("*OPC?")
    meter.link.timeout_s = 10
    assert "N1914A" in meter.query("*IDN?")


def test_a_setting_that_is_silently_ignored_is_an_error(serve):
    def deaf(line, forward):
        return None if line == "CORR:SA:GAIN 0" else forward(line)

    with (
        tampered(serve("N9020A", offset_db=5.0).addresses["it"], deaf) as address,
        connect(address) as analyser,
        pytest.raises(CommandError, match="CORR:SA:GAIN 0 reads back as"),
    ):
        analyser.sweep(CARRIER)


@pytest.mark.parametrize("model", ["N1914A", "NRP18S", "NRX", "N9020A", "FSW", "DSA815"])
def test_a_preset_by_someone_else_is_noticed(attach, model):
    instrument, bench = attach(model, timeout_s=1)
    level_dbm(instrument)
    with socket.create_connection(("127.0.0.1", int(bench.addresses["it"].split("::")[2]))) as other:
        other.sendall(b"*RST\n*OPC?\n")
        other.recv(10)
    with pytest.raises(InstrumentError):
        level_dbm(instrument)
    assert level_dbm(instrument) == pytest.approx(-7, abs=0.1)


def test_errors_left_by_someone_else_do_not_stop_a_measurement(serve):
    address = serve("FSV").addresses["it"]
    with socket.create_connection(("127.0.0.1", int(address.split("::")[2]))) as other:
        other.sendall(b"BOGUS\n*OPC?\n")
        other.recv(10)
    with connect(address) as analyser:
        assert level_dbm(analyser) == pytest.approx(-7, abs=0.2)


def test_a_probe_goes_on_after_a_refusal_and_names_each(serve):
    def older_firmware(line, forward):
        if line.startswith("SWE:TYPE") or line == "STAT:QUES:INT:COND?":
            return forward("UNKNOWN")
        return forward(line)

    with tampered(serve("N9020A").addresses["it"], older_firmware) as address:
        report = probe(address, timeout_s=0.3)
    refused = {each.name: each.failure for each in report.commands if each.failure}
    assert not report.passed
    assert list(refused) == ["SWE:TYPE SWE", "STAT:QUES:INT:COND?"]
    assert all("-113" in failure for failure in refused.values())
    assert report.operations[-1].failure is None


def test_a_replay_fails_if_the_driver_strays_or_stops_early(serve, tmp_path):
    exchanges = []
    with connect(serve("N1914A").addresses["it"], record=exchanges.append) as meter:
        reading = meter.measure(915e6)
    transcript = tmp_path / "meter.jsonl"
    transcript.write_text("\n".join(each.to_json() for each in exchanges))
    with replay(transcript) as meter:
        assert meter.measure(915e6) == reading
    with pytest.raises(AssertionError, match="916000000"), replay(transcript) as meter:
        meter.measure(916e6)
    with pytest.raises(AssertionError, match="left over"), replay(transcript) as meter:
        meter.reset()


def test_a_command_that_arrives_late_from_a_lost_link_is_noticed(serve):
    address, sweep = serve("N9020A").addresses["it"], replace(CARRIER, detector="rms")
    with connect(address) as analyser, connect(address) as old_link:
        analyser.link.close(lost=True)
        analyser.sweep(sweep)
        old_link.write("DET:TRAC1 POS")
        old_link.query("*OPC?")
        with pytest.raises(ReplyError, match="DET:TRAC1 changed by itself"):
            analyser.sweep(sweep)
