"""A report as PDF, through typst. The template gets data and evaluates none of it, and it uses no packages."""

import json
import os
import re
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typst

from rfmeas.basics.errors import InputError
from rfmeas.reports.document import Block, Document, Formula, Photo, Table

_TEMPLATE = Path(__file__).with_name("report.typ")
_COMPILE = """
import sys, typst
folder, tags = sys.argv[1:]
sys.stdout.buffer.write(typst.compile(folder + "/report.typ", root=folder, pdf_tags=tags == "True"))
"""
#: The tags for screen readers take a tenth more memory, so a report with more rows than this goes without.
_MOST_TAGGED_ROWS = 1000
#: Each thread and each of glibc's arenas reserves memory, and more of them gain little time.
_THRIFTY = {"RAYON_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
#: About this many characters of a table fit across the page.
_LINE = 108
_FONTS = {
    "CJK|HIRAGANA|KATAKANA|HANGUL|IDEOGRAPHIC|FULLWIDTH": "Noto Serif CJK or Noto Sans CJK",
    "ARABIC": "Noto Naskh Arabic",
    "THAI": "Noto Serif Thai",
    "DEVANAGARI": "Noto Serif Devanagari",
}


def render(document: Document) -> bytes:
    """The PDF."""
    data = {
        **{name: _breakable(getattr(document, name)) for name in ("title", "subject", "footer")},
        "imprint": list(map(_breakable, document.imprint)),
        "banner": document.banner,
        "logo": bool(document.logo),
        "blocks": [_data(block) | {"at": at} for at, block in enumerate(document.blocks)],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data.json").write_text(json.dumps(data), "utf-8")
        (folder / "logo").write_bytes(document.logo or b"")
        for at, block in enumerate(document.blocks):
            if isinstance(block, Photo):
                (folder / f"{at}.jpg").write_bytes(block.jpeg)
        (folder / "report.typ").write_bytes(_TEMPLATE.read_bytes())
        rows = sum(len(block.rows) for block in document.blocks if isinstance(block, Table))
        return _typeset(folder, tagged=rows <= _MOST_TAGGED_ROWS)


def _typeset(folder: Path, tagged: bool) -> bytes:
    """In a process of its own, since typst aborts if memory runs out, and keeps what it took if it does not."""
    command = [sys.executable, "-P", "-c", _COMPILE, str(folder), str(tagged)]
    done = subprocess.run(command, capture_output=True, env=os.environ | _THRIFTY, check=False)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().splitlines()[-3:] or [f"exit code {done.returncode}"]
        raise InputError(
            f"the PDF could not be typeset ({' '.join(cause)}). If memory is short, write the report as .html or .docx"
        )
    return done.stdout


def png_of(svg: str) -> bytes:
    """A chart as a picture, for formats that take no SVG."""
    source = b'#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg), format: "svg")'
    return _bytes(typst.compile(source, format="png", ppi=170, sys_inputs={"svg": svg}))


def missing_fonts(text: str) -> Iterator[str]:
    """A warning for each kind of character that no font of this computer has. typst would print boxes in silence."""
    lacking: dict[str, list[str]] = {}
    for sign in _unprintable(
        sorted({sign for sign in text if ord(sign) > 0x24F and unicodedata.category(sign)[0] not in "CZ"})
    ):
        name = unicodedata.name(sign, "")
        font = next(
            (font for script, font in _FONTS.items() if re.search(script, name)), f"a font with {name or ascii(sign)}"
        )
        lacking.setdefault(font, []).append(sign)
    for font, signs in lacking.items():
        yield (
            f"No font on this computer has {' '.join(signs[:10])}, which will show as boxes. Install {font}, and "
            "write the report again."
        )


def _unprintable(signs: list[str]) -> list[str]:
    """PDF/A forbids a missing glyph, so typst refuses it there. Halving finds which."""
    try:
        if signs:
            source = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.signs"
            typst.compile(source, sys_inputs={"signs": " ".join(signs)}, pdf_standards=["a-2b"])
    except RuntimeError:
        if len(signs) == 1:
            return signs
        # Ten examples of each half are enough to name the fonts.
        half = len(signs) // 2
        return _unprintable(signs[:half][:: max(1, half // 10)]) + _unprintable(signs[half:][:: max(1, half // 10)])
    return []


def _bytes(compiled: object) -> bytes:
    assert isinstance(compiled, bytes)
    return compiled


def _breakable(text: str, longest: int = 40) -> str:
    """A word that is longer than its line would run off the page, so it may break anywhere."""
    return re.sub(rf"[!-ɏ]{{{longest},}}", lambda word: "\u200b".join(word[0]), text)


def _data(block: Block) -> dict[str, Any]:
    kind = {"kind": type(block).__name__}
    if isinstance(block, Formula):
        return kind | {"lines": block.runs}
    if isinstance(block, Photo):
        return kind | {"caption": _breakable(block.caption)}
    if isinstance(block, Table):
        rows = [
            [{"text": _breakable(cell.text, 18) if cell.unbroken else cell.text, "tone": cell.tone} for cell in row]
            for row in block.rows
        ]
        return kind | {
            "title": _breakable(block.caption) if block.has_caption else None,
            "form": block.is_form,
            # It may not fit on one page.
            "long": sum(len(cell.text) + 40 * cell.text.count("\n") for row in block.rows for cell in row) > 1500,
            "headings": block.headings,
            "rows": rows,
            "widths": block.widths(_LINE),
            "numeric": block.numeric,
        }
    return kind | {
        key: _breakable(value) if key in ("text", "caption") else value for key, value in asdict(block).items()
    }
