"""The system's Chromium, driven by Playwright against a live server. Nothing leaves loopback."""

import os
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT, AxeResults
from django.conf import settings
from django.db import connections
from django.test import Client
from playwright.sync_api import expect, sync_playwright

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 800}
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]
AXE_OPTIONS = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
    "resultTypes": ["violations"],
    "preload": False,  # Axe would fetch the stylesheet itself.
}
RUN_AXE = "async options => ({violations: (await axe.run(options)).violations})"
PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def chromium():
    from tests.support.needs import CHROMIUM  # Here, so that pytest loads it as a plugin first.

    # Playwright keeps an event loop in this thread. Django takes that for async code, and gives it connections
    # of its own. So the loop lasts for one module only, and its connections are closed with it.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        expect.set_options(timeout=PATIENCE_MS)
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()
        connections.close_all()


@pytest.fixture
def open_page(chromium, live_server, transactional_db):
    """`open_page(user)` is a tab in a browser of its own, signed in as that user. Its addresses may be relative."""
    contexts = []

    def open_page(user=None, *, phone=False, javascript=True, **options):
        options = {"base_url": live_server.url, "viewport": PHONE if phone else DESKTOP} | options
        context = chromium.new_context(java_script_enabled=javascript, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        if user:
            client = Client()
            client.force_login(user)
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])
        return watch(context.new_page())

    yield open_page
    for context in contexts:
        context.close()
    connections.close_all()


def watch(page):
    """Collect script errors and console errors, among which Chromium reports what the CSP blocked."""
    page.complaints = []

    def hear(message):
        # A page that is itself a refusal is logged as a failed load, and is no fault.
        is_own_status = "status of 4" in message.text and message.location["url"] == page.url
        if message.type == "error" and not is_own_status:
            page.complaints.append(f"{message.text} ({message.location['url']})")

    page.on("console", hear)
    page.on("pageerror", lambda error: page.complaints.append(str(error)))
    return page


def check_page(page, name=None):
    """Fail on an axe violation, a CSP violation, a console error or sideways scroll.

    The page is checked as a desktop in light colours and as a phone in dark ones. With TEST_SCREENSHOTS set to a
    folder, a named page is also saved there in both forms.
    """
    page.wait_for_load_state()
    page.evaluate(AXE_SCRIPT)
    before = page.viewport_size
    for form, size, colours in (("desktop", DESKTOP, "light"), ("phone", PHONE, "dark")):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=colours)
        assert not page.complaints, f"{page.url}: {page.complaints}"
        if name and (folder := os.environ.get("TEST_SCREENSHOTS")):
            page.screenshot(path=Path(folder) / f"{name}-{form}.png", full_page=True, caret="initial")
        overflow = page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
        assert overflow <= 0, f"{page.url} scrolls sideways by {overflow} px on a {form}"
        # The save bar covers whatever is scrolled under it, which says nothing about that button's size.
        page.locator(".save-bar").evaluate_all("bars => bars.forEach(bar => bar.style.position = 'static')")
        results = AxeResults(page.evaluate(RUN_AXE, AXE_OPTIONS))
        page.locator(".save-bar").evaluate_all("bars => bars.forEach(bar => bar.style.position = '')")
        assert not results.violations_count, f"{page.url} on a {form}: {results.generate_report()}"
    page.set_viewport_size(before)
    page.emulate_media(color_scheme="light")
