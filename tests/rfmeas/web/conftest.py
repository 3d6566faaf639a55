import shutil
from contextlib import ExitStack
from urllib.parse import urljoin, urlsplit

import pytest

from support.web import program


@pytest.fixture(scope="module")
def browser():
    """For one module only, since Playwright keeps an event loop running in this thread."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("the page's tests need Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """Start `rfmeas serve` with these arguments and open a view. A console error or an outside request fails the test."""
    faults = []

    def opened(view, *arguments):
        server = stack.enter_context(program(*arguments))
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

    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    with ExitStack() as stack:
        yield opened
    assert faults == []
