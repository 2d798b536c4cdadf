"""Updates: tampered, good and broken ones, and one for a unit that was flashed with the first release."""

import shutil
from pathlib import Path

import sticks
from checking import await_service, check, check_units
from machine import wait_for
from nuc import DISK, Nuc
from trial import (
    PATIENT_NAME,
    Trial,
    await_unit,
    boot_entries,
    check_boot_menu_is_off,
    check_data,
    check_data_of_first_release,
    disk_holds,
    disk_state,
    finish_job,
    partition_labels,
    plugged_in,
    record_walk,
    restart,
    run_job,
    running_version,
    stick_with,
    stop_kiosk,
    version_of,
)


def tampered_update(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    before = _slots(machine)
    with trial.good_update.open("rb") as file:
        version_at = file.read(1024).index(b'"version":"') + len(b'"version":"')
    for part, offset in ("manifest", version_at), ("root file system", 50_000_000):
        tampered = Path(shutil.copy(trial.good_update, machine.folder))
        sticks.flip_bit(tampered, offset)
        with plugged_in(machine, stick_with(trial, tampered)):
            job = run_job(machine, "updates")
        tampered.unlink()
        check(job["state"] == "failed" and "altered" in job["message"], f"one bit of the {part}: {job['message']}")
        check(_slots(machine) == before, "the second slot and the boot entries are untouched")
    check_data(trial)


def good_update(trial: Trial) -> None:
    await_unit(trial.machine)
    with plugged_in(trial.machine, stick_with(trial, trial.good_update)):
        finish_job(trial.machine, "backups")
        finish_job(trial.machine, "updates")
    _restart_into_good_update(trial)
    check(disk_state(trial.machine) == "encrypted", "the TPM opens the data for the new version")
    check_data(trial)


def broken_update(trial: Trial) -> None:
    machine, version = trial.machine, version_of(trial.broken_update)
    await_unit(machine)
    with plugged_in(machine, stick_with(trial, trial.broken_update)):
        finish_job(machine, "updates")
    restart(machine)
    await_unit(machine, deadline_s=3600)
    check(running_version(machine) == version_of(trial.good_update), f"it is back on {running_version(machine)}")
    entries = boot_entries(machine)
    check(f"stridemap_{version}+0-2.efi" in entries, f"the broken version used up its tries: {entries}")
    message = machine.api("updates")["status"]["message"]
    check("went back" in message, f"the unit says: {message}")
    check_units(machine)
    check_data(trial)


def first_release(trial: Trial) -> None:
    machine = trial.machine
    machine.unpack(flashed=trial.first_release)
    await_unit(machine)
    check(running_version(machine) == version_of(trial.first_release), f"it runs version {running_version(machine)}")
    machine.page("/setup/clinic", {"clinic": "Test", "paper": "a4"})
    record_walk(trial)


def update_of_first_release(trial: Trial) -> None:
    machine = trial.machine
    await_unit(machine)
    with plugged_in(machine, stick_with(trial, trial.good_update)):
        finish_job(machine, "updates")
    _restart_into_good_update(trial)
    check_data_of_first_release(trial)
    check(PATIENT_NAME in machine.page("/"), "the patient is listed by name")
    check_boot_menu_is_off(machine)
    check(disk_state(machine) == "unencrypted", "the data is still unencrypted")
    check(disk_holds(machine, PATIENT_NAME), "so a search of the raw disk does find the name")


def _restart_into_good_update(trial: Trial) -> None:
    machine, version = trial.machine, version_of(trial.good_update)
    restart(machine)
    await_service(machine)
    check(running_version(machine) == version, f"it runs version {running_version(machine)}")
    wait_for("the page to poll the service", lambda: machine.shell("ls /run/stridemap | grep screen-seen"))
    stop_kiosk(machine)  # the trial has seen it, and the analysis needs both cores to be ready in time
    wait_for("the boot to be marked good", lambda: f"stridemap_{version}.efi" in boot_entries(machine))
    check(True, f"the boot is marked good: {boot_entries(machine)}")
    check_units(machine)


def _slots(machine: Nuc) -> tuple[object, ...]:
    return partition_labels(machine), boot_entries(machine), machine.shell(f"head -c 4M {DISK}p3 | cksum")
