"""One command on a text console, and its reply told apart from echoes, prompts and lines that nobody asked for."""

import re
from collections.abc import Mapping

from rfmeas_drivers.errors import CommandError, LinkError, LinkTimeoutError, ReplyError
from rfmeas_drivers.radios.dialect import PLACEHOLDER, Dialect, Line
from rfmeas_drivers.radios.port import Port

ESCAPE = re.compile(r"\x1b(\[[0-?]*[ -/]*([@-~]|$)|[^\[]?)|\x00")
#: What may stand before an echo on its line.
ANY_PROMPT = r"(?:\S*[>$#%] ?)"
#: How long a console is given to finish a reply that is already understood, with a known prompt and without.
PROMPT_WAIT_S, QUIET_S = 0.25, 0.05


def _text(data: bytes) -> str:
    return re.sub(r"[\r\n]+", "\n", ESCAPE.sub("", data.decode("utf-8", "replace")))


def _shown(data: bytes) -> str:
    return _text(data).strip()


def _after_echo(text: str, command: str) -> str | None:
    """What follows the echo of a command, if there is one. A line editor may draw the command several times."""
    typed = re.escape(command)
    echo = re.search(rf"(?m)^ *{ANY_PROMPT}*{typed} *\n(?:{ANY_PROMPT}+{typed} *\n)*", text)
    return text[echo.end() :] if echo else None


def _without_echo(text: str, command: str, expect: str) -> str:
    """A reply less what may be an echo that is unfinished, or that follows a prompt of an unknown form."""
    whole, _, last = text.rpartition("\n")
    typed = next((size for size in range(len(command), 1, -1) if last.endswith(command[:size])), 0)
    lines = [*whole.split("\n"), last[: len(last) - typed]]
    drawn = [re.fullmatch(rf"{ANY_PROMPT}+(\S.*)", line) for line in lines]
    lines = [line for line, part in zip(lines, drawn, strict=True) if not (part and command.startswith(part[1]))]
    if re.search(expect, command):
        lines = [line.removesuffix(command) for line in lines]
    return "\n".join(lines)


def _taken_dbm(reply: re.Match[str], unit_db: float) -> float | None:
    groups = reply.groupdict()
    if not (taken := groups.get("taken")):
        return None
    return round(float(taken) * unit_db, 6) * (-1 if groups.get("minus") else 1)


class Terminal:
    """Says a dialect's lines over a port."""

    def __init__(self, port: Port, dialect: Dialect, prefix: str, line_end: str) -> None:
        self._port, self._prefix, self._line_end = port, prefix, line_end
        self._refusal = dialect.refusal
        self._prompt = dialect.prompt and rf"(?m)^(?:{dialect.prompt})"
        self._echoes = False

    def say(self, line: Line, values: Mapping[str, str]) -> float | None:
        """Return once the line is confirmed, with the level in dBm that the reply tells."""
        if not self._port.is_open:
            self._wake()

        def filled(pattern: str) -> str:
            return "(?m)" + PLACEHOLDER.sub(lambda name: re.escape(values.get(name[1], name[0])), pattern)

        command = self._prefix + PLACEHOLDER.sub(lambda name: values.get(name[1], name[0]), line.send)
        expect = filled(line.expect) if line.expect else self._prompt or ""
        idle, refusal = filled(line.idle or "(?!)"), filled(self._refusal)

        def reply() -> str:
            text = _text(self._port.received)
            if (after := _after_echo(text, command)) is not None:
                self._echoes = True
                return after
            # A prompt that comes before the echo is an old one.
            return "" if self._echoes and not line.expect else _without_echo(text, command, expect)

        with self._port.exchange((command + self._line_end).encode(), _shown):
            while not any(re.search(pattern, reply()) for pattern in (expect, idle, refusal)):
                if not self._port.listen():
                    raise self._unanswered(command, reply())
            # The rest of this reply must not be taken for the next one.
            while not re.search(self._prompt or rf"\n{ANY_PROMPT}\Z", reply()):
                if not self._port.listen(PROMPT_WAIT_S if self._prompt else QUIET_S):
                    break
            if re.search(idle, text := reply()):
                return None
            return _taken_dbm(self._confirmation(command, text, expect, refusal), line.unit_db)

    def _confirmation(self, command: str, text: str, expect: str, refusal: str) -> re.Match[str]:
        """A word of refusal counts unless it is part of the expected reply."""
        found = re.search(expect, text)
        for word in re.finditer(refusal, text):
            if not (found and found.start() <= word.start() and word.end() <= found.end()):
                raise CommandError(self._port.address, f'the radio refused "{command}": {self._quoted(text)}')
        if not found:
            raise self._unanswered(command, text)
        return found

    def _wake(self) -> None:
        """End any line that was left half typed, and wait for a board that the opening has reset."""
        self._echoes = False
        # On an unknown console, an empty line may repeat the last command.
        if self._prompt:
            with self._port.exchange(self._line_end.encode(), _shown):
                while not re.search(self._prompt, _text(self._port.received)) and self._port.listen():
                    pass
                while self._port.listen(QUIET_S):
                    pass

    def _quoted(self, text: str) -> str:
        words = " ".join((re.sub(self._prompt, "", text) if self._prompt else text).split())
        return words and ascii(words[-200:])

    def _unanswered(self, command: str, text: str) -> LinkError:
        if said := self._quoted(text):
            return ReplyError(self._port.address, f'the reply to "{command}" is not the one expected: {said}')
        return LinkTimeoutError(self._port.address, f'no reply to "{command}" within {self._port.timeout_s:g} s')
