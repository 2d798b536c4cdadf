"""Cameras as the kernel sees them, which tells why a library does not."""

import fcntl
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Family = Literal["realsense", "kinect"]

_USBDEVFS_RESET = 0x5514
_KINECT_MOTOR = "045e:02b0"  # the only part that shows without the power supply
_MODELS: dict[str, tuple[Family, str]] = {
    "8086:0ad3": ("realsense", "RealSense D415"),
    "8086:0b07": ("realsense", "RealSense D435"),
    "8086:0b3a": ("realsense", "RealSense D435i"),
    "8086:0b5c": ("realsense", "RealSense D455"),
    "045e:02ae": ("kinect", "Kinect v1"),
    "045e:02bf": ("kinect", "Kinect for Windows"),
    _KINECT_MOTOR: ("kinect", "Kinect v1"),
}
_WITH_MOTION_SENSOR = {"8086:0b3a", "8086:0b5c"}


@dataclass(frozen=True)
class UsbCamera:
    usb_id: str
    family: Family
    model: str
    nodes: tuple[Path, ...]  # the USB device first, then its video devices

    @property
    def forbidden_nodes(self) -> list[Path]:
        return [node for node in self.nodes if node.exists() and not os.access(node, os.R_OK | os.W_OK)]

    def holders(self, root: Path = Path("/")) -> list[tuple[int, str]]:
        """The number and name of each process that has it open, among those that this user may look into."""
        found = []
        for process in (root / "proc").glob("[0-9]*"):
            with suppress(OSError):
                if any(descriptor.readlink() in self.nodes for descriptor in (process / "fd").iterdir()):
                    found.append((int(process.name), (process / "comm").read_text().strip()))
        return found

    def why_unseen(self) -> str:
        """For a camera that its library does not list."""
        if self.usb_id == _KINECT_MOTOR:
            return "The Kinect is on the USB bus, but its camera has no power: plug in its power supply."
        unseen = f"The {self.model} is on the USB bus but unseen by its library"
        if self.usb_id in _WITH_MOTION_SENSOR:
            return f"{unseen}: replug it. On a Jetson this model needs librealsense built with the RSUSB backend."
        return f"{unseen}: replug it, or power the unit off and on."

    def reset(self) -> bool:
        """Reset its USB port, which is as near to replugging as a program can get."""
        with suppress(OSError), self.nodes[0].open("r+b", buffering=0) as node:
            fcntl.ioctl(node, _USBDEVFS_RESET)
            return True
        return False


def usb_cameras(root: Path = Path("/")) -> list[UsbCamera]:
    found = []
    for folder in sorted((root / "sys/bus/usb/devices").glob("*")):
        with suppress(OSError, ValueError):  # not a device, or unplugged just now
            vendor, product, bus, number = (
                (folder / name).read_text().strip() for name in ("idVendor", "idProduct", "busnum", "devnum")
            )
            if (usb_id := f"{vendor}:{product}") in _MODELS:
                node = root / f"dev/bus/usb/{int(bus):03}/{int(number):03}"
                video = sorted(root / "dev" / each.name for each in folder.glob("*:*/video4linux/video*"))
                found.append(UsbCamera(usb_id, *_MODELS[usb_id], (node, *video)))
    powered = any(each.family == "kinect" and each.usb_id != _KINECT_MOTOR for each in found)
    return [each for each in found if not (powered and each.usb_id == _KINECT_MOTOR)]
