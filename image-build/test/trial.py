"""What the stages of the NUC's boot test share: the machine, the files under test, and a clinic's ordinary deeds."""

import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sticks
from checking import KIOSK, await_camera, await_service, check
from machine import wait_for
from nuc import DISK, Nuc

PATIENT_NAME = "Wilhelmina Quarrendon"


@dataclass(frozen=True)
class Trial:
    machine: Nuc
    image: Path
    good_update: Path
    broken_update: Path
    first_release: Path

    def file(self, name: str) -> Path:
        return self.machine.folder / name


def stop_kiosk(machine: Nuc) -> None:
    """Until the next boot. Drawing a page takes most of two emulated cores."""
    machine.shell(f"systemctl stop {KIOSK}")


def await_unit(machine: Nuc, deadline_s: float = 1200) -> None:
    """For the stages that do not look at the screen."""
    await_service(machine, deadline_s)
    stop_kiosk(machine)


def start_walk(machine: Nuc) -> int:
    await_camera(machine)
    return machine.api("sessions", {"patient": "P-001", "duration_s": 25})["id"]


def record_walk(trial: Trial) -> None:
    """Of a patient with a name. The result is kept on the host, for `check_data`."""
    machine = trial.machine
    check(PATIENT_NAME in machine.page("/patients/new", {"code": "P-001", "name": PATIENT_NAME}), "a patient is added")
    session_id = start_walk(machine)
    path = f"sessions/{session_id}"
    wait_for("the analysis", lambda: machine.api(path)["state"] in ("done", "failed"))
    walk = machine.api(path)
    check(walk["state"] == "done", "the session is done", walk)
    result = walk["result"]
    check(result["strides"] >= 5, f"it has {result['strides']} strides and an ASI of {result['map']['asi']:.1f}")
    kept = {"id": session_id, "path": path, "result": result, "map": machine.fetch(f"/api/{path}/map.png").hex()}
    trial.file("session.json").write_text(json.dumps(kept))


def kept_session(trial: Trial) -> Any:
    return json.loads(trial.file("session.json").read_text())


def check_data(trial: Trial) -> None:
    kept = kept_session(trial)
    same_result = trial.machine.api(kept["path"])["result"] == kept["result"]
    same_map = trial.machine.fetch(f"/api/{kept['path']}/map.png").hex() == kept["map"]
    check(same_result and same_map, "the session is still there, with the same result and map")


def check_data_of_first_release(trial: Trial) -> None:
    """A later release adds keys to a result, and may draw its map otherwise."""
    kept = kept_session(trial)
    same_figures = _holds_all_of(trial.machine.api(kept["path"])["result"], kept["result"])
    has_map = trial.machine.fetch(f"/api/{kept['path']}/map.png").startswith(b"\x89PNG")
    check(same_figures and has_map, "the session is still there, with every figure and a map")


def _holds_all_of(now: Any, before: Any) -> bool:
    if isinstance(before, dict):
        return all(key in now and _holds_all_of(now[key], value) for key, value in before.items())
    if isinstance(before, list):
        return len(now) == len(before) and all(map(_holds_all_of, now, before))
    return now == before


def make_recovery_key(trial: Trial) -> None:
    page = trial.machine.page("/setup/key", {})
    key = "".join(re.findall(r'<li class="key-group">([0-9]{5})</li>', page))
    check(len(key) == 30, "the page shows a recovery key", page)
    trial.file("recovery-key").write_text(key)
    trial.machine.page("/setup/key/kept", {})


@contextmanager
def plugged_in(machine: Nuc, stick: Path) -> Iterator[None]:
    """The stick is pulled the moment that the block ends."""
    machine.unplug()
    wait_for("the last stick to go", lambda: not machine.api("sticks")["sticks"])
    machine.plug(stick)
    wait_for("the stick", lambda: machine.api("sticks")["sticks"])
    yield
    machine.unplug()


def run_job(machine: Nuc, route: str, **body: Any) -> Any:
    def ended_job() -> Any:
        job = machine.api("job")
        return job if job["state"] != "running" else None

    machine.api(route, body)
    return wait_for("the job", ended_job, 3600)


def finish_job(machine: Nuc, route: str, **body: Any) -> None:
    job = run_job(machine, route, **body)
    check(job["state"] == "done", job["message"])


def stick_with(trial: Trial, update: Path) -> Path:
    return sticks.fat32_stick(trial.file("stick.img"), 3000, update)


def restart(machine: Nuc) -> None:
    before = boot_id(machine)
    machine.api("restart", {})
    await_restart(machine, before)


def boot_id(machine: Nuc) -> str:
    return machine.shell("cat /proc/sys/kernel/random/boot_id", 20)


def await_restart(machine: Nuc, boot_id_before: str) -> None:
    wait_for("the restart", lambda: boot_id(machine) not in ("", boot_id_before), 3600)


def await_words(machine: Nuc, words: str) -> None:
    """Waits until the first page holds them."""
    if not machine.is_on():
        machine.switch_on()
    wait_for(f"a page that says {words!r}", lambda: words in machine.page("/", timeout_s=30))
    check(True, f"the first page says {words!r}")


def disk_holds(machine: Nuc, text: str) -> bool:
    """Looks through the whole raw disk, as its thief would."""
    status = subprocess.run(["grep", "-qazF", text, machine.disk], env={"LC_ALL": "C"}, check=False).returncode
    assert status in (0, 1)
    return status == 0


def disk_state(machine: Nuc) -> str:
    return machine.shell("cat /run/stridemap-disk/state")


def running_version(machine: Nuc) -> str:
    return machine.shell(". /usr/lib/os-release; echo $IMAGE_VERSION")


def version_of(path: Path) -> str:
    return path.stem.removeprefix("stridemap-")


def partition_labels(machine: Nuc) -> list[str]:
    return machine.shell(f"lsblk -nro PARTLABEL -x NAME {DISK}").split()


def boot_entries(machine: Nuc) -> list[str]:
    return machine.shell("ls $(bootctl --print-boot-path)/EFI/Linux").split()


def check_boot_menu_is_off(machine: Nuc) -> None:
    settings = machine.shell("cat $(bootctl --print-esp-path)/loader/loader.conf").splitlines()
    check({"editor no", "timeout menu-disabled"} <= set(settings), "the boot menu and its editor are off", settings)
