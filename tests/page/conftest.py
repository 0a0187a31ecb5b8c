import functools
import shutil

import pytest
from playwright.sync_api import sync_playwright

import semidist as sd
from semidist.plot import coasts

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# The browser itself calls nobody either.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--disable-gpu",
]


@pytest.fixture(autouse=True, scope="module")
def coasts_cut_once():
    """Most tests map the same sea, and cutting out its coasts is most of their work."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(coasts, "land", functools.cache(coasts.land))
        yield


# Closed after each module, as its event loop keeps other tests from starting theirs.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("there is no Chromium on the PATH to open the page in")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield chromium.new_context(offline=True, viewport={"width": 1200, "height": 800})
        chromium.close()


@pytest.fixture
def open_file(browser):
    """Opens a file in a tab. Any message on the console, or any request, fails the test."""
    tab, faults, allowed = browser.new_page(), [], set()
    tab.set_default_timeout(20_000)
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(error.stack))
    tab.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    tab.on("request", lambda request: request.url in allowed or faults.append(request.url))

    def opened(path):
        allowed.add(path.as_uri())
        tab.goto(path.as_uri())
        return tab

    yield opened
    # The map is drawn in the next frame, and may fail there.
    tab.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    tab.close()
    assert faults == []


@pytest.fixture
def open_page(open_file, tmp_path):
    def opened(result):
        sd.page.write_page(result, tmp_path / "page.html")
        return open_file(tmp_path / "page.html")

    return opened
