"""Chromium, and a server of our own on the loopback address."""

import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def chromium():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@pytest.fixture(scope="session")
def browser():
    if (path := chromium()) is None:
        pytest.skip("No Chromium on PATH. Install it, or name it in CHROMIUM.")
    with sync_playwright() as playwright:
        # No name resolves, so only the loopback address can be reached.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[rules])


@pytest.fixture
def visit(browser):
    """Serve a site, and give a tab, the site's address and a list of what went wrong in it."""

    @contextmanager
    def serve(site):
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        tab, problems = browser.new_page(), []
        tab.on(
            "console",
            lambda note: note.type == "error" and problems.append((note.text, note.location)),
        )
        tab.on("pageerror", lambda error: problems.append(error.message))
        tab.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        try:
            yield tab, f"http://127.0.0.1:{server.server_port}/", problems
        finally:
            tab.close()
            server.shutdown()
            server.server_close()

    return serve
