"""Seeded antenna patterns, their true maxima, and how well a search finds them."""

import random
from itertools import product

import numpy as np
from scipy.optimize import minimize

from rfmeas.methods.maximum import Space
from rfmeas_sims import antenna

POLARISATIONS = ("horizontal", "vertical")
FREQUENCIES_MHZ = (169.0, 2402.0, 315.0, 5800.0, 433.92, 1900.0, 915.0, 2480.0)
BOUND_DB = 0.3


def lobes_of(seed):
    """One to three lobes within 3 dB of each other. Half are 20° wide, and the others up to 120°."""
    draw = random.Random(seed)
    return [
        antenna.Lobe(
            azimuth_deg=round(draw.uniform(0, 360), 1),
            beamwidth_deg=draw.choice([20, round(draw.uniform(20, 120))]),
            level_db=-round(draw.uniform(0, 3), 2) if at else 0.0,
            elevation_deg=draw.choice([None, round(draw.uniform(-15, 45))]),
            polarisation=draw.choice(POLARISATIONS),
        )
        for at in range(draw.randint(1, 3))
    ]


def space_of(seed, table=True, mast=True):
    frequency_mhz = FREQUENCIES_MHZ[seed % len(FREQUENCIES_MHZ)]
    heights = ((1.0, 4.0), POLARISATIONS) if mast else ()
    return Space(frequency_mhz, 3.0, (0.0, 360.0) if table else None, *heights)


def gain_db(lobes, space, azimuth_deg, height_m, polarisation):
    stance = antenna.Stance(azimuth_deg or 0.0, height_m, polarisation)
    return antenna.gain_db(lobes, stance, space.frequency_mhz * 1e6, space.distance_m)


def highest_db(lobes, space):
    """The true maximum: each lobe's own azimuth at every centimetre of height, then polished by a simplex."""
    azimuths = [lobe.azimuth_deg for lobe in lobes] if space.azimuth_deg else [0.0]
    if not space.height_m:
        return max(gain_db(lobes, space, each, None, None) for each in azimuths)
    heights = np.linspace(*space.height_m, 301)
    found = []
    for azimuth, polarisation in product(azimuths, space.polarisations):
        height = max(heights, key=lambda each: gain_db(lobes, space, azimuth, each, polarisation))
        bounds = [(azimuth - 60, azimuth + 60) if space.azimuth_deg else (0, 0), space.height_m]
        polished = minimize(
            lambda at, turned: -gain_db(lobes, space, *at, turned),
            [azimuth, height],
            args=(polarisation,),
            method="Nelder-Mead",
            bounds=bounds,
        )
        found.append(-polished.fun)
    return max(found)
