import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.commands import execute, invoke
from support.files import rig

NAME = 'R&S <b> "]]> \x1b'


def outcome_of(files):
    code = invoke(*files.arguments, "--junit", "ci/unit.xml", "--serial", "7").exit_code
    suite = ElementTree.parse("ci/unit.xml").find("testsuite")
    assert suite.get("name").endswith("7 (simulated)")
    cases = {case.get("name"): case[0].tag for case in suite.iter("testcase")}
    assert [int(suite.get(key)) for key in ("tests", "failures", "errors")] == [
        len(cases),
        *map(list(cases.values()).count, ("failure", "error")),
    ]
    return code, cases


def test_one_case_for_each_deciding_check_and_tune_up_limit(tmp_path):
    files = rig(tmp_path, source={"tune_up": "6 dBm", "name": NAME})
    shown = NAME.replace("\x1b", " ")
    assert outcome_of(files) == (
        0,
        {f"{shown}: fcc-mpe-based": "system-out", f"{shown}, 2402 MHz: tune-up": "system-out"},
    )
    # The margin and the case's own figures come from different routes, so each is named.
    said = ElementTree.parse("ci/unit.xml").findtext("testsuite/testcase/system-out")
    assert re.fullmatch(r"exempt by the SAR-based exemption, margin \S+ dB; MPE-based exemption: \S+ mW ≤ \S+ mW", said)


def test_a_failed_unit_is_a_failure(tmp_path):
    assert outcome_of(rig(tmp_path, source={"tune_up": "4 dBm"})) == (
        1,
        {"Radio: fcc-mpe-based": "system-out", "Radio, 2402 MHz: tune-up": "failure"},
    )
    assert outcome_of(rig(tmp_path, device={"exposure": {"distance": "5 mm"}})) == (
        1,
        {"Radio: fcc-sar-based": "failure"},
    )


def test_a_group_has_its_own_case(tmp_path):
    radios = [{"name": name, "frequency": "2402 MHz", "gain": "0 dBi", "tune_up": "2 mW"} for name in "AB"]
    code, cases = outcome_of(rig(tmp_path, device={"exposure": {"distance": "5 mm"}, "source": radios}))
    assert (code, list(cases.values()), list(cases)[-1]) == (
        1,
        ["system-out", "system-out", "failure"],
        "A + B: fcc-exemption-sum",
    )


def test_a_broken_station_or_file_is_an_error_and_replaces_the_last_units_file(tmp_path):
    outcome_of(rig(tmp_path))
    assert outcome_of(rig(tmp_path, on_air=[])) == (3, {"run": "error"})
    assert outcome_of(rig(tmp_path, source={"gain": "2"})) == (2, {"run": "error"})


@pytest.mark.parametrize("junit", [["--junit", "ci/unit.xml"], ["--junit=ci/unit.xml"]])
def test_a_mistake_in_the_command_line_replaces_the_last_units_file_and_is_told_in_json(tmp_path, junit):
    files = rig(tmp_path)
    assert outcome_of(files)[0] == 0
    outcome = execute(*files.arguments, "--serail", "8", *junit, "--json", text=True)
    document = json.loads(outcome.stdout)
    assert (outcome.returncode, document["passed"], document["error"]["exit_code"]) == (2, False, 2)
    assert "--serail" in document["error"]["problems"][0]
    assert "--serail" in outcome.stderr
    assert "--serail" in ElementTree.parse("ci/unit.xml").find("testsuite/testcase/error").get("message")


@pytest.mark.parametrize("taken_for_its_file", ["device.toml", "--no-prompt"])
def test_a_junit_option_with_no_file_harms_none(tmp_path, taken_for_its_file):
    rig(tmp_path)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = execute("run", "--junit", taken_for_its_file, "--bench", "bench.toml")
    assert (outcome.returncode, outcome.stdout) == (2, b"")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
