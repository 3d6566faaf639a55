"""The lab's signatories and photographs."""

import base64
import io
import re
import zipfile
from pathlib import Path

import docx
import pypdf
import pytest
from PIL import Image

import rfmeas
from rfmeas.files import attachments
from rfmeas.files.confinement import confined
from rfmeas.files.pictures import photo_of
from support.commands import invoke
from support.files import rig

ORIENTATION, MAKE = 0x0112, 0x010F


def assessed(**report):
    radio = {"name": "BLE", "frequency": "2402 MHz", "gain": "0 dBi", "tune_up": "0 dBm"}
    return rfmeas.assess({"exposure": {"distance": "5 mm"}, "source": radio, "report": report})


def saved(picture, kind, **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return data.getvalue()


def test_photographs_and_names_travel_with_a_run(tmp_path):
    Image.new("RGB", (40, 30), "red").save("bench.jpg")
    Image.new("P", (30, 40)).save("chamber.png")
    photos = ["bench.jpg", {"file": "chamber.png", "caption": "On the <turntable>"}]
    names = {"prepared_by": "The test engineer", "reviewed_by": "The reviewer", "approved_by": "The lab's head"}
    rig(tmp_path, device={"report": {"photos": photos, **names}}).run(out="run")
    Path("bench.jpg").unlink(), Path("chamber.png").unlink()
    assert invoke("report", "run", "-oa.pdf", "-oa.docx", "-oa.xlsx").exit_code == 0

    pages = pypdf.PdfReader("a.pdf").pages
    assert [each.image.size for page in pages for each in page.images] == [(40, 30), (30, 40)]
    page = Path("run/report.html").read_text("utf-8")
    shown = [Image.open(io.BytesIO(base64.b64decode(each))) for each in re.findall('jpeg;base64,(.*?)"', page)]
    assert [each.size for each in shown] == [(40, 30), (30, 40)]
    assert sum(name.endswith(".jpg") for name in zipfile.ZipFile("a.docx").namelist()) == 2
    in_word = " ".join(docx.Document("a.docx").element.body.xpath(".//w:t/text()"))
    for words in (" ".join(each.extract_text() for each in pages), in_word):
        assert all(each in words for each in ("On the <turntable>", *names.values()))
    assert all(each in page for each in ("On the &lt;turntable&gt;", "The test engineer"))

    next(Path("run/inputs").glob("*bench.jpg")).unlink()
    outcome = invoke("report", "run", "-ob.pdf")
    assert (outcome.exit_code, "bench.jpg" in outcome.stderr) == (2, True)


def test_a_phones_picture_is_upright_smaller_and_without_its_notes():
    notes = Image.Exif()
    notes.update({ORIENTATION: 6, MAKE: "Secret camera"})
    photo = photo_of(saved(Image.new("RGB", (3200, 2400)), "JPEG", exif=notes), "here")
    assert Image.open(io.BytesIO(photo)).size == (1200, 1600)
    assert b"Secret" not in photo


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "grey"),
    [("RGBA", (0, 0, 0, 0), "PNG", 255), ("I;16", 128 * 257, "PNG", 128), ("CMYK", (0, 0, 0, 255), "JPEG", 0)],
)
def test_other_kinds_of_pixel_keep_their_look(mode, colour, kind, grey):
    photo = Image.open(io.BytesIO(photo_of(saved(Image.new(mode, (8, 8), colour), kind), "here")))
    assert photo.getpixel((4, 4)) == pytest.approx((grey,) * 3, abs=2)


def test_a_bad_picture_is_refused_with_its_name_and_the_cause(monkeypatch):
    Image.new("1", (9000, 9000)).save("vast.png")
    Image.new("RGB", (8, 8)).save("drawing.gif")
    whole = saved(Image.effect_noise((99, 99), 50), "JPEG")
    Path("whole.jpg").write_bytes(whole), Path("torn.jpg").write_bytes(whole[:2000])
    for photos, message in (
        ("vast.png", "vast.png: the photograph has more than the limit of 70,000,000 pixels"),
        ("drawing.gif", "drawing.gif: the photograph must be a whole PNG or JPEG"),
        ("torn.jpg", "torn.jpg: the photograph must be a whole PNG or JPEG"),
        ("absent.png", "report, photos: absent.png: no such file"),
        (["whole.jpg"] * 25, "25 photographs, more than the limit of 24"),
    ):
        with pytest.raises(rfmeas.InputError, match=message):
            assessed(photos=photos)
    monkeypatch.setattr(attachments, "MAX_PHOTO_BYTES", len(whole))
    with pytest.raises(rfmeas.InputError, match="together they are larger"):
        assessed(photos=["whole.jpg"] * 2)


def test_a_served_file_names_no_picture_outside_its_folder():
    Image.new("RGB", (8, 8)).save("private.png")
    Path("served").mkdir()
    with confined(Path("served").resolve()), pytest.raises(rfmeas.InputError, match="outside the served folder"):
        assessed(photos="private.png")


def test_a_template_that_swells_is_refused():
    with zipfile.ZipFile("lab.docx", "w", zipfile.ZIP_DEFLATED) as template:
        template.writestr("word/document.xml", b" " * 21 * 2**20)
    with pytest.raises(rfmeas.InputError, match="template: unpacked, it is larger"):
        rfmeas.write_report(assessed(template="lab.docx"), "a.docx")
