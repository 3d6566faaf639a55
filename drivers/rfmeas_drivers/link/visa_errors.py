"""What pyvisa and its backends raise, as the errors of a channel."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

from rfmeas_drivers.link import backend
from rfmeas_drivers.link.channel import UnavailableError, locked

#: What pyvisa-py says that it lacks, and the remedy.
_MISSING = (
    ("install PySerial", 'a serial port needs the package pyserial: pip install "rfmeas[serial]"'),
    ("install PyUSB", 'USB needs the package pyusb: pip install "rfmeas[usb]"'),
    ("PyUSB does not seem|No backend available", 'USB needs the library libusb: pip install "rfmeas[usb]"'),
    (
        "linux-gpib|gpib.ctypes",
        'a GPIB card needs its maker\'s VISA (visa_library = "@ivi"), or its driver and the package gpib-ctypes',
    ),
    ("install PyVICP", "VICP needs the package pyvicp"),
    ("No class registered", 'pyvisa-py cannot open this kind of address; it needs a VISA with visa_library = "@ivi"'),
)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Backends raise VISA errors, RPC errors and bare exceptions; a channel raises the built-in ones."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EBUSY):
            raise UnavailableError(f"another program holds the port, or this user may not open it ({error})") from error
        raise
    except Exception as error:
        code, text = getattr(error, "abbreviation", ""), " ".join(str(error).split())
        if code == "VI_ERROR_TMO":
            raise TimeoutError from error
        if code in ("VI_ERROR_RSRC_LOCKED", "VI_ERROR_RSRC_BUSY") or text == f"error creating link: {backend.LOCKED}":
            raise locked() from error
        for sign, remedy in _MISSING:
            if re.search(sign, text):
                raise UnavailableError(remedy) from error
        raise OSError(text or type(error).__name__) from error
