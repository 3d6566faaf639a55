import errno
import hashlib
import json
import os
import random
import shutil
import stat
import time
from pathlib import Path

import pytest

import rfmeas
from rfmeas_drivers import replay
from support.commands import invoke, invoke_json, started
from support.files import rig
from support.sampling import spread

CHANNELS = range(2402, 2482, 10)


def snapshot(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


@pytest.fixture
def files(tmp_path):
    (tmp_path / "in" / "cal").mkdir(parents=True)
    (tmp_path / "in" / "cal" / "Kabel µ.csv").write_text("Frequency (MHz),Loss (dB)\n2000,0.3\n3000,0.3\n")
    return rig(
        tmp_path / "in",
        source={"frequency": [f"{mhz} MHz" for mhz in CHANNELS], "tune_up": "5 ± 1 dBm"},
        on_air=[{"frequency": f"{mhz} MHz", "power": f"{4.2 + at / 5} dBm"} for at, mhz in enumerate(CHANNELS)],
        path={"loss": ["10 dB", "cal\\Kabel µ.csv"]},
    )


def interrupted(files, after=3, **options):
    def stop(number, total, setup):
        if number > after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        files.run(out="run", progress=stop, **options)


def test_it_holds_the_whole_record_under_names_that_any_system_takes(files):
    result = files.run(out="run", serial="A/7:1")
    held = snapshot("run")
    assert b"* -text" in held.pop(".gitattributes")
    manifest = json.loads(held.pop("manifest.json"))["files"]
    assert manifest == {name: hashlib.sha256(data).hexdigest() for name, data in held.items()}
    assert held["inputs/device.toml"] == files.device.read_bytes()
    assert b"2000,0.3" in held["inputs/bench-1-Kabel-.csv"]
    assert json.loads(held["result.json"]) == result.to_dict()
    info, reading = json.loads(held["run.json"]), json.loads(held["readings/0001.json"])
    assert (info["serial"], info["software"], info["started_utc"][-1]) == ("A/7:1", f"rfmeas {rfmeas.__version__}", "Z")
    assert reading["observation"]["values_dbm"] == pytest.approx([4.2 - 10.3] * 3, abs=0.02)
    assert (reading["instruments"][0]["model"], reading["instruments"][0]["settings"]["UNIT1:POW"]) == ("N1914A", "W")
    assert files.run(under="runs", serial="A/7:1").folder.name.endswith("-A-7-1")


def test_its_transcript_gives_the_raw_readings_again(tmp_path):
    result = rig(tmp_path).run(out="run")
    with replay("run/transcript.jsonl", instrument="main") as meter:
        meter.zero()
        again = [meter.measure(2402e6).power_mw for _ in range(3)]
        meter.confirm_settings()
    assert again == pytest.approx([10 ** (dbm / 10) for dbm in result.readings[0].observation.values_dbm])


def test_it_is_assessed_again_after_a_move_and_left_unchanged(files):
    first = files.run(out="run").to_dict()
    shutil.rmtree("in")
    before = snapshot(shutil.move("run", "moved"))
    assert invoke_json("evaluate", "moved") == (0, first)
    code, other = invoke_json("evaluate", "moved", "--rules", "ised-5", "--distance", "5 mm")
    assert (code, other["assessments"][0]["rules"], other["simulated"]) == (1, "ised-5", True)
    assert invoke("verify", "moved").exit_code == 0
    assert snapshot("moved") == before


def test_verify_names_any_file_that_changed_or_is_missing(files):
    files.run(out="run")
    Path("run/.gitattributes").unlink()
    for name, data in snapshot("run").items():
        for damaged in (data[:-3] + b"?" + data[-2:], None):
            Path("run", name).unlink() if damaged is None else Path("run", name).write_bytes(damaged)
            outcome = invoke("verify", "run")
            assert (outcome.exit_code, name in outcome.stdout) == (1, True), name
            if name.startswith(("inputs", "readings")):
                assert invoke("evaluate", "run").exit_code == 2
            Path("run", name).write_bytes(data)
    Path("run/report.pdf").write_text("added")
    assert (rfmeas.verify("run").passed, rfmeas.verify("run").unlisted) == (True, ("report.pdf",))
    assert invoke("verify", "in").exit_code == 2


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("result.json", '"passed": true', '"passed": false'),
        ("readings/0002.json", '"values_dbm":[-', '"values_dbm":[-1'),
    ],
)
def test_verify_recomputes_even_if_the_hashes_were_made_to_fit(files, name, old, new):
    files.run(out="run")
    path, manifest = Path("run", name), json.loads(Path("run/manifest.json").read_text())
    path.write_text(path.read_text().replace(old, new, 1))
    manifest["files"][name] = hashlib.sha256(path.read_bytes()).hexdigest()
    Path("run/manifest.json").write_text(json.dumps(manifest))
    assert "but the readings give" in rfmeas.verify("run").problems[0]


def test_a_run_never_overwrites_another_or_other_files(files):
    files.run(out="run")
    before = snapshot("run")
    for folder in ("run", "in", "run/result.json"):
        assert invoke(*files.arguments, "--out", folder).exit_code == 2
    assert invoke(*files.arguments, "--out", "run", "--resume").exit_code == 0
    assert snapshot("run") == before
    assert len({files.run(under="runs").folder for _ in range(3)}) == 3


def test_two_runs_cannot_write_one_folder(files):
    def intrude(number, total, setup):
        with pytest.raises(rfmeas.InputError, match="another run is writing"):
            files.run(out="run", resume=True)

    files.run(out="run", progress=intrude)
    assert rfmeas.verify("run").passed


def test_resume_takes_only_what_is_missing(files):
    interrupted(files, serial="7")
    assert "3 of 8 readings" in invoke("evaluate", "run").stderr
    assert invoke("verify", "run").exit_code == 1
    with Path("run/transcript.jsonl").open("a") as transcript:
        transcript.write('{"send": "torn')
    taken = []
    result = files.run(out="run", resume=True, progress=lambda number, *_: taken.append(number))
    assert (taken, result.info.serial) == ([4, 5, 6, 7, 8], "7")
    assert all(json.loads(line) for line in Path("run/transcript.jsonl").read_text().splitlines())
    assert rfmeas.verify("run").passed


@pytest.mark.parametrize("changed", ["device.toml", "bench.toml", "scene.toml", "cal/Kabel µ.csv", "serial"])
def test_resume_refuses_if_an_input_changed(files, changed):
    interrupted(files, serial="7")
    before = snapshot("run")
    if changed != "serial":
        with Path("in", changed).open("a") as file:
            file.write("\n")
    with pytest.raises(rfmeas.InputError, match=r"cannot resume, because .* changed"):
        files.run(out="run", resume=True, serial="8" if changed == "serial" else "7")
    assert snapshot("run") == before


def test_a_disk_that_fills_at_any_write_loses_nothing(files, monkeypatch):
    writes = []
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: writes.append(stat.S_ISREG(os.fstat(descriptor).st_mode)))
        files.run(out="whole")
    assert sum(writes) > 2 * len(CHANNELS)
    for room in spread([at for at, to_a_file in enumerate(writes) if to_a_file], 5):
        left = iter(range(room))

        def filling(descriptor, left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", filling)
            outcome = invoke(*files.arguments, "--out", f"run{room}")
        assert (outcome.exit_code, "No space left" in outcome.stderr) == (3, True)
        assert all(json.loads(data) for name, data in snapshot(f"run{room}").items() if name.endswith(".json"))
        assert files.run(out=f"run{room}", resume=True).passed
        assert rfmeas.verify(f"run{room}").passed


def check_resumes(files, folder, begun, unbroken):
    """A run that ended after it had begun so many readings has lost at most the last, and comes to the same verdict."""
    kept = {name: data for name, data in snapshot(folder).items() if name.endswith(".json")}
    assert all(json.loads(data) for data in kept.values())
    assert sum(name.startswith("readings") for name in kept) >= begun - 1
    resumed = files.run(out=folder, resume=True)
    assert kept.items() <= snapshot(folder).items()
    assert (resumed.passed, resumed.verdict, resumed.margin_db) == (True, unbroken.verdict, unbroken.margin_db)
    assert [each.measured_dbm for each in resumed.levels] == pytest.approx(
        [each.measured_dbm for each in unbroken.levels], abs=0.02
    )
    found = rfmeas.verify(folder)
    assert (found.passed, found.unlisted) == (True, ())


def test_what_a_kill_at_any_write_would_leave_resumes_to_the_same_verdict(files, monkeypatch):
    begun, moments = [], []

    def copy_aside(descriptor):
        # Windows lets nobody read a lock that is held.
        copy = shutil.copytree("whole", f"run{len(moments)}", ignore=shutil.ignore_patterns(".lock"))
        moments.append((copy, len(begun)))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", copy_aside)
        unbroken = files.run(out="whole", progress=lambda number, *_: begun.append(number))
    assert {count for _, count in moments} == set(range(len(CHANNELS) + 1))
    for folder, count in spread(moments, 8):
        check_resumes(files, folder, count, unbroken)


@pytest.mark.parametrize("seed", spread(range(50), 2))
def test_a_killed_run_resumes_to_the_same_verdict(files, seed):
    """The kill comes up to 6 ms after a seeded one of the run's files has appeared. Any moment must do."""
    unbroken, draw = files.run(out="whole"), random.Random(seed)
    mark = Path("run", draw.choice(["", *json.loads(Path("whole/manifest.json").read_text())["files"]]))
    with started(*files.arguments, "--out", "run") as process:
        while not mark.exists() and process.poll() is None:
            time.sleep(0.0005)
        time.sleep(draw.uniform(0, 0.006))
        process.kill()
        begun = process.stderr.read().count("measuring")
    check_resumes(files, "run", begun, unbroken)


def test_a_folder_of_format_1_still_opens():
    """This folder is the guard for later releases. It is never made anew."""
    folder = Path(__file__).parent / "format-1"
    assert rfmeas.verify(folder).problems == ()
    result = rfmeas.evaluate(folder)
    assert [level.measured_dbm for level in result.levels] == pytest.approx([8.2, -0.76], abs=0.05)
    assert (result.verdict, result.info.serial) == ("exempt", "0001")
    assert rfmeas.summarise(folder).lots[0].runs_passed == 1


def test_a_folder_of_a_later_format_is_refused_clearly(files):
    files.run(out="run")
    Path("run/run.json").write_text(Path("run/run.json").read_text().replace('"format": 1', '"format": 2'))
    assert "needs a newer rfmeas" in invoke("evaluate", "run").stderr


def test_a_run_that_lost_its_manifest_is_sealed_again_only_if_unaltered(files):
    files.run(out="run")
    Path("run/manifest.json").unlink()
    assert "manifest.json is missing" in invoke("evaluate", "run").stderr
    reading, result = Path("run/readings/0001.json"), Path("run/result.json").read_bytes()
    true = reading.read_text()
    lowered = json.loads(true)
    lowered["observation"]["values_dbm"] = [-30]
    reading.write_text(json.dumps(lowered))
    with pytest.raises(rfmeas.InputError, match="the folder was altered"):
        files.run(out="run", resume=True)
    assert Path("run/result.json").read_bytes() == result
    reading.write_text(true)
    files.run(out="run", resume=True)
    assert rfmeas.verify("run").passed


def test_junit_may_lie_in_the_run_folder_and_replaces_no_other_file(files):
    assert invoke(*files.arguments, "--out", "run", "--junit", "run/junit.xml").exit_code == 0
    Path("pom.xml").write_text("<project></project>")
    for name in ("run/result.json", "pom.xml"):
        assert "is not JUnit XML" in invoke("evaluate", "run", "--junit", name).stderr
    assert rfmeas.verify("run").passed
