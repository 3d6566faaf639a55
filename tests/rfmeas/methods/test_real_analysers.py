"""Runs on analysers that clip, round, couple and refuse their settings. The truth is the scene's own power."""

import math
import tomllib
from dataclasses import replace

import pytest

import rfmeas
from rfmeas.files.inputs import InputFile
from rfmeas.files.scene import read_scene
from rfmeas_sims import SimulatedBench
from support.files import codes, rig, write
from support.peers import tampered

AT_915 = {"frequency": "915 MHz"}
PULSED = {"on_time": "320 us", "period": "1 ms"}
WIDE = {"bandwidth": "8 MHz"}


def bench_for(folder, model, input_dbm, signal=None, source=None, **more):
    """A device behind 10.3 dB that gives this level at the analyser."""
    source = AT_915 | {"test_duty": "measure"} | (source or {})
    on_air = {"frequency": source["frequency"], "power": f"{input_dbm + 10.3} dBm"} | (signal or {})
    return rig(folder, model, source=source, on_air=[on_air], **more)


def input_dbm(result):
    return result.levels[0].measured_dbm - 10.3


def run(files, bends=(), traits=()):
    """Run with each command's number changed on its way. A bend that gives None has the value refused with -222."""
    refusals = []

    def change(line, forward):
        header, _, value = line.partition(" ")
        if line == "SYST:ERR?" and refusals:
            return refusals.pop()
        if header not in bends:
            return forward(line)
        if (bent := bends[header](float(value))) is None:
            return refusals.append(b'-222,"Data out of range"\n')
        return forward(f"{header} {bent}")

    scene = read_scene(InputFile.read(files.scene)).simulated
    scene = replace(scene, instruments={"main": replace(scene.instruments["main"], traits=traits)})
    with SimulatedBench(scene) as simulators, tampered(simulators.addresses["main"], change) as address:
        bench = tomllib.loads(files.bench.read_text()) | {"instrument": {"main": {"address": address}}}
        with rfmeas.Station(write(files.bench, bench), set_device=lambda on: simulators.key(on and 0)) as station:
            return station.measure(files.device)


def top(most):
    return lambda value: min(value, most)


def refused_above(most):
    return lambda value: value if value <= most else None


def down_to(step):
    return lambda value: step * (value // step)


def decade_below(value):
    return 10 ** math.floor(math.log10(value) + 1e-9)


@pytest.mark.parametrize(
    ("model", "traits", "level_dbm"),
    [
        ("SSA3021X", [], -40),
        ("SSA3021X", [], 15),
        ("SSA3021X", ["attenuator-31db"], 8),
        ("SSA3021X", ["user-preset"], -5),
        ("N9010A", [], 21),
        ("FSV", ["no-preamp-200"], -5),
        ("FSW", ["always-auto-sweep"], -5),
    ],
)
def test_a_unit_with_its_own_limits_reads_the_level(tmp_path, model, traits, level_dbm):
    result = run(bench_for(tmp_path, model, level_dbm), traits=traits)
    assert input_dbm(result) == pytest.approx(level_dbm, abs=0.15)


@pytest.mark.parametrize(("model", "traits", "level_dbm"), [("N9010A", [], 25), ("SSA3021X", ["attenuator-31db"], 14)])
def test_a_level_above_the_highest_reference_is_refused_as_that(tmp_path, model, traits, level_dbm):
    with pytest.raises(rfmeas.StationError, match=r"above the highest reference level .* (23|11) dBm"):
        run(bench_for(tmp_path, model, level_dbm), traits=traits)


X_REFERENCE = "DISP:WIND:TRAC:Y:RLEV"
BENT = {
    "top attenuation": ("N9020A", {"POW:ATT": top(24)}),
    "steps rounded down": ("N9020A", {"POW:ATT": down_to(14)}),
    "steps rounded up": ("DSA815", {"POW:ATT": lambda value: 15 * math.ceil(value / 15)}),
    "least attenuation": ("FSV", {"INP:ATT": lambda value: max(value, 35)}),
    "top reference": ("N9020A", {X_REFERENCE: top(8)}),
    "refused levels": ("FSV", {"INP:ATT": refused_above(25), X_REFERENCE: refused_above(10)}),
    "few points": ("N9020A", {"SWE:POIN": top(401)}),
    "more points": ("FSV", {"SWE:POIN": lambda value: 500 * math.ceil(value / 500) + 1}),
    "narrow filters": ("N9020A", {"BAND": top(1e6), "BAND:VID": top(1e6)}),
    "coarse filters": ("FSV", {"BAND": decade_below}),
    "refused filters": ("FSV", {"BAND": refused_above(1e6)}),
    "no short sweeps": ("N9020A", {"SWE:TIME": lambda value: max(value, 0.016)}),
    "coarse times": ("FSV", {"SWE:TIME": lambda value: 2 ** math.floor(math.log2(value))}),
    "coarse spans": ("N9020A", {"FREQ:SPAN": lambda value: 1.15 * value}),
}


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("signal", [PULSED, WIDE], ids=["pulsed", "wide"])
@pytest.mark.parametrize("name", BENT)
def test_any_clipping_that_leaves_the_sweep_valid_leaves_the_level_right(tmp_path, name, signal):
    model, bends = BENT[name]
    assert input_dbm(run(bench_for(tmp_path, model, 5, signal=signal), bends)) == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("signal", [{}, {"bandwidth": "40 MHz"}], ids=["carrier", "wide"])
@pytest.mark.parametrize("model", ["DSA815", "N9020A"])
def test_an_attenuator_that_ends_too_soon_lets_no_compressed_level_pass(tmp_path, model, signal):
    with pytest.raises(rfmeas.StationError, match="overloaded even with 12 dB"):
        run(bench_for(tmp_path, model, 12, signal=signal), {"POW:ATT": top(12)})


@pytest.mark.parametrize(
    ("bends", "cause"),
    [({"BAND:VID": top(1e4)}, "keeps its video filter at 10000 Hz"), ({"SWE:TIME": top(0.01)}, "reads back as 0.01 s")],
)
def test_clipping_that_spoils_the_sweep_is_refused_with_its_cause(tmp_path, bends, cause):
    with pytest.raises(rfmeas.StationError, match=cause):
        run(bench_for(tmp_path, "N9020A", -5), bends)


def test_a_channel_near_the_end_of_the_range_is_measured(tmp_path):
    files = bench_for(tmp_path, "DSA815", -5, signal=WIDE, source={"frequency": "1488 MHz"})
    assert input_dbm(files.run()) == pytest.approx(-5, abs=0.2)


def test_a_peak_filter_that_the_unit_lacks_is_replaced_by_one_that_it_has(tmp_path):
    files = bench_for(tmp_path, "FSV", -5, signal={"bandwidth": "2 MHz"}, path={"method": "peak"})
    result = run(files, {"BAND": refused_above(5e6)})
    assert input_dbm(result) == pytest.approx(-5, abs=0.3)
    assert "narrow-rbw" in codes(result)


@pytest.mark.parametrize(("bandwidth", "wide"), [("0.3 MHz", False), ("1.03 MHz", False), ("2 MHz", True)])
def test_a_wide_filter_that_reads_low_does_not_lower_the_peak(tmp_path, bandwidth, wide):
    files = bench_for(tmp_path, "N9010A", -5, {"bandwidth": bandwidth}, path={"method": "peak"})
    result = run(files, traits=["wide-rbw-low"])
    assert input_dbm(result) == pytest.approx(-5, abs=0.2)
    assert ("unspecified-accuracy" in codes(result)) == wide


@pytest.mark.parametrize(("frequency", "warned"), [("6.78 MHz", True), ("10.2 MHz", False)])
def test_an_ac_coupled_input_warns_below_its_range(tmp_path, frequency, warned):
    result = run(bench_for(tmp_path, "N9020A", -5, source={"frequency": frequency}), traits=["ac-coupled"])
    assert input_dbm(result) == pytest.approx(-5, abs=0.15)
    assert ("unspecified-accuracy" in codes(result)) == warned
