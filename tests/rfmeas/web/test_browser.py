"""The three views in Chromium. They share a file, and so one start of the browser."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

import rfmeas
from support.files import rig
from support.web import program, tab_to, visited
from support.web_bench import until, wired

# The FCC's SAR-based threshold at 2450 MHz is 2.7 mW at 5 mm and 38 mW at 20 mm.
TABLE = "Source,Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm)\nBLE,2450,10,0,20\n"
DROP = """(text) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "dropped.csv"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    """For one module only, since Playwright keeps an event loop running in this thread."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("the page's tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def open_page(browser):
    """Serve a folder, or the examples, and open a view. A console error or an outside request fails the test."""
    faults = []

    def opened(view, folder=None, bench=None):
        if "RFMEAS_PYTHON" in os.environ:
            arguments = [folder] * bool(folder) + ["--bench", bench] * bool(bench)
            server = stack.enter_context(program(*arguments))
        else:
            server = stack.enter_context(visited(folder, bench)).access
        context = stack.enter_context(browser.new_context())
        context.set_default_timeout(60_000)

        def watch(request):
            if urlsplit(request.url).netloc != urlsplit(server.url).netloc:
                faults.append(request.url)

        context.on("request", watch)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        page = context.new_page()
        page.goto(server.url)
        page.goto(urljoin(server.url, view))
        return page

    expect.set_options(timeout=60_000)
    with ExitStack() as stack:
        yield opened
    assert faults == []


def test_a_table_is_opened_changed_and_saved_by_keyboard_alone(open_page):
    Path("powers.csv").write_text(TABLE)
    page = open_page("/assess", ".")
    verdict = page.locator("#answer strong")
    tab_to(page, page.get_by_role("button", name="powers.csv"))
    page.keyboard.press("Enter")
    expect(verdict).to_have_text("✓ PASS")
    tab_to(page, page.get_by_label("C2", exact=True))
    page.keyboard.type("20")
    expect(verdict).to_be_hidden()
    page.keyboard.press("Escape")
    expect(verdict).to_be_visible()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("ten\n")
    expect(page.locator("#remarks-0-2")).to_contain_text('"ten"')
    page.keyboard.press("ArrowUp")
    page.keyboard.type("20\n")
    expect(verdict).to_have_text("✗ NOT PASSED")
    expect(page.locator("#results svg")).to_be_visible()
    tab_to(page, page.get_by_role("link", name="Device file"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as("saved.toml")
    assert not rfmeas.evaluate("saved.toml").passed


def test_a_tab_never_shows_its_own_figure_or_file_beside_the_verdict_of_another(open_page):
    page = open_page("/assess", ".")
    page.get_by_label("Choose a file").set_input_files({"name": "a.csv", "mimeType": "", "buffer": TABLE.encode()})
    distance = page.locator("#option-distance")
    distance.fill("5 mm")
    distance.press("Enter")
    expect(page.locator("#answer strong")).to_have_text("✗ NOT PASSED")
    other = page.context.new_page()
    other.goto(page.url)
    other.locator("#option-distance").fill("30 mm")
    other.keyboard.press("Enter")
    expect(page.locator("#answer strong")).to_have_text("✓ PASS")
    expect(distance).to_be_focused()
    expect(distance).to_have_value("30 mm")
    distance.fill("5 mm")
    distance.press("Enter")
    expect(other.locator("#answer strong")).to_have_text("✗ NOT PASSED")
    held = []
    page.route("**/assess/upload*", lambda route: held.append(route))
    page.evaluate(DROP, TABLE)
    # Playwright takes in the request only while it is asked something.
    until(lambda: page.title() and held)
    expect(page.locator("#answer strong")).to_be_hidden()
    held[0].continue_()
    expect(page.get_by_role("heading", name="dropped.csv")).to_be_visible()
    expect(page.locator("#answer strong")).to_be_visible()


def test_the_examples_are_measured_and_watched_by_keyboard_alone(open_page):
    page = open_page("/bench")
    expect(page.locator("#equipment")).not_to_contain_text("not stated")
    expect(page.get_by_label("Serial number")).to_be_focused()
    page.keyboard.type("TAG-1\n")
    expect(page.locator("#verdict")).to_contain_text("✓ PASS")
    expect(page.get_by_label("Serial number")).to_be_focused()
    expect(page.get_by_label("Serial number")).to_be_empty()
    # The pass goes with the next scan, before the server can have answered.
    page.keyboard.type(" ")
    assert not page.evaluate("document.activeElement.form.requestSubmit(), verdict.textContent")
    expect(page.locator("#refusal")).to_contain_text("Scan or type")
    expect(page.get_by_label("Serial number")).to_be_focused()
    for key in ("Tab", "Tab", "ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#live h2")).to_have_text("Live: Wi-Fi, 2437 MHz")
    expect(page.locator("#live svg")).to_have_count(3)
    expect(page.locator("#margin")).to_contain_text("dB")
    expect(page.locator("#radio")).to_have_text("● Radio keyed")
    page.keyboard.press("Escape")
    expect(page.locator("#radio")).to_have_text("○ Radio not keyed")


def test_a_prompt_outlives_a_reload_and_a_scanner_does_not_answer_it(open_page, tmp_path):
    with wired(tmp_path, radio=False) as (files, simulators):
        page = open_page("/bench", tmp_path, files.bench)
        page.get_by_label("Serial number").fill("A-1")
        page.keyboard.press("Enter")
        expect(page.locator("#request")).to_contain_text("checked for other signals")
        page.get_by_role("button", name="Done").click()
        expect(page.locator("#request")).to_contain_text("Set the device to transmit")
        page.reload()
        expect(page.get_by_role("button", name="Done")).to_be_focused()
        # A scanner's keys come at once, which a busy machine cannot promise of typed ones.
        assert page.evaluate(
            """() => ["1", "Enter"]
                .map((key) => new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }))
                .map((event) => document.activeElement.dispatchEvent(event))"""
        ) == [False, False]
        expect(page.locator("#refusal")).to_contain_text("1 was not measured")
        simulators.key(0)
        page.get_by_role("button", name="Done").click()
        expect(page.locator("#verdict")).to_contain_text("✓ PASS")
        expect(page.get_by_role("button", name="Done")).to_be_focused()
        page.keyboard.type("A-2")
        expect(page.get_by_label("Serial number")).to_have_value("A-2")
        page.get_by_role("button", name="Done").click()
        expect(page.locator("#radio")).to_have_text("○ Radio not keyed")
        page.get_by_role("link", name="Open this run").click()
        expect(page.locator("#verification")).to_contain_text("VERIFIED")


def test_a_unit_of_the_example_lot_is_found_and_its_report_saved_by_keyboard_alone(open_page):
    page = open_page("/runs")
    expect(page.locator("#lot")).to_contain_text("11 of 12 runs passed")
    expect(page.locator("#lot svg")).to_have_count(2)
    tab_to(page, page.get_by_label("Serial number"))
    with page.expect_navigation():
        page.keyboard.type("bcn-0009\n")
    expect(page.locator("#list tbody tr")).to_have_count(1)
    tab_to(page, page.locator("#list").get_by_role("link", name="BCN-0009"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("SIMULATED: NOT PASSED")
    expect(page.locator("#verification")).to_contain_text("VERIFIED: all")
    tab_to(page, page.get_by_role("link", name="Report as recorded"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert "BCN-0009" in download.value.path().read_text(encoding="utf-8")


def test_a_new_run_appears_by_itself(open_page):
    page = open_page("/runs", ".")
    expect(page.locator("#list")).to_contain_text("No runs yet")
    rig(Path()).run(under="runs", serial="NEW-1")
    expect(page.locator("#lot")).to_contain_text("1 of 1 runs passed")
    expect(page.locator("#list")).to_contain_text("NEW-1")
