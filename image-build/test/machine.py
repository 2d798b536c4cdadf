"""An emulated NUC: UEFI, an NVMe disk, a screen, a pointer and USB 3 ports."""

import base64
import http.client
import json
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

_T = TypeVar("_T")

SCREEN = (1280, 800)
_FIRMWARE = Path("/usr/share/OVMF")
_CPU = "max,la57=off,erms=off,pku=off,svm=off"  # has AVX2, like a NUC; the rest would only slow emulation down
_SERVICE_PORT, _SHELL_PORT = 9080, 9022

# Under QEMU 7.2, numpy's AVX2 code crashes on a gather instruction that is indexed by ymm4.
_ENVIRONMENT = "STRIDEMAP_CAMERA=simulated:small NPY_DISABLE_CPU_FEATURES=X86_V3"
# Given to the unchanged image as systemd credentials. They choose the camera, relay the service's loopback port,
# and open a shell from which to look at units and freeze the service. Only the host's loopback reaches either.
_CREDENTIALS = {
    "systemd.unit-dropin.stridemap.service": f"[Service]\nEnvironment={_ENVIRONMENT}\n",
    "systemd.extra-unit.test-relay.socket": f"[Socket]\nListenStream={_SERVICE_PORT}\n",
    "systemd.extra-unit.test-relay.service": "[Service]\nExecStart=/lib/systemd/systemd-socket-proxyd 127.0.0.1:8080\n",
    "systemd.extra-unit.test-shell.socket": f"[Socket]\nListenStream={_SHELL_PORT}\nAccept=yes\n",
    "systemd.extra-unit.test-shell@.service": "[Service]\nExecStart=-/bin/sh\nStandardInput=socket\n",
}
# Emulation on a busy host is too slow for systemd's usual 90 s.
_KERNEL_SETTINGS = (
    "console=ttyS0 systemd.show_status=error systemd.wants=test-relay.socket systemd.wants=test-shell.socket "
    "systemd.default_device_timeout_sec=900 systemd.default_timeout_start_sec=900"
)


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


class Machine:
    """All its state is in `folder`, so that a later run can carry on with it, even while it is running."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def flash(self, image: Path) -> None:
        self.cut_power()
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        shutil.copy(_FIRMWARE / "OVMF_VARS_4M.fd", self.folder / "vars.fd")
        create = ["qemu-img", "create", "-q", "-f", "qcow2", "-F", "raw", "-b", str(image), "disk.qcow2", "16G"]
        subprocess.run(create, cwd=self.folder, check=True)

    def is_on(self) -> bool:
        try:
            return bool(self.monitor("query-status"))
        except OSError:
            return False

    def switch_on(self) -> None:
        ports = {guest: _free_port() for guest in (_SERVICE_PORT, _SHELL_PORT)}
        (self.folder / "ports.json").write_text(json.dumps(ports))
        forwards = ",".join(f"hostfwd=tcp:127.0.0.1:{host}-:{guest}" for guest, host in ports.items())
        accelerator = os.environ.get("QEMU_ACCEL") or "tcg"
        command = f"""qemu-system-x86_64 -M q35 -accel {accelerator} -cpu {_CPU} -smp 2 -m 4096
            -drive if=pflash,format=raw,readonly=on,file={_FIRMWARE}/OVMF_CODE_4M.fd
            -drive if=pflash,format=raw,file=vars.fd
            -drive if=none,id=disk,file=disk.qcow2 -device nvme,drive=disk,serial=stridemap,bootindex=0
            -vga none -device virtio-gpu-pci,xres={SCREEN[0]},yres={SCREEN[1]} -display none
            -device qemu-xhci -device usb-tablet
            -netdev user,id=net,restrict=on,{forwards} -device virtio-net-pci,netdev=net,romfile=
            -chardev file,id=console,path=console.log,append=on -serial chardev:console
            -qmp unix:monitor.sock,server,nowait -pidfile qemu.pid -daemonize""".split()
        settings = [f"io.systemd.stub.kernel-cmdline-extra={_KERNEL_SETTINGS}"]
        for name, text in _CREDENTIALS.items():
            settings.append(f"io.systemd.credential.binary:{name}={base64.b64encode(text.encode()).decode()}")
        for setting in settings:
            command += ["-smbios", f"type=11,value={setting}"]
        subprocess.run(command, cwd=self.folder, check=True)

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
        with socket.create_connection(("127.0.0.1", self._port(_SHELL_PORT)), timeout=10) as connection:
            # QEMU accepts a connection even when the guest is not there, so the shell must answer first.
            connection.sendall(b"echo\n")
            stream = connection.makefile()
            if not stream.readline():
                raise ConnectionResetError
            connection.settimeout(timeout_s)
            connection.sendall(f"{{ {command}\n}} </dev/null; exit\n".encode())
            return stream.read().strip()

    def fetch(self, path: str, body: dict[str, Any] | None = None, timeout_s: float = 300) -> bytes:
        connection = http.client.HTTPConnection("127.0.0.1", self.service_port, timeout=timeout_s)
        headers = {"Host": "localhost:8080", "Content-Type": "application/json"}
        try:
            if body is None:
                connection.request("GET", path, headers=headers)
            else:
                connection.request("POST", path, json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        assert response.status < 300, f"{path}: {response.status} {content!r}"
        return content

    def api(self, path: str, body: dict[str, Any] | None = None) -> Any:
        return json.loads(self.fetch(f"/api/{path}", body) or "null")

    def finish_set_up(self) -> None:
        with closing(http.client.HTTPConnection("127.0.0.1", self.service_port, timeout=300)) as connection:
            headers = {"Host": "localhost:8080", "Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST", "/setup/clinic", "clinic=Test&paper=a4", headers)
            assert connection.getresponse().status in (302, 303)

    @property
    def service_port(self) -> int:
        return self._port(_SERVICE_PORT)

    def _port(self, guest_port: int) -> int:
        return int(json.loads((self.folder / "ports.json").read_text())[str(guest_port)])


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])
