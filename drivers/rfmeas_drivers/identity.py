"""The reply to `*IDN?`."""

import re
from dataclasses import dataclass
from typing import Self

#: Positioner controllers that do not give SCPI's four fields.
_OTHER_FORMS = (
    r"(?P<maker>ETS[ -]Lindgren) (?P<model>EMCenter) (?P<serial>)(?:version )?(?P<firmware>.*)",
    r"(?P<maker>maturo), *(?P<model>[A-Z]+)_(?P<serial>[^, ]*)[, ]*(?P<firmware>.*)",
    r"(?P<maker>innco) ?(?P<model>CO ?\d+)/(?P<serial>[^/]*)/?(?P<firmware>.*)",
)


@dataclass(frozen=True, slots=True)
class Identity:
    """Who an instrument says it is."""

    maker: str
    model: str
    serial: str
    firmware: str

    @classmethod
    def parse(cls, reply: str) -> Self:
        """Split a reply. Fields that it lacks are empty."""
        for form in _OTHER_FORMS:
            if found := re.fullmatch(form, reply.strip(), re.IGNORECASE):
                return cls(**found.groupdict())
        fields = [field.strip() for field in reply.split(",", 3)]
        return cls(*fields, *[""] * (4 - len(fields)))

    @property
    def simulated(self) -> bool:
        """Whether the instrument says that it is a simulator."""
        return any("simulated" in field for field in (self.maker, self.model, self.serial, self.firmware))

    def has_serial(self, serial: str) -> bool:
        """Whether this is the unit with that serial number. R&S adds a part number, as in `1307.9002K07/102597`."""
        own = self.serial.lower()
        return serial.strip().lower() in (own, *own.split("/"))
