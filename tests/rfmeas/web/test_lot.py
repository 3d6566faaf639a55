"""The Runs view, over run folders that a simulated station recorded."""

import hashlib
import html
import json
import os
import re
import shutil
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

import rfmeas
from rfmeas.records import catalogue
from rfmeas.web.lot import overview
from support.files import rig
from support.web import visited

FORMAT_1 = Path(__file__).parents[1] / "records" / "format-1"


def measure(folder, serial, power_dbm=5, **options):
    files = rig(Path(), source={"tune_up": "5 ± 1 dBm"}, on_air=[{"power": f"{power_dbm} dBm"}], **options)
    return files.run(out=folder, serial=serial).folder


def reseal(run, name, old, new):
    """An edit that the manifest is made to fit."""
    data = (run / name).read_bytes()
    assert old in data
    (run / name).write_bytes(data := data.replace(old, new))
    manifest = json.loads((run / "manifest.json").read_text())
    manifest["files"][name] = hashlib.sha256(data).hexdigest()
    (run / "manifest.json").write_text(json.dumps(manifest))


def words(response):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", response.text)).split())


def rows(response):
    """Each listed run's name and state."""
    found = re.findall(r'<td><a href="/runs/view[^>]*>(.*?)</a>.*?class="badge[^>]*>(.*?)<', response.text, re.S)
    return [(html.unescape(name), state) for name, state in found]


@pytest.fixture
def served():
    Path("served").mkdir()
    with visited("served") as client:
        yield client


@pytest.fixture
def settled(monkeypatch):
    """Files count as old enough to be remembered."""
    monkeypatch.setattr(catalogue, "_SETTLED_NS", -(10**12))


def test_runs_at_any_depth_appear_newest_first_and_are_found_by_serial_number(served):
    assert "No runs yet" in words(served.get("/runs"))
    measure("served/z", "AB-1")
    measure("served/a/b/c", "<b>CD-2", 6.5)
    assert rows(served.get("/runs")) == [("<b>CD-2", "✕ Simulated fail"), ("AB-1", "Simulated pass")]
    assert "<b>CD" not in served.get("/runs").text + served.get("/runs/view?folder=a/b/c").text
    assert rows(served.get("/runs/again?serial=+ab-")) == [("AB-1", "Simulated pass")]
    assert [name for name, _ in rows(served.get("/runs?state=failed"))] == ["<b>CD-2"]
    assert "No run matches “EF”" in words(served.get("/runs?serial=EF"))


def test_pages_hold_every_run_once_and_a_wrong_choice_gives_the_nearest(served, monkeypatch):
    monkeypatch.setattr(overview, "PAGE_SIZE", 2)
    for serial in "ABC":
        measure(f"served/{serial}", serial)
    for query, expected in {"": "CB", "page=2": "A", "page=9": "A", "page=-1&channel=7&lot=none": "CB"}.items():
        assert "".join(name for name, _ in rows(served.get(f"/runs?{query}"))) == expected


def test_unfinished_damaged_and_copied_runs_are_shown_as_such_and_not_counted(served):
    shutil.copytree(measure("served/good", "GOOD"), "served/twin")
    (measure("served/open", "OPEN") / "manifest.json").unlink()
    (measure("served/hurt", "HURT") / "readings/0001.json").write_text("{}")
    listed = served.get("/runs")
    assert rows(listed) == [
        ("HURT", "! Damaged"),
        ("OPEN", "… Unfinished"),
        ("GOOD", "Simulated pass"),
        ("GOOD", "= Copy"),
    ]
    assert "1 of 1 runs passed" in words(listed)
    assert "1 unfinished , 1 damaged , 1 copied" in words(listed)
    for folder, cause in (("open", "manifest.json: missing"), ("hurt", "readings/0001.json: changed")):
        text = words(served.get(f"/runs/view?folder={folder}"))
        assert "NO VERDICT" in text and cause in text and "PASS" not in text
        refusal = served.get(f"/runs/download?folder={folder}&file=report.html")
        assert refusal.status_code == 400 and cause in refusal.text


def test_a_second_look_reads_only_what_changed(served, settled, monkeypatch):
    read, read_entry = [], catalogue.read_entry
    monkeypatch.setattr(catalogue, "read_entry", lambda folder: read.append(folder.name) or read_entry(folder))
    report = measure("served/a", "A") / "report.html"
    measure("served/b", "B")
    assert rows(served.get("/runs")) == rows(served.get("/runs"))
    assert read == ["a", "b"]
    # The size and the time of modification stay as they were.
    before = report.stat()
    report.write_bytes(report.read_bytes().swapcase())
    os.utime(report, ns=(before.st_atime_ns, before.st_mtime_ns if os.name == "posix" else 0))
    assert rows(served.get("/runs")) == [("B", "Simulated pass"), ("A", "! Damaged")]
    assert read == ["a", "b", "a"]
    shutil.rmtree("served/b")
    assert rows(served.get("/runs")) == [("A", "! Damaged")]


def test_a_run_too_young_for_its_file_times_to_tell_is_not_remembered(served, monkeypatch):
    monkeypatch.setattr(catalogue, "_SETTLED_NS", 10**12)
    read, read_entry = [], catalogue.read_entry
    monkeypatch.setattr(catalogue, "read_entry", lambda folder: read.append(folder.name) or read_entry(folder))
    measure("served/a", "A")
    assert rows(served.get("/runs")) == rows(served.get("/runs"))
    assert read == ["a", "a"]


@pytest.mark.skipif(os.name != "posix", reason="links need a privilege on Windows")
@pytest.mark.parametrize("linked", ["report.html", "readings"])
def test_links_out_of_the_folder_are_not_followed(served, linked):
    outside = measure("outside", "SECRET").resolve()
    Path("served/door").symlink_to(outside)
    shutil.copytree(outside, "served/run", ignore=shutil.ignore_patterns(linked))
    Path("served/run", linked).symlink_to(outside / linked)
    assert rows(served.get("/runs")) == [("run", "! Not read")]
    for folder in ("door", "run", "../outside", outside):
        for route in ("view", "download"):
            refusal = served.get(f"/runs/{route}", params={"folder": str(folder), "file": "report.html"})
            assert refusal.status_code == 400 and "outside the served folder" in refusal.text


@pytest.mark.parametrize("folder", ["", "absent", "x" * 5000, "a\0b"])
def test_what_is_no_run_is_refused_in_words(served, folder):
    assert served.get("/runs/view", params={"folder": folder}).status_code == 400


def test_a_run_shows_its_verdict_levels_findings_and_verification(served):
    run = measure("served/line 1/a&b", "HIGH", 6.5)
    address = html.unescape(re.search(r'href="(/runs/view[^"]*)', served.get("/runs").text)[1])
    text = words(served.get(address))
    assert re.search(r"SIMULATED: NOT PASSED the power is 0\.[45]\d* dB above the tune-up maximum", text)
    assert re.search(r"6\.[45]\d dBm ✕ above 4.00 to 6.00 dBm", text)
    assert "VERIFIED: all" in text and "Findings Error" in text
    download = address.replace("view", "download") + "&file="
    report = served.get(download + "report.html")
    assert report.content == (run / "report.html").read_bytes()
    assert report.headers["content-disposition"].startswith("attachment")
    assert served.get(download + "report.xlsx").content.startswith(b"PK")
    assert served.get(download + "../a.html").status_code == 400


def test_a_result_that_was_rewritten_with_its_hash_gives_no_verdict(served):
    reseal(measure("served/a", "A", 6.5), "result.json", b'"passed": false', b'"passed": true')
    text = words(served.get("/runs/view?folder=a"))
    assert "NO VERDICT" in text and "NOT VERIFIED" in text and "Download" not in text


def test_a_format_1_run_opens(served):
    shutil.copytree(FORMAT_1, "served/old")
    assert [state for _, state in rows(served.get("/runs"))] == ["Simulated pass"]
    assert "VERIFIED: all" in words(served.get("/runs/view?folder=old"))
    assert served.get("/runs/download?folder=old&file=report.html").content == (FORMAT_1 / "report.html").read_bytes()


def test_devices_are_not_mixed_and_nor_are_real_and_simulated_runs(served):
    real = measure("served/real", "REAL", device={"device": {"name": "Tag"}})
    reseal(real, "result.json", b'"simulated": true', b'"simulated": false')
    measure("served/tag", "TAG", 6.5, device={"device": {"name": "Tag"}})
    measure("served/key", "KEY", device={"device": {"name": "Key"}})
    assert ("REAL", "✓ PASS") in rows(served.get("/runs"))
    for lot, figures in {
        "": "Tag Yield 100.0 %",
        "simulated:Tag": "Tag Simulated yield 0.0 %",
        "simulated:Key": "Key Simulated yield 100.0 %",
    }.items():
        response = served.get("/runs", params={"lot": lot})
        assert figures in words(response)
        # One run, and the key of the legend.
        assert response.text.count("<circle") == 2


def test_the_examples_hold_a_lot_with_the_figures_of_the_summary():
    with visited() as client:
        response, lot = client.get("/runs"), rfmeas.summarise(client.site.folder).lots[0]
    assert [name for name, state in rows(response) if "fail" in state] == ["BCN-0009"]
    assert "Simulated yield 91.6 % 11 of 12 runs passed" in words(response)
    # The mean of the scenes' true powers at 2440 MHz.
    assert lot.channels[1].mean_dbm == pytest.approx(4.1375, abs=0.05)
    for spread in lot.channels:
        assert f"12 {spread.mean_dbm:.2f} {spread.std_db:.3f}" in words(response)
    charts = re.findall("<svg.*?</svg>", response.text)
    assert ["tune-up limit" in "".join(ElementTree.fromstring(each).itertext()) for each in charts] == [True, True]
