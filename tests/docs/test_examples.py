"""The README and the manual: their examples run, their links lead somewhere, and they name every option.

A page's `sh` and `python` blocks run in order, in one folder that `rfmeas init` has filled.

- A command exits with 0, or with the code in its comment: `# exit 1`.
- A command with a `<placeholder>` is parsed but not run, and so is `serve`, which would not end.
- `probe <meter>` is run all the same, on the example scene's meter.
- A line that `SET_UP` matches is skipped.
- A Python block that defines tests is run by pytest.
- A block after the words "as `NAME`:" is saved under that name.
- An `output` block is what the last command printed. `...` stands for any text, and wrapping does not count.
"""

import os
import re
import runpy
import shlex
import socket
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path

import pytest
import typer

import rfmeas
from rfmeas.cli.commands import app
from support.commands import invoke

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(app).commands

BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.M | re.S)
SAVE_AS = re.compile(r"\bas\s`([\w./-]+)`:\s*\Z")
PLACEHOLDER = re.compile(r"<[a-z][\w -]*>")
#: Making an environment, and starting tests, linters or benchmarks.
SET_UP = re.compile(r"-m venv\b|/activate\b|\bpip install\b|\bpytest\b|\btests/|\.ci/run\b")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page, *languages):
    return [
        (language, re.sub(f"(?m)^{indent}", "", code))
        for indent, language, code in BLOCK.findall(text_of(page))
        if language in languages
    ]


@pytest.fixture
def own_servers_only(monkeypatch):
    """An example that forgets its simulators fails, rather than resetting whatever listens at the bench's address."""
    listening = set()
    listen = socket.socket.listen

    def noting(server, *backlog):
        listen(server, *backlog)
        listening.add(server.getsockname())

    def checked(connect):
        def to_own_server(client, address):
            if address not in listening:
                pytest.fail(f"an example tried to reach {address}, which it does not serve")
            return connect(client, address)

        return to_own_server

    monkeypatch.setattr(socket.socket, "listen", noting)
    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, checked(getattr(socket.socket, name)))


def run_line(line):
    """Gives what its last command printed."""
    if SET_UP.search(line):
        return ""
    if "probe <meter>" in line:
        with rfmeas.simulate("scene.toml") as bench:
            return run_line(line.replace("<meter>", bench.addresses["meter"]))
    stated, printed = re.search(r"#.*\bexit (\d+)", line), ""
    for command in line.split(" && "):
        match shlex.split(PLACEHOLDER.sub("1", command), comments=True):
            case []:
                pass
            case ["cd", folder]:
                os.chdir(folder)
            case [program, name, *arguments] if Path(program).name == "rfmeas" and (
                PLACEHOLDER.search(command) or name == "serve"
            ):
                COMMANDS[name].make_context(name, arguments)
            case [program, *arguments] if Path(program).name == "rfmeas":
                outcome = invoke(*arguments)
                assert outcome.exit_code == (int(stated[1]) if stated else 0), f"{line}\n{outcome.output}"
                printed = outcome.output
            case _:
                pytest.fail(f"only rfmeas and cd can be run here, not: {line}")
    return printed


def check_output(shown, printed):
    """The lines of a table are padded to their widest cell, and text is wrapped to the terminal."""
    pattern = ".*".join(re.escape(" ".join(piece.split())) for piece in shown.split("..."))
    assert re.fullmatch(pattern, " ".join(printed.split())), f"the page shows:\n{shown}\nbut it prints:\n{printed}"


def run_python(code):
    script = Path("test_example.py" if re.search(r"(?m)^def test_", code) else "example.py")
    script.write_text(code, encoding="utf-8")
    if script.name == "test_example.py":
        run_apart("-m", "pytest", "-q", script)
    elif "import openhtf" in code:
        # OpenHTF takes over the process's signal handlers, logging and arguments.
        run_apart(script)
    else:
        runpy.run_path(str(script), run_name="__main__")


def run_apart(*arguments):
    outcome = subprocess.run([sys.executable, *arguments], stdin=subprocess.DEVNULL, capture_output=True, timeout=120)
    assert outcome.returncode == 0, (outcome.stdout + outcome.stderr).decode(errors="replace")


@each_page
def test_the_examples_run(page, own_servers_only):
    text, printed = text_of(page), ""
    # A page that fills the folder itself needs it empty.
    if not any(re.search(r"(?m)rfmeas init *(#|&&|$)", code) for _, code in blocks_of(page, "sh")):
        rfmeas.init()
    for block in BLOCK.finditer(text):
        language, code = block[2], textwrap.dedent(block[3])
        if named := SAVE_AS.search(text[: block.start()][-200:]):
            Path(named[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            run_python(code)
        elif language == "output":
            check_output(code, printed)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                printed = run_line(line)


def test_the_guides_quote_the_files_that_init_writes():
    rfmeas.init()
    (_, table), _ = blocks_of(ROOT / "docs" / "assess.md", "csv")
    assert Path("powers.csv").read_text(encoding="utf-8-sig").startswith(table)
    source, path = (tomllib.loads(code) for _, code in blocks_of(ROOT / "docs" / "measure.md", "toml"))
    assert source["source"][0] in tomllib.loads(text_of(Path("device.toml")))["source"]
    assert path["conducted"].items() <= tomllib.loads(text_of(Path("bench.toml")))["conducted"].items()


def test_the_example_is_measured_with_a_meter_alone_as_the_guide_says():
    rfmeas.init()
    bench, device = Path("bench.toml"), Path("device.toml")
    bench.write_text(re.sub(r"(?m)^duty_instrument.*", "", text_of(bench)), encoding="utf-8")
    device.write_text(text_of(device).replace('test_duty = "measure"', 'test_duty = "70 %"'), encoding="utf-8")
    result = rfmeas.run(device, bench, sim="scene.toml")
    assert result.passed
    measured_dbm = [level.measured_dbm for level in result.levels if level.measurements]
    assert measured_dbm == pytest.approx([8.2, 8.4, 7.9], abs=0.1)


@each_page
def test_no_example_escapes_under_another_language(page):
    assert blocks_of(page, "bash", "shell", "console", "py", "pycon") == []


def anchors_of(page):
    """As GitHub makes them: lower case, no punctuation, and a number after a repeated one."""
    anchors = set()
    for heading in re.findall(r"(?m)^#+ (.*)$", BLOCK.sub("", text_of(page))):
        stem = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        anchors.add(next(name for n in range(99) if (name := f"{stem}-{n}" if n else stem) not in anchors))
    return anchors


@each_page
def test_relative_links_and_their_anchors_resolve(page):
    def resolves(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\(([^)\s]+)\)", BLOCK.sub("", text_of(page)))
    assert [link for link in links if not re.match(r"\w+:", link) and not resolves(link)] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_described_with_exactly_its_options(name):
    section = re.search(rf"(?ms)^### `{name}`\n(.*?)^#", text_of(ROOT / "docs" / "commands.md"))
    assert section, f"docs/commands.md has no section for {name}"
    first_cells = " ".join(re.findall(r"(?m)^\|([^|]*)", section[1]))
    flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("-")}
    assert set(re.findall(r"`(--?[a-z-]+)", first_cells)) == flags - {"--json"}
