"""Living under systemd: readiness, the watchdog, and the screen's rotation for the kiosk."""

import http.client
import logging
import os
import threading
import time
from contextlib import closing
from pathlib import Path

from appliance.unit._unit import Unit

_TICK_S = 0.25
_log = logging.getLogger(__name__)


def supervise(unit: Unit, port: int, stop: threading.Event) -> None:
    """Returns once `stop` is set. Until then it feeds the watchdog, but only while the unit and its pages work."""
    watchdog_s = int(os.environ.get("WATCHDOG_USEC", "0")) / 1e6
    rotation_deg = _publish_if_turned(unit, None)
    _notify("READY=1")
    fed_at_s = 0.0
    while not stop.wait(_TICK_S):
        rotation_deg = _publish_if_turned(unit, rotation_deg)
        due = watchdog_s and time.monotonic() - fed_at_s > watchdog_s / 4
        if due and unit.healthy and _answers(port, watchdog_s / 2):
            fed_at_s = time.monotonic()
            _notify("WATCHDOG=1")
    _notify("STOPPING=1")


def publish_rotation(rotation_deg: int) -> None:
    """Tell the kiosk, which restarts turned by so much. Outside a service of systemd there is no kiosk to tell."""
    folder = os.environ.get("RUNTIME_DIRECTORY")
    if folder:
        partial = Path(folder, "rotation.part")
        partial.write_text(f"{rotation_deg}\n")
        partial.chmod(0o644)
        partial.replace(Path(folder, "rotation"))


def _answers(port: int, timeout_s: float) -> bool:
    try:
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=timeout_s)) as connection:
            connection.request("GET", "/api/status")
            with connection.getresponse() as response:
                return response.status == 200 and bool(response.read())
    except (OSError, http.client.HTTPException):
        return False


def _notify(state: str) -> None:
    if "NOTIFY_SOCKET" not in os.environ:
        return
    try:
        from systemd.daemon import notify

        notify(state)
    except (ImportError, OSError) as error:
        _log.error("systemd was not told %s: %s", state, error)


def _publish_if_turned(unit: Unit, published_deg: int | None) -> int:
    rotation_deg = unit.store.settings.screen_rotation_deg
    if rotation_deg != published_deg:
        publish_rotation(rotation_deg)
    return rotation_deg
