"""A sample of the tables that tests/benchmarks/audit.py measures the audit on."""

import pytest

import rfmeas
from support.exhibits import kinds_of, right_exhibit, wrong_exhibit
from support.exhibits_layouts import LAYOUTS
from support.sampling import sized


@pytest.mark.parametrize("layout", LAYOUTS)
def test_right_tables_raise_nothing(layout, tmp_path):
    for seed in range(sized(3, 6)):
        exhibit = right_exhibit(layout, seed)
        audit = rfmeas.audit(exhibit.write(tmp_path / "table.csv"))
        assert audit.slips == (), exhibit
        assert audit.checked > 0, exhibit


def test_a_planted_slip_is_named_alone_in_95_percent_of_tables(tmp_path):
    stride, slips = sized(2, 1), [(layout, kind) for layout in LAYOUTS for kind in kinds_of(layout)]
    drawn = [wrong_exhibit(layout, kind, 0) for layout, kind in slips[::stride]]
    exhibits = [each for each in drawn if each]
    missed = [
        each
        for each in exhibits
        if {slip.cell for slip in rfmeas.audit(each.write(tmp_path / "table.csv")).slips} != each.planted
    ]
    assert len(exhibits) > 200 / stride
    assert len(missed) <= 0.05 * len(exhibits), missed
