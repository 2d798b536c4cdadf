"""What can be checked without a boot. `make image-test` and `make deb-test` run these files for real."""

import configparser
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

REPO = Path(__file__).parents[2]
SYSTEMD = REPO / "systemd"
UNITS = sorted([*SYSTEMD.rglob("*.service"), *SYSTEMD.rglob("*.socket"), *SYSTEMD.rglob("*.mount")])
HELPERS = [*(SYSTEMD / "libexec").iterdir(), SYSTEMD / "updates/check-boot", SYSTEMD / "disk/close-boot-menu"]
FROM_PACKAGES = ["usr/bin/env", "usr/bin/udevadm", "opt/stridemap/bin/python"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    shutil.copytree("/lib/systemd/system", root / "usr/lib/systemd/system", symlinks=True)
    (root / "lib").symlink_to("usr/lib")
    for file in UNITS:
        shutil.copy(file, root / "usr/lib/systemd/system")
    programs = {f"usr/lib/stridemap/{file.name}": file for file in HELPERS} | dict.fromkeys(FROM_PACKAGES, "/bin/true")
    for path, file in programs.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, root / path)
    return root


def test_systemd_finds_no_fault_in_the_units(root):
    names = [unit.name for unit in UNITS]
    assert run("systemd-analyze", "verify", f"--root={root}", "--man=no", "--recursive-errors=no", *names) == (0, "")


def test_the_service_is_rated_3_or_lower(root):
    arguments = f"--root={root}", "--offline=yes", "--threshold=30", "stridemap.service"
    status, output = run("systemd-analyze", "security", *arguments)
    assert status == 0 and "Overall exposure level" in output, output


def test_old_and_new_polkit_grant_the_same_few_rights():
    old = configparser.ConfigParser()
    old.read(SYSTEMD / "polkit/stridemap.pkla")
    (section,) = old.sections()
    new = re.findall(r'"(org\.[^"]+)"', (SYSTEMD / "polkit/stridemap.rules").read_text())
    assert old[section]["Action"].split(";") == new
    assert {action.split(".")[-1].removesuffix("-multiple-sessions") for action in new} == {
        "power-off",
        "reboot",
        "set-time",
    }


@pytest.mark.parametrize(
    ("name", "stopped"),
    [("sda1", "stop run-media-stridemap-sda1.mount\n"), ("", ""), ("*", ""), ("../var", ""), ("sda1 dbus", "")],
)
def test_eject_stops_nothing_but_one_sticks_mount(tmp_path, name, stopped):
    (tmp_path / "log").touch()
    (tmp_path / "systemctl").write_text(f'#!/bin/sh\necho "$@" >>{tmp_path}/log\n')
    (tmp_path / "systemctl").chmod(0o755)
    _, answer = run(SYSTEMD / "libexec/eject", input=f"{name}\n", env=os.environ | {"PATH": str(tmp_path)})
    assert (tmp_path / "log").read_text() == stopped
    assert (answer == "ok\n") == bool(stopped)


def test_the_shell_scripts_are_clean():
    files = [path for folder in ("systemd", "image-build") for path in (REPO / folder).rglob("*") if path.is_file()]
    scripts = [path for path in files if re.match(rb"#!/bin/(ba)?sh|# shellcheck", path.read_bytes())]
    assert set(HELPERS) < set(scripts)
    assert run("shellcheck", "--external-sources", *scripts, cwd=REPO) == (0, "")
