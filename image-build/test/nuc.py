"""An emulated NUC: UEFI, an NVMe disk and a TPM."""

import base64
import os
import shutil
import subprocess
from pathlib import Path

from machine import SERVICE_PORT, SHELL_PORT, Machine, wait_for

DISK = "/dev/nvme0n1"
_DISK_BYTES = 16 << 30
_FIRMWARE = Path("/usr/share/OVMF")
_CPU = "max,la57=off,erms=off,pku=off,svm=off"  # has AVX2, like a NUC; the rest would only slow emulation down

# Under QEMU 7.2, numpy's AVX2 code crashes on a gather instruction that is indexed by ymm4.
_ENVIRONMENT = "STRIDEMAP_CAMERA=simulated:small NPY_DISABLE_CPU_FEATURES=X86_V3"
# Given to the unchanged image as systemd credentials. They choose the camera, relay the service's loopback port,
# and open a shell from which to look at units and freeze the service.
_CREDENTIALS = {
    "systemd.unit-dropin.stridemap.service": f"[Service]\nEnvironment={_ENVIRONMENT}\n",
    "systemd.extra-unit.test-relay.socket": f"[Socket]\nListenStream={SERVICE_PORT}\n",
    "systemd.extra-unit.test-relay.service": "[Service]\nExecStart=/lib/systemd/systemd-socket-proxyd 127.0.0.1:8080\n",
    "systemd.extra-unit.test-shell.socket": f"[Socket]\nListenStream={SHELL_PORT}\nAccept=yes\n",
    "systemd.extra-unit.test-shell@.service": "[Service]\nExecStart=-/bin/sh\nStandardInput=socket\n",
}
# Emulation on a busy host is too slow for systemd's usual 90 s.
_KERNEL_SETTINGS = (
    "console=ttyS0 systemd.show_status=error systemd.wants=test-relay.socket systemd.wants=test-shell.socket "
    "systemd.default_device_timeout_sec=900 systemd.default_timeout_start_sec=900 "
    # QEMU translates a program again for each address at which it is loaded, and emulates no speculation to guard.
    "norandmaps mitigations=off "
    # OpenSSL's plain code checks an update in less than half the time of its emulated vector code.
    "systemd.setenv=OPENSSL_ia32cap=0:0"
)


class Nuc(Machine):
    """It has a TPM for as long as the folder `tpm` exists, and the installer's stick while `installer.img` does."""

    @property
    def disk(self) -> Path:
        return self.folder / "disk.img"

    def unpack(self, flashed: Path | None = None) -> None:
        """Make it a new computer with a TPM. Its disk is empty, or has the given image written to it."""
        self.cut_power()
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        shutil.copy(_FIRMWARE / "OVMF_VARS_4M.fd", self.folder / "vars.fd")
        _write_image(flashed, self.disk, _DISK_BYTES)
        self.fit_new_tpm()

    def fit_new_tpm(self) -> None:
        self.remove_tpm()
        (self.folder / "tpm").mkdir()

    def remove_tpm(self) -> None:
        self.cut_power()
        shutil.rmtree(self.folder / "tpm", ignore_errors=True)

    def insert_installer(self, image: Path, size_bytes: int) -> Path:
        self.cut_power()
        _write_image(image, self.folder / "installer.img", size_bytes)
        return self.folder / "installer.img"

    def remove_installer(self) -> None:
        self.cut_power()
        (self.folder / "installer.img").unlink(missing_ok=True)

    def choose_installer_in_boot_menu(self) -> None:
        """Firmware without boot entries tries the disks in turn, and QEMU's order puts the stick first."""
        self.cut_power()
        (self.folder / "boot-from-stick").touch()

    def board(self) -> list[str]:
        accelerator = os.environ.get("QEMU_ACCEL") or "tcg"
        command = f"""qemu-system-x86_64 -M q35 -accel {accelerator} -cpu {_CPU} -smp 2 -m 4096 -nodefaults
            -drive if=pflash,format=raw,readonly=on,file={_FIRMWARE}/OVMF_CODE_4M.fd
            -drive if=pflash,format=raw,file=vars.fd
            -drive if=none,id=disk,format=raw,file=disk.img,detect-zeroes=unmap,discard=unmap
            -device nvme,drive=disk,serial=stridemap""".split()
        settings = [f"io.systemd.stub.kernel-cmdline-extra={_KERNEL_SETTINGS}"]
        for name, text in _CREDENTIALS.items():
            settings.append(f"io.systemd.credential.binary:{name}={base64.b64encode(text.encode()).decode()}")
        for setting in settings:
            command += ["-smbios", f"type=11,value={setting}"]
        return command + self._start_tpm()

    def plugged_at_start(self) -> list[str]:
        if not (self.folder / "installer.img").exists():
            return []
        stick = "usb-storage,drive=installer,removable=on"
        if (self.folder / "boot-from-stick").exists():
            (self.folder / "boot-from-stick").unlink()
            stick += ",bootindex=0"
        return ["-drive", "if=none,id=installer,format=raw,file=installer.img", "-device", stick]

    def _start_tpm(self) -> list[str]:
        """Return QEMU's arguments for it. It ends when QEMU does."""
        state, control = self.folder / "tpm", self.folder / "tpm.sock"
        if not state.exists():
            return []
        wait_for("the last TPM to end", lambda: not control.exists() or not _is_running(self.folder / "tpm.pid"))
        options = f"--tpmstate dir={state} --ctrl type=unixio,path={control} --pid file={self.folder}/tpm.pid"
        subprocess.run(["swtpm", "socket", "--tpm2", "--terminate", "--daemon", *options.split()], check=True)
        return [
            *("-chardev", "socket,id=tpm-socket,path=tpm.sock"),
            *("-tpmdev", "emulator,id=tpm,chardev=tpm-socket"),
            *("-device", "tpm-crb,tpmdev=tpm"),
        ]


def _is_running(pid_file: Path) -> bool:
    return pid_file.exists() and Path("/proc", pid_file.read_text().strip()).exists()


def _write_image(image: Path | None, disk: Path, size_bytes: int) -> None:
    if image:
        subprocess.run(["cp", "--sparse=always", image, disk], check=True)
    with disk.open("ab") as file:
        file.truncate(size_bytes)
