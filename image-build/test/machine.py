"""An emulated computer under QEMU, with a screen, USB ports, and a way in to its service and to a shell."""

import http.client
import json
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

_T = TypeVar("_T")

SCREEN = (1280, 800)
# The guest relays its service's loopback port and a shell to these. Only the host's loopback reaches either.
SERVICE_PORT, SHELL_PORT = 9080, 9022


def wait_for(what: str, probe: Callable[[], _T | None], deadline_s: float = 1200) -> _T:
    """The first true answer of `probe`, which may fail to connect meanwhile."""
    end = time.monotonic() + deadline_s
    while time.monotonic() < end:
        try:
            if answer := probe():
                return answer
        except (OSError, http.client.HTTPException):
            pass
        time.sleep(3)
    raise AssertionError(f"Waited {deadline_s} s in vain for {what}.")


class HttpError(OSError):
    """The guest answered, but with an error."""


class Machine(ABC):
    """All its state is in `folder`, so that a later run can carry on with it, even while it is running."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @abstractmethod
    def board(self) -> list[str]:
        """QEMU's command, with the processor, the firmware and the disks. Paths are relative to `folder`."""

    def is_on(self) -> bool:
        try:
            return bool(self.monitor("query-status"))
        except OSError:
            return False

    def switch_on(self) -> None:
        ports = {guest: _free_port() for guest in (SERVICE_PORT, SHELL_PORT)}
        (self.folder / "ports.json").write_text(json.dumps(ports))
        forwards = ",".join(f"hostfwd=tcp:127.0.0.1:{host}-:{guest}" for guest, host in ports.items())
        devices = f"""-device virtio-gpu-pci,xres={SCREEN[0]},yres={SCREEN[1]} -display none
            -device qemu-xhci -device usb-tablet
            -netdev user,id=net,restrict=on,{forwards} -device virtio-net-pci,netdev=net,romfile=
            -chardev file,id=console,path=console.log,append=on -serial chardev:console
            -qmp unix:monitor.sock,server,nowait -pidfile qemu.pid""".split()
        command = [*self.board(), *devices, *self.plugged_at_start()]
        with (self.folder / "qemu.log").open("w") as log:
            qemu = subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_for("QEMU to start", lambda: qemu.poll() is not None or self.is_on())
        assert qemu.poll() is None, (self.folder / "qemu.log").read_text()

    def plugged_at_start(self) -> list[str]:
        """QEMU's arguments for the USB devices that are there when the power comes on."""
        return []

    def cut_power(self) -> None:
        if self.is_on():
            self.monitor("quit")
            wait_for("QEMU to end", lambda: not self.is_on())

    def monitor(self, command: str, **arguments: Any) -> Any:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(self.folder / "monitor.sock"))
            stream = connection.makefile("rw")
            for request in {"execute": "qmp_capabilities"}, {"execute": command, "arguments": arguments}:
                print(json.dumps(request), file=stream, flush=True)
                reply = next((r for r in map(json.loads, stream) if "return" in r or "error" in r), {})
                if "error" in reply:
                    raise OSError(reply["error"]["desc"])
            return reply.get("return")

    def screendump(self, name: str) -> Path:
        path = self.folder / name
        self.monitor("screendump", filename=str(path), format="png")
        return path

    def plug(self, stick: Path) -> None:
        file = {"driver": "file", "filename": str(stick)}
        self.monitor("blockdev-add", driver="raw", file=file, **{"node-name": "stick"})
        self.monitor("device_add", driver="usb-storage", drive="stick", id="plugged", removable=True)

    def unplug(self) -> None:
        if any(device["name"] == "plugged" for device in self.monitor("qom-list", path="/machine/peripheral")):
            self.monitor("device_del", id="plugged")
        if any(node["node-name"] == "stick" for node in self.monitor("query-named-block-nodes")):
            wait_for("QEMU to close the stick", lambda: self.monitor("blockdev-del", **{"node-name": "stick"}) == {})

    def shell(self, command: str, timeout_s: float = 300) -> str:
        with socket.create_connection(("127.0.0.1", self._port(SHELL_PORT)), timeout=10) as connection:
            # QEMU accepts a connection even when the guest is not there, so the shell must answer first.
            connection.sendall(b"echo\n")
            stream = connection.makefile()
            if not stream.readline():
                raise ConnectionResetError
            connection.settimeout(timeout_s)
            connection.sendall(f"{{ {command}\n}} </dev/null; exit\n".encode())
            return stream.read().strip()

    def fetch(self, path: str, body: dict[str, Any] | None = None, timeout_s: float = 300) -> bytes:
        sent = None if body is None else json.dumps(body)
        response, content = self._request(path, sent, "application/json", timeout_s)
        if response.status >= 300:
            raise HttpError(f"{path}: {response.status} {content!r}")
        return content

    def api(self, path: str, body: dict[str, Any] | None = None) -> Any:
        return json.loads(self.fetch(f"/api/{path}", body) or "null")

    def page(self, path: str, form: dict[str, str] | None = None, timeout_s: float = 300) -> str:
        """The page that a browser ends on when it opens `path`, or sends `form` to it. It may show a refusal."""
        sent = None if form is None else urlencode(form)
        response, content = self._request(path, sent, "application/x-www-form-urlencoded", timeout_s)
        if response.status in (302, 303):
            return self.page(response.headers["Location"], timeout_s=timeout_s)
        return content.decode()

    @property
    def service_port(self) -> int:
        return self._port(SERVICE_PORT)

    def _request(
        self, path: str, body: str | None, content_type: str, timeout_s: float
    ) -> tuple[http.client.HTTPResponse, bytes]:
        with closing(http.client.HTTPConnection("127.0.0.1", self.service_port, timeout=timeout_s)) as connection:
            headers = {"Host": "localhost:8080", "Content-Type": content_type}
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response, response.read()

    def _port(self, guest_port: int) -> int:
        return int(json.loads((self.folder / "ports.json").read_text())[str(guest_port)])


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])
