"""Network analyser and cable files. Those typed here are synthetic, after the layouts of the real samples."""

from pathlib import Path

import pytest

from rfmeas import InputError
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.inputs import InputFile
from rfmeas.model.corrections import Loss

BLOCK = "! DATA Freq,{}\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1000000000,{}\n2000000000,{}\nEND\n"
REFLECTION = "! FILETYPE CSV\n! SERIAL MY1\n" + BLOCK.format("S11", -30, -25)
FIELDFOX = REFLECTION + BLOCK.format("S21", -1.5, -2.5)
SECTION = "Frequency[MHz],Level[dB]\n1000,1.5\n2000,2.5\n"
ANRITSU = f"[Header]\nVersion,1.1.0.1\nName,Cable\n\n[Tx]\n{SECTION}\n[Rx]\n{SECTION}"
UNEQUAL = ANRITSU.removesuffix("2.5\n") + "3.5\n"
MPYLAB = "# cable\nFUNIT: GHz\nUNIT: dB\n1 -1.5 -1.6 -1.4\n2 -2.5 -2.6 -2.4\n"
POSITIVE = "FUNIT: MHz\nUNIT: dB\n1000 1.5\n2000 2.5\n"


def read(content, kind="loss", **keys):
    return read_correction(InputFile(Path("cable.txt"), content.encode()), kind, Loss(file="cable.txt", **keys))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (FIELDFOX, {}),
        (FIELDFOX + BLOCK.format("S12", -1.52, -2.49), {}),
        (REFLECTION + BLOCK.format("S22,S21", "-20,-1.5", "-20,-2.5"), {}),
        (FIELDFOX + BLOCK.format("S12", -9, -9), {"column": "S21"}),
        (ANRITSU, {}),
        (UNEQUAL, {"column": "Tx"}),
        (MPYLAB, {}),
        ("FUNIT: MHz\nUNIT: dB\n1000 [-1.5, 9] [-1.6, 8] [-1.4, 10]\n2000 [-2.5, 9] [-2.6, 8] [-2.4, 10]\n", {}),
        (POSITIVE, {"stated_as": "loss"}),
        ("# Version 1.00\n#\nfreq[Hz];db:Trc1_S31;ang:Trc1_S31;\n1E+009;-1.5;20;\n2E+009;-2.5;-70;\n", {}),
        ("!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n1e9,-1.5,20\n2e9,-2.5,-70\nEND\n", {}),
    ],
)
def test_each_form_of_one_cable(content, keys):
    table = read(content, **keys)
    assert (table.at(1500), table.serial) == (2, None)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (REFLECTION, {}, "whole part"),
        (FIELDFOX.removesuffix("END\n"), {}, "cut short"),
        (FIELDFOX.replace("UNIT dB", "UNIT dBm"), {}, "needs a trace of S21"),
        (FIELDFOX + BLOCK.format("S12", -9, -9), {}, "2 columns"),
        (UNEQUAL, {}, 'column = "Rx" has the higher loss'),
        (POSITIVE, {}, 'stated_as = "loss"'),
        (MPYLAB.replace("-1.6", "10").replace("-1.4", "11"), {}, "not bounds"),
        (MPYLAB.replace("UNIT: dB", "UNIT: dB/m"), {}, "antenna factor"),
        (MPYLAB, {"column": "C"}, "take out column"),
        ("# GHz S DB R 50\n1 0 0 -1 0 -1 0 0 0\n", {"stated_as": "loss"}, "take out stated_as"),
    ],
)
def test_what_cannot_be_trusted_is_refused(content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **keys)


@pytest.mark.parametrize(
    ("name", "kind", "points", "at_2440_mhz"),
    [
        ("keysight_n9918a_cable.csv", "loss", 1001, 0.08823),
        ("anritsu_cable.cbl", "loss", 282, 0.72),
        ("rs_vna_coupler_s31.csv", "loss", 81, 40.46616),
        ("mpylab_hf906_af.dat", "antenna factor", 35, 28.456),
    ],
)
def test_the_real_files(samples, name, kind, points, at_2440_mhz):
    table = read_correction(InputFile.read(samples / name), kind)
    assert (len(table.values_db), table.at(2440)) == (points, pytest.approx(at_2440_mhz, abs=1e-5))


@pytest.mark.parametrize("kind", ["loss", "gain", "antenna factor"])
@pytest.mark.parametrize("name", ["keysight_n9912a_fieldfox_wifi.csv", "rs_fsh8.csv", "rs_fph_field.csv"])
def test_a_spectrum_is_no_correction(samples, name, kind):
    with pytest.raises(InputError):
        read_correction(InputFile.read(samples / name), kind)
