"""What the tests of the report and of the served page share."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

MARKUP = "</script><!--<img src=x onerror=\"document.title='run'\">&amp;$title%+"
OFFLINE = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)

# Lysines pull a loop inside, so a helix with none on either side may face both ways.
MODEL = {
    "format": 1,
    "name": "toy",
    "alphabet": "GKL",
    "labels": {
        "I": {"name": "inside", "role": "inside"},
        "O": {"name": "outside", "role": "outside"},
        "M": {"name": "helix", "role": "helix"},
    },
    "begin": {"in": 0.6, "out": 0.4},
    "states": {
        "in": {"label": "I", "emit": {"G": 0.7, "K": 0.3}, "next": {"in": 0.9, "up": 0.1}},
        "out": {"label": "O", "emit": {"G": 0.99, "K": 0.01}, "next": {"out": 0.9, "down": 0.1}},
        "up": {"label": "M", "emit": {"L": 1}, "next": {"up": 0.9, "out": 0.1}},
        "down": {"label": "M", "emit": {"L": 1}, "next": {"down": 0.9, "in": 0.1}},
    },
}


@pytest.fixture(scope="module")
def tab():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE.split())
        yield browser.new_page(viewport={"width": 1400, "height": 1400})
        browser.close()


@pytest.fixture
def visit(tab):
    """Open a file or a URL. The test fails if the page logs anything, or asks for anything but a view."""
    complaints = []

    def logged(message):
        if not message.location["url"].endswith("/api/view"):  # Chromium logs a refusal
            complaints.append(message.text)

    def requested(request):
        if not (request.is_navigation_request() or request.url == f"{tab.url}api/view"):
            complaints.append(request.url)

    listeners = {"console": logged, "pageerror": lambda error: complaints.append(error), "request": requested}
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(place, fragment="", size=(1400, 1400)):
        tab.goto("about:blank")
        tab.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        tab.goto((place if isinstance(place, str) else place.as_uri()) + fragment)
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not complaints


def download(page, name):
    """The name and the content of the file behind a button."""
    with page.expect_download() as started:
        page.get_by_role("button", name=name).click()
    return started.value.suggested_filename, started.value.path().read_bytes()
