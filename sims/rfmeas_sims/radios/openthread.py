"""OpenThread's `diag` commands."""

from rfmeas_sims.radios.channels import IEEE_802154_CHANNELS, ieee_802154_hz
from rfmeas_sims.radios.shell import ZEPHYR_PROMPT, Shell, whole_number

_INVALID_ARGS, _INVALID_STATE, _INVALID_COMMAND = 7, 13, 35
_ERRORS = {_INVALID_ARGS: "InvalidArgs", _INVALID_STATE: "InvalidState", _INVALID_COMMAND: "InvalidCommand"}
# O-QPSK at 250 kbit/s, with the preamble, the delimiter and the length before the frame.
_BYTE_S, _HEADER_BYTES = 32e-6, 6


class Diag(Shell):
    def boot(self) -> None:
        self._started, self._channel = False, 20
        self._running: str | None = None
        self._prefix = ["diag"]
        if "zephyr" in self.traits:
            self._prefix, self.prompt = ["ot", "diag"], ZEPHYR_PROMPT

    def answer(self, line: str) -> list[str]:
        words = line.split()
        if "zephyr" in self.traits and words[0] != "ot":
            return [f"{words[0]}: command not found"]
        if words[: len(self._prefix)] != self._prefix:
            return self._failed(_INVALID_COMMAND)
        return self._diag(words[len(self._prefix) :])

    def refusal(self, line: str) -> list[str]:
        # Not InvalidState, which would say that the mode is off and so the radio too.
        return self._failed(_INVALID_ARGS)

    def _diag(self, words: list[str]) -> list[str]:
        if words == ["start"]:
            self._started = True
            return self._done("start diagnostics mode")
        if not self._started:
            return self._failed(_INVALID_STATE)
        match words:
            case ["stop"]:
                self._halt()
                self._started = False
                return self._done("stop diagnostics mode")
            case ["stream" | "cw" as kind, *_] if f"no-{kind}" in self.traits:
                return self._failed(_INVALID_COMMAND)
            case ["stream" | "cw" | "repeat" as kind, "stop"]:
                if self._running == kind:
                    self._halt()
                return self._done()
            case ["stream" | "cw" as kind, "start"]:
                return self._transmit(kind)
            case ["channel" | "power" | "repeat" | "stream" | "cw" as name, *arguments]:
                return self._with_numbers(name, [whole_number(each) for each in arguments])
        return self._failed(_INVALID_COMMAND)

    def _with_numbers(self, name: str, numbers: list[int | None]) -> list[str]:
        match name, numbers:
            case "channel", [int(channel)] if channel in IEEE_802154_CHANNELS:
                self._channel = channel
                return self._done(f"set channel to {channel}")
            case "power", [int(asked_dbm)] if -128 <= asked_dbm <= 127:
                return self._done(f"set tx power to {self.take(asked_dbm):g} dBm")
            case "repeat", [int(delay_ms), int(length)] if delay_ms > 0 and 3 <= length <= 127:
                on_s = (_HEADER_BYTES + length) * _BYTE_S
                return self._transmit("repeat", (on_s, max(on_s, delay_ms / 1000)))
        return self._failed(_INVALID_ARGS)

    def _transmit(self, kind: str, timing_s: tuple[float, float] | None = None) -> list[str]:
        if self._running:
            return self._failed(_INVALID_STATE)
        self.start(ieee_802154_hz(self._channel), carrier=kind == "cw", timing_s=timing_s)
        self._running = kind
        return self._done()

    def _halt(self) -> None:
        self.stop()
        self._running = None

    def _done(self, *old_lines: str) -> list[str]:
        return [*old_lines, "status 0x00"] if "old-replies" in self.traits else ["Done"]

    def _failed(self, code: int) -> list[str]:
        return ["failed", f"status {code:#04x}"] if "old-replies" in self.traits else [f"Error {code}: {_ERRORS[code]}"]
