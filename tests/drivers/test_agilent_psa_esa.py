"""What the PSA and ESA need that other analysers do not."""

from dataclasses import replace

import pytest

from rfmeas_drivers import CommandError, connect
from support.drivers import CARRIER
from support.peers import peer, tampered

both = pytest.mark.parametrize("model", ["E4440A", "E4407B"])


@both
@pytest.mark.parametrize("trait", ["no-preamp", "other-mode"])
def test_units_that_differ(attach, model, trait):
    analyser, _ = attach(model, traits=[trait])
    assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)


@both
@pytest.mark.parametrize("header", ["CORR:CSET3", "DISP:WIND:TRAC:Y:RLEV:OFFS", "POW:RF:GAIN", "SWE:TYPE"])
def test_a_unit_may_lack_an_unconfirmed_command(serve, model, header):
    def lacking(line, forward):
        return forward("NO:SUCH" if line.startswith(header) else line)

    with tampered(serve(model).addresses["it"], lacking) as address, connect(address) as analyser:
        assert analyser.sweep(CARRIER).levels_dbm.max() == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize(
    ("ignored", "cause"),
    [
        ("AVER:TYPE RMS", "AVER:TYPE RMS reads back as VID"),
        ("CORR:OFFS:MAGN 0", "CORR:OFFS:MAGN 0 reads back"),
        ("CORR:CSET3 OFF", "did not take a setting: CORR:CSET3"),
        ("INST:SEL SA", "stays in the mode PNOISE"),
    ],
)
def test_a_command_that_is_silently_ignored_gives_no_level(serve, ignored, cause):
    bench = serve("E4407B", offset_db=-3, transducer_db=-4, traits=["other-mode"])
    with (
        tampered(bench.addresses["it"], lambda line, forward: None if line == ignored else forward(line)) as address,
        connect(address) as analyser,
        pytest.raises(CommandError, match=cause),
    ):
        analyser.sweep(replace(CARRIER, detector="rms"))


def test_an_esa_too_old_for_an_rms_detector_is_refused():
    with (
        peer(lambda *_: None, b"Hewlett-Packard, E4402B, US00000001, A.07.05\n") as address,
        connect(address) as analyser,
        pytest.raises(CommandError, match=r"needs A\.08\.00"),
    ):
        analyser.sweep(CARRIER)


@pytest.mark.parametrize(("traits", "points"), [([], 201), (["fast-sweeps"], 8192)])
def test_a_short_esa_sweep_has_the_points_that_the_unit_can_take(attach, traits, points):
    esa, _ = attach("E4407B", traits=traits)
    short = esa.sweep(replace(CARRIER, span_hz=0, time_s=2e-3, points=10001)).sweep
    assert (short.time_s, short.points) == (pytest.approx(2e-3), points)
    across = esa.sweep(replace(CARRIER, points=8001)).sweep
    assert (across.time_s, across.points) == (pytest.approx(0.08), 8001)


@both
def test_a_second_screenshot_replaces_the_first(attach, model):
    analyser, bench = attach(model)
    analyser.sweep(CARRIER)
    first = analyser.screenshot()
    bench.key(None)
    analyser.sweep(CARRIER)
    assert analyser.screenshot() != first
