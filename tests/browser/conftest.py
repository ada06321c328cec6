"""One real server and one browser for all browser tests.

`app` is a fresh visitor. Its test fails on any console error, on any request that leaves the
server, and on any fault in the server's log.
"""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from playwright.sync_api import Error, Page, expect, sync_playwright

# Generous, because a first run compiles the filter on a machine that runs other tests too.
TIMEOUT_MS = 90_000
expect.set_options(timeout=TIMEOUT_MS / 3)

# Chromium otherwise spends a second per window on an address bar that nobody sees.
UNSEEN = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PreloadTopChromeWebUI"
FLAGS = ["--disable-gpu", "--disable-software-rasterizer", f"--disable-features={UNSEEN}"]

# True once no callback has been pending for a few checks in a row.
SETTLED = """() => {
    const state = window.store?.getState();
    const busy = !state || state.isLoading || !document.querySelector('main .page') ||
        [...document.querySelectorAll('.waiting, .job')].some(one => one.checkVisibility()) ||
        [...document.querySelectorAll('.dash-graph')].some(
            one => one.checkVisibility() && !one.querySelector('.main-svg'));
    window.calm = busy ? 0 : (window.calm || 0) + 1;
    if (window.calm <= 3) return false;
    window.calm = 0;
    return true;
}"""


@dataclass
class Server:
    url: str
    workspace: Path
    log: Path
    process: subprocess.Popen


@contextmanager
def serving(folder):
    log, workspace = folder / "server.log", folder / "workspace"
    flags = ["--no-browser", "--port", "0", "--workspace", str(workspace)]
    command = [sys.executable, "-m", "nowcast_ui", "serve", *flags]
    with (
        log.open("ab") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            address = re.search(r"http://\S+(?=/)", process.stdout.readline())
            assert address, log.read_text(encoding="utf-8")
            yield Server(address.group(), workspace, log, process)
        finally:
            process.kill()


@dataclass
class App:
    page: Page
    url: str
    problems: list[str] = field(default_factory=list)

    def __post_init__(self):
        self.page.set_default_timeout(TIMEOUT_MS / 3)
        self.page.on("pageerror", lambda error: self.problems.append(f"script: {error}"))
        self.page.on("console", self._check_console)
        self.page.on("request", self._check_request)

    def _check_console(self, message):
        starting = "503" in message.text and "Failed to load resource" in message.text
        if message.type == "error" and not starting:
            self.problems.append(f"console: {message.text}")

    def _check_request(self, request):
        if not request.url.startswith((f"{self.url}/", "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")

    def open(self, path="/", language=None):
        if language:
            self.page.context.add_cookies(
                [{"name": "language", "value": language, "url": self.url}]
            )
        self.page.goto(self.url + path)
        return self.settle()

    def go(self, path):
        """Change page by the side bar, which is much quicker than `open`."""
        self.page.click(f'.side a[href="{path}"]')
        return self.settle()

    def settle(self):
        """Wait until every callback and job has ended and every chart is drawn."""
        self.page.wait_for_function(SETTLED, polling=40, timeout=TIMEOUT_MS)
        return self.page

    def select(self, selector, option):
        """Choose from a dmc.Select by the option's text."""
        self.page.click(selector)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def download(self, locator):
        """The bytes that a click downloads."""
        with self.page.expect_download() as started:
            locator.click()
        return started.value.path().read_bytes()

    @property
    def finding(self):
        return self.page.locator(".finding").first.inner_text()


def launch(playwright):
    """Playwright's own Chromium, or else an installed Chrome, Edge or Chromium."""
    installed = filter(None, map(shutil.which, ("chromium", "chromium-browser")))
    channels = ({"channel": name} for name in ("chrome", "msedge"))
    for options in ({}, *({"executable_path": path} for path in installed), *channels):
        try:
            return playwright.chromium.launch(args=FLAGS, **options)
        except Error:
            continue
    return None


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        found = launch(playwright)
        if found is None:
            reason = "No Chromium, Chrome or Edge found. Run `playwright install chromium`."
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        yield found
        found.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visitor(browser):
    """`visitor(url)` is a new user with a browser profile of their own."""
    apps = []

    def visit(url):
        context = browser.new_context(
            viewport={"width": 1366, "height": 768}, locale="en-GB", reduced_motion="reduce"
        )
        apps.append(App(context.new_page(), url))
        return apps[-1]

    yield visit
    problems = [problem for app in apps for problem in app.problems]
    for app in apps:
        app.page.context.close()
    assert not problems, "\n".join(problems)


@pytest.fixture
def app(visitor, server):
    seen = server.log.stat().st_size
    yield visitor(server.url)
    log = server.log.read_bytes()[seen:].decode("utf-8", "replace")
    assert "Traceback" not in log, log
