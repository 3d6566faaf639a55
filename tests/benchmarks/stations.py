"""Whole runs: against the instruments' own time, unit after unit, and summed up."""

import hashlib
import json
import shutil
import statistics
import time
from collections import Counter

from timing import medians, report

import rfmeas
from support.files import NOWHERE, rig
from support.scenes import RADIOS, budget_s, sweep_times_s

CHANNELS = [f"{2412 + 5 * number} MHz" for number in range(12)]
ON_AIR = [{"frequency": each} for each in CHANNELS]
SIGNALS = {
    "a carrier": ("100 %", {}),
    "bursts": ("measure", {"bandwidth": "1 MHz", "on_time": "0.4 ms", "period": "1.25 ms"}),
}


def real_time(folder):
    """From opening the bench to the sealed record. The simulators share this process, and so slow it."""
    # A first run leaves the imports out.
    rig(folder).run(out=folder / "first")
    for number, (model, signal) in enumerate((("N1914A", "a carrier"), ("N9020A", "a carrier"), ("N9020A", "bursts"))):
        duty, shape = SIGNALS[signal]
        options = {
            "source": {"frequency": CHANNELS, "test_duty": duty},
            "on_air": [each | shape for each in ON_AIR],
            "scene": {"real_time": True},
        }
        with rfmeas.simulate(rig(folder, model, **options).scene) as simulators:
            files = rig(
                folder, model, bench={"instrument": {"main": {"address": simulators.addresses["main"]}}}, **options
            )

            def key(setup, simulators=simulators):
                simulators.key(setup and CHANNELS.index(f"{setup.frequency_mhz:g} MHz"))

            started = time.perf_counter()
            assert rfmeas.run(files.device, files.bench, out=folder / f"real-{number}", set_device=key).passed
            ratio = (time.perf_counter() - started) / simulators.measuring_time_s
        work = f"12 channels of {signal} on the {model} in real time, with record"
        report(work, "its own measuring time", ratio, at_most=1.05)


def sweep_time(folder):
    """The time that one channel asks of the instruments, on the first unit and on the next."""
    for model, timer in (("N9020A", None), ("N1914A", "N9020A")):
        first, later = {}, {}
        for name, signal in RADIOS.items():
            files = rig(folder, model, source={"test_duty": "measure"}, on_air=[signal], duty_model=timer)
            times_s = sweep_times_s(files)
            first[name], later[name] = times_s[0] / budget_s(files), times_s[1] / times_s[0]
        for work, baseline, ratios, goal in (
            ("The first unit", "5 s and 15 periods", first, 1),
            ("A later unit", "the first", later, 0.5),
        ):
            worst, median = max(ratios, key=ratios.get), statistics.median(ratios.values())
            report(f"{work} on the {model}, median of {len(ratios)} radios", baseline, median, at_most=goal)
            report(f"The same, the slowest: {worst}", baseline, ratios[worst], at_most=goal)


def next_unit(folder):
    for model in ("N1914A", "N9020A"):
        files = rig(
            folder,
            model,
            source={"frequency": CHANNELS},
            on_air=ON_AIR,
            bench={"instrument": {"main": {"address": NOWHERE}}},
        )
        with rfmeas.Station(files.bench, sim=files.scene) as station:
            runs = [station.measure(files.device, out=folder / f"{model}-{unit}").folder for unit in (1, 2)]
        in_force, counts = {}, []
        for run in runs:
            counts.append(Counter())
            for exchange in map(json.loads, (run / "transcript.jsonl").read_text().splitlines()):
                header, _, value = exchange["send"].partition(" ")
                counts[-1]["round trips"] += "?" in header
                if value and "?" not in header:
                    counts[-1]["needless"] += in_force.get(header) == value
                    in_force[header] = value
        first, second = (each["round trips"] for each in counts)
        baseline = f"{second} round trips for 12 channels; {first} for the first unit"
        report(f"One more unit on the {model}", baseline, counts[1]["needless"], at_most=0, unit=" settings sent again")


def ten_thousand_runs(folder):
    """Under runs/0 to runs/9. Each is a real run's folder with another serial number, and its hashes made to fit."""
    model = rig(folder, source={"tune_up": "5 ± 1 dBm"}).run(out=folder / "model", serial="SERIAL").folder
    manifest = json.loads((model / "manifest.json").read_text())
    for number in range(10_000):
        run = shutil.copytree(model, folder / "runs" / str(number // 1000) / str(number), copy_function=shutil.copyfile)
        for name in ("run.json", "result.json"):
            data = (model / name).read_bytes().replace(b"SERIAL", b"%06d" % number)
            (run / name).write_bytes(data)
            manifest["files"][name] = hashlib.sha256(data).hexdigest()
        (run / "manifest.json").write_text(json.dumps(manifest))


def summary(folder):
    ten_thousand_runs(folder)

    def of(runs, count):
        assert rfmeas.summarise(runs).lots[0].runs == count

    # Both sides then take about as long, so that a quiet moment favours neither.
    def each_thousand():
        for runs in (folder / "runs").iterdir():
            of(runs, 1000)

    times = medians({"apart": each_thousand, "together": lambda: of(folder / "runs", 10_000)}, 3)
    report("A summary of 10,000 runs", "1,000 runs", times["together"] / (times["apart"] / 10), at_most=11)
