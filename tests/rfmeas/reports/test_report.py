import html
import io
import math
import re
import struct
import zlib
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import docx
import openpyxl
import pypdf
import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from rfmeas.reports.document import Formula
from rfmeas.reports.exhibit import document_of
from rfmeas.reports.formats import pdf
from rfmeas.rules.regulations import RULE_SETS
from support.commands import invoke
from support.files import rig, write

FORMATS = ("html", "pdf", "docx", "xlsx")
AWKWARD = "R&S <b> #[x] $1 =1+1 [red]"
REFERENCES = sorted((configs_folder() / "reports").glob("*.toml"))


def text_of(path):
    suffix = Path(path).suffix
    if suffix == ".html":
        words = html.unescape(
            re.sub(r"<style>.*?</style>|</?su[bp]>", "", Path(path).read_text("utf-8"), flags=re.S).replace("><", "> <")
        )
    elif suffix == ".pdf":
        words = " ".join(pages_of(Path(path).read_bytes()))
    elif suffix == ".docx":
        words = " ".join(
            "".join(each.xpath(".//w:t/text()")) for each in docx.Document(path).element.body.xpath(".//w:p")
        )
    else:
        words = " ".join(str(cell) for cell in cells_of(path))
    return " ".join(words.replace("−", "-").split())


@cache
def pages_of(pdf_bytes):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf_bytes)).pages]


def cells_of(path):
    return [
        cell
        for sheet in openpyxl.load_workbook(path, data_only=True)
        for row in sheet.iter_rows(values_only=True)
        for cell in row
        if cell is not None
    ]


def device(tmp_path, rules="fcc", distance="5 mm", exposure=None, **source):
    radio = {"name": "BLE", "frequency": "2402-2480 MHz", "gain": "0 dBi", "tune_up": "3 dBm"} | source
    return write(
        tmp_path / "device.toml",
        {
            "rules": rules,
            "device": {"name": radio["name"]},
            "exposure": {"distance": distance} | (exposure or {}),
            "source": [radio],
        },
    )


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    """One run of the example gateway and its reports, with what each command printed in brief."""
    files, folder = configs_folder() / "gateway", tmp_path_factory.mktemp("gateway")
    inputs = (files / "device.toml", "--bench", files / "bench.toml", "--sim", files / "scene.toml")
    brief = invoke("run", *inputs, "--out", folder / "run", "--brief").stdout
    return SimpleNamespace(run=folder / "run", brief=brief, reports=reported(folder / "run", folder))


def reported(source, folder):
    paths = {each: folder / f"report.{each}" for each in FORMATS}
    outcome = invoke("report", source, "--brief", *(f"-o{path}" for path in paths.values()))
    assert outcome.exit_code == 0
    return paths | {"brief": outcome.stdout}


def test_the_gateway_in_brief_fits_a_small_terminal_and_is_how_the_whole_output_ends(gateway):
    brief, whole = gateway.brief, invoke("evaluate", gateway.run).stdout
    assert sum(1 + len(line) // 80 for line in brief.splitlines()) < 24
    assert brief.startswith("Source ") and whole.endswith("\n\n" + brief)
    assert whole.splitlines()[0] == brief.splitlines()[-1]
    assert "SIMULATED" in brief and "[unconfirmed-figure]" in brief
    assert gateway.reports["brief"] == brief


@pytest.mark.parametrize("source", [*REFERENCES, "gateway"], ids=lambda each: Path(each).stem)
def test_all_four_formats_have_the_figures_of_the_json(source, request, tmp_path):
    if source == "gateway":
        gateway = request.getfixturevalue("gateway")
        source, reports = gateway.run, gateway.reports
    else:
        reports = reported(source, tmp_path)
    result = rfmeas.evaluate(source).to_dict()
    figures = [level[key] for level in result["levels"] for key in ("power_mw", "erp_mw", "eirp_mw")]
    for assessment in result["assessments"]:
        figures += [
            shown[key]
            for each in assessment["sources"]
            for shown in (*each["checks"], *each["channels"])
            if shown.get("id", shown.get("check")) == each["shown_by"]
            for key in ("value", "limit", "ratio")
        ]
        figures += [term["ratio"] for group in assessment["groups"] for term in group["terms"]]
    for suffix in FORMATS:
        words = text_of(reports[suffix])
        printed = [float(each) for each in re.findall(r"\d+\.?\d*(?:e-\d+)?", words)]
        tolerance = 1e-12 if suffix == "xlsx" else 5.1e-4
        assert [
            figure for figure in figures if not any(math.isclose(figure, each, rel_tol=tolerance) for each in printed)
        ] == []
        assert "Separation distance for the user manual" in words
        assert all(finding["code"] in words.replace("- ", "-") for finding in result["findings"])


def test_a_measured_run_adds_its_equipment_uncertainty_and_plots(gateway):
    words = text_of(gateway.run / "report.html")
    for expected in (
        "N9020A",
        "2099-03-31",
        "LP-2",
        "expanded, k = 2.00",
        "Spectrum of LoRa",
        "Zero span of Bluetooth",
        "Example RF Lab",
        "EX-0001",
    ):
        assert expected in words
    assert not re.search(
        r"""(src|href)=["'](?!data:)|url\(|@import|<script""", (gateway.run / "report.html").read_text("utf-8")
    )


def test_a_simulated_run_is_marked_on_every_page(gateway):
    sections = docx.Document(gateway.reports["docx"]).sections
    assert all("SIMULATED" in page for page in pages_of(gateway.reports["pdf"].read_bytes()))
    assert all("SIMULATED" in section.header.paragraphs[-1].text for section in sections)
    assert all("SIMULATED" in sheet["A1"].value for sheet in openpyxl.load_workbook(gateway.reports["xlsx"]))


def test_only_the_rules_that_were_used_appear(tmp_path):
    invoke("report", device(tmp_path), "-oa.html")
    words = text_of("a.html")
    assert "ERP20 · (d / 20 cm)" in words
    assert not re.search("RSS-102|D01|ICNIRP|62479|SIMULATED|4π", words)


def test_a_device_that_does_not_pass_is_told_what_would(tmp_path):
    assert invoke("report", device(tmp_path, tune_up="10 dBm"), "-oa.html").exit_code == 1
    words = text_of("a.html")
    # 10 mW at 2480 MHz needs 9.91 mm, and 5 mm allows 4.341 dBm.
    for expected in (
        "NOT PASSED",
        "10.00 mW > 2.717 mW",
        "at least 10 mm",
        "at most 4.34 dBm",
        "No separation distance",
    ):
        assert expected in words


@pytest.mark.parametrize(
    "exposure", [{}, {"population": "occupational"}, {"body": "extremity"}, {"body": "implant"}], ids=str
)
@pytest.mark.parametrize("distance", ["0 mm", "12.5 mm", "70 mm", "20 cm", "200 m"])
def test_a_reviewer_can_redo_every_printed_sum(distance, exposure):
    """Each worked line is read back as arithmetic, which must give the figure printed after it."""
    bands = ("0.5 MHz", "13.56 MHz", "27 MHz", "433.92 MHz", "902-928 MHz", "2402-2480 MHz", "5900 MHz", "24 GHz")
    level = {"gain": "3.3 dBi", "tune_up": "7.7 dBm", "duty": "40 %"}
    result = rfmeas.assess(
        {
            "rules": list(RULE_SETS),
            "exposure": {"distance": distance} | exposure,
            "source": [{"name": band, "frequency": band} | level for band in bands],
            "simultaneous": [],
            "report": {"advice": False},
        }
    )
    formulas = (each for each in document_of(result, result.device.report, {}).blocks if isinstance(each, Formula))
    sums = [(line, *each) for formula in formulas for line in formula.lines for each in redone(line)]
    assert [line for line, value, printed in sums if value != pytest.approx(printed, rel=1.5e-3)] == []
    assert len(sums) >= (0 if exposure.get("body") == "implant" else 15)


def redone(line):
    """For each side of a line that is plain arithmetic: what it comes to, and what is printed."""
    for left, right in pairwise(re.sub(r" for (an? \w+|controlled use)", "", line).split(" = ")):
        bare = re.sub(r" (mW|W|mm|cm|m|V/m|A/m|Ω)\b", "", left)
        for old, new in {"·": "*", "−": "-", "4π": "4*pi", "^{": "**(", "}": ")"}.items():
            bare = bare.replace(old, new)
        bare = re.sub(r"√([\d.]+)", r"sqrt(\1)", bare)
        printed = re.match(r"[\d.]+(e[+-]\d+)?(?=$|,| [a-zW])", right)
        if printed and re.fullmatch(r"([\d.e+*/(), -]|log|sqrt|pi|max|min)+", bare):
            value = eval(bare, {"log": math.log10, "sqrt": math.sqrt, "pi": math.pi})
            yield value * (1000 if left.endswith(" W") else 1), float(printed[0])


def test_users_text_stays_text(tmp_path):
    names = ["=HYPERLINK(1)\x07", "=2+2", AWKWARD, 'Société "Générale" \\ _a_ *b* @c {{ x }}']
    sources = [{"name": name, "frequency": "2402 MHz", "gain": "0 dBi", "tune_up": "-9 dBm"} for name in names]
    title, lab, number = (" ".join([*names, end]) for end in ("title", "lab", "number"))
    path = write(tmp_path / "d.toml", {"device": {"name": title}, "exposure": {"distance": "5 mm"}, "source": sources})
    assert invoke("report", path, "--lab", lab, "--number", number, *(f"-oa.{each}" for each in FORMATS)).exit_code == 0
    shown = [each.replace("\x07", "") for each in names]
    for suffix in FORMATS:
        words = text_of(f"a.{suffix}")
        assert all(words.count(name) >= 6 for name in shown), suffix
        assert all(" ".join([*shown, end]) in words for end in ("title", "lab", "number")), suffix
    assert "<b>" not in Path("a.html").read_text("utf-8")
    assert all(cell.data_type != "f" for sheet in openpyxl.load_workbook("a.xlsx") for row in sheet for cell in row)
    printed = invoke("evaluate", path).stdout
    assert all(name in printed for name in shown)


def test_chinese_prints_or_the_missing_font_is_named(tmp_path, monkeypatch):
    path = device(tmp_path, name="蓝牙模块")
    warned = "Noto Serif CJK" in invoke("report", path, "-oa.pdf", "-oa.docx").stderr
    assert warned != ("蓝牙模块" in text_of("a.pdf"))
    assert "蓝牙模块" in text_of("a.docx")
    compile_typst = pdf.typst.compile
    monkeypatch.setattr(
        pdf.typst, "compile", lambda *given, **options: compile_typst(*given, **options, ignore_system_fonts=True)
    )
    assert "Noto Serif CJK" in invoke("report", path, "-oa.pdf").stderr
    assert "font" not in invoke("report", device(tmp_path, name="Łącze Ωμέγα Жук"), "-oa.pdf").stderr


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(b"\0\0"))
        + chunk(b"IEND", b"")
    )


def test_the_labs_logo_and_word_file_travel_with_a_run(tmp_path):
    template = docx.Document()
    template.sections[0].header.paragraphs[0].text, template.sections[0].footer.paragraphs[0].text = (
        "Our header",
        "Our footer",
    )
    template.styles["Heading 1"].font.name = "Our Font"
    template.styles["Caption"].delete()
    template.add_paragraph("Last year's text")
    template.save("lab.docx")
    Path("logo.png").write_bytes(png())
    rig(tmp_path, device={"report": {"logo": "logo.png", "template": "lab.docx"}}).run(out="run")
    Path("lab.docx").unlink(), Path("logo.png").unlink()
    assert invoke("report", "run", "-oa.docx", "-oa.pdf").exit_code == 0
    written = docx.Document("a.docx")
    assert [each.text[:10] for each in written.sections[0].header.paragraphs] == ["Our header", "SIMULATED:"]
    assert (written.sections[0].footer.paragraphs[0].text, written.styles["Heading 1"].font.name) == (
        "Our footer",
        "Our Font",
    )
    assert "Last year" not in text_of("a.docx")
    assert len(pypdf.PdfReader("a.pdf").pages[0].images) == 1
    assert "data:image/png" in Path("run/report.html").read_text("utf-8")


def test_a_report_that_cannot_be_written_says_why_and_overwrites_no_input(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    (
        book.active.append(["Frequency (MHz)", "Power (dBm)", "Distance (mm)"]),
        book.active.append([2402, 0, 5]),
        book.save("in.xlsx"),
    )
    rig(tmp_path).run(out="run")
    Path("torn.png").write_bytes(png()[:8] + b"junk IEND")
    for arguments, message in (
        (["in.xlsx", "-oa.txt"], ".html, .pdf, .docx, .xlsx"),
        (["in.xlsx", "-oin.xlsx"], "read from this file"),
        (["run", "-orun/report.html"], "part of a run's record"),
        (["run", "-oa.pdf", "--logo", "in.xlsx"], "PNG or JPEG"),
        (["run", "-oa.pdf", "--logo", "torn.png"], "PNG or JPEG"),
        (["run", "-oa.docx", "--template", "in.xlsx"], "no Word file"),
    ):
        outcome = invoke("report", *arguments)
        assert (outcome.exit_code, message in outcome.stderr) == (2, True), arguments
    monkeypatch.setattr("rfmeas.reports.writing.find_spec", lambda name: None)
    assert "rfmeas[report]" in invoke("report", "in.xlsx", "-oa.pdf").stderr


def test_a_typesetter_that_dies_leaves_an_error_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "_COMPILE", "import os; os.write(2, b'memory allocation failed'); os._exit(134)")
    outcome = invoke("report", device(tmp_path), "-oa.pdf")
    assert (outcome.exit_code, Path("a.pdf").exists()) == (2, False)
    assert "could not be typeset (memory allocation failed)" in " ".join(outcome.stderr.split())
