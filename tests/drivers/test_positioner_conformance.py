"""What every positioner must do, judged by where the simulated table and mast truly stand."""

from contextlib import contextmanager

import pytest

from rfmeas_drivers import CommandError, InstrumentError, LinkError, UnsupportedError, connect, probe, replay_probe
from rfmeas_sims import Fault, Placement, Scene, SimulatedBench
from support.drivers import struck
from support.scenes import POSITIONERS


def bench_of(model, **placement):
    return SimulatedBench(Scene(transmitters=[], instruments={"it": Placement(model=model, **placement)}))


@contextmanager
def axis_of(bench, kind, record=None):
    with connect(bench.addresses.get(f"it.{kind}", bench.addresses["it"]), record=record) as controller:
        assert controller.identity.simulated
        yield controller.axis(kind)


@pytest.mark.parametrize(
    ("model", "placement"),
    [(model, {"protocol": protocol}) for model in POSITIONERS for protocol in ("socket", "vxi11")]
    + [
        ("EMCenter", {"traits": ["mast-first", "split-position"]}),
        ("2090", {"traits": ["late-start", "garbled-done"]}),
        ("NCD", {"traits": ["errors-at-once"]}),
        ("CO3000", {"traits": ["late-start"]}),
    ],
)
def test_it_arrives(model, placement):
    with bench_of(model, **placement) as bench:
        with axis_of(bench, "turntable") as table:
            for azimuth_deg in (255, 255.5, 255.5, 0):
                assert table.move_to(azimuth_deg) == pytest.approx(azimuth_deg, abs=0.5)
                assert not bench.moving
                assert abs((bench.world.stance.azimuth_deg - azimuth_deg + 180) % 360 - 180) < 0.5
        with axis_of(bench, "mast") as mast:
            assert mast.limits() == (1, 4)
            for height_m, polarisation in ((2.5, "vertical"), (4, "horizontal"), (1, "horizontal"), (1, "vertical")):
                mast.move_to(height_m)
                mast.polarise(polarisation)
                assert not bench.moving
                assert bench.world.stance.height_m == pytest.approx(height_m, abs=0.005)
                assert bench.world.stance.polarisation == mast.polarisation() == polarisation


def both_polarisations(mast):
    mast.polarise("vertical")
    mast.polarise("horizontal")


@pytest.mark.parametrize("model", POSITIONERS)
@pytest.mark.parametrize(
    ("trait", "kind", "work"),
    [
        ("half-circle", "turntable", lambda table: table.move_to(270)),
        ("short-mast", "mast", lambda mast: mast.move_to(4)),
        ("stalled-table", "turntable", lambda table: table.move_to(270)),
        ("stops-short", "turntable", lambda table: table.move_to(270)),
        ("never-settles", "turntable", lambda table: table.move_to(270)),
        ("power-lost", "turntable", lambda table: table.move_to(270)),
        ("stuck-polarisation", "mast", both_polarisations),
    ],
)
@pytest.mark.usefixtures("counted_polls")
def test_what_cannot_arrive_is_an_error_and_still(model, trait, kind, work):
    with bench_of(model, traits=[trait]) as bench:
        with pytest.raises(CommandError), axis_of(bench, kind) as axis:
            work(axis)
        assert not bench.moving


@pytest.mark.parametrize("model", POSITIONERS)
def test_a_missing_mast(model):
    with bench_of(model, traits=["no-mast"]) as bench:
        with pytest.raises(UnsupportedError, match="mast"), axis_of(bench, "mast"):
            pass
        assert probe(bench.addresses["it"]).passed


@pytest.mark.parametrize("model", POSITIONERS)
def test_a_probe_moves_nothing_and_replays(model, tmp_path):
    exchanges = []
    with bench_of(model) as bench:
        report = probe(bench.addresses["it"], record=exchanges.append)
        assert report.passed
        assert (bench.moving, bench.moving_time_s) == (False, 0)
    (path := tmp_path / "probe.jsonl").write_text("\n".join(each.to_json() for each in exchanges))
    assert replay_probe(path).commands == report.commands


def aim(mast):
    reached_m = mast.move_to(2.5)
    mast.polarise("vertical")
    return reached_m


@pytest.mark.parametrize("model", POSITIONERS)
@pytest.mark.parametrize("fault", ["drop", "cut", "error"])
def test_a_fault_at_each_exchange(model, fault):
    clean = []
    with bench_of(model) as bench, axis_of(bench, "mast", clean.append) as mast:
        connecting = len(clean)
        aim(mast)
    for at, exchange in struck(fault, enumerate(clean[connecting:], connecting + 1)):
        # A 2090 refuses a query by silence, which costs a timeout and then ends as a dropped link does.
        if (model, fault) == ("2090", "error") and exchange.reply:
            continue
        with bench_of(model, faults=[Fault(fault, at=at)]) as bench, axis_of(bench, "mast") as mast:
            try:
                reached_m = aim(mast)
            except InstrumentError as error:
                assert not bench.moving, at
                if not isinstance(error, LinkError):
                    assert fault == "error", (at, error)
                    continue
                reached_m = aim(mast)
            assert not bench.moving, at
            assert reached_m == pytest.approx(2.5, abs=0.01), at
            assert bench.world.stance.height_m == pytest.approx(2.5, abs=0.01), at
            assert bench.world.stance.polarisation == "vertical", at


@pytest.mark.parametrize("model", POSITIONERS)
def test_in_real_time_a_move_is_waited_for(model, monkeypatch):
    monkeypatch.setattr("rfmeas_sims.motion.axis._SETTLE_S", 0.1)
    scene = Scene(transmitters=[], instruments={"it": Placement(model=model)}, real_time=True)
    with SimulatedBench(scene) as bench, axis_of(bench, "turntable") as table:
        assert table.move_to(2) == pytest.approx(2, abs=0.5)
        assert not bench.moving
