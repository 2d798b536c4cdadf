import http.client
import logging
import re
from contextlib import closing

import psutil
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from werkzeug.security import generate_password_hash

from appliance.store import Store
from appliance.unit import Unit
from appliance.web import WebServer, create_app
from appliance.web._locks import LOGIN_IDLE_S, SCREEN_IDLE_S, Attempts, Logins, ScreenLock
from core.notices import Refusal

BROWSER = {"Sec-Fetch-Site": "same-origin"}
PASSWORD = "correct horse"
_OPEN_TO_ALL = {"/static/<path:filename>", "/sides.css", "/unlock", "/unlock/key", "/login"}


def quick_hash(secret):
    return generate_password_hash(secret, "pbkdf2:sha256:1")


def every_request(app):
    for rule in app.url_map.iter_rules():
        if rule.rule not in _OPEN_TO_ALL:
            path = re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule)
            yield from ((method, re.sub("<[^>]*>", "1", path)) for method in rule.methods & {"GET", "POST"})


def from_network(app):
    """No socket is involved: the test client only says that it comes from this address."""
    client = app.test_client()
    client.environ_base["REMOTE_ADDR"] = "192.0.2.7"
    return lambda method, path, **more: client.open(path, method=method, base_url="http://192.0.2.1:8081", **more)


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


@pytest.mark.parametrize("host", ["localhost", "localhost:8080", "127.0.0.1:9", "[::1]:8080", "LOCALHOST"])
def test_the_units_own_names_are_served(client, host):
    assert client.get("/api/status", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "clinic.example"},
        {"Host": "localhost.clinic.example"},
        {"Host": "127.0.0.1.clinic.example:8080"},
        {"Host": "localhost:80@clinic.example"},
        {"Origin": "http://clinic.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
    ],
    ids=str,
)
def test_foreign_requests_are_refused_everywhere(app, client, store, headers):
    for method, path in every_request(app):
        response = client.open(path, method=method, headers=headers)
        assert (response.status_code, response.json["error"]["code"][:8]) == (403, "foreign_"), path
    assert store.count_sessions() == 5


def test_a_link_from_elsewhere_opens_a_page_but_no_route(client):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert client.get("/", headers=link).status_code == 200
    assert client.get("/api/sessions", headers=link).status_code == 403


@pytest.mark.parametrize("path", ["/", "/api/sessions", "/api/sessions/1/map.png", "/nowhere"])
def test_answers_forbid_inline_code_and_caching(client, path):
    headers = client.get(path).headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store"


def test_a_large_request_is_refused(client):
    assert client.post("/api/sessions", json={"patient": "x" * 100_000}).status_code == 413
    assert client.post("/patients/new", data={"code": "x" * 100_000}).status_code == 413


@pytest.mark.parametrize(
    ("size_bytes", "chunked"), [(70_000, False), (300_000, False), (30_000_000, False), (70_000, True), (262_144, True)]
)
def test_the_server_refuses_any_large_body_in_the_usual_shape(store, size_bytes, chunked):
    body = b"x" * size_bytes
    if chunked:
        body = b"%x\r\n%b\r\n0\r\n\r\n" % (size_bytes, body)
    with WebServer(Unit(store), 0) as server:
        for path, kind in (("/api/sessions", "application/json"), ("/sessions/1/delete", "text/html")):
            with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
                connection.request("POST", path, body, {"Transfer-Encoding": "chunked"} if chunked else {})
                response = connection.getresponse()
                assert (response.status, response.headers.get_content_type()) == (413, kind)
                assert b"The request is too large." in response.read()
    assert store.session(1)


def test_the_longest_note_is_not_too_large(client, store):
    client.post("/sessions/1/edit", data={"note": "🙂" * 2000})
    assert len(store.session(1).note) == 2000


def test_a_crash_logs_no_name(client, monkeypatch, caplog):
    monkeypatch.setattr(Store, "patients", lambda *_, **__: 1 / 0)
    with caplog.at_level(logging.DEBUG):
        assert client.get("/?q=Lovelace").status_code == 500
    assert "ZeroDivisionError" in caplog.text
    assert "Lovelace" not in caplog.text


def test_a_pin_closes_everything_to_a_browser(app, client, store, system_calls):
    store.change_settings(pin_hash=quick_hash("2468"))
    for method, path in every_request(app):
        response = client.open(path, method=method, headers=BROWSER)
        expected = (401, None) if path.startswith("/api/") else (303, "/unlock")
        assert (response.status_code, response.location) == expected, path
    assert (store.count_sessions(), system_calls.read_text()) == (5, "")


def test_a_program_on_the_unit_needs_no_pin_and_does_not_open_the_screen(client, store):
    store.change_settings(pin_hash=quick_hash("2468"))
    assert client.get("/api/sessions").status_code == 200
    assert client.get("/").location == "/unlock"


def test_the_screen_opens_for_a_fresh_browser_too_and_locks_on_request(app, client, store):
    store.change_settings(pin_hash=quick_hash("2468"))
    assert client.post("/unlock", data={"pin": "1357"}).status_code == 401
    client.post("/unlock", data={"pin": "2468"})
    assert app.test_client().get("/", headers=BROWSER).status_code == 200
    client.post("/lock")
    assert client.get("/").location == "/unlock"


def test_a_walk_keeps_the_screen_open_and_other_refreshing_does_not(app, client, store):
    app.extensions["stridemap"].screen = ScreenLock(clock := Clock())
    store.change_settings(pin_hash=quick_hash("2468"))
    client.post("/unlock", data={"pin": "2468"})

    def left_standing(path):
        for _ in range(3):
            clock.now_s += 0.6 * SCREEN_IDLE_S
            response = client.get(path, headers={"X-Refresh": "idle"})
        return response.status_code

    assert left_standing(f"/sessions/{store.add_session(1).id}") == 200
    assert left_standing("/patients/1") == 303


def test_a_restart_gives_no_fresh_pin_attempts(client, store):
    store.change_settings(pin_hash=quick_hash("2468"))
    assert [client.post("/unlock", data={"pin": "0"}).status_code for _ in range(6)] == [401] * 5 + [429]
    assert create_app(Unit(store)).test_client().post("/unlock", data={"pin": "2468"}).status_code == 429


def test_a_locked_screen_still_tells_the_kiosk_that_it_is_alive(client, store, tmp_path, monkeypatch):
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    store.change_settings(pin_hash=quick_hash("2468"))
    client.get("/api/status")
    assert not (tmp_path / "screen-seen").exists()
    client.get("/unlock", headers={"X-Refresh": "idle"})
    assert (tmp_path / "screen-seen").exists()


@pytest.mark.parametrize("secret, again", [("123", "123"), ("12ab", "12ab"), ("1234", "1243")])
def test_a_bad_pin_is_not_set(client, store, secret, again):
    assert client.post("/settings/pin", data={"secret": secret, "again": again}).status_code == 400
    assert store.settings.pin_hash is None


@given(st.integers(0, 3000))
@example(5)
@example(6)
def test_the_wait_doubles_up_to_a_quarter_of_an_hour(failures):
    attempts, secret_hash = Attempts("PIN", failures, clock := Clock()), quick_hash("right")
    if failures >= 5:
        clock.now_s = min(30 * 2 ** (failures - 5), 900) - 0.5
        with pytest.raises(Refusal, match="Try again in 1 s"):
            attempts.check(secret_hash, "right")
        clock.now_s += 0.5
    attempts.check(secret_hash, "right")
    assert attempts.failures == 0


def test_a_login_ends_when_it_is_left_idle():
    logins = Logins(clock := Clock())
    used, idle = logins.add(), logins.add()
    clock.now_s = LOGIN_IDLE_S - 1
    assert logins.admits(used, active=True) and logins.admits(idle, active=False)
    clock.now_s += 2
    assert logins.admits(used, active=True) and not logins.admits(idle, active=True)


def test_the_network_is_refused_until_it_is_switched_on(app):
    assert from_network(app)("GET", "/api/status").json["error"]["code"] == "network_off"


def test_the_network_gets_nothing_without_the_password(app, store):
    store.change_settings(network_access=True, network_password_hash=quick_hash(PASSWORD))
    ask = from_network(app)
    for method, path in every_request(app):
        response = ask(method, path)
        expected = (401, None) if path.startswith("/api/") else (303, "/login")
        assert (response.status_code, response.location) == expected, path
    assert [ask("POST", "/login", data={"password": "guess"}).status_code for _ in range(6)] == [401] * 5 + [429]


def test_a_login_from_the_network_lasts_until_the_password_changes(app, client, store):
    client.post("/settings/network", data={"secret": PASSWORD, "again": PASSWORD})
    ask = from_network(app)
    assert "SameSite=Strict" in ask("POST", "/login", data={"password": PASSWORD}).headers["Set-Cookie"]
    assert "P-001" in ask("GET", "/").text
    assert ask("GET", "/", headers={"Host": "clinic.example"}).status_code == 403
    for path in ("/settings/network", "/settings/network/off", "/settings/power-off", "/api/restart"):
        assert ask("POST", path).status_code == 403
    assert PASSWORD.encode() not in b"".join(path.read_bytes() for path in store.data_dir.glob("*.*"))
    client.post("/settings/network", data={"secret": PASSWORD * 2, "again": PASSWORD * 2})
    assert ask("GET", "/").location == "/login"


def test_a_short_password_leaves_the_network_off(client, store):
    assert client.post("/settings/network", data={"secret": "short", "again": "short"}).status_code == 400
    assert not store.settings.network_access


def test_the_second_port_is_open_only_while_switched_on(store):
    def listening():
        ports = (server.port, server.port + 1)
        sockets = psutil.Process().net_connections()
        return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN and each.laddr.port in ports}

    def ask(address, method, path, form=None):
        with closing(http.client.HTTPConnection(*address)) as connection:
            connection.request(method, path, form, {"Content-Type": "application/x-www-form-urlencoded"})
            return connection.getresponse().status

    with WebServer(Unit(store), 0, network_host="127.0.0.2") as server:
        own, second = ("127.0.0.1", server.port), ("127.0.0.2", server.port + 1)
        assert listening() == {own}
        assert ask(own, "POST", "/settings/network", "secret=0123456789&again=0123456789") == 303
        assert listening() == {own, second}
        assert (ask(own, "GET", "/api/status"), ask(second, "GET", "/api/status")) == (200, 401)
        ask(own, "POST", "/settings/network/off")
        assert listening() == {own}
    assert listening() == set()


def test_a_taken_port_is_refused_in_words(store):
    with (
        WebServer(Unit(store), 0) as server,
        pytest.raises(Refusal, match="Cannot listen on port"),
        WebServer(Unit(store), server.port),
    ):
        pass
