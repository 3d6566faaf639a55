"""One run at a time on each instrument of this computer. The system frees a lock when its process dies."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from rfmeas.basics.errors import StationError
from rfmeas_drivers.link.addresses import wire_of_adapter

FOLDER_VARIABLE = "RFMEAS_LOCK_DIR"


def instrument_key(address: str) -> str:
    """The same text for the spellings of one address, and for all the protocols of one LAN instrument."""
    # An adapter takes one client, so its whole bus has one lock.
    text = (wire_of_adapter(address.strip()) or address.strip()).upper()
    if usb := re.fullmatch(r"USB\d*::(0X[\dA-F]+|\d+)::(0X[\dA-F]+|\d+)::([^:]+)(::\d+)?(::INSTR|::RAW)?", text):
        maker, product = (int(number, 16 if "X" in number else 10) for number in usb.group(1, 2))
        return f"USB0::0X{maker:04X}::0X{product:04X}::{usb[3]}"
    lan = re.fullmatch(r"TCPIP\d*::(\[.*\]|[^:,]+)(.*)", text)
    if not lan:
        return re.sub(r"^(GPIB|USB)::", r"\g<1>0::", text).removesuffix("::INSTR")
    host = "127.0.0.1" if lan[1] == "LOCALHOST" else lan[1]
    rest = lan[2].removesuffix("::INSTR")
    # Many simulators share the loopback address, and many instruments one LAN to GPIB gateway.
    return host + rest if host.startswith(("127.", "[::1]")) or "GPIB" in rest else host


@contextmanager
def exclusive(address: str, wait_s: float) -> Iterator[None]:
    """Hold an instrument's lock, waiting at most `wait_s` for it."""
    folder = Path(os.environ.get(FOLDER_VARIABLE) or Path(tempfile.gettempdir()) / "rfmeas-locks")
    name = hashlib.sha256(instrument_key(address).encode()).hexdigest()[:24]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Other users of the computer take their locks here too.
        with suppress(OSError):
            if FOLDER_VARIABLE not in os.environ:
                folder.chmod(0o1777)
        lock = FileLock(folder / f"{name}.lock", mode=0o666, thread_local=False)
        lock.acquire(timeout=wait_s)
    except Timeout:
        waited = f" after a wait of {wait_s:g} s" if wait_s else ""
        raise StationError(
            f"{address} is in use by another run on this computer{waited}. "
            "A run can wait for it, with wait under [station] in its bench file"
        ) from None
    except OSError as error:
        raise StationError(
            f"{folder}: cannot lock {address}: {error.strerror}. Set {FOLDER_VARIABLE} to a writable folder"
        ) from None
    try:
        yield
    finally:
        lock.release()
