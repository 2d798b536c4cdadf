"""Tells whether the emulated screen shows the unit's page, by comparing it with the host's own picture of that page."""

import io
import shutil
from collections.abc import Callable

import numpy as np
from checking import check
from machine import SCREEN, Machine, wait_for
from PIL import Image
from playwright.sync_api import sync_playwright

_CELL_PX = 16
_LEAST_LIKENESS = 0.75


def check_screen(machine: Machine, name: str) -> None:
    """Leaves the picture in the machine's folder, under that name."""
    wait_for("the page to poll the service", lambda: machine.shell("ls /run/stridemap | grep screen-seen"))
    likeness = wait_for("the page on the screen", likeness_to_page(machine))
    shutil.copy(machine.folder / "screen.png", machine.folder / name)
    check(True, f"{name} shows our page full-screen ({likeness:.0%} like a browser's picture of it on the host)")


def likeness_to_page(machine: Machine) -> Callable[[], float | None]:
    """A probe that answers once the screen is close to the page: 1 is equal, 0 no closer than a blank screen."""
    page = _coarse(_page_on_host(machine))

    def probe() -> float | None:
        screen = _coarse(Image.open(machine.screendump("screen.png")))
        blank = np.median(page, axis=(0, 1))
        likeness = 1 - float(np.abs(screen - page).mean() / np.abs(blank - page).mean())
        return likeness if likeness >= _LEAST_LIKENESS else None

    return probe


def _page_on_host(machine: Machine) -> Image.Image:
    flags = [f"--host-resolver-rules=MAP localhost:8080 127.0.0.1:{machine.service_port}, MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": SCREEN[0], "height": SCREEN[1]})
        page.set_default_timeout(600_000)
        with page.expect_response(lambda response: "x-refresh" in response.request.headers):
            page.goto("http://localhost:8080/")
        page.wait_for_function("() => [...document.images].every(image => image.complete)")
        return Image.open(io.BytesIO(page.screenshot(path=machine.folder / "page.png")))


def _coarse(picture: Image.Image) -> np.ndarray:
    """Averages away the differences in how two machines draw a font."""
    return np.asarray(picture.convert("RGB").resize(SCREEN).reduce(_CELL_PX), dtype=float)
