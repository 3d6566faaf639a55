"""Seeded scenes across all that a bench meets, and how well a run recovers each."""

import math
import random
from dataclasses import dataclass
from itertools import pairwise

import rfmeas
from rfmeas.files.inputs import InputFile
from rfmeas.files.scene import read_scene
from support.files import codes, rig

METERS = ("N1914A", "U2000A", "NRP18S", "NRX", "E4419B", "U2021XA")
ANALYSERS = ("N9020A", "N9038A", "FSV", "FSW", "DSA815", "SSA3021X", "N9010A", "E4440A", "E4407B", "FSP", "FSU")
RECEIVERS = ("ESR", "ESW", "ESCI", "ESU")
#: Those that measure.
MODELS = METERS + ANALYSERS + RECEIVERS
GENERATORS = ("SMB100A", "N5182A")
POSITIONERS = ("EMCenter", "2090", "NCD", "CO3000")
#: The two ways to read bursts that an analyser times, as arguments of `rig`.
SETUPS = {"analyser": {"model": "N9020A"}, "meter": {"model": "N1914A", "duty_model": "N9020A"}}
TOP_MHZ = {"DSA815": 1500, "SSA3021X": 2100, "ESCI": 3000}
BOUND_DB, DUTY_BOUND = 0.3, 0.07


def _levels(length_us, spacing_us, *levels_db):
    bursts = [
        {"start": f"{at * spacing_us} us", "length": f"{length_us} us", "level": f"{level} dB"}
        for at, level in enumerate(levels_db)
    ]
    return {"bursts": bursts, "period": f"{spacing_us * len(levels_db)} us"}


WIFI = {"modulation": "ofdm", "bandwidth": "16.6 MHz"}
BLE = {"modulation": "gfsk", "bandwidth": "1.03 MHz", "on_time": "376 us", "period": "625 us"}
#: What radios send in their test modes, as the keys of a scene's transmitter.
RADIOS = {
    "BLE": BLE,
    "BLE with droop": BLE | {"droop": "1.5 dB"},
    "Bluetooth EDR": {"modulation": "dpsk", "bandwidth": "1.19 MHz", "on_time": "2.88 ms", "period": "3.75 ms"},
    "802.11b": {"modulation": "dsss", "bandwidth": "14 MHz", "on_time": "4.3 ms", "period": "4.5 ms"},
    "Wi-Fi": WIFI | {"on_time": "1.4 ms", "period": "2 ms"},
    "Wi-Fi with back-off": WIFI | {"on_time": "248 us", "period": "282 us", "gap_jitter": "135 us"},
    "Wi-Fi at two levels": WIFI | _levels(1400, 2000, 0, -5, -5, -5),
    "Wi-Fi, 80 MHz": WIFI | {"bandwidth": "76 MHz", "on_time": "320 us", "period": "400 us"},
    "LTE, 1.4 MHz": {"modulation": "sc-fdma", "bandwidth": "1.08 MHz"},
    "LTE TDD, 10 MHz": {"modulation": "sc-fdma", "bandwidth": "9 MHz", "on_time": "2 ms", "period": "5 ms"},
    "NB-IoT": {"modulation": "sc-fdma", "bandwidth": "180 kHz", "on_time": "8 ms", "period": "32 ms"},
    "GSM with an idle frame": {
        "modulation": "gfsk",
        "bandwidth": "250 kHz",
        "bursts": [{"start": f"{4.615 * frame:.3f} ms", "length": "547 us"} for frame in range(25)],
        "period": "120 ms",
    },
    "LoRa": {"modulation": "lora", "bandwidth": "125 kHz", "on_time": "0.4 s", "period": "2 s"},
    "OOK remote": {"modulation": "ook"},
    "Two tones": {"tones": ["-50 kHz", "50 kHz"]},
}


@dataclass
class Outcome:
    seed: int
    model: str
    signal: str
    scene: dict
    refusal: str | None = None
    error_db: float = 0.0
    duty_error: float = 0.0
    method: str = ""
    findings: frozenset = frozenset()

    @property
    def within_bounds(self):
        return not self.refusal and abs(self.error_db) <= BOUND_DB and abs(self.duty_error) <= DUTY_BOUND


def truth_of(files):
    """The first transmitter of a scene, as the simulators have it."""
    return read_scene(InputFile.read(files.scene)).simulated.transmitters[0]


def budget_s(files):
    """The time that one channel may ask of the instruments."""
    return 5 + 15 * (truth_of(files).mean_spacing_s or 0)


def sweep_times_s(files, units=2):
    """The time that each unit on one station asks of the instruments, apart from zeroing."""
    with rfmeas.simulate(files.scene) as simulators:
        times_s = [0.0]
        with rfmeas.Station(
            files.bench_on(simulators, zero=False), set_device=lambda on: simulators.key(on and 0)
        ) as station:
            for _ in range(units):
                station.measure(files.device)
                times_s.append(simulators.measuring_time_s)
    return [after - before for before, after in pairwise(times_s)]


def measure_scene(seed, folder, models=MODELS):
    """Each model in turn, with each radio in turn and between them a plain signal that is drawn at random.

    That one is a carrier or up to 40 MHz wide, with a duty of 1 to 100 % and a period of 0.5 to 100 ms.
    """
    draw = random.Random(seed)

    def spread(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    turn, model = seed // len(models), models[seed % len(models)]
    radio = list(RADIOS)[(turn // 2 + seed % len(models)) % len(RADIOS)] if turn % 2 else "Plain"
    timer = draw.choice([each for each in models if each not in METERS]) if model in METERS else None
    frequency = round(spread(30 if radio == "Plain" else 400, TOP_MHZ.get(timer or model, 6200) - 200), 2)
    power = round(draw.uniform(-10, 20), 2)
    scene = {"frequency": f"{frequency * (1 + draw.uniform(-1e-4, 1e-4)):.6f} MHz", "power": f"{power} dBm"}
    if radio == "Plain":
        duty, period = draw.choice([1, spread(0.01, 1), spread(0.01, 1), draw.uniform(0.5, 1)]), spread(0.5, 100)
        if draw.random() < 0.75:
            scene["bandwidth"] = f"{min(spread(0.02, 60), 40, frequency):.4f} MHz"
        if duty < 1:
            scene |= {"on_time": f"{duty * period:.6f} ms", "period": f"{period:.6f} ms"}
    files = rig(
        folder,
        model,
        radiated=model not in METERS and draw.random() < 0.4 and power > 5,
        source={"frequency": f"{frequency} MHz", "test_duty": "measure"},
        on_air=[scene | RADIOS.get(radio, {})],
        duty_model=timer,
        scene={"seed": seed},
    )
    try:
        result = files.run()
    except rfmeas.StationError as error:
        return Outcome(seed, model, radio, scene, refusal=str(error))
    (level,) = result.levels
    (measured,) = level.measurements
    duty_error = measured.test_duty_percent / 100 / truth_of(files).duty - 1
    found = frozenset(codes(result))
    return Outcome(seed, model, radio, scene, None, level.measured_dbm - power, duty_error, measured.method, found)
