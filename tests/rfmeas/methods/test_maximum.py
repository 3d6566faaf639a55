"""The search for the highest field, on closed-form patterns."""

from itertools import pairwise

import pytest

from rfmeas.basics.errors import StationError
from rfmeas.methods.maximum import Heard, Search, Space, Stance, coarse
from rfmeas.methods.steadiness import drift_findings, witness
from rfmeas_sims.antenna import Lobe
from support.patterns import BOUND_DB, POLARISATIONS, gain_db, highest_db, lobes_of, searched, space_of

TABLE = Space(2402.0, 3.0, (0.0, 360.0))


# Seed 50 has a lobe whose flank a reflection cancels.
@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("seed", [0, 1, 4, 6, 50])
@pytest.mark.parametrize(("table", "mast"), [(True, False), (False, True), (True, True)])
def test_seeded_maxima_are_found(seed, table, mast):
    lobes, space = lobes_of(seed), space_of(seed, table, mast)
    assert searched(lobes, space)[0] == pytest.approx(highest_db(lobes, space), abs=BOUND_DB)


@pytest.mark.parametrize("azimuth_deg", [10, 110, 131, 350, 359])
def test_a_narrow_lobe_between_coarse_steps_beats_a_broad_one_beside_it(azimuth_deg):
    lobes = [
        Lobe(azimuth_deg=azimuth_deg, beamwidth_deg=20),
        Lobe(azimuth_deg=azimuth_deg + 25, beamwidth_deg=120, level_db=-0.6),
    ]
    assert searched(lobes, TABLE)[0] > -0.2


@pytest.mark.parametrize(("mhz", "polarisation", "best_db"), [(433.92, "horizontal", 3.7), (315, "vertical", 1.3)])
def test_the_best_height_over_a_ground_has_the_gain_of_two_rays(mhz, polarisation, best_db):
    assert searched([], Space(mhz, 3.0, None, (1.0, 4.0), (polarisation,)))[0] == pytest.approx(best_db, abs=0.2)


def test_it_keeps_within_limits_and_finds_a_maximum_at_their_edge():
    lobes = [Lobe(azimuth_deg=110, beamwidth_deg=30, elevation_deg=30)]
    space = Space(2402.0, 3.0, (-45.0, 97.0), (1.2, 2.5), POLARISATIONS)
    level_db, way = searched(lobes, space)
    assert all(-45 <= each.azimuth_deg <= 97 and 1.2 <= each.height_m <= 2.5 for each in way)
    assert level_db == pytest.approx(gain_db(lobes, space, 97, 2.5, "vertical"))


def test_the_coarse_search_starts_at_the_nearer_end_and_never_rewinds():
    way = list(coarse(space_of(1), Stance(300.0, 3.9, "vertical")))
    assert way[0] == Stance(360.0, 4.0, "vertical")
    assert max(abs(one.azimuth_deg - other.azimuth_deg) for one, other in pairwise(way)) == 20


def test_silence_everywhere_ends_after_the_coarse_search():
    search = Search(TABLE, lambda stance: Heard(-90.0, clear=False))
    assert search.run(Stance()) is None
    assert len(search.soundings) == 19


def faded(after, by_db):
    lobes = [Lobe(azimuth_deg=60, beamwidth_deg=40, level_db=-4), Lobe(azimuth_deg=250, beamwidth_deg=40)]

    def sound(stance):
        return Heard(gain_db(lobes, TABLE, stance.azimuth_deg, None, None) - by_db * (len(search.soundings) >= after))

    search = Search(TABLE, sound)
    best, _ = search.run(Stance(0.0))
    again = [(each, sound(each)) for each in (witness(TABLE, search.soundings, best), best)]
    return [each.code for each in drift_findings([*search.soundings, *again])]


@pytest.mark.parametrize("after", [8, 16, 20])
def test_a_source_that_fades_is_noticed(after):
    assert faded(after, 0.0) == []
    assert faded(after, 0.95) == ["search-drift"]
    with pytest.raises(StationError, match=r"fell by 2\.0 dB"):
        faded(after, 2.0)
