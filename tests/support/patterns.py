"""Seeded antenna patterns, their true maxima, and how well a search finds them."""

import random
import tomllib
from contextlib import contextmanager
from itertools import product

import numpy as np
from scipy.optimize import minimize

import rfmeas
from rfmeas.methods.maximum import Heard, Search, Space, Stance
from rfmeas_sims import antenna
from support.files import NOWHERE, rig, write

POLARISATIONS = ("horizontal", "vertical")
FREQUENCIES_MHZ = (169.0, 2402.0, 315.0, 5800.0, 433.92, 1900.0, 915.0, 2480.0)
BOUND_DB, POWER_DBM = 0.3, 15.0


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


def searched(lobes, space):
    """A search of the closed form, with no instrument: its best level, and every stance on its way."""
    search = Search(space, lambda at: Heard(gain_db(lobes, space, at.azimuth_deg, at.height_m, at.polarisation)))
    best, heard = search.run(Stance(0.0, 1.0, "horizontal"))
    return heard.level_dbm, [*(stance for stance, _ in search.soundings), best]


def chamber(folder, lobes, space, *, signal=None, model="N9020A", controller=None, path=None, **others):
    """The files of a radiated bench whose controller has the axes of `space`."""
    pattern = [
        {
            "azimuth": f"{lobe.azimuth_deg} deg",
            "beamwidth": f"{lobe.beamwidth_deg} deg",
            "level": f"{lobe.level_db} dB",
            "elevation": None if lobe.elevation_deg is None else f"{lobe.elevation_deg} deg",
            "polarisation": lobe.polarisation,
        }
        for lobe in lobes
    ]
    frequency = {"frequency": f"{space.frequency_mhz} MHz"}
    axes = {"turntable": space.azimuth_deg and "mover", "mast": space.height_m and "mover"}
    files = rig(
        folder,
        model,
        radiated=True,
        source=frequency | {"test_duty": None},
        on_air=[frequency | {"power": f"{POWER_DBM} dBm", "pattern": pattern or None} | (signal or {})],
        path=axes | (path or {}),
        **others,
    )
    for file, entry in ((files.bench, {"address": NOWHERE}), (files.scene, {"model": "CO3000"} | (controller or {}))):
        table = tomllib.loads(file.read_text())
        table["instrument"]["mover"] = entry
        write(file, table)
    return files


@contextmanager
def served(files):
    """A station that can switch the device, and the simulators behind it."""
    bench = tomllib.loads(files.bench.read_text())
    with rfmeas.simulate(files.scene) as simulators:
        bench["instrument"] = {name: {"address": at} for name, at in simulators.addresses.items()}
        with rfmeas.Station(write(files.bench, bench), set_device=lambda on: simulators.key(on and 0)) as station:
            yield station, simulators


def error_db(result, lobes, space):
    """The measured EIRP against the true maximum."""
    return result.levels[0].measured_dbm - POWER_DBM - highest_db(lobes, space)
