"""Finding and starting a device command. Windows' way is followed as far as the command line that it would run."""

import sys

import pytest

from rfmeas import InputError
from rfmeas.bench import programs
from rfmeas.bench.control import Commands
from rfmeas.bench.programs import launch_of, text_of
from rfmeas.model.bench import Control


@pytest.fixture(autouse=True)
def windows(monkeypatch, tmp_path):
    monkeypatch.setattr(programs, "_WINDOWS", True)
    monkeypatch.setenv("SYSTEMROOT", r"D:\Win")
    monkeypatch.setenv("PATH", str(tmp_path / "tools"))
    (tmp_path / "tools").mkdir()


@pytest.mark.parametrize("place", [".", "tools"])
def test_a_script_is_run_by_this_python_and_takes_any_text(tmp_path, place):
    script = tmp_path / place / "Radio.PY"
    script.touch(0o755)
    assert launch_of(["Radio.PY", "a&b"], tmp_path, {"serial": "a&b"}).command == [sys.executable, str(script), "a&b"]


def test_a_program_beside_the_bench_file_needs_no_suffix_and_comes_before_the_path(tmp_path):
    for name in ("radio", "radio.exe", "radio.bat", "tools/radio.com"):
        (tmp_path / name).touch()
    assert launch_of(["radio", "a&b"], tmp_path, {"serial": "a&b"}).command == [str(tmp_path / "radio.exe"), "a&b"]


def test_a_batch_file_gets_quotes_wherever_cmd_would_split(tmp_path):
    arguments = [r"C:\R&D\radio.bat", "--mhz", "2402.5", "", "a,b", "x=1", "BLE (1M)"]
    assert launch_of(arguments, tmp_path, {"source": "BLE (1M)"}).command == (
        r'"D:\Win\System32\cmd.exe" /d /v:off /s /c ""C:\R&D\radio.bat" --mhz 2402.5 "" "a,b" "x=1" "BLE (1M)""'
    )


@pytest.mark.parametrize("value", ["a&b", "a|b", "a>b", "a<b", "a^b", 'a"b', "%OS%", "!OS!", "a\nb", "a\rb", "a) do b"])
def test_a_value_that_cmd_would_act_on_is_refused(tmp_path, value):
    with pytest.raises(InputError, match=r"radio\.bat .* cmd\.exe, .* in \{serial\}"):
        launch_of(["radio.bat", value], tmp_path, {"serial": value})


@pytest.mark.parametrize("program", ["R.BAT", "r.cmd", "r.bat. .", "radio", "cmd", r"C:\Windows\System32\CMD.EXE"])
def test_every_way_into_cmd_is_guarded(tmp_path, program):
    (tmp_path / "tools/radio.cmd").touch()
    with pytest.raises(InputError, match="'&'"):
        launch_of([program, "a&b"], tmp_path, {"mode": "a&b"})


def test_only_values_that_a_command_uses_count_and_off_is_checked_before_anything_runs(tmp_path):
    Commands(Control(on=["r.bat"], off=["cmd", "/c", "r.exe off > log"]), tmp_path, "a&b")
    with pytest.raises(InputError, match="'a&b'"):
        Commands(Control(on=["r.exe"], off=["r.bat", "--unit={serial}"]), tmp_path, "a&b")


def test_output_in_any_encoding_can_be_shown():
    assert text_of("Gerät\r\nfehlt".encode()) == "Gerät\nfehlt"
    assert text_of("Gerät fehlt".encode("cp850")).endswith("t fehlt")
