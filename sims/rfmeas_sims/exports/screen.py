"""A picture of an analyser's screen: the graticule and one trace."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from rfmeas_sims.physics.gate import Floats

_WIDTH, _HEIGHT = 641, 401
_RANGE_DB = 100.0
_PALETTE = bytes([0, 0, 0, 80, 80, 80, 255, 220, 0])
_GRID, _TRACE = 1, 2
_GIF_CODE_BITS = 7
_GIF_CLEAR, _GIF_END = b"\x80", b"\x81"
#: Clearing the LZW table this often keeps each code one byte long, so that each pixel is its own code.
_GIF_RUN = 125


def _pixels(levels_dbm: Floats, reference_dbm: float) -> NDArray[np.uint8]:
    pixels = np.zeros((_HEIGHT, _WIDTH), dtype=np.uint8)
    pixels[:: _HEIGHT // 10] = pixels[:, :: _WIDTH // 10] = _GRID
    # Each column shows the highest of its points, so that a narrow carrier is not lost.
    columns_dbm = np.maximum.reduceat(levels_dbm, np.arange(_WIDTH) * len(levels_dbm) // _WIDTH)
    here = np.rint(np.clip((reference_dbm - columns_dbm) / _RANGE_DB, 0, 1) * (_HEIGHT - 1))
    before = np.concatenate([here[:1], here[:-1]])
    rows = np.arange(_HEIGHT)[:, np.newaxis]
    pixels[(rows >= np.minimum(here, before)) & (rows <= np.maximum(here, before))] = _TRACE
    return pixels


def screen_bmp(levels_dbm: Floats, reference_dbm: float) -> bytes:
    # Rows run upwards and are padded to four bytes; colours are blue, green, red and a spare byte.
    rows = np.pad(_pixels(levels_dbm, reference_dbm)[::-1], ((0, 0), (0, -_WIDTH % 4))).tobytes()
    palette = b"".join(_PALETTE[at : at + 3][::-1] + b"\0" for at in range(0, len(_PALETTE), 3))
    info = struct.pack("<IiiHHIIiiII", 40, _WIDTH, _HEIGHT, 1, 8, 0, len(rows), 0, 0, len(palette) // 4, 0)
    start = 14 + len(info) + len(palette)
    return struct.pack("<2sI4xI", b"BM", start + len(rows), start) + info + palette + rows


def screen_gif(levels_dbm: Floats, reference_dbm: float) -> bytes:
    pixels = _pixels(levels_dbm, reference_dbm)
    (height, width), flat = pixels.shape, pixels.tobytes()
    blocks = [*(_GIF_CLEAR + flat[at : at + _GIF_RUN] for at in range(0, len(flat), _GIF_RUN)), _GIF_END, b""]
    return b"".join(
        [
            struct.pack("<6sHHBxx", b"GIF87a", width, height, 0x81),  # a table of four colours follows
            _PALETTE.ljust(12, b"\0"),
            struct.pack("<c4xHHxB", b",", width, height, _GIF_CODE_BITS),
            *(bytes([len(each)]) + each for each in blocks),
            b";",
        ]
    )


def screen_png(levels_dbm: Floats, reference_dbm: float) -> bytes:
    scanlines = np.pad(_pixels(levels_dbm, reference_dbm), ((0, 0), (1, 0))).tobytes()  # each starts with filter type 0
    return b"".join(
        [
            b"\x89PNG\r\n\x1a\n",
            _chunk(b"IHDR", struct.pack(">IIBBBBB", _WIDTH, _HEIGHT, 8, 3, 0, 0, 0)),
            _chunk(b"PLTE", _PALETTE),
            _chunk(b"tEXt", b"Comment\0Simulated instrument"),
            _chunk(b"IDAT", zlib.compress(scanlines)),
            _chunk(b"IEND", b""),
        ]
    )


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
