"""The PSA and ESA, against replies recorded from real units and their guides."""

import io
from contextlib import closing

import numpy as np
import pytest
from PIL import Image
from pytest import approx

both = pytest.mark.parametrize("model", ["E4440A", "E4407B"])
TUNED = ("INIT:CONT OFF", "FREQ:CENT 1GHZ;SPAN 10MHZ", "BAND 1MHZ", "DET POS")


def test_the_forms_of_a_real_psas_replies(start):
    psa = start("E4440A").set(":SENS:BWID:RES 10KHZ", ":FREQ:STAR 6GHZ")
    replies = {
        ":FORM?": "ASC,+8",
        ":INST:SEL?": "SA",
        ":SENS:BWID:RES?": "+1.00000000E+004",
        ":SENS:FREQ:STAR?": "+6.0000000000000000E+009",
        ":UNIT:POW?": "DBM",
        ":TRACe1:MODE?": "WRIT",
        ":INIT:CONT?": "1",
        ":SYST:ERR?": '+0,"No error"',
    }
    assert {query: psa.query(query) for query in replies} == replies


def test_the_identity_has_blanks(start):
    assert start("E4407B").query("*IDN?").startswith("Hewlett-Packard, E4407B, SG00000009, A.14.01")


@both
def test_commands_of_the_x_series_are_refused_and_their_queries_silent(start, model):
    analyser = start(model)
    for message in ("DET:TRAC1 POS", "TRAC1:TYPE WRIT", "CORR:SA:GAIN 0", "BAND:TYPE DB3", "BAND:TYPE?", "INP:COUP?"):
        analyser.write(message)
        assert analyser.errors() == [-113], message


@pytest.mark.parametrize(
    ("model", "setting", "taken"),
    [
        ("E4440A", "SWE:POIN 30001", 8192),
        ("E4440A", "SWE:POIN 2", 101),
        ("E4440A", "FREQ:SPAN 0;:SWE:POIN 2", 2),
        ("E4407B", "FREQ:SPAN 0;:SWE:POIN 2", 101),
        ("E4440A", "POW:ATT 13", 14),
        ("E4407B", "POW:ATT 13", 15),
        ("E4440A", "BAND 200KHZ", 200e3),
        ("E4407B", "BAND 200KHZ", 300e3),
        ("E4407B", "BAND 100", 1e3),
        ("E4407B", "BAND 8MHZ", 5e6),
        ("E4407B", "FREQ:SPAN 0;:SWE:POIN 1001;:SWE:TIME 1MS", 0.01),
        ("E4440A", "POW:ATT 20;:DISP:WIND:TRAC:Y:RLEV 25", 10),
    ],
)
def test_settings_are_clipped_rounded_and_coupled(start, model, setting, taken):
    assert start(model).set(setting).number(setting.split(";")[-1].split()[0] + "?") == approx(taken)


@both
def test_the_average_detector_reads_noise_low_unless_it_averages_power(start, model):
    analyser = start(model, frequency_hz=2e9).set(*TUNED, "FREQ:SPAN 0", "SWE:TIME 1", "DET AVER")
    logarithmic_dbm = analyser.sweep().mean()
    assert analyser.set("DET RMS").query("DET?;:AVER:TYPE?") == "AVER;RMS"
    assert analyser.sweep().mean() - logarithmic_dbm == approx(2.51, abs=0.05)


@both
def test_external_gain_and_each_correction_outlive_a_reset(start, model):
    analyser = start(model, power_dbm=-20, path={"offset_db": 3.0, "transducer_db": [(1e6, 8.0), (2e9, 8.0)]})
    analyser.set("*RST", *TUNED)
    levels_dbm = [analyser.sweep().max()]
    for message in ("CORR:OFFS:MAGN 0", *(f"CORR:CSET{number} OFF" for number in range(1, 5))):
        levels_dbm.append(analyser.set(message).sweep().max())
    assert levels_dbm == approx([-9, -12, -14, -16, -18, -20], abs=0.1)


@both
def test_compression_shows_only_in_the_level(start, model):
    analyser = start(model, power_dbm=15).set(*TUNED, "POW:ATT 10")
    assert analyser.sweep().max() < 12
    assert (analyser.number("STAT:QUES:COND?"), analyser.errors()) == (0, [])


def test_a_screenshot_is_a_gif_that_overwrites_no_file(start):
    psa = start("E4440A").set(*TUNED, "INIT", "MMEM:STOR:SCR 'R:X.GIF'")
    picture = Image.open(io.BytesIO(psa.block("MMEM:DATA? 'R:X.GIF'")))
    assert (picture.format, np.unique(picture).size) == ("GIF", 3)
    psa.write("MMEM:STOR:SCR 'R:X.GIF'")
    assert psa.errors() == [-257]
    assert "X.GIF" in psa.query("MMEM:CAT? 'R:'")
    psa.set("MMEM:DEL 'R:X.GIF'", "MMEM:STOR:SCR 'R:X.GIF'")


def test_pymeasure_reads_the_esa(serve):
    from pymeasure.instruments.agilent import AgilentE4408B

    address = serve("E4407B", power_dbm=-12.5).addresses["it"]
    esa = AgilentE4408B(address, visa_library="@py", read_termination="\n", write_termination="\n")
    with closing(esa.adapter):
        esa.start_frequency, esa.stop_frequency, esa.frequency_points = 995e6, 1005e6, 201
        levels_dbm = esa.trace()
        assert (len(levels_dbm), levels_dbm.argmax(), levels_dbm.max()) == (201, 100, approx(-12.5, abs=0.1))
        assert esa.ask("SYST:ERR?") == '+0,"No error"'
