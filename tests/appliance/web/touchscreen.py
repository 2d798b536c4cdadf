"""Real Chromium as the unit's touchscreen. There is no keyboard: text is tapped in on the page's own."""

import os
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

SMALL, LARGE, PORTRAIT = (800, 480), (1280, 800), (480, 800)
PATIENCE_MS = 60_000
COMPILING_MS = 300_000  # the first analysis on a cold cache

_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_LAYOUT_KEYS = ("abc", "+/?", "àéñ", "őşž", "αβγ", "абв")
_FAULTS_OF_LAYOUT = """() => {
    const faults = [];
    for (const target of document.querySelectorAll("a, button, input, textarea, summary")) {
        const { width, height } = target.getBoundingClientRect();
        if (target.checkVisibility() && (width < 47.9 || height < 47.9))
            faults.push(`${width} x ${height}: ${target.outerHTML.slice(0, 120)}`);
    }
    for (const box of document.querySelectorAll("body, header, main, nav, .split > *, .table, #keyboard div"))
        if (box.scrollWidth > box.clientWidth + 1) faults.push(`too wide: ${box.tagName} ${box.className}`);
    return faults;
}"""

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        yield browser
        browser.close()


class Touchscreen:
    """A fresh profile. Leaving it fails if a script threw, broke the security policy or asked another host."""

    def __init__(self, browser, url, size):
        self.url, self.size, self.taps = url, size, 0
        self._complaints = []
        self._context = browser.new_context(viewport={"width": size[0], "height": size[1]}, has_touch=True)
        self._context.set_default_timeout(PATIENCE_MS)
        self.page = self._context.new_page()
        self.page.on("pageerror", self._complaints.append)
        self.page.on("console", lambda said: "Security Policy" in said.text and self._complaints.append(said.text))
        self.page.on("request", lambda asked: asked.url.startswith((url, "data:")) or self._complaints.append(asked))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._context.close()
        assert not self._complaints

    def open(self, path="/"):
        return self.page.goto(self.url + path)

    def control(self, name, exact=True):
        roles = [self.page.get_by_role(role, name=name, exact=exact) for role in ("link", "button", "radio", "switch")]
        return roles[0].or_(roles[1]).or_(roles[2]).or_(roles[3]).first

    def tap(self, name, exact=False):
        self.page.wait_for_load_state()
        self.control(name, exact).tap()
        self.taps += 1

    def type(self, label, text):
        self.page.wait_for_load_state()
        field = self.page.get_by_label(label)
        field.tap()
        for character in text:
            self._find_key("Space" if character == " " else character).tap()
        expect(field).to_have_value(text)

    def key(self, name):
        return self.page.locator("#keyboard").get_by_role("button", name=name, exact=True)

    def sees(self, text, timeout=PATIENCE_MS):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=timeout)

    def sees_camera(self):
        expect(self.page.get_by_label("What the camera sees")).to_be_visible()

    def inspect(self, name):
        """Every target is 48 px and nothing sticks out. STRIDEMAP_SCREENSHOTS names a folder to get a picture."""
        # A tap's page may begin to load only after the tap has returned, and is unstyled for a moment.
        deadline_s = time.monotonic() + 15
        while (faults := self._faults()) and time.monotonic() < deadline_s:
            self.page.wait_for_timeout(100)
        if folder := os.environ.get("STRIDEMAP_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{self.size[0]}x{self.size[1]}", f"{name}.png"))
        assert not faults, f"{name}: {faults}"

    def _faults(self):
        self.page.wait_for_load_state()
        try:
            return self.page.evaluate(_FAULTS_OF_LAYOUT)
        except Error as error:
            return [error.message]

    def _find_key(self, name):
        for layout in (None, *_LAYOUT_KEYS):
            if layout:
                self.key(layout).tap()
            if not self.key(name).count() and self.key(name.swapcase()).count():
                self.key("Shift").tap()
            if self.key(name).count():
                return self.key(name)
        raise LookupError(f"no key for {name!r}")
