"""A stand-in for lsblk, so that no test can see or choose one of this computer's disks."""

import json
import os
from pathlib import Path


def device(name, size_gb=256, labels=(), **fields):
    blank = {"maj:min": "0:0", "type": "disk", "model": None, "tran": None, "fstype": None, "partlabel": None}
    entry = blank | {"name": name, "size": int(size_gb * 1e9), "rm": False, "ro": False}
    children = [entry | {"name": f"{name}p{n}", "type": "part", "partlabel": label} for n, label in enumerate(labels)]
    return entry | {"children": children} | fields


def booted_from(entry):
    root = Path("/").stat().st_dev
    entry["children"][-1]["maj:min"] = f"{os.major(root)}:{os.minor(root)}"
    return entry


def show_disks(folder, monkeypatch, *devices):
    folder.mkdir(exist_ok=True)
    (folder / "lsblk").write_text(f"#!/bin/sh\ncat <<'END'\n{json.dumps({'blockdevices': devices})}\nEND\n")
    (folder / "lsblk").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
