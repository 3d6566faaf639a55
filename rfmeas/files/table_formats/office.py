"""The zip archive of XML parts that an Excel or Word file is."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rfmeas.basics.errors import InputError

MAX_UNPACKED_BYTES = 512 * 2**20


def opened(data: bytes, path: Path) -> zipfile.ZipFile:
    """The archive, if it is within the limit. No part unpacks to more than its stated size."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{path}: unpacked, it is larger than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")
    return archive


def parsed(xml: bytes) -> Element:
    """A part's root."""
    _refuse_entities(xml)
    return ElementTree.fromstring(xml)


def elements(xml: bytes, name: str) -> Iterator[Element]:
    """Each element of this name in a part that may be large. It is emptied once the next is asked for."""
    _refuse_entities(xml)
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if name_of(element) == name:
            yield element
            element.clear()


def _refuse_entities(xml: bytes) -> None:
    """Entities can swell without bound. They need a document type, which no Office part has."""
    if any("<!DOCTYPE".encode(encoding) in xml for encoding in ("utf-8", "utf-16-le", "utf-16-be")):
        raise ValueError("it declares a document type")


def name_of(element: Element) -> str:
    """An element's name without its namespace, of which each format has two editions."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element | None, name: str) -> str | None:
    """An attribute in any namespace."""
    items = () if element is None else element.items()
    return next((value for key, value in items if key.rpartition("}")[2] == name), None)


def is_on(element: Element | None) -> bool:
    """Whether a switch such as `<strike/>` is there and not turned off."""
    return element is not None and attribute(element, "val") not in ("0", "false", "off")
