"""A folder laid out as /sys, /dev and /proc are with a camera plugged in."""


def plug(root, usb_id, number=4):
    """The device's node."""
    folder = root / f"sys/bus/usb/devices/2-{number}"
    (folder / f"2-{number}:1.0/video4linux/video{number}").mkdir(parents=True)
    values = zip(("idVendor", "idProduct", "busnum", "devnum"), (*usb_id.split(":"), 2, number), strict=True)
    for name, value in values:
        (folder / name).write_text(f"{value}\n")
    node = root / f"dev/bus/usb/002/{number:03}"
    node.parent.mkdir(parents=True, exist_ok=True)
    node.touch()
    return node


def hold(root, node, number, name):
    (root / f"proc/{number}/fd").mkdir(parents=True)
    (root / f"proc/{number}/fd/3").symlink_to(node)
    (root / f"proc/{number}/comm").write_text(f"{name}\n")
