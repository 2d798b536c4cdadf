"""A new unit's life, from the installer's stick to a power cut."""

import json
import subprocess
import tempfile
from pathlib import Path

import sticks
from checking import KIOSK, SERVICE, await_camera, await_service, check, check_units, unit_property
from machine import wait_for
from screens import check_screen
from trial import (
    Trial,
    await_restart,
    await_unit,
    await_words,
    boot_id,
    check_boot_menu_is_off,
    check_data,
    disk_state,
    kept_session,
    make_recovery_key,
    partition_labels,
    plugged_in,
    record_walk,
    run_job,
    running_version,
    start_walk,
    stop_kiosk,
    version_of,
)

STICK_BYTES = 3_900_000_000  # what is sold as 4 GB


def install(trial: Trial) -> None:
    machine = trial.machine
    machine.unpack()
    stick = machine.insert_installer(trial.image, STICK_BYTES)
    await_words(machine, "Choose the disk")
    check_units(machine)
    check_screen(machine, "installer.png")
    check(unit_property(machine, SERVICE, "ActiveState") == "inactive", "the stick does not run as a unit")

    stop_kiosk(machine)
    before = boot_id(machine)
    machine.page("/install/nvme0n1", {})
    await_restart(machine, before)
    await_service(machine)
    root = machine.shell("findmnt -nro SOURCE /")
    check(root == "/dev/nvme0n1p2", "it has restarted from its own disk, although the stick is still in", root)
    check(sticks.partition_count(stick) == 2, "the stick has gained no partition")
    check_screen(machine, "set-up.png")
    check(unit_property(machine, KIOSK, "NRestarts") == "0", "the kiosk started once")


def boot(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    await_camera(machine)
    check_units(machine)
    check(running_version(machine) == version_of(trial.image), f"it runs version {running_version(machine)}")
    mounts = machine.shell("findmnt -nro FSTYPE,VFS-OPTIONS / | cut -d, -f1; findmnt -nro SOURCE /var").split()
    check(mounts == ["erofs", "ro", "/dev/mapper/stridemap-data"], "the root is read-only, and /var encrypted", mounts)
    labels = partition_labels(machine)
    check(labels[-2:] == ["_empty", "stridemap-data"], f"the partitions are {labels}")
    logins = machine.shell("grep -vE '^[^:]+:[!*]' /etc/shadow; command -v sshd; grep -slx agetty /proc/*/comm")
    check(not logins, "there is no password, SSH server or login prompt", logins)
    check_boot_menu_is_off(machine)
    newer = "-newer /run/stridemap/rotation"
    compiled = machine.shell(f"find /var/cache/stridemap -name '*.nbc' {newer} || echo error")
    check(not compiled, "no kernel had to be compiled on the unit", compiled)

    # B080 is the PCI number of Panther Lake's graphics.
    driver = machine.shell("grep -i 'v00008086d0000B080.* xe$' /lib/modules/*/modules.alias")
    firmware = machine.shell("ls /lib/firmware/xe | grep ptl_guc")
    check(driver and firmware, f"Linux {machine.shell('uname -r')} has Panther Lake's graphics driver and firmware")
    vendors = "x86/microcode/(GenuineIntel|AuthenticAMD).bin"
    microcode = machine.shell(f"LC_ALL=C grep -aoE '{vendors}' $(bootctl --print-boot-path)/EFI/Linux/* | sort -u")
    check(len(microcode.split()) == 2, "the kernel comes with microcode for Intel and AMD", microcode)


def set_up(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    machine.page("/settings/clock/zone", {"zone": "Asia/Kolkata", "keep": "instant"})
    machine.page("/setup/clinic", {"clinic": "Test", "paper": "a4"})
    make_recovery_key(trial)


def session(trial: Trial) -> None:
    await_unit(trial.machine)
    record_walk(trial)
    started_at = trial.machine.api(kept_session(trial)["path"])["started_at"]
    check(started_at.endswith("+05:30"), f"its time has the chosen zone: {started_at}")


def export(trial: Trial) -> None:
    await_unit(trial.machine)
    stick = sticks.fat32_stick(trial.file("stick.img"), 256)
    _export_to(trial, stick, "FAT32")
    with tempfile.TemporaryDirectory() as folder:
        sticks.read_fat32(stick, Path(folder, "stick"))
        (sums,) = Path(folder).rglob("SHA256SUMS")
        intact = subprocess.run(["sha256sum", "--quiet", "-c", sums], cwd=sums.parent, check=False).returncode == 0
        check(intact, f"the host reads back {len(sums.read_text().splitlines())} files with the right checksums")
        (result,), (report,) = Path(folder).rglob("*result.json"), Path(folder).rglob("*report.pdf")
        check(json.loads(result.read_text()) == kept_session(trial)["result"], "the exported result is the session's")
        check(report.read_bytes().startswith(b"%PDF"), "the report is a PDF")

    stick = sticks.exfat_stick(trial.file("stick.img"), 64)
    _export_to(trial, stick, "exFAT")
    sound = subprocess.run(["fsck.exfat", "-n", stick], capture_output=True, check=False).returncode == 0
    check(sound and b'"strides"' in stick.read_bytes(), "the host finds the volume sound, with the result on it")


def watchdog(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    check(unit_property(machine, SERVICE, "NRestarts") == "0", "the service has not been restarted so far")
    frozen = unit_property(machine, SERVICE, "MainPID")
    machine.shell(f"kill -STOP {frozen}")
    wait_for("a new process", lambda: unit_property(machine, SERVICE, "MainPID") not in (frozen, "0"))
    await_unit(machine)
    reason = machine.shell(f"journalctl -b -o cat -u {SERVICE} | grep -m1 'Watchdog timeout'")
    check(bool(reason), f"the frozen service was replaced: {reason}")
    check_data(trial)


def power_cut(trial: Trial) -> None:
    machine = trial.machine
    machine.cut_power()
    machine.remove_installer()
    await_unit(machine)
    check(disk_state(machine) == "encrypted", "the TPM has opened the data again")
    check_units(machine)
    check_data(trial)


def power_button(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    session_id = start_walk(machine)
    wait_for("the service to hold the power on", lambda: "stridemap" in machine.shell("systemd-inhibit --list"))
    machine.monitor("system_powerdown")
    wait_for("the screen to say so", lambda: "will power off" in machine.page("/pulse"), 60)
    state = machine.api(f"sessions/{session_id}")["state"]
    check(state == "recording", "after a press of the power button, the walk goes on and the screen says why", state)
    wait_for("the unit to power off", lambda: not machine.is_on())

    await_unit(machine)
    walk = machine.api(f"sessions/{session_id}")
    warnings = [warning["code"] for warning in (walk["result"] or {}).get("warnings", [])]
    check(walk["state"] == "done" and "interrupted" not in warnings, "it powered off after the whole walk", walk)


def _export_to(trial: Trial, stick: Path, kind: str) -> None:
    with plugged_in(trial.machine, stick):
        job = run_job(trial.machine, "exports", session=kept_session(trial)["id"])
    check(job["state"] == "done", f"export to a hot-plugged {kind} stick: {job['message']}")
    check(sticks.was_unmounted(stick), "the stick had been unmounted when the unit said so")
