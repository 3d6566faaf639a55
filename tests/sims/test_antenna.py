"""Lobes and the ground, against figures that were computed apart from the simulators."""

import numpy as np
import pytest
from pytest import approx

from rfmeas_sims import Lobe
from rfmeas_sims.antenna import Stance, gain_db

HEIGHTS_M = np.linspace(1, 4, 301)


def over_height_db(frequency_mhz, polarisation, lobes=()):
    return np.array([gain_db(lobes, Stance(0, each, polarisation), frequency_mhz * 1e6, 3) for each in HEIGHTS_M])


@pytest.mark.parametrize(
    ("polarisation", "frequency_mhz", "best_db", "height_m"),
    [
        ("horizontal", 100, 2.6, 2.44),
        ("horizontal", 315, 5.4, 1.00),
        ("horizontal", 433.92, 3.7, 2.48),
        ("horizontal", 915, 5.4, 1.00),
        ("vertical", 100, 3.1, 1.00),
        ("vertical", 315, 1.3, 1.89),
        ("vertical", 433.92, 3.3, 1.38),
        ("vertical", 915, 3.4, 1.36),
    ],
)
def test_the_gain_of_a_dipole_over_a_ground_plane_at_3_m(polarisation, frequency_mhz, best_db, height_m):
    gains_db = over_height_db(frequency_mhz, polarisation)
    assert gains_db.max() == approx(best_db, abs=0.1)
    assert HEIGHTS_M[gains_db.argmax()] == approx(height_m, abs=0.02)


@pytest.mark.parametrize(("frequency_mhz", "worst_db"), [(100, -0.7), (315, -14.0), (433.92, -14.9), (915, -15.1)])
def test_the_worst_height_in_horizontal_polarisation(frequency_mhz, worst_db):
    assert over_height_db(frequency_mhz, "horizontal").min() == approx(worst_db, abs=0.1)


def test_from_1_ghz_the_floor_reflects_nothing():
    assert over_height_db(1000, "vertical") == approx(20 * np.log10(3 / np.hypot(3, HEIGHTS_M - 1.5)))


@pytest.mark.parametrize(("step_deg", "missed_db"), [(15, 0.75), (22.5, 1.7), (45, 6.8)])
def test_what_a_step_can_miss_of_a_lobe_across_north(step_deg, missed_db):
    lobes = [Lobe(azimuth_deg=355, beamwidth_deg=30)]
    assert gain_db(lobes, Stance(step_deg / 2 - 5), 2.4e9, 3) == approx(-missed_db, abs=0.06)


def test_the_strongest_lobe_counts_down_to_a_floor():
    lobes = [
        Lobe(azimuth_deg=0, beamwidth_deg=20, polarisation="vertical"),
        Lobe(azimuth_deg=90, beamwidth_deg=20, level_db=-4),
    ]
    stances = [(0, "vertical"), (0, "horizontal"), (90, "horizontal"), (200, "vertical")]
    assert [gain_db(lobes, Stance(at, 1.5, way), 2.4e9, 3) for at, way in stances] == approx([0, -20, -4, -30])


def test_a_raised_lobe_is_met_higher_up():
    lobes = [Lobe(azimuth_deg=0, beamwidth_deg=10, elevation_deg=20)]
    assert HEIGHTS_M[over_height_db(2400, "vertical", lobes).argmax()] == approx(1.5 + 3 * 0.364, abs=0.03)
