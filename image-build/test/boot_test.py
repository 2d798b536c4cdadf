"""Boots the image that ships and uses it as a clinic would. Name stages to carry on from an earlier run."""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sticks
from machine import Machine, wait_for
from screens import likeness_to_page

_SERVICE, _KIOSK = "stridemap.service", "stridemap-kiosk.service"
_START_S = time.monotonic()


@dataclass(frozen=True)
class Trial:
    machine: Machine
    image: Path
    good_update: Path
    broken_update: Path

    def file(self, name: str) -> Path:
        return self.machine.folder / name


def boot(trial: Trial) -> None:
    machine = trial.machine
    machine.flash(trial.image)
    _await_service(machine)
    _await_camera(machine)
    _check_units(machine)
    _check(_version(machine) == _version_of(trial.image), f"it runs version {_version(machine)}")
    mounts = machine.shell("findmnt -nro FSTYPE,VFS-OPTIONS / | cut -d, -f1; findmnt -nro FSTYPE /var").split()
    _check(mounts == ["erofs", "ro", "ext4"], "the root is read-only, and /var is a partition of its own")
    _check(_labels(machine)[2:] == ["_empty", "stridemap-data"], f"the partitions are {_labels(machine)}")
    logins = machine.shell("grep -vE '^[^:]+:[!*]' /etc/shadow; command -v sshd; grep -lx agetty /proc/*/comm")
    _check(not logins, "there is no password, SSH server or login prompt", logins)
    newer = "-newer /run/stridemap/rotation"
    compiled = machine.shell(f"find /var/cache/stridemap -name '*.nbc' {newer} || echo error")
    _check(not compiled, "no kernel had to be compiled on the unit", compiled)


def screen(trial: Trial) -> None:
    machine = trial.machine
    wait_for("the page to poll the service", lambda: machine.shell("ls /run/stridemap | grep screen-seen"))
    likeness = wait_for("the page on the screen", likeness_to_page(machine))
    _check(True, f"screen.png shows our page full-screen ({likeness:.0%} like a browser's picture of it on the host)")
    _check(_property(machine, _KIOSK, "NRestarts") == "0", "the kiosk started once")
    # The set-up page's live picture takes both emulated cores. The kiosk is back, past set-up, from the next boot on.
    machine.finish_set_up()
    machine.shell(f"systemctl stop {_KIOSK}")


def session(trial: Trial) -> None:
    machine = trial.machine
    _await_camera(machine)
    started = machine.api("sessions", {"patient": "P-001", "duration_s": 25})
    path = f"sessions/{started['id']}"
    wait_for("the analysis", lambda: machine.api(path)["state"] in ("done", "failed"))
    walk = machine.api(path)
    _check(walk["state"] == "done", "the session is done", walk)
    result = walk["result"]
    _check(result["strides"] >= 5, f"it has {result['strides']} strides and an ASI of {result['map']['asi']:.1f}")
    kept = {"id": started["id"], "path": path, "result": result, "map": machine.fetch(f"/api/{path}/map.png").hex()}
    trial.file("session.json").write_text(json.dumps(kept))


def export(trial: Trial) -> None:
    stick = sticks.fat32_stick(trial.file("stick.img"), 256)
    _export_to(trial, stick, "FAT32")
    with tempfile.TemporaryDirectory() as folder:
        sticks.read_fat32(stick, Path(folder, "stick"))
        (sums,) = Path(folder).rglob("SHA256SUMS")
        intact = subprocess.run(["sha256sum", "--quiet", "-c", sums], cwd=sums.parent, check=False).returncode == 0
        _check(intact, f"the host reads back {len(sums.read_text().splitlines())} files with the right checksums")
        (result,), (report,) = Path(folder).rglob("*result.json"), Path(folder).rglob("*report.pdf")
        _check(json.loads(result.read_text()) == _kept(trial)["result"], "the exported result is the session's")
        _check(report.read_bytes().startswith(b"%PDF"), "the report is a PDF")

    stick = sticks.exfat_stick(trial.file("stick.img"), 64)
    _export_to(trial, stick, "exFAT")
    sound = subprocess.run(["fsck.exfat", "-n", stick], capture_output=True, check=False).returncode == 0
    _check(sound and b'"strides"' in stick.read_bytes(), "the host finds the volume sound, with the result on it")


def watchdog(trial: Trial) -> None:
    machine = trial.machine
    _check(_property(machine, _SERVICE, "NRestarts") == "0", "the service has not been restarted so far")
    frozen = _property(machine, _SERVICE, "MainPID")
    machine.shell(f"kill -STOP {frozen}")
    wait_for("a new process", lambda: _property(machine, _SERVICE, "MainPID") not in (frozen, "0"))
    _await_service(machine)
    reason = machine.shell(f"journalctl -b -o cat -u {_SERVICE} | grep -m1 'Watchdog timeout'")
    _check(bool(reason), f"the frozen service was replaced: {reason}")
    _check_data(trial)


def power_cut(trial: Trial) -> None:
    trial.machine.cut_power()
    _await_service(trial.machine)
    _await_camera(trial.machine)
    _check_units(trial.machine)
    _check_data(trial)


def tampered_update(trial: Trial) -> None:
    machine, before = trial.machine, _slots(trial.machine)
    with trial.good_update.open("rb") as file:
        version_at = file.read(1024).index(b'"version":"') + len(b'"version":"')
    for part, offset in ("manifest", version_at), ("root file system", 50_000_000):
        tampered = Path(shutil.copy(trial.good_update, machine.folder))
        sticks.flip_bit(tampered, offset)
        job = _install(trial, tampered)
        tampered.unlink()
        _check(job["state"] == "failed" and "altered" in job["message"], f"one bit of the {part}: {job['message']}")
        _check(_slots(machine) == before, "the second slot and the boot entries are untouched")
    _check_data(trial)


def good_update(trial: Trial) -> None:
    machine, version = trial.machine, _version_of(trial.good_update)
    _install_and_restart(trial, trial.good_update)
    _await_service(machine)
    _check(_version(machine) == version, f"it runs version {_version(machine)}")
    wait_for("the boot to be marked good", lambda: f"stridemap_{version}.efi" in _boot_entries(machine))
    _check(True, f"the boot is marked good: {_boot_entries(machine)}")
    _check_units(machine)
    _check_data(trial)


def broken_update(trial: Trial) -> None:
    machine, version = trial.machine, _version_of(trial.broken_update)
    _install_and_restart(trial, trial.broken_update)
    _await_service(machine, deadline_s=3600)
    _check(_version(machine) == _version_of(trial.good_update), f"it is back on version {_version(machine)}")
    entries = _boot_entries(machine)
    _check(f"stridemap_{version}+0-2.efi" in entries, f"the broken version used up its tries: {entries}")
    message = machine.api("updates")["status"]["message"]
    _check("went back" in message, f"the unit says: {message}")
    _check_units(machine)
    _check_data(trial)


STAGES: dict[str, Callable[[Trial], None]] = {
    stage.__name__: stage
    for stage in (boot, screen, session, export, watchdog, power_cut, tampered_update, good_update, broken_update)
}


def _export_to(trial: Trial, stick: Path, kind: str) -> None:
    job = _run_job(trial.machine, stick, "exports", {"session": _kept(trial)["id"]})
    _check(job["state"] == "done", f"export to a hot-plugged {kind} stick: {job['message']}")
    _check(sticks.was_unmounted(stick), "the stick had been unmounted when the unit said so")


def _install(trial: Trial, update: Path) -> Any:
    stick = sticks.fat32_stick(trial.file("stick.img"), 3000, update)
    job = _run_job(trial.machine, stick, "updates", {})
    stick.unlink()
    return job


def _install_and_restart(trial: Trial, update: Path) -> None:
    machine = trial.machine
    job = _install(trial, update)
    _check(job["state"] == "done", job["message"])
    boot_id = machine.shell("cat /proc/sys/kernel/random/boot_id")
    machine.api("restart", {})
    wait_for("the restart", lambda: machine.shell("cat /proc/sys/kernel/random/boot_id", 20) not in ("", boot_id))


def _run_job(machine: Machine, stick: Path, route: str, body: dict[str, Any]) -> Any:
    """Plugs the stick in, and pulls it the moment that the job ends."""
    machine.unplug()
    wait_for("the last stick to go", lambda: not machine.api("sticks")["sticks"])
    machine.plug(stick)
    wait_for("the stick", lambda: machine.api("sticks")["sticks"])
    machine.api(route, body)
    job = wait_for("the job", lambda: (job := machine.api("job"))["state"] != "running" and job, 3600)
    machine.unplug()
    return job


def _await_service(machine: Machine, deadline_s: float = 1200) -> None:
    if not machine.is_on():
        machine.switch_on()
    wait_for("the service", lambda: machine.fetch("/api/status", timeout_s=15), deadline_s)


def _await_camera(machine: Machine) -> None:
    wait_for("camera and warm-up", lambda: (s := machine.api("status"))["state"] == "ready" and not s["warming_up"])


def _check_units(machine: Machine) -> None:
    state = machine.shell("systemctl is-system-running --wait", 1200)
    _check(state == "running", "it has booted with no failed unit", machine.shell("systemctl --failed"))
    cycles = machine.shell("journalctl -b -t systemd | grep 'ordering cycle'")
    _check(not cycles, "and with no ordering cycle", cycles)


def _check_data(trial: Trial) -> None:
    kept = _kept(trial)
    same_result = trial.machine.api(kept["path"])["result"] == kept["result"]
    same_map = trial.machine.fetch(f"/api/{kept['path']}/map.png").hex() == kept["map"]
    _check(same_result and same_map, "the session is still there, with the same result and map")


def _kept(trial: Trial) -> Any:
    return json.loads(trial.file("session.json").read_text())


def _property(machine: Machine, unit: str, name: str) -> str:
    return machine.shell(f"systemctl show --value -p {name} {unit}")


def _version(machine: Machine) -> str:
    return machine.shell(". /usr/lib/os-release; echo $IMAGE_VERSION")


def _version_of(path: Path) -> str:
    return path.stem.removeprefix("stridemap-")


def _labels(machine: Machine) -> list[str]:
    return machine.shell("lsblk -nro PARTLABEL -x NAME /dev/nvme0n1").split()


def _boot_entries(machine: Machine) -> list[str]:
    return machine.shell("ls $(bootctl --print-boot-path)/EFI/Linux").split()


def _slots(machine: Machine) -> tuple[object, ...]:
    return _labels(machine), _boot_entries(machine), machine.shell("head -c 4M /dev/nvme0n1p3 | cksum")


def _check(holds: object, claim: str, detail: object = "") -> None:
    minutes, seconds = divmod(round(time.monotonic() - _START_S), 60)
    print(f"{minutes:3}:{seconds:02}  {'ok    ' if holds else 'FAILED'}  {claim}", flush=True)
    assert holds, detail


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "--image", "--good-update", "--broken-update", "--folder":
        parser.add_argument(name, type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--keep", action="store_true", help="leave the machine running")
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(STAGES))
    arguments = parser.parse_args()
    trial = Trial(Machine(arguments.folder), arguments.image, arguments.good_update, arguments.broken_update)
    stages = [STAGES[name] for name in arguments.stages or STAGES]
    try:
        for stage in stages:
            print(stage.__name__, flush=True)
            if stage is not boot:
                _await_service(trial.machine)
            stage(trial)
    finally:
        if not arguments.keep:
            trial.machine.cut_power()
    print(f"{len(stages)} passed, 0 failed")


if __name__ == "__main__":
    main()
