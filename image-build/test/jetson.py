"""An emulated arm64 computer in a Jetson's place: an Orin's instruction set and an NVMe disk, but none of its chips."""

import shutil
import subprocess
from pathlib import Path

from machine import Machine

DISK_BYTES = 16 << 30
# It reads extlinux.conf from the root partition, as NVIDIA's launcher does.
_FIRMWARE = "/usr/lib/u-boot/qemu_arm64/u-boot.bin"


class Jetson(Machine):
    def flash(self, image: Path) -> None:
        """The image itself stays as it is."""
        self.cut_power()
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        create = ["qemu-img", "create", "-q", "-f", "qcow2", "-F", "raw", "-b", image, "disk.qcow2", str(DISK_BYTES)]
        subprocess.run(create, cwd=self.folder, check=True)

    def board(self) -> list[str]:
        # With -icount, the guest's clock advances 1 ns for each instruction, so a busy host cannot make it drop frames.
        command = """qemu-system-aarch64 -M virt -cpu cortex-a76 -icount shift=0 -m 4096
            -drive if=none,id=disk,file=disk.qcow2 -device nvme,drive=disk,serial=stridemap"""
        return command.split() + self.loader()

    def loader(self) -> list[str]:
        return ["-bios", _FIRMWARE]

    def set_network_cable(self, plugged: bool) -> None:
        self.monitor("set_link", name="net", up=plugged)

    def console(self) -> str:
        return (self.folder / "console.log").read_text(errors="replace")


class JetsonWithBase(Jetson):
    """Starts the unchanged base from a disk that it does not name, with both its wizard and its usual services."""

    def __init__(self, folder: Path, stand_in: Path) -> None:
        super().__init__(folder)
        self._stand_in = stand_in

    def loader(self) -> list[str]:
        settings = "root=/dev/nvme0n1p1 rw console=ttyAMA0 systemd.wants=multi-user.target"
        return ["-kernel", f"{self._stand_in}/Image", "-initrd", f"{self._stand_in}/initrd", "-append", settings]
