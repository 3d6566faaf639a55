"""The lab's logo and photographs, brought to the size at which a report shows them."""

import io
import warnings
from typing import TYPE_CHECKING

from rfmeas.basics.errors import InputError

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PIXELS = 70_000_000
#: All photographs of one report together.
MAX_PHOTO_BYTES = 200 * 2**20
#: About 270 dots per inch across a page.
_LONGEST_SIDE = 1600


def logo_of(data: bytes, place: str) -> bytes:
    """A PNG, since a logo may be transparent."""
    saved = io.BytesIO()
    _upright(data, place, "logo").save(saved, "PNG", icc_profile=None)
    return saved.getvalue()


def photo_of(data: bytes, place: str) -> bytes:
    """A JPEG, without what the camera noted in the file, such as where it stood."""
    from PIL import Image

    picture, saved = _upright(data, place, "photograph"), io.BytesIO()
    page = Image.new("RGB", picture.size, "white")
    page.paste(picture, mask=picture)
    page.save(saved, "JPEG", quality=88)
    return saved.getvalue()


def _upright(data: bytes, place: str, what: str) -> "Image":
    """Decoding it here shows that every format can, and the size is checked first: a small file can hold any size."""
    from PIL import Image, ImageOps

    too_large = f"{place}: the {what} has more than the limit of {MAX_PIXELS:,} pixels; save it smaller"
    try:
        with warnings.catch_warnings(action="ignore"):
            picture: Image.Image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
            if picture.width * picture.height > MAX_PIXELS:
                raise InputError(too_large)
            if picture.mode.startswith("I"):
                # Converting 16 bits of grey would clip them to white.
                picture = picture.point(lambda value: value / 257).convert("L")
            elif picture.mode in ("1", "P") or "transparency" in picture.info:
                picture = picture.convert("RGBA")
            picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
            return (ImageOps.exif_transpose(picture) or picture).convert("RGBA")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except Exception:
        # Pillow raises errors of many kinds for a damaged file.
        raise InputError(f"{place}: the {what} must be a whole PNG or JPEG picture") from None
