"""Set-up, a forgotten PIN and the idle screen, by finger in real Chromium."""

import pytest
from playwright.sync_api import expect

from appliance.store import Store
from appliance.unit import Status, Unit
from appliance.web import WebServer
from appliance.web._locks import SCREEN_IDLE_S
from tests.appliance.web.test_security import quick_hash
from tests.appliance.web.touchscreen import SMALL, Touchscreen


@pytest.fixture
def screen(browser, store):
    with WebServer(Unit(store), 0) as server, Touchscreen(browser, f"http://localhost:{server.port}", SMALL) as screen:
        yield screen


def test_the_key_from_set_up_resets_a_forgotten_pin(browser, tmp_path):
    with (
        Store(tmp_path / "new") as store,
        WebServer(Unit(store), 0) as server,
        Touchscreen(browser, f"http://localhost:{server.port}", SMALL) as screen,
    ):
        screen.open()
        screen.tap("Rotate the screen")
        expect(screen.control("Rotate the screen")).to_have_attribute("value", "180")
        screen.inspect("setup-first")
        for name in ("Next", "Skip the check", "Asia", "Nepal"):
            screen.tap(name, exact=True)
        screen.page.locator("[value=instant]").tap()
        screen.sees("Your clinic")
        screen.tap("Next")
        screen.tap("Make the key")
        screen.sees("It is not shown again")
        screen.inspect("setup-key")
        groups = screen.page.locator(".key-group").all_inner_texts()
        screen.tap("I have kept the key")
        screen.sees("No patients yet")
        assert (store.settings.screen_rotation_deg, store.settings.time_zone) == (90, "Asia/Kathmandu")

        store.change_settings(pin_hash=quick_hash("2468"))
        screen.sees("The screen is locked")
        screen.tap("Forgotten?")
        screen.sees("The recovery key of unit")
        for digit in "".join(groups):
            screen.key(digit).tap()
        expect(screen.page.get_by_label("recovery key")).to_have_value(" ".join(groups))
        screen.inspect("forgotten-pin")
        screen.key("Done").tap()
        screen.sees("The old PIN is removed")


def leave_idle(screen):
    screen.page.clock.fast_forward(1000 * (SCREEN_IDLE_S + 1))


def test_an_idle_screen_hides_the_patient_and_keeps_what_was_typed(screen):
    screen.page.clock.install()
    screen.open("/patients/1")
    screen.type("Condition", "ab")
    assert "P-001" in screen.page.locator("body").inner_text()
    leave_idle(screen)
    screen.sees("The screen is hidden")
    assert "P-001" not in screen.page.locator("body").inner_text()
    expect(screen.page.get_by_label("Condition")).to_be_hidden()
    screen.inspect("idle")
    screen.tap("Back to where I was")
    expect(screen.page.get_by_label("Condition")).to_be_visible()
    expect(screen.page.get_by_label("Condition")).to_have_value("ab")


def test_a_walk_is_never_hidden(screen, store, monkeypatch):
    screen.page.clock.install()
    screen.open()
    leave_idle(screen)
    screen.sees("The screen is hidden")
    walk = Status("recording", session_id=store.add_session(1).id)
    monkeypatch.setattr(Unit, "status", lambda *_, **__: walk)
    expect(screen.control("Stop")).to_be_visible()
    screen.page.wait_for_load_state()
    leave_idle(screen)
    assert screen.control("Stop").is_visible()
