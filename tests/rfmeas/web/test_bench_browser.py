"""The Bench view in a browser."""

from playwright.sync_api import expect

from support.web_bench import wired


def test_the_examples_are_measured_and_watched_by_keyboard_alone(open_page):
    page = open_page("/bench")
    expect(page.locator("#equipment")).not_to_contain_text("not stated")
    expect(page.get_by_label("Serial number")).to_be_focused()
    page.keyboard.type("TAG-1\n")
    expect(page.locator("#verdict")).to_contain_text("✓ PASS")
    expect(page.get_by_label("Serial number")).to_be_focused()
    expect(page.get_by_label("Serial number")).to_be_empty()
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
        page = open_page("/bench", tmp_path, "--bench", files.bench)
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
        ) == [True, False]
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
