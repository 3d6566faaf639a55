"""The drivers of the FSP generation, also on units that are not as the manuals were recalled."""

from dataclasses import replace

import pytest
from pytest import approx

from rfmeas_drivers import CommandError, connect, probe
from rfmeas_sims.families.rs_fsp import Fsp
from rfmeas_sims.instrument import table_of
from rfmeas_sims.scpi.errors import ILLEGAL_VALUE, ScpiError
from rfmeas_sims.scpi.parameters import Integer
from support.drivers import CARRIER
from support.files import rig


@pytest.mark.parametrize(
    ("model", "points", "widest_hz"),
    [
        ("FSP", [125, 1001, 8001], 10e6),
        ("FSU", [155, 1251, 30001], 10e6),
        ("ESCI", [125, 1001, 8001], 3e6),
        ("ESU", [155, 1251, 30001], 10e6),
    ],
)
def test_the_first_answers_about_a_unit_are_already_true(attach, model, points, widest_hz):
    analyser, _ = attach(model)
    assert [analyser.next_points(wanted) for wanted in (1, 1001, 50000)] == points
    assert attach(model)[0].next_rbw_hz(1e9) == widest_hz
    trace = analyser.sweep(replace(CARRIER, span_hz=0, rbw_hz=1e9))
    assert (trace.levels_dbm.size, trace.sweep.rbw_hz) == (points[1], widest_hz)


@pytest.mark.parametrize("model", ["FSP", "ESU"])
def test_a_unit_is_tried_once_and_is_sent_no_newer_command(serve, model):
    exchanges = []
    with connect(serve(model).addresses["it"], record=exchanges.append) as analyser:
        for _ in range(2):
            analyser.reset()
            analyser.sweep(CARRIER)
    sent = "".join(each.to_json() for each in exchanges)
    assert sent.count('"SWEEP:POINTS 8001"') == 1
    assert not [header for header in ("QUES:TIME", "SWE:TYPE", "SWE:DUR") if header in sent]


class OnlyListed(Integer):
    def admit(self, value):
        if value not in self.steps:
            raise ScpiError(ILLEGAL_VALUE)
        return value


@pytest.fixture
def small_unit(monkeypatch):
    """The FSP becomes a unit with the ranges of a small FSL, which also refuses all but two numbers of points."""
    limits = Fsp.limits
    small = replace(
        limits,
        points=OnlyListed(501, 2501, 501, str, steps=(501, 2501)),
        rbw=replace(limits.rbw, low=300),
        attenuation=replace(limits.attenuation, high=30),
        reference=replace(limits.reference, high=20),
    )
    monkeypatch.setattr(Fsp, "limits", small)
    table_of.cache_clear()
    yield
    table_of.cache_clear()


@pytest.mark.usefixtures("small_unit")
def test_a_unit_with_other_ranges_is_used_within_them(serve, attach):
    analyser, _ = attach("FSP")
    taken = analyser.sweep(replace(CARRIER, span_hz=10e3, rbw_hz=10, attenuation_db=40, reference_dbm=30)).sweep
    assert (taken.points, taken.rbw_hz, taken.attenuation_db, taken.reference_dbm) == (2501, 300, 30, 20)
    assert probe(serve("FSP").addresses["it"]).passed


@pytest.mark.usefixtures("small_unit")
def test_a_run_on_it_reads_a_level_that_calls_for_more_attenuation_than_it_has(tmp_path):
    on_air = {"frequency": "915 MHz", "power": "25 dBm", "bandwidth": "1 MHz", "on_time": "1 ms", "period": "4 ms"}
    files = rig(tmp_path, "FSP", source={"frequency": "915 MHz", "test_duty": "measure"}, on_air=[on_air])
    assert files.run().levels[0].measured_dbm == approx(25, abs=0.2)


def test_a_level_far_above_the_reference_is_an_overload(attach):
    assert attach("FSU")[0].sweep(replace(CARRIER, reference_dbm=-20)).overload


def test_the_esci_refuses_what_it_cannot_weight_as_cispr_16_asks(attach):
    receiver, _ = attach("ESCI")
    with pytest.raises(CommandError, match="BAND 1000000 reads back as 120000"):
        receiver.measure(2e9, detector="cispr-average")
    with pytest.raises(CommandError, match="DET:REC CRMS"):
        receiver.measure(915e6, detector="cispr-rms")
