"""Generators, judged by what a simulated meter reads from them."""

import math
from contextlib import contextmanager

import pytest

from rfmeas_drivers import CommandError, InstrumentError, LinkError, connect, probe
from rfmeas_sims import Fault, Placement, Scene, SimulatedBench
from support.drivers import struck
from support.peers import tampered
from support.scenes import GENERATORS

LEFT_ON = {"traits": ["output-left-on", "pulse-left-on"], "offset_db": -10.0}


@contextmanager
def cabled(model, **placement):
    """Gives the generator's address, and what reads the true level in dBm."""
    instruments = {"it": Placement(model=model, **placement), "meter": Placement(model="N1914A")}
    scene = Scene(transmitters=[], instruments=instruments)
    with SimulatedBench(scene) as bench, connect(bench.addresses["meter"]) as meter:
        yield bench.addresses["it"], lambda: 10 * math.log10(max(meter.measure(1e9).power_mw, 1e-9))


@pytest.mark.parametrize(
    ("model", "placement"),
    [(model, each) for model in GENERATORS for each in ({}, LEFT_ON)] + [("SMB100A", {"traits": ["user-correction"]})],
)
def test_a_plain_carrier_from_any_state(model, placement):
    with cabled(model, **placement) as (address, true_dbm), connect(address) as generator:
        assert generator.carrier(1e9, -10.011) == -10.02
        assert true_dbm() == pytest.approx(-10, abs=0.8)
        generator.off()
        assert true_dbm() < -50


@pytest.mark.parametrize(("model", "traits"), [("SMB100A", ["level-limit"]), ("N5182A", [])])
def test_a_level_that_is_held_down_is_told(model, traits):
    with cabled(model, traits=traits) as (address, true_dbm), connect(address) as generator:
        level_dbm = generator.carrier(1e9, 18)
        assert level_dbm < 18
        assert true_dbm() == pytest.approx(level_dbm, abs=0.8)


@pytest.mark.parametrize("model", GENERATORS)
@pytest.mark.parametrize(("frequency_hz", "power_dbm"), [(1e9, -180), (90e9, -10), (1e9, math.nan)])
def test_a_refusal_leaves_the_output_off(model, frequency_hz, power_dbm):
    with cabled(model) as (address, true_dbm), connect(address) as generator:
        generator.carrier(1e9, 0)
        with pytest.raises(CommandError):
            generator.carrier(frequency_hz, power_dbm)
        assert true_dbm() < -50


@pytest.mark.parametrize("model", GENERATORS)
def test_off_needs_no_reset_and_outlives_a_lost_link(model):
    sent = []
    with cabled(model, faults=[Fault("drop", command="OUTP:STAT", times=2)], **LEFT_ON) as (address, true_dbm):
        with connect(address) as generator:
            assert generator.query("OUTP?") == "1"
        with connect(address, record=lambda exchange: sent.append(exchange.send)) as generator:
            generator.off()
        assert true_dbm() < -50
    assert "*RST" not in sent


def test_an_output_that_stays_on_is_reported():
    def stuck(line, forward):
        return b"1\n" if line == "OUTP:STAT?" else forward(line)

    with (
        cabled("SMB100A") as (address, _),
        tampered(address, stuck) as front,
        connect(front) as generator,
        pytest.raises(CommandError, match="may still be on"),
    ):
        generator.carrier(1e9, -10)


@pytest.mark.parametrize("model", GENERATORS)
def test_a_probe_keeps_the_output_off(model):
    with cabled(model, **LEFT_ON) as (address, true_dbm):
        report = probe(address)
        assert report.passed
        assert "OUTP:STAT ON" not in [each.name for each in report.commands]
        assert true_dbm() < -50


@pytest.mark.parametrize("model", GENERATORS)
@pytest.mark.parametrize("fault", ["drop", "cut", "error"])
def test_a_fault_at_each_exchange(model, fault):
    clean = []
    with cabled(model, **LEFT_ON) as (address, true_dbm), connect(address, record=clean.append) as generator:
        generator.carrier(1e9, -10)
        clean_dbm = true_dbm()
        generator.off()
    for at, exchange in struck(fault, enumerate(clean[1:], 2)):
        # A refused query is silence, which costs a timeout and then ends as a dropped link does.
        if fault == "error" and exchange.reply:
            continue
        with (
            cabled(model, faults=[Fault(fault, at=at)], **LEFT_ON) as (address, true_dbm),
            connect(address) as generator,
        ):
            try:
                assert generator.carrier(1e9, -10) == -10, at
                assert true_dbm() == pytest.approx(clean_dbm, abs=0.1), at
            except InstrumentError as error:
                assert isinstance(error, LinkError) or fault == "error", (at, error)
            else:
                generator.off()
            assert true_dbm() < -50, at
