"""A fault at each exchange of a calibration in turn. It gives the right loss or a station error, and ends all off.

Every exchange with the generator is tried if RFMEAS_THOROUGH is set; otherwise a sample.
"""

import pytest

import rfmeas
from rfmeas_drivers import PowerMeter
from rfmeas_drivers.link.link import Link
from support.calibration import LossRig
from support.sampling import spread
from support.scenes import GENERATORS

KINDS = ("delay", "drop", "cut", "error")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    """The simulators answer at once, so the time allowed for a real reset, or between attempts, is not waited out."""
    query = Link.query
    monkeypatch.setattr(Link, "query", lambda link, text, busy_s=0.0: query(link, text))
    monkeypatch.setattr("rfmeas.bench.rack.sleep", lambda _: None)


def sweep_faults(folder, name, kind, about, thorough=None, **models):
    def rig_with(fault):
        where = "source" if name == "generator" else "placed"
        return LossRig(folder, station={"repeats": 2}, **models, **{where: {"fault": fault}})

    rig = rig_with(None)
    with rig.served() as simulators:
        rig.by_hand(simulators)
        exchanges = simulators.received(name)
    counts = {"exchanges": exchanges, "right": 0, "refused": 0}
    for at in spread(range(1, exchanges + 1), about, f"{models}{kind}", thorough):
        rig = rig_with({"kind": kind, "at": at, "delay": "0.35 s"})
        rig.out.unlink(missing_ok=True)
        with rig.served() as simulators:
            try:
                assert rig.by_hand(simulators).points[0].loss_db == pytest.approx(10.3, abs=0.05), f"exchange {at}"
                counts["right"] += 1
            except rfmeas.StationError:
                assert not rig.out.exists()
                counts["refused"] += 1
            assert not simulators.world.transmitting, f"exchange {at}"
    return counts


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("generator", GENERATORS)
def test_with_the_generator(tmp_path, record_property, generator, kind):
    record_property("runs", sweep_faults(tmp_path, "generator", kind, 2, generator=generator))


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("kind", [*KINDS, "overload"])
@pytest.mark.parametrize("model", ["N1914A", "N9020A"])
def test_with_the_instrument(tmp_path, record_property, model, kind):
    record_property("runs", sweep_faults(tmp_path, "main", kind, 1, thorough=15, model=model))


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_a_signal_or_a_bug_ends_with_the_generator_off(tmp_path, monkeypatch, error):
    rig, measure = LossRig(tmp_path), PowerMeter.measure
    with rig.served() as simulators:

        def stop_if_on(*given):
            if simulators.world.transmitting:
                raise error
            return measure(*given)

        monkeypatch.setattr(PowerMeter, "measure", stop_if_on)
        with pytest.raises(error):
            rig.by_hand(simulators)
        assert not simulators.world.transmitting
    assert not rig.out.exists()


def test_a_generator_that_stays_on_is_reported(tmp_path):
    rig = LossRig(tmp_path)
    sent = [line for line in rig.calibrate().transcript.read_text().splitlines() if '"generator"' in line]
    first_on = next(at for at, line in enumerate(sent, 1) if "OUTP:STAT ON" in line)
    rig = LossRig(tmp_path, source={"fault": {"kind": "drop", "at": first_on + 1, "times": 0}})
    with pytest.raises(rfmeas.StationError) as caught:
        rig.calibrate()
    assert any("generator may still be on" in note for note in caught.value.__notes__)
