"""A folder laid out as /sys, /dev and /proc are with a camera plugged in."""

import os
import shutil

_VIDEO_CLASS, _VENDORS_OWN_CLASS = "0e", "ff"
_REALSENSE_VENDORS = ("8086", "38e5")


def plug(root, usb_id, number=4, videos=None, **attributes):
    """Returns the device's node. `videos` maps the numbers of its video nodes to their interfaces."""
    vendor, product = usb_id.split(":")
    if videos is None:
        videos = {number: 0} if vendor in _REALSENSE_VENDORS else {}
    folder = _folder(root, number)
    usual = {"busnum": 2, "devnum": number, "devpath": number, "version": " 3.20"}
    _write(folder, {"idVendor": vendor, "idProduct": product} | usual | attributes)
    _write(folder / f"2-{number}:1.0", {"bInterfaceClass": _VENDORS_OWN_CLASS})
    node = _node(root / f"dev/bus/usb/002/{number:03}")
    _describe_to_udev(root, folder, "bus/usb", f"MAJOR=189\nMINOR={number}\nDEVTYPE=usb_device", node)
    (folder / "descriptors").write_bytes(_descriptors(_VIDEO_CLASS if videos else _VENDORS_OWN_CLASS))
    for video, interface in videos.items():
        parent = folder / f"2-{number}:1.{interface}"
        alias = f"usb:v{vendor.upper()}p{product.upper()}"
        _write(parent, {"bInterfaceClass": _VIDEO_CLASS, "bInterfaceNumber": f"{interface:02x}", "modalias": alias})
        entry = parent / f"video4linux/video{video}"
        _write(entry, {"dev": f"81:{video}"})
        _link(entry / "device", parent)
        _describe_to_udev(
            root, entry, "class/video4linux", f"MAJOR=81\nMINOR={video}", _node(root / f"dev/video{video}")
        )
        _link(root / f"sys/dev/char/81:{video}", entry)
        _link(root / f"sys/class/video4linux/video{video}", entry)
    _link(root / f"sys/bus/usb/devices/2-{number}", folder)
    return node


def unplug_all(root):
    (root / "dev").mkdir(exist_ok=True)
    for name in ("sys", "dev/bus"):
        shutil.rmtree(root / name, ignore_errors=True)
    for node in (root / "dev").glob("video*"):
        node.unlink()


def hold(root, node, number, name):
    (root / f"proc/{number}/fd").mkdir(parents=True)
    (root / f"proc/{number}/fd/3").symlink_to(node)
    (root / f"proc/{number}/comm").write_text(f"{name}\n")


def _folder(root, number):
    return root / f"sys/devices/usb2/2-{number}"


def _describe_to_udev(root, folder, subsystem, properties, node):
    _write(folder, {"uevent": f"{properties}\nDEVNAME={node.relative_to(root / 'dev')}"})
    _link(folder / "subsystem", root / "sys" / subsystem)


def _descriptors(interface_class):
    """Those of a device, a configuration and one interface. Each begins with its length and its type."""
    interface = bytes([9, 4, 0, 0, 1, int(interface_class, 16), 1, 0, 0])
    return bytes([18, 1, *bytes(16)]) + bytes([9, 2, *bytes(7)]) + interface + bytes([7, 5, *bytes(5)])


def _write(folder, attributes):
    folder.mkdir(parents=True, exist_ok=True)
    for name, value in attributes.items():
        (folder / name).write_text(f"{value}\n")


def _link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(os.path.relpath(target, path.parent))


def _node(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    os.mkfifo(path)
    return path
