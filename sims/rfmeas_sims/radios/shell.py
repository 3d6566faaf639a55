"""What the text firmwares share: lines in, and an echo, a reply and a prompt out."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from io import BufferedIOBase

from rfmeas_sims.radios.firmware import Firmware

ZEPHYR_PROMPT = "\x1b[1;32muart:~$ \x1b[m"
_LONGEST_LINE_BYTES = 1024


class Shell(Firmware):
    prompt = "> "

    @abstractmethod
    def answer(self, line: str) -> list[str]:
        """Carries out a line that is not blank, and gives the lines of its reply."""

    @abstractmethod
    def refusal(self, line: str) -> list[str]:
        """The reply to a line that is not carried out."""

    def after_prompt(self) -> list[str]:
        """Lines that another task prints once the prompt is out."""
        return []

    def commands(self, stream: BufferedIOBase) -> Iterator[bytes]:
        """A line ends in CR, LF or both."""
        line, last = b"", b""
        while byte := stream.read(1):
            if byte not in b"\r\n":
                line = (line + byte)[:_LONGEST_LINE_BYTES]
            elif last + byte != b"\r\n":
                yield line
                line = b""
            last = byte

    def execute(self, command: bytes) -> bytes:
        line = self.spelt(command).strip()
        return self._screen(command, self.answer(line) if line else [])

    def refuse(self, command: bytes) -> bytes:
        line = self.spelt(command).strip()
        return self._screen(command, self.refusal(line) if line else [])

    def spelt(self, command: bytes) -> str:
        return command.decode("utf-8", "replace")

    def _screen(self, command: bytes, reply: list[str]) -> bytes:
        echo = b"" if "no-echo" in self.traits else command + b"\r\n"
        return echo + (_ended(reply) + self.prompt + _ended(self.after_prompt())).encode()


def whole_number(word: str) -> int | None:
    """Decimal, or hexadecimal after 0x. None if it is neither."""
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", word):
        return int(word, 16)
    return int(word) if re.fullmatch(r"[+-]?[0-9]{1,10}", word) else None


def _ended(lines: list[str]) -> str:
    return "".join(f"{line}\r\n" for line in lines)
