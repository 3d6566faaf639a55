"""Entries of the error queue, with the numbers and words of the SCPI standard."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    code: int
    text: str

    def because(self, detail: str) -> "Entry":
        return Entry(self.code, f"{self.text};{detail}")


class ScpiError(Exception):
    """Ends one command: the entry is queued and nothing is answered."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(entry.text)
        self.entry = entry


NO_ERROR = Entry(0, "No error")
DATA_TYPE = Entry(-104, "Data type error")
PARAMETER_NOT_ALLOWED = Entry(-108, "Parameter not allowed")
MISSING_PARAMETER = Entry(-109, "Missing parameter")
HEADER_ERROR = Entry(-110, "Command header error")
UNDEFINED_HEADER = Entry(-113, "Undefined header")
SUFFIX_OUT_OF_RANGE = Entry(-114, "Header suffix out of range")
INVALID_SUFFIX = Entry(-131, "Invalid suffix")
INVALID_STRING = Entry(-151, "Invalid string data")
NOT_AVAILABLE = Entry(-200, "Function not available")
TRIGGER_IGNORED = Entry(-211, "Trigger ignored")
INIT_IGNORED = Entry(-213, "Init ignored")
TRIGGER_DEADLOCK = Entry(-214, "Trigger deadlock")
SETTINGS_CONFLICT = Entry(-221, "Settings conflict")
OUT_OF_RANGE = Entry(-222, "Data out of range")
ILLEGAL_VALUE = Entry(-224, "Illegal parameter value")
DATA_STALE = Entry(-230, "Data corrupt or stale")
DATA_QUESTIONABLE = Entry(-231, "Data questionable")
HARDWARE_MISSING = Entry(-241, "Hardware missing")
FILE_NOT_FOUND = Entry(-256, "File name not found")
DEVICE_ERROR = Entry(-300, "Device-specific error")
QUEUE_OVERFLOW = Entry(-350, "Queue overflow")
INPUT_OVERRUN = Entry(-363, "Input buffer overrun")
QUERY_INTERRUPTED = Entry(-410, "Query INTERRUPTED")
