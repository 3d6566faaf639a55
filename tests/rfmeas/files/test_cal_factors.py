"""A file of a sensor's calibration factors."""

import pytest

import rfmeas
from rfmeas.files.cal_factors import read_factors
from rfmeas.files.inputs import InputFile
from rfmeas.model.cal_factors import CalFactors


def factors_with(folder, row):
    (folder / "sensor.csv").write_text(f"Frequency (GHz),Cal factor (%)\n1,99\n{row}\n3,99\n", encoding="utf-8")
    return read_factors(InputFile(folder / "bench.toml", b""), CalFactors(file="sensor.csv"), "cal_factors")


@pytest.mark.parametrize("cell", ["#REF!", "#N/A", "#DIV/0!", "#NAME?"])
def test_a_failed_formula_is_not_skipped_as_a_comment(tmp_path, cell):
    with pytest.raises(rfmeas.InputError, match="line 3, cell A3"):
        factors_with(tmp_path, f"{cell},90")


def test_a_row_that_is_commented_out_is_skipped(tmp_path):
    assert factors_with(tmp_path, "#2,90").percent_at(2000) == pytest.approx(99)
