"""Every column and note of a correction table is accounted for. The tables are synthetic, and their sums done by hand."""

import random
import re
import tomllib
from pathlib import Path

import pytest

import rfmeas
from rfmeas import InputError
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.inputs import InputFile
from rfmeas.model.corrections import Loss


def table(headings, low, high=None, above="", below=""):
    return f"{above}\nFrequency (MHz),{headings}\n2000,{low}\n3000,{high or low}\n{below}\n"


def read(content, kind="loss", named_as_loss=False, **keys):
    entry = Loss(**{"file": "path.csv"} | keys)
    return read_correction(InputFile(Path("path.csv"), content.encode()), kind, entry, named_as_loss)


def refusal(content, kind="loss", **keys):
    with pytest.raises(InputError) as raised:
        read(content, kind, **keys)
    return str(raised.value)


@pytest.mark.parametrize(
    ("content", "letter"),
    [
        (table("Cable loss (dB),Pad (dB),Total (dB)", "0.5,10,10.5"), "D"),
        (table("Total (dB),Cable loss (dB),Pad (dB)", "10.5,0.5,10"), "B"),
        (table("Cable loss (dB),Pad (dB),Yhteensä (dB)", "0.5,10,10.5", "0.7,10,10.7"), "D"),
        (table("线缆损耗 (dB),衰减器 (dB),合计 (dB)", "0.5,10,10.5"), "D"),
        (table("Cable (dB),Pad (dB),Total (dB)", "0.54,9.98,10.5"), "D"),
        (table("Cable S21 (dB),Pad (dB),Total loss (dB)", "-0.5,10,10.5"), "D"),
        (table("Cable 1,Cable 2,Subtotal,Pad,Total", "0.2,0.3,0.5,10,10.5"), "F"),
        (table("Nominal (dB),Deviation (dB),Measured (dB)", "10,0.5,10.5"), "D"),
        (table("S21 (dB),Insertion loss (dB)", "-10.5,10.5"), "C"),
        (table("S11(DB),S21(DB),S21(DEG),S12(DB),S22(DB)", "-30,-10.5,77,-10.48,-28"), "C"),
        (table("Loss (dB),U (dB),VSWR,Phase (°),Temp (°C),Cable length (m),Limit (dB)", "10.5,0.2,1.1,9,23,2,12"), "B"),
        (table("Loss (dB),Frequency (GHz),Remark", "10.5,2,ok", "10.5,3,with 10 dB pad"), "B"),
        (table("S21 (dB),S21 (linear)", "-10.5,0.2985"), "B"),
        (table("Reference (dB),Reading (dB),Loss (dB)", "-0.5,-11,10.5"), "D"),
        (table("Cable ID,Attenuation S21 (dB)", "17,10.5"), "C"),
        (table("Loss spec (dB)", "10.5"), "B"),
        (table("In (dBm),Out (dBm),Loss (dB)", "0,-10.5,10.5"), "D"),
        (table("Loss (dB/m),Length (m),Total loss (dB)", "1.05,10,10.5"), "D"),
        (table("AF (dB/m),Cable loss (dB),Preamp gain (dB),Total (dB)", "28,10.5,30,8.5"), "C"),
        (table("Loss (dB)", "10.5", above="10 dB attenuator, return loss 25 dB", below="Uncertainty: 0.3 dB"), "B"),
    ],
)
def test_the_whole_loss_is_found_and_named(content, letter):
    found = read(content)
    assert found.at(2000) == 10.5
    assert found.column.startswith(f'column {letter} "')


@pytest.mark.parametrize(
    ("headings", "figures", "worst_db"),
    [
        ("Cable loss (dB),Splitter (dB)", "0.5,6", 6.5),
        ("Cable loss (dB),Correction factor (dB)", "0.5,10.5", 11),
        ("Nominal (dB),Attenuation deviation (dB)", "10,0.2", 10.2),
        ("Cable 1 loss (dB),Cable 2 loss (dB)", "2,2", 4),
        ("Pad 1 (dB),Pad 2 (dB),Pad 3 (dB)", "3,3,6", 12),
        ("A1 (dB),A2 (dB),A3 (dB)", "3,3,6", 12),
        ("Cable loss (dB),Pad (dB),Total (dB)", "1,10,10", 21),
        ("Total loss (dB),External (dB)", "12,10", 22),
        ("Loss (dB),Vaimennin", "0.5,10", 10.5),
        ("Loss (dB),Pad S21 (dB)", "0.5,-10", 10.5),
        ("Loss (dB),Attenuator spec (dB)", "0.5,10", 10.5),
        ("Loss (dB),Temperature correction (dB)", "0.5,0.3", 0.8),
        ("Loss (dB),Tolerance (dB)", "0.5,10", 10.5),
    ],
)
def test_a_doubt_is_refused_and_its_advice_gives_the_highest_loss(headings, figures, worst_db):
    content = table(headings, figures)
    message = refusal(content)
    assert "cell C3" in message
    entries = tomllib.loads(re.search(r"loss = \[.*\]", message)[0])["loss"]
    assert sum(read(content, **entry).at(2437) for entry in entries) == pytest.approx(worst_db)


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        (table("Loss (dB),Pad (dB)", "0.5,", "0.5,10"), "loss", "cell C4"),
        (table("Loss (dB),Pad", "0.5,10 (nominal)"), "loss", "cell C3"),
        (table("Loss (dB),Total (dB)", "0.5,#REF!"), "loss", "cell C3"),
        (table("Loss (dB),Remark", "0.5,after the 10 dB pad"), "loss", "names 10 dB"),
        (table("Loss (dB)", "0.5", above="Pad (dB),10"), "loss", "names 10 dB"),
        (table("Loss (dB)", "12", below="Excluding the 3 dB splitter"), "loss", "names 3 dB"),
        (table("Loss without 10 dB pad (dB)", "0.5"), "loss", "names 10 dB"),
        (table("Attenuation error (dB)", "0.2"), "loss", "whole part"),
        (table("Loss (dB)", "0.5", above="Attenuation per metre"), "loss", "per metre"),
        (table("Loss (dB)", "0.5", below="All in dB/100 ft"), "loss", "per metre"),
        (table("Loss", "0.5 dB/m"), "loss", "unit of length"),
        (table("每米损耗 (dB)", "0.5"), "loss", "unit of length"),
        (table("Loss (dB/m),Connector loss (dB)", "0.5,0.2"), "loss", "2 columns"),
        (table("Loss (dB),Frequency (MHz),Loss (dB)", "1,4000,2", "1,5000,2"), "loss", "other frequencies"),
        (table("Loss lower limit (dB),Loss upper limit (dB)", "1,2"), "loss", "none of"),
        (table("Reference (dB),Reading (dB),Loss (dB)", "1,3,2", "1,4,3"), "loss", "3 columns"),
        (table("Cable S21 (dB),Pad S21 (dB),Total (dB)", "-1,-10,-11"), "loss", 'stated_as = "transmission"'),
        (table("Level (dBm)", "3"), "loss", "whole part"),
        (table("mag:Trc1_S21", "0.1"), "loss", "whole part"),
        (table("dB", "20", above="Return loss"), "loss", "is not the loss"),
        (table("Loss (dB)", "-3", "3"), "loss", "both signs"),
        (table("天线增益 (dB)", "10"), "antenna factor", "antenna gain"),
        (table("Value (dB)", "10", above="Horn, gain"), "antenna factor", "is not the antenna factor"),
        (table("AF (dBS/m)", "-20"), "antenna factor", "whole part"),
        (table("AF (dB/m),Cable loss (dB)", "28,2"), "antenna factor", "under loss as well"),
        (table("AF H (dB/m),AF V (dB/m)", "28,29"), "antenna factor", 'column = "C"'),
        (table("Gain high (dB),Gain low (dB)", "30,20"), "gain", 'column = "C"'),
        (table("Cable (dB),Pad (dB),Total (dB)", "1,10,11"), "gain", "None is headed as gain"),
        (table("Cable (dB),Pad (dB),Total (dB)", "1,10,11"), "antenna factor", "None is headed"),
        (table("Cable (dB)", "2"), "gain", "is of loss"),
        (table("Loss (dB),Pad S21 (dB)", "0.5,10"), "loss", "2 columns"),
        (table("Loss (dB)", "0.5", above="Attenuator,10,dB"), "loss", "names 10 dB"),
        (table("Loss (dB)", "10"), "gain", "belongs under loss"),
        ("Frequency (MHz),Loss (dB)\n1000,1\n#REF!,9\n3000,2\n", "loss", "cell A3"),
        ("1000000,24\n1000000000,10\n", "gain", r"Frequency \(Hz\)"),
        ("Frequency (MHz),Loss (dB)\n0,0.1\n6000000000,9\n", "loss", "frequencies' unit"),
    ],
)
def test_what_is_not_understood_is_refused(content, kind, message):
    assert re.search(message, refusal(content, kind))


def test_one_file_serves_a_whole_radiated_path():
    content = table("AF (dB/m),Gain (dBi),Cable loss (dB),Preamp gain (dB),Total (dB)", "28,8.2,2,25,5")
    assert [read(content, kind, True).at(2437) for kind in ("antenna factor", "loss", "gain")] == [28, 2, 25]


def test_the_entry_settles_a_column_and_a_sign():
    content = table("Port 1 (dB),Port 2 (dB),S11 (dB)", "1,-2,20")
    assert read(content, column="b").at(2437) == read(content, column="port 1 (dB)").at(2437) == 1
    assert 'stated_as = "transmission"' in refusal(content, column="C")
    assert read(content, column="C", stated_as="transmission").at(2437) == 2
    assert "negative" in refusal(content, column="B", stated_as="transmission")
    assert "whole part" in refusal(content, column="D")
    assert "fits none" in refusal(content, column="E")


def test_a_path_in_random_columns_is_read_whole_or_refused():
    draw = random.Random(1)
    names = ["Cable loss (dB)", "Pad (dB)", "Attenuation (dB)", "Splitter", "Xyz (dB)", "Qq", "损耗 (dB)"]
    harmless = [("Uncertainty (dB)", 0.2), ("S11 (dB)", -25), ("Phase (deg)", 40)]
    for _ in range(300):
        columns = [(name, round(draw.uniform(0.3, 20), 2)) for name in draw.sample(names, draw.randint(1, 3))]
        whole_db = round(sum(figure for _, figure in columns), 2)
        plain = len(columns) == 1
        total = draw.choice([None, "Total (dB)", "Zz (dB)"])
        columns += [(total, whole_db)] * bool(total) + draw.sample(harmless, draw.randint(0, 3))
        draw.shuffle(columns)
        content = table(*(",".join(map(str, each)) for each in zip(*columns, strict=True)))
        try:
            assert read(content).at(2437) == pytest.approx(whole_db)
        except InputError:
            assert total != "Total (dB)"
            assert total or not plain


def test_a_run_uses_the_total_and_names_it(tmp_path):
    files = {
        "device.toml": '[exposure]\ndistance = "20 mm"\n[[source]]\nname = "Wi-Fi"\nfrequency = "2437 MHz"\n'
        'gain = "2 dBi"\nmeasure = "conducted"\ntest_duty = "100 %"\ntolerance = "1 dB"\n',
        "bench.toml": '[instrument.meter]\naddress = "TCPIP::127.0.0.1::5025::SOCKET"\n'
        '[conducted]\ninstrument = "meter"\nloss = "path.csv"\n',
        "scene.toml": '[[transmitter]]\nfrequency = "2437 MHz"\npower = "20 dBm"\n[instrument.meter]\nmodel = "N1914A"\n'
        'loss = [{ file = "path.csv", column = "B" }, { file = "path.csv", column = "C" }]\n',
        "path.csv": table("Cable loss (dB),Pad (dB),Total (dB)", "0.5,10,10.5"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    result = rfmeas.run(tmp_path / "device.toml", tmp_path / "bench.toml", sim=tmp_path / "scene.toml")
    assert not result.passed
    (level,) = result.levels
    assert level.measured_dbm == pytest.approx(20, abs=0.2)
    assert 'path loss (path.csv, column D "Total (dB)")' in [step.name for step in level.measurements[0].steps]
