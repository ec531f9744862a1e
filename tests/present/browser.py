"""Headless Chromium, for the tests and the benchmark."""

import shutil
from contextlib import contextmanager

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)


@contextmanager
def opened(path, width=1280):
    """The page once its table is there. It must log no error and request nothing."""
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.set_default_timeout(20_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on(
            "request",
            lambda r: (
                r.url.startswith(("data:", "blob:", path.parent.as_uri())) or faults.append(r.url)
            ),
        )
        page.goto(path.as_uri())
        page.wait_for_selector("#families tbody tr")
        yield page
        browser.close()
    assert not faults
