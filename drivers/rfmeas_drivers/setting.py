"""A setting: its command, and the replies which show that it was taken."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Setting:
    """A command and the value that its query must then give.

    A number may read back within `tolerance` of itself, as a ratio. A keyword may read back in its long
    form, or as one of `replies`. An instrument clips, rounds and couples its numbers: one that will not read back
    as sent may stay anywhere within `usable`, and the driver then works with what was read.
    """

    header: str
    value: float | bool | str
    tolerance: float = 1e-6
    replies: tuple[str, ...] = ()
    usable: tuple[float, float] | None = None

    @property
    def command(self) -> str:
        """The message that makes the setting."""
        if isinstance(self.value, bool):
            return f"{self.header} {'ON' if self.value else 'OFF'}"
        return f"{self.header} {self.value if isinstance(self.value, str) else format(self.value, '.12g')}"

    def accepts(self, reply: str) -> bool:
        """Whether a reply shows that the setting was taken."""
        word = reply.strip("\"'").upper().replace(" ", "")
        if isinstance(self.value, bool):
            return word in (("1", "+1", "ON") if self.value else ("0", "+0", "OFF"))
        if isinstance(self.value, str):
            return word.startswith(self.replies or self.value.strip("\"'").upper())
        try:
            return math.isclose(float(word), self.value, rel_tol=self.tolerance, abs_tol=1e-9)
        except ValueError:
            return False

    def will_do(self, reply: str) -> bool:
        """Whether a reply shows the setting, or a number that can be used in its place."""
        try:
            return self.accepts(reply) or bool(self.usable and self.usable[0] <= float(reply) <= self.usable[1])
        except ValueError:
            return False
