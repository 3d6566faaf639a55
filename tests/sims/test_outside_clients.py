"""Other people's drivers, unmodified, read the scene's level. They are imported late because they are slow."""

import importlib
import importlib.metadata
import importlib.util
import sys
from contextlib import closing

import numpy as np
import pytest
import pyvisa
from pytest import approx

LEVEL_DBM = -12.5


@pytest.fixture
def address(serve):
    return lambda model: serve(model, power_dbm=LEVEL_DBM).addresses["it"]


def rs_instrument(address):
    from RsInstrument import RsInstrument

    return closing(RsInstrument(address, True, False, "SelectVisa='socketio'"))


def test_rsinstrument_reads_the_nrp_sensor(address):
    with rs_instrument(address("NRP18S")) as sensor:
        sensor.reset()
        for command in ("INIT:CONT OFF", 'SENS:FUNC "POW:AVG"', "SENS:FREQ 1e9", "SENS:AVER:COUN:AUTO OFF"):
            sensor.write_str(command)
        sensor.write_with_opc("INIT:IMM")
        assert 10 * np.log10(sensor.query_float("FETCH?")) + 30 == approx(LEVEL_DBM, abs=0.02)


def test_rsinstrument_reads_the_fsw_and_sees_its_errors(address):
    from RsInstrument import StatusException

    with rs_instrument(address("FSW")) as analyser:
        analyser.reset()
        for command in ("INIT:CONT OFF", "FREQ:CENT 1 GHz", "FREQ:SPAN 10 MHz", "BAND 100 kHz"):
            analyser.write_str(command)
        analyser.write_with_opc("INIT")
        for data_format in ("ASC", "REAL,32"):
            trace = analyser.query_bin_or_ascii_float_list(f"FORM {data_format};:TRAC? TRACE1")
            assert (len(trace), max(trace)) == (1001, approx(LEVEL_DBM, abs=0.02))
        with pytest.raises(StatusException, match="-222"):
            analyser.write_str("INP:ATT 99")


def test_pymeasure_reads_the_fsw(address):
    from pymeasure.instruments.rohdeschwarz.fsseries import FSW

    analyser = FSW(address("FSW"), visa_library="@py", read_termination="\n", write_termination="\n")
    with closing(analyser.adapter):
        analyser.freq_center, analyser.freq_span, analyser.res_bandwidth = 1.001e9, 10e6, "AUTO"
        analyser.continuous_sweep_enabled = False
        analyser.single_sweep()
        frequencies_hz, levels_dbm = analyser.read_trace()
        assert frequencies_hz[np.argmax(levels_dbm)] == approx(1e9, abs=1e4)
        marker = analyser.create_marker()
        marker.to_peak()
        assert [levels_dbm.max(), marker.y] == approx([LEVEL_DBM] * 2, abs=0.02)
        assert analyser.check_errors() == []


def test_qcodes_reads_the_x_series(address):
    from qcodes.instrument_drivers.Keysight import KeysightN9030B

    with closing(KeysightN9030B("analyser", address("N9020A"), visalib="@py")) as analyser:
        analyser.sa.setup_swept_sa_sweep(995e6, 1005e6, 501)
        levels_dbm = analyser.sa.trace()
        assert levels_dbm.max() == approx(LEVEL_DBM, abs=0.02)
        assert analyser.sa.freq_axis()[np.argmax(levels_dbm)] == approx(1e9, abs=2e4)
        assert analyser.ask("SYST:ERR?") == '+0,"No error"'


@pytest.fixture
def labtoolkit(monkeypatch):
    """Gives one of its classes. Its wheel installs the package as `src`, and it loads only under its own name."""
    start = importlib.metadata.distribution("labtoolkit").locate_file("src/__init__.py")
    spec = importlib.util.spec_from_file_location("labtoolkit", start)
    monkeypatch.setitem(sys.modules, "labtoolkit", importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules["labtoolkit"])
    return lambda kind, name: getattr(importlib.import_module(f"labtoolkit.{kind}.{name}"), name)


def test_labtoolkit_reads_the_older_meter_with_a_factor_from_the_label(serve, labtoolkit):
    bench = serve("E4419B", power_dbm=LEVEL_DBM, path={"traits": ["8480-sensor"]})
    with pyvisa.ResourceManager("@py").open_resource(bench.addresses["it"]) as resource:
        meter = labtoolkit("PowerMeter", "AgilentE4418B")(resource)
        meter.frequency, meter.units, meter.rcfactor = 1e9, "DBM", 99
        # It only fetches, as from a meter that runs free.
        meter.write("INIT:CONT ON")
        assert meter.amplitude == approx(LEVEL_DBM + 10 * np.log10(0.93), abs=0.03)
        meter.calfactor = 93
        assert (meter.amplitude, meter.calfactor, meter.rcfactor) == (approx(LEVEL_DBM, abs=0.03), 93, 99)
        assert meter.query("SYST:ERR?") == '+0,"No error"'


@pytest.mark.parametrize("model", ["E4440A", "E4407B"])
def test_labtoolkit_reads_the_psa_and_the_esa(address, labtoolkit, model):
    with pyvisa.ResourceManager("@py").open_resource(address(model)) as resource:
        analyser = labtoolkit("SpectrumAnalyser", "AgilentE44nn")(resource)
        analyser.frequency, analyser.sweep_points, analyser.resolution_bandwidth = [995e6, 1005e6], 201, 100e3
        analyser.detector, analyser.trace_type, analyser.external_gain = "Positive Peak", "Clear Write", 0
        levels_dbm = analyser.trace_data
        assert (len(levels_dbm), levels_dbm.argmax(), levels_dbm.max()) == (201, 100, approx(LEVEL_DBM, abs=0.1))
        assert (analyser.select, analyser.detector, analyser.unit_power) == ("SA", "Positive Peak", "dBm")
        assert analyser.query("SYST:ERR?") == '+0,"No error"'


def test_labtoolkit_raises_and_turns_the_mast_of_the_2090(serve, labtoolkit):
    bench = serve("2090")
    with pyvisa.ResourceManager("@py").open_resource(bench.addresses["it.mast"]) as resource:
        mast = labtoolkit("Positioner", "ETS2090")(resource)
        assert (mast.limit_lower, mast.limit_upper, mast.polarization) == (100, 400, "Horiz")
        mast.target, mast.polarization = 150, "Vert"
        mast.target_seek()
        assert [mast.moving() for _ in range(4)] == [True, True, True, False]
        assert (mast.position, mast.polarization) == (approx(150, abs=0.25), "Vert")
    assert (bench.world.stance.height_m, bench.world.stance.polarisation) == (approx(1.5, abs=0.002), "vertical")
