"""Folders that another release made, or that were changed after they were written."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import rfmeas
from rfmeas.records import reassessment
from support.commands import invoke, invoke_json
from support.files import rig

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def old():
    return Path(shutil.copytree(FORMAT_1, "old"))


def refit(folder, name):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    manifest["files"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))


def rewrite(folder, name, change):
    document = json.loads((folder / name).read_bytes())
    change(document)
    (folder / name).write_text(json.dumps(document))
    refit(folder, name)


def as_if_run_with(folder, old, new):
    device = folder / "inputs/device.toml"
    device.write_bytes(device.read_bytes().replace(old, new, 1))
    refit(folder, "inputs/device.toml")
    digest = hashlib.sha256(device.read_bytes()).hexdigest()
    rewrite(folder, "run.json", lambda info: info["inputs"]["device"].update(sha256=digest))


def leave_out(result):
    source = result["assessments"][0]["sources"][0]
    del source["checks"][0], source["max_gain_dbi"], result["levels"][0]["steps"][0]
    source["checks"].reverse()
    result["findings"] = result["findings"][1:]
    for group in result["assessments"][0]["groups"]:
        del group["sums"][0]


def test_what_a_later_release_adds_fails_nothing(old):
    rewrite(old, "result.json", leave_out)
    found = rfmeas.verify(old)
    assert (found.outcome, found.problems) == ("verified", ())
    assert any(place.endswith(".max_gain_dbi") for place in found.added)
    assert "This release adds" in invoke("verify", old).stdout


def test_only_a_record_of_the_first_release_warns_that_its_readings_may_be_low(old, tmp_path):
    assert "read some signals low" in invoke("verify", old).stdout
    assert "read some signals low" not in invoke("verify", rig(tmp_path).run(out="new").folder).stdout


def test_what_this_release_wrote_cannot_be_taken_out(tmp_path):
    folder = rig(tmp_path).run(out="run").folder
    rewrite(folder, "result.json", leave_out)
    assert rfmeas.verify(folder).outcome == "damaged"


def test_a_corrected_figure_leaves_the_record_intact(old):
    rewrite(old, "result.json", lambda result: result.update(margin_db=33.0))
    code, found = invoke_json("verify", old)
    assert (code, found["passed"], found["intact"], found["outcome"]) == (1, False, True, "judged-differently")
    assert {"place": "margin_db", "recorded": 33.0, "now": found["now"]["margin_db"]} in found["differences"]
    assert "rfmeas 0.1.0 (no build recorded): passed, exempt, margin 33" in invoke("verify", old).stdout


def test_a_recorded_pass_that_no_longer_holds_shows_everywhere(old, monkeypatch):
    read = reassessment.read_device
    monkeypatch.setattr(reassessment, "read_device", lambda file, *_: read(file, "ised-5", "1 mm"))
    outcome = invoke("verify", old)
    assert (outcome.exit_code, outcome.stdout.startswith("NO LONGER PASSES")) == (1, True)
    code, result = invoke_json("evaluate", old)
    assert (code, "judged-differently" in [each["code"] for each in result["findings"]]) == (1, True)
    assert "not confirmed by this release: 1" in invoke("summary", old).stdout


@pytest.mark.parametrize(
    "change",
    [lambda result: result.pop("passed"), lambda result: result.update(simulated=False), dict.clear],
    ids=["no verdict", "not simulated", "empty"],
)
def test_what_no_correction_explains_is_damage(old, change):
    rewrite(old, "result.json", change)
    assert rfmeas.verify(old).outcome == "damaged"


def test_a_folder_opens_though_this_release_stops_at_its_input(old):
    as_if_run_with(old, b"[[source]]", b"[[source]]\nonce_allowed = 1")
    code, found = invoke_json("verify", old)
    assert (code, found["outcome"], found["recorded"]["verdict"], found["now"]) == (1, "not-judged", "exempt", None)
    assert "once_allowed" in found["problems"][0]
    code, document = invoke_json("evaluate", old)
    assert (code, document["passed"], document["error"]["recorded"]["result"]["verdict"]) == (2, False, "exempt")
    said = invoke("report", old, "-o", "new.html").stderr
    assert all(words in said for words in ("cannot judge", "once_allowed", "measured 8.", "report.html"))
    assert not Path("new.html").exists()
    summary = rfmeas.summarise(old)
    assert (summary.lots[0].runs, len(summary.unconfirmed)) == (1, 1)


def test_a_bad_option_is_not_blamed_on_the_folder(old):
    outcome = invoke("evaluate", old, "--rules", "none")
    assert (outcome.exit_code, "cannot judge" in outcome.stderr) == (2, False)


def test_converted_line_ends_are_seen_through_and_named(old):
    for path in filter(Path.is_file, old.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    outcome = invoke("verify", old)
    assert (rfmeas.verify(old).outcome, "core.autocrlf" in outcome.stdout) == (rfmeas.verify(FORMAT_1).outcome, True)
    assert rfmeas.evaluate(old).to_dict() == rfmeas.evaluate(FORMAT_1).to_dict()
    assert rfmeas.summarise(old).left_out == ()


@pytest.mark.parametrize("edit", ["lowered", "hash removed", "another run's"])
def test_a_reading_edited_before_a_resume_shows(tmp_path, edit):
    files = rig(tmp_path)
    for folder in ("run", "other"):
        files.run(out=folder)
    for name in ("manifest.json", "result.json"):
        Path("run", name).unlink()
    reading = Path("run/readings/0001.json")
    text = reading.read_text()
    edited = {
        "lowered": text.replace('"values_dbm":[-', '"values_dbm":[-1'),
        "hash removed": text[: text.index(',"sha256"')] + "}",
        "another run's": Path("other/readings/0001.json").read_text(),
    }
    reading.write_text(edited[edit])
    with pytest.raises(rfmeas.InputError, match=r"0001\.json changed since it was stored"):
        files.run(out="run", resume=True)


@pytest.mark.parametrize("lost", [(), ("result.json", "readings/0002.json")])
def test_an_unfinished_run_with_no_hashes_resumes_after_a_checkout(old, lost):
    rewrite(old, "result.json", lambda result: result.update(margin_db=33.0))
    for name in ("manifest.json", *lost):
        (old / name).unlink()
    for copy in (old / "inputs").iterdir():
        Path(copy.name.removeprefix("bench-1-")).write_bytes(copy.read_bytes().replace(b"\n", b"\r\n"))
    rfmeas.run("device.toml", "bench.toml", sim="scene.toml", out=old, resume=True)
    found = rfmeas.verify(old)
    assert (found.outcome, found.recorded.build) == ("verified", found.now.build)
