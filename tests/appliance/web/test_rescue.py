"""The installer's and the closed disk's pages, by touch in a real browser. A stand-in plays root."""

import socketserver
import threading

import msgspec
import pytest

from appliance.disk import _messages as messages
from appliance.disk import _requests, _state
from appliance.web._listeners import Listener
from appliance.web.rescue import _pages, create_rescue_app
from tests.appliance.disk.listing import device, show_disks
from tests.appliance.web.touchscreen import PORTRAIT, SMALL, Touchscreen

KEY = "0123456789" * 3


class Root(socketserver.StreamRequestHandler):
    def handle(self):
        request = msgspec.json.decode(self.rfile.readline(), type=messages.Request)
        self.server.requests.append(request)
        answer = messages.Done()
        if isinstance(request, messages.Unlock) and request.key != KEY:
            answer = messages.Refused("wrong_secret", "That is not this unit’s recovery key.")
        if request == messages.Install("failing"):
            answer = messages.Refused("disk_failed", "A disk could not be read or written.")
        self.wfile.write(messages.as_line(messages.Progress(0.5, "Working")) + messages.as_line(answer))


@pytest.fixture
def asked(tmp_path_factory, monkeypatch):
    """The requests that reached root."""
    folder = tmp_path_factory.mktemp("run")
    monkeypatch.setattr(_state, "RUN_FOLDER", folder)
    monkeypatch.setattr(_requests, "SOCKET", folder / "socket")
    monkeypatch.setattr(_pages, "READING_TIME_S", 0)
    with socketserver.UnixStreamServer(str(folder / "socket"), Root) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield server.requests
        server.shutdown()


@pytest.fixture
def screen(request, browser, asked, tmp_path, monkeypatch):
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    show_disks(
        tmp_path / "bin",
        monkeypatch,
        device("new", 512, model="Samsung <b>SSD</b> 990"),
        device("failing", model="KINGSTON", labels=["Windows"]),
        device("unit", 128, model="WD Blue", labels=["stridemap-data"]),
        device("small", 8),
    )
    listener = Listener(create_rescue_app(), "127.0.0.1", 0)
    with Touchscreen(browser, f"http://localhost:{listener.port}", getattr(request, "param", SMALL)) as screen:
        yield screen
    listener.close()


def start(screen, state):
    _state.write_state(state)
    screen.open()
    screen.inspect(f"rescue-{state}")


@pytest.mark.parametrize("screen", [SMALL, PORTRAIT], indirect=True)
def test_installing_on_an_empty_disk_takes_two_taps_and_restarts(screen, asked, system_calls, tmp_path):
    start(screen, "installer")
    screen.tap("Rotate the screen")
    screen.sees("Too small for a unit")
    screen.tap("Samsung <b>SSD</b> 990, 512.0 GB")
    screen.sees("Install on this empty disk?")
    screen.tap("Install", exact=True)
    screen.sees("The computer is restarting")
    assert asked == [messages.Install("new")] and system_calls.read_text() == "reboot\n"
    assert (tmp_path / "rotation").read_text() == "90\n"


def test_installing_over_a_unit_warns_and_takes_a_typed_word(screen, asked):
    start(screen, "installer")
    screen.tap("Holds a stridemap unit")
    screen.sees("destroys all its patients")
    screen.tap("Install", exact=True)
    screen.sees("Nothing was erased")
    assert not asked
    screen.type("Type ERASE", "ERASE")
    screen.inspect("rescue-over-a-unit")
    screen.tap("Install", exact=True)
    screen.sees("The computer is restarting")
    assert asked == [messages.Install("unit")]


def test_a_failed_installation_says_why_and_does_not_restart(screen, system_calls):
    start(screen, "installer")
    screen.tap("KINGSTON")
    screen.sees("Replace all that is on this disk?")
    screen.tap("Install", exact=True)
    screen.sees("could not be read or written")
    screen.tap("Try again")
    screen.sees("Choose the disk")
    assert not system_calls.read_text()


def test_a_mistyped_key_can_be_mended(screen, asked):
    start(screen, "locked")
    screen.tap("Enter the key")
    for digit in KEY[:-1] + "0":
        screen.key(digit).tap()
    screen.inspect("rescue-key")
    screen.key("Done").tap()
    screen.sees("not this unit’s recovery key")
    screen.key("Erase").tap()
    screen.key(KEY[-1]).tap()
    screen.key("Done").tap()
    screen.sees("The key is right")
    assert asked[-1] == messages.Unlock(KEY)


def test_a_computer_without_a_tpm_says_so_and_may_go_on(screen, asked):
    start(screen, "no_tpm")
    screen.sees("whoever takes its disk could read")
    screen.tap("Go on unencrypted")
    screen.sees("Starting the unit")
    assert asked == [messages.GoOnUnencrypted()]


def test_a_disk_that_cannot_be_read_is_erased_only_on_request(screen, asked, system_calls):
    start(screen, "damaged")
    screen.tap("Erase this unit")
    screen.type("Type ERASE", "ERASE")
    assert not asked
    screen.tap("Erase", exact=True)
    screen.sees("Restarting")
    assert asked == [messages.MarkForErasing()] and system_calls.read_text() == "reboot\n"

    start(screen, "erasing")
    screen.sees("This unit is erased")
    assert asked[1:] == [messages.Erase()]
