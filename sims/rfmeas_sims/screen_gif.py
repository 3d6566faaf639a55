"""An analyser's screen as a GIF."""

import struct

from rfmeas_sims.physics.gate import Floats
from rfmeas_sims.screen import _PALETTE, _pixels

_CODE_BITS = 7
_CLEAR, _END = b"\x80", b"\x81"
#: Clearing the LZW table this often keeps each code one byte long, so that each pixel is its own code.
_RUN = 125


def screen_gif(levels_dbm: Floats, reference_dbm: float) -> bytes:
    pixels = _pixels(levels_dbm, reference_dbm)
    (height, width), flat = pixels.shape, pixels.tobytes()
    blocks = [*(_CLEAR + flat[at : at + _RUN] for at in range(0, len(flat), _RUN)), _END, b""]
    return b"".join(
        [
            struct.pack("<6sHHBxx", b"GIF87a", width, height, 0x81),  # a table of four colours follows
            _PALETTE.ljust(12, b"\0"),
            struct.pack("<c4xHHxB", b",", width, height, _CODE_BITS),
            *(bytes([len(each)]) + each for each in blocks),
            b";",
        ]
    )
