"""The polar plot of a search shows the pattern, and not the way that the search took."""

import re

from rfmeas.readings.reading import Sounding
from rfmeas.reports.chart import Series
from rfmeas.reports.exhibit.search import _cut
from rfmeas.reports.polar import polar_svg


def at(azimuth_deg, height_m, level_dbm):
    return Sounding(azimuth_deg=azimuth_deg, height_m=height_m, level_dbm=level_dbm)


def test_an_angle_tried_only_at_a_poor_height_is_no_null():
    turns = [at(angle, height, level) for height, level in ((1, -50), (2.5, -42)) for angle in range(0, 361, 20)]
    top = at(130, 2.4, -40)
    levels_db = dict(zip(*_cut([*turns, at(125, 1.3, -48), at(135, 2.3, -40.5), top], top), strict=True))
    assert levels_db == dict.fromkeys(range(0, 361, 20), -2) | {130: 0, 135: -0.5}


def test_with_no_mast_every_dip_is_real():
    soundings = [at(0, None, -40), at(10, None, -55), at(20, None, -41)]
    assert _cut(soundings, soundings[0]) == ([0, 10, 20], [0, -15, -1])


def test_the_spokes_bear_the_angles_of_the_table():
    def spokes(*angles):
        return re.findall(r">(−?\d+)°<", polar_svg([Series("", angles, [0.0] * len(angles))]))

    assert spokes(-0.2, 360) == [str(each) for each in range(0, 360, 30)]
    assert spokes(-90.2, 90)[:4] == ["−90", "−60", "−30", "0"]
