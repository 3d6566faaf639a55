"""Nothing transmits after `off`, and a failure of `off` is never lost."""

import errno
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest
import typer

import rfmeas
from rfmeas.bench import processes
from rfmeas.bench.safety import afterwards, all_of
from rfmeas.cli import exits
from support.commands import invoke, invoke_json, started
from support.files import rig
from support.sampling import sized

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and signals")
full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")

STILL_ON = "may still be transmitting"
#: Logs ON for as long as it runs, which is at most 20 s.
TOOL = "echo $$ >> pids; for i in $(seq 2000); do echo ON >> log; sleep 0.01; done"
UNTIL_ON = "until [ -s pids ] && [ -s log ]; do sleep 0.01; done"
OFF = "echo OFF >> log"


@pytest.fixture
def bench(tmp_path):
    """The arguments of a run whose commands are these shell scripts, on a meter that always has a signal."""
    with rfmeas.simulate(rig(tmp_path).scene) as simulators:

        def arguments(on="echo ON >> log", off=OFF, channels=("2402 MHz",), **control):
            for name, text in {"on.sh": on, "off.sh": off, "tool.sh": TOOL}.items():
                Path(name).write_text(f"#!/bin/sh\n{text}\n")
                Path(name).chmod(0o755)
            tables = {
                "instrument": {"main": {"address": simulators.addresses["main"], "zero": False}},
                "control": {"on": ["on.sh", "{frequency_mhz}"], "off": control.pop("off_command", ["off.sh"])}
                | control,
            }
            files = rig(tmp_path, source={"frequency": channels}, bench=tables)
            return ["run", files.device, "--bench", files.bench]

        yield arguments


def log():
    return Path("log").read_text().split()


def running():
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [pid for pid in Path("pids").read_text().split() if alive(int(pid))]


def await_file(name, process):
    while not Path(name).exists():
        assert process.poll() is None
        time.sleep(0.01)


def junit_error():
    return ElementTree.parse("unit.xml").find("testsuite/testcase/error").get("message")


DAEMON = f"'{sys.executable}' -S -c \"import subprocess; subprocess.Popen('./tool.sh', start_new_session=True)\""


@pytest.mark.parametrize("start", ["./tool.sh &", "env -i PATH=$PATH ./tool.sh &", DAEMON, "trap '' TERM; ./tool.sh &"])
def test_a_tool_that_on_leaves_running_is_ended_before_off(bench, monkeypatch, start):
    monkeypatch.setattr(processes, "GRACE_S", 0.1)
    assert invoke(*bench(f"{start}\n{UNTIL_ON}")).exit_code == 0
    assert (running(), log()[-1]) == ([], "OFF")


def test_a_tool_runs_through_its_step_and_is_ended_before_the_next(bench):
    _, device, _, bench_file = bench(
        f"rm -f pids; ./tool.sh &\n{UNTIL_ON}; cat pids >> all", channels=["2402 MHz", "2480 MHz"]
    )
    seen = []

    def progress(number, *_):
        if number == 2:
            seen.extend(running())
            Path("on.sh").write_text("#!/bin/sh\ncp log before; sleep 0.1; cmp log before\n")

    assert rfmeas.run(device, bench_file, progress=progress).passed
    assert (len(seen), running()) == (1, [])


def test_a_process_that_no_command_started_is_left_alone(bench):
    _, device, _, bench_file = bench("touch keyed", channels=["2402 MHz", "2480 MHz"])
    others = []
    rfmeas.run(device, bench_file, progress=lambda *_: others.append(subprocess.Popen(["sleep", "20"])))
    assert [each.poll() for each in others] == [None, None]
    for each in others:
        each.kill()
        each.wait()


def test_a_wrapper_that_times_out_is_ended_with_its_children(bench):
    outcome = invoke(*bench("./tool.sh; true", timeout="1 s"))
    assert (outcome.exit_code, running(), log()[-1]) == (3, [], "OFF")
    assert "`on` must return" in outcome.stderr


def test_a_tool_that_cannot_be_ended_is_reported_and_off_still_runs(bench, monkeypatch):
    end = processes.ProcessTree.end
    monkeypatch.setattr(processes.ProcessTree, "end", lambda tree: [*end(tree), 4321])
    outcome = invoke(*bench())
    assert (outcome.exit_code, log()) == (3, ["ON", "OFF"])
    assert f"{STILL_ON}: process 4321" in outcome.stderr


# Other tests send SIGTERM and SIGQUIT.
@pytest.mark.parametrize("name", sized(["SIGHUP"], ["SIGTERM", "SIGHUP", "SIGQUIT"]))
def test_a_signal_ends_the_tree_and_more_signals_do_not_cut_off_short(bench, name):
    off = f"echo BEGUN >> log; touch begun; until [ -e go ]; do sleep 0.01; done; {OFF}"
    with started(
        *bench("./tool.sh; true", off), preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    ) as process:
        await_file("log", process)
        process.send_signal(getattr(signal, name))
        await_file("begun", process)
        for each in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT):
            process.send_signal(each)
        Path("go").touch()
        assert process.wait(30) == 130
        assert STILL_ON not in process.stderr.read()
    assert (running(), log()[-2:], log().count("BEGUN")) == ([], ["BEGUN", "OFF"], 1)


def test_an_interrupt_while_switching_off_waits_and_hides_no_danger():
    done = []

    def stop():
        signal.raise_signal(signal.SIGINT)
        done.append("stopped")
        raise rfmeas.StationError("no reply")

    def fail():
        raise rfmeas.StationError("refused")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with (
            pytest.raises(KeyboardInterrupt) as caught,
            afterwards(stop, "it may move"),
            afterwards(fail, "it may be on"),
        ):
            pass
    finally:
        signal.signal(signal.SIGINT, before)
    assert (done, caught.value.__notes__) == (["stopped"], ["It may move: no reply", "It may be on: refused"])


def test_an_unexpected_failure_does_not_keep_the_rest_on():
    done = []
    with pytest.raises(rfmeas.StationError, match="ZeroDivisionError"):
        all_of([lambda: 1 / 0, lambda: done.append("off")])
    assert done == ["off"]


@pytest.mark.parametrize(
    ("command", "text", "mode", "cause"),
    [
        (["of.sh"], "", 0o755, "no program of.sh"),
        (["stop"], "#!/bin/sh\n", 0o644, "not executable"),
        (["stop"], "#!/bin/nosh\n", 0o755, "interpreter '/bin/nosh'"),
        (["stop"], "#!/bin/sh\r\n", 0o755, r"interpreter '/bin/sh\r'"),
        (["stop"], "#!/usr/bin/env pithon\n", 0o755, "interpreter 'pithon'"),
        (["stop"], "echo OFF\n", 0o755, "names its interpreter"),
        ([sys.executable, "of.py"], "", 0o755, "no script of.py"),
    ],
)
def test_an_off_that_cannot_start_is_found_before_keying(bench, command, text, mode, cause):
    Path("stop").write_bytes(text.encode())
    Path("stop").chmod(mode)
    outcome = invoke(*bench(off_command=command))
    assert (outcome.exit_code, Path("log").exists()) == (3, False)
    assert cause in outcome.stderr


@pytest.mark.parametrize("command", [["sh", "off.sh"], ["sh", "-c", OFF], ["./off.sh"], ["env", "./off.sh"], ["stop"]])
def test_the_usual_ways_to_name_off_are_taken(bench, command):
    Path("stop").write_text(f"#! /usr/bin/env sh\n{OFF}\n")
    Path("stop").chmod(0o755)
    assert (invoke(*bench(off_command=command)).exit_code, log()) == (0, ["ON", "OFF"])


@full_device
@pytest.mark.parametrize("lacking", ["inodes", "bytes"])
def test_off_needs_no_temporary_file(bench, monkeypatch, lacking):
    def temporary_file(**options):
        if lacking == "inodes":
            raise OSError(errno.ENOSPC, "No space left on device")
        return Path("/dev/full").open("r+b", **options)

    monkeypatch.setattr(tempfile, "TemporaryFile", temporary_file)
    assert (invoke(*bench(off=f"set -e; echo stopping; {OFF}")).exit_code, log()) == (0, ["ON", "OFF"])


def test_resume_gives_no_verdict_until_off_has_worked(bench):
    arguments = [*bench(off=f"{OFF}; test -e mended"), "--out", "unit"]
    assert (invoke(*arguments).exit_code, invoke(*arguments, "--resume").exit_code) == (3, 3)
    Path("mended").touch()
    assert (invoke(*arguments, "--resume").exit_code, log()) == (0, ["ON", "OFF", "OFF", "OFF"])


def test_json_and_junit_warn_when_on_and_off_both_fail(bench):
    code, document = invoke_json(*bench("exit 4", "exit 5"), "--junit", "unit.xml")
    for text in (" ".join(document["error"]["problems"]), junit_error()):
        assert (code, "exit code 4" in text, STILL_ON in text) == (3, True, True)


def test_json_and_junit_warn_when_off_fails_after_an_interrupt(bench):
    with started(*bench("./tool.sh", "exit 5"), "--junit", "unit.xml", "--json") as process:
        await_file("log", process)
        process.terminate()
        error = json.loads(process.stdout.read())["error"]
        assert (process.wait(30), error["exit_code"]) == (130, 130)
    assert STILL_ON in " ".join(error["problems"])
    assert STILL_ON in junit_error()


def test_watch_reports_an_off_that_fails(bench):
    outcome = invoke("watch", *bench(off="exit 5")[1:], "--count", "1")
    assert (outcome.exit_code, STILL_ON in outcome.stderr) == (3, True)


def test_watch_switches_off_when_its_reader_has_gone(bench):
    with started("watch", *bench()[1:]) as process:
        assert "max hold" in process.stdout.readline()
        process.stdout.close()
        assert (process.wait(20), log()) == (0, ["ON", "OFF"])


@full_device
def test_a_full_log_disk_is_a_failure_of_the_station(bench):
    with Path("/dev/full").open("w") as full, started(*bench(), "--json", stdout=full, stderr=full) as process:
        assert (process.wait(30), log()) == (3, ["OFF"])


def test_a_closed_standard_error_leaves_the_exit_code():
    with started("evaluate", "absent.toml", preexec_fn=lambda: os.close(2)) as process:
        assert process.wait(30) == 2


@pytest.mark.parametrize(
    ("error", "code"),
    [(typer.Abort(), 130), (BrokenPipeError(errno.EPIPE, ""), 3), (ImportError(), 3), (typer.Exit(1), 1)],
)
def test_only_a_verdict_exits_with_1(monkeypatch, capsys, error, code):
    app = typer.Typer(pretty_exceptions_enable=False)

    @app.command()
    def fail():
        raise error

    # typer replaces these.
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(sys, "stdout", sys.stdout)
    monkeypatch.setattr(sys, "stderr", sys.stderr)
    with pytest.raises(SystemExit) as stop, exits.exit_1_only_for_a_verdict():
        app([])
    assert stop.value.code == code
