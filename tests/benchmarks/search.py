"""How well and how fast the highest field is found: python tests/benchmarks/search.py [RUNS] [CLOSED_FORMS]"""

import sys
import tempfile
from pathlib import Path
from statistics import fmean

sys.path.append(str(Path(__file__).parents[1]))

from support.patterns import BOUND_DB, chamber, error_db, highest_db, lobes_of, searched, served, space_of
from support.scenes import BLE, WIFI

SIGNALS = ({}, BLE, WIFI | {"on_time": "1.4 ms", "period": "2 ms"})
BENCHES = {"Turntable": False, "Turntable and mast": True}
#: The simulated controller: starting and settling, turning, lifting, and a change of polarisation.
MOVE_S, DEG_S, M_S, POLARISING_S = 1.0, 6.0, 0.15, 4.0
STEP_DEG = 5


def full_search(space):
    """How many places a full search has, and its time of moving: a turn at each height, to and fro."""
    angles = 360 // STEP_DEG
    turn_s = (angles - 1) * (MOVE_S + STEP_DEG / DEG_S)
    if not space.height_m:
        return angles, turn_s
    # 25 cm is 5° at 3 m. Over a ground, steps of more than 10 cm can miss a height lobe by over 0.3 dB.
    step_m = 0.1 if space.grounded else 0.25
    heights = round(3 / step_m) + 1
    return 2 * heights * angles, 2 * (heights * turn_s + (heights - 1) * (MOVE_S + step_m / M_S)) + POLARISING_S


def reading_times_s(folder, space, signal):
    """The measuring time of a reading with no search: of a step of its own, and of one whose signal is known."""
    files = chamber(folder, [], space, signal=signal, path={"turntable": None, "mast": None})
    with served(files) as (station, simulators):
        station.measure(files.device)
        first_s = simulators.measuring_time_s
        station.measure(files.device)
        return first_s, simulators.measuring_time_s - first_s


def run(seed, mast):
    """The error in dB, the time taken, and that of full searches: with a new reading, a short one, or none."""
    lobes, space, signal = lobes_of(seed), space_of(seed, mast=mast), SIGNALS[seed % len(SIGNALS)]
    with tempfile.TemporaryDirectory() as folder:
        files = chamber(Path(folder), lobes, space, signal=signal, scene={"seed": seed})
        with served(files) as (station, simulators):
            result = station.measure(files.device)
            taken_s = simulators.moving_time_s + simulators.measuring_time_s
        places, moving_s = full_search(space)
        each_s = (*reading_times_s(Path(folder), space, signal), 0.0)
    return error_db(result, lobes, space), taken_s, [moving_s + places * each for each in each_s]


def main(runs, closed_forms):
    errors_db = []
    print("| Bench | Error, dB | Mean time, s | Against new readings | Against short readings | Against moving alone |")
    print("|---|---|---|---|---|---|")
    for name, mast in BENCHES.items() if runs else ():
        own_db, times_s, full_s = zip(*(run(seed, mast) for seed in range(runs)), strict=True)
        cells = [
            f"{sum(times_s) / sum(full):.2f} of {fmean(full):.0f} s "
            f"(worst {max(taken / each for taken, each in zip(times_s, full, strict=True)):.2f})"
            for full in zip(*full_s, strict=True)
        ]
        errors_db += own_db
        row = [name, f"{min(own_db):+.2f} to {max(own_db):+.2f}", f"{fmean(times_s):.0f}", *cells]
        print(f"| {' | '.join(row)} |", flush=True)
    for name, mast in BENCHES.items() if closed_forms else ():
        cases = [(lobes_of(seed), space_of(seed, mast=mast)) for seed in range(closed_forms)]
        misses_db = [highest_db(*case) - searched(*case)[0] for case in cases]
        errors_db += misses_db
        print(f"\n{name}, {closed_forms} closed forms: the largest miss is {max(misses_db):.2f} dB.", flush=True)
    return bool(max(map(abs, errors_db)) > BOUND_DB)


if __name__ == "__main__":
    given = [int(each) for each in sys.argv[1:]]
    sys.exit(main(*given, *(24, 200)[len(given) :]))
