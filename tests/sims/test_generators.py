"""A generator is judged by what a meter on its cable reads."""

from contextlib import ExitStack, closing

import pytest
from pytest import approx

from rfmeas_sims import Fault, Placement, Scene, SimulatedBench
from support.scenes import GENERATORS

LOSS_DB = 7.0
ON = ("SOUR:FREQ:CW 1e9", "SOUR:POW:LEV:IMM:AMPL -10", "OUTP:STAT ON")


@pytest.fixture
def cabled(connect):
    """Gives a generator, and a function that reads the level at its connector."""
    with ExitStack() as stack:

        def cabled(model, **placement):
            instruments = {
                "it": Placement(model=model, **placement),
                "meter": Placement(model="N1914A", loss_db=LOSS_DB),
            }
            bench = stack.enter_context(SimulatedBench(Scene(transmitters=[], instruments=instruments)))
            meter = connect(bench, "meter")
            return connect(bench), lambda hz=1e9: meter.number(f"FREQ {hz};:READ?") + LOSS_DB

        yield cabled


def test_the_identities(cabled):
    smb = "Rohde&Schwarz,SMB100A,1406.6000k02/100011,3.1.19.15-3.20.390.24 simulated"
    assert cabled("SMB100A")[0].query("*IDN?") == smb
    assert cabled("N5182A")[0].query("*IDN?") == "Agilent Technologies, N5182A, MY00000010, A.01.86 simulated"


@pytest.mark.parametrize("model", GENERATORS)
def test_only_a_difference_of_two_readings_is_right(cabled, model):
    generator, level_dbm = cabled(model)
    errors_db = []
    for hz in (0.4e9, 0.9e9, 1.3e9, 2.4e9):
        generator.set(*ON, f"SOUR:FREQ {hz}")
        generator.bench.world.route("meter", through=False)
        by_path_dbm = level_dbm(hz)
        generator.bench.world.route("meter", through=True)
        assert level_dbm(hz) - by_path_dbm == approx(LOSS_DB, abs=0.02)
        errors_db.append(abs(by_path_dbm + 10))
    assert 0.18 < min(errors_db) < max(errors_db) - 0.1 < 0.52


@pytest.mark.parametrize("model", GENERATORS)
@pytest.mark.parametrize("off", ["OUTP:STAT 0", "*RST"])
def test_the_output_goes_off(cabled, model, off):
    generator, level_dbm = cabled(model, traits=["output-left-on"])
    assert generator.bench.world.transmitting
    generator.set(*ON, off)
    assert level_dbm() < -50
    assert not generator.bench.world.transmitting


@pytest.mark.parametrize("model", GENERATORS)
def test_a_leftover_offset_lowers_the_output_until_a_reset(cabled, model):
    generator, level_dbm = cabled(model, offset_db=6)
    assert generator.set(*ON).number("SOUR:POW?") == -10
    with_offset_dbm = level_dbm()
    generator.set("*RST", *ON)
    assert level_dbm() - with_offset_dbm == approx(6, abs=0.02)


@pytest.mark.parametrize(("model", "switch"), [("SMB100A", "SOUR:MOD:ALL:STAT"), ("N5182A", ":OUTP:MOD:STAT")])
def test_the_master_switch_ends_a_modulation_and_is_on_after_a_reset(cabled, model, switch):
    generator, level_dbm = cabled(model, traits=["pulse-left-on"])
    generator.set(*ON)
    pulsed_dbm = level_dbm()
    generator.set(f"{switch} 0")
    assert level_dbm() - pulsed_dbm == approx(3, abs=0.03)
    assert generator.set("*RST").query(f"{switch}?") == "1"


def test_the_limit_of_the_smb_clips_unseen_and_outlives_a_reset(cabled):
    generator, level_dbm = cabled("SMB100A", traits=["level-limit"])
    generator.set("*RST", *ON)
    assert (generator.number("SOUR:POW?"), generator.number("SOUR:POW:LIM:AMPL?")) == (-10, -25)
    assert level_dbm() == approx(-25, abs=0.62)


def test_the_smb_has_a_level_without_the_offset_and_a_user_correction(cabled):
    generator, level_dbm = cabled("SMB100A", offset_db=6, traits=["user-correction"])
    assert generator.set(*ON, "SOUR:POW:POW -10").number("SOUR:POW?") == -4
    corrected_dbm = level_dbm()
    generator.set("SOUR:CORR:STAT OFF")
    assert (level_dbm(), corrected_dbm - level_dbm()) == (approx(-10, abs=0.62), approx(2, abs=0.02))


def test_the_mxg_clips_what_the_smb_refuses(cabled):
    mxg = cabled("N5182A")[0].set("SOUR:FREQ 7GHZ", "SOUR:POW 40")
    assert (mxg.number("SOUR:FREQ?"), mxg.number("SOUR:POW?")) == (6e9, 17)
    smb = cabled("SMB100A")[0].set(*ON)
    smb.write("SOUR:FREQ 7GHZ;:SOUR:POW 40")
    assert (smb.errors(), smb.number("SOUR:FREQ?"), smb.number("SOUR:POW?")) == ([-222, -222], 1e9, -10)


@pytest.mark.parametrize("model", GENERATORS)
def test_a_refused_command_leaves_the_output_off(cabled, model):
    generator, _ = cabled(model, faults=[Fault("error", command="OUTP")])
    generator.write("OUTP:STAT ON")
    assert generator.errors() == [-300]
    assert not generator.bench.world.transmitting


def test_qcodes_drives_the_mxg(cabled):
    from qcodes.instrument_drivers.Keysight import KeysightN5183B

    client, level_dbm = cabled("N5182A")
    with closing(KeysightN5183B("generator", client.bench.addresses["it"], visalib="@py")) as generator:
        generator.frequency(2.44e9)
        generator.power(-5)
        generator.rf_output(True)
        assert (generator.frequency(), generator.power(), generator.rf_output()) == (2.44e9, -5, True)
        assert level_dbm(2.44e9) == approx(-5, abs=0.62)
    assert client.errors() == []
