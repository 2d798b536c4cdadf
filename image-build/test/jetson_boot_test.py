"""Boots a Jetson image made from the stand-in base. Name stages to carry on from an earlier run."""

import argparse
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from checking import KIOSK, SERVICE, await_camera, await_service, check, check_units, unit_property
from jetson import DISK_BYTES, Jetson, JetsonWithBase
from machine import SERVICE_PORT, SHELL_PORT, wait_for
from screens import check_screen

_PATIENCE_S = 3600  # one emulated core, on a host that may be busy
_NVIDIA_SERVICES = "nvfancontrol.service", "nv-l4t-bootloader-config.service"

# What a unit must not have, and a command that prints it. Each must print something on the base.
_FAULTS = {
    "first-start wizard": "systemctl is-active nv-oem-config.service | grep -x active",
    "password": "grep -vE '^[^:]+:[!*]' /etc/shadow | cut -d: -f1",
    "SSH server": "grep -lx sshd /proc/[0-9]*/comm",
    "login on the screen": "systemctl is-active getty@tty1.service | grep -x active",
    "login on a serial port": "systemctl is-active serial-getty@ttyAMA0.service nvgetty.service | grep -x active",
    "network on the USB port": "ls /sys/class/net | grep l4tbr0",
    # Port 68 is the DHCP client's, and the other two are this test's.
    "open port": f"ss -Hltun | awk '{{print $5}}' | grep -vE '^127\\.|:(68|546|{SERVICE_PORT}|{SHELL_PORT})$'",
    "automatic update": "systemctl list-timers --no-legend | grep -o 'apt-daily[a-z-]*.timer'",
    "time server": "timedatectl show | grep -x NTP=yes",
    "host key from the base": "ls /etc/ssh | grep ssh_host",
    "machine ID from the base": "grep 0123456789abcdef /etc/machine-id",
    "unused disk": f"df -B1 --output=size / | awk 'NR == 2 && $1 < {0.85 * DISK_BYTES:.0f}'",
}


@dataclass(frozen=True)
class Trial:
    machine: Jetson
    stand_in: Path
    image: Path


def base(trial: Trial) -> None:
    """Shows that the checks can fail."""
    machine = JetsonWithBase(trial.machine.folder.with_name("jetson-base"), trial.stand_in)
    machine.flash(trial.stand_in / "sd-blob.img")
    machine.switch_on()
    try:
        wait_for("the base", lambda: machine.shell("systemctl is-active multi-user.target") == "active", _PATIENCE_S)
        for fault, command in _FAULTS.items():
            found = machine.shell(command)
            check(found, f"the base has its {fault}: {' '.join(found.split())[:60]}")
    finally:
        machine.cut_power()


def boot(trial: Trial) -> None:
    machine = trial.machine
    machine.flash(trial.image)
    machine.switch_on()
    machine.set_network_cable(plugged=False)
    sign = wait_for(
        "the page", lambda: re.search("The page has polled|Failed to start.*", machine.console()), _PATIENCE_S
    )
    check("polled" in sign[0], "it starts from NVMe into the unit's page, with no network cable", sign[0])
    machine.set_network_cable(plugged=True)
    await_service(machine, _PATIENCE_S)


def screen(trial: Trial) -> None:
    machine = trial.machine
    check_screen(machine, "first-start.png")
    check(unit_property(machine, KIOSK, "NRestarts") == "0", "the kiosk started once")
    machine.page("/setup/clinic", {"clinic": "Test", "paper": "a4"})
    # One emulated core cannot draw the page and do anything else. The kiosk is back from the next boot on.
    machine.shell(f"systemctl stop {KIOSK}")


def system(trial: Trial) -> None:
    machine = trial.machine
    check_units(machine)
    for fault, command in _FAULTS.items():
        found = machine.shell(command)
        check(not found, f"it has no {fault}", found)
    kept = [unit_property(machine, unit, "ActiveState") for unit in _NVIDIA_SERVICES]
    check(kept == ["active", "active"], "the fan's and the firmware's services still run", kept)
    table = machine.shell("sfdisk --verify /dev/nvme0n1 2>&1")
    size = machine.shell("df -h --output=size / | tail -1")
    check("No errors" in table and "backup" not in table, f"the root has grown to {size}, in a sound table", table)
    await_camera(machine, _PATIENCE_S)
    compiled = machine.shell("find /var/cache/stridemap -name '*.nbc' -newer /run/stridemap/rotation || echo error")
    check(not compiled, "no kernel had to be compiled on the unit", compiled)


def session(trial: Trial) -> None:
    machine = trial.machine
    await_camera(machine, _PATIENCE_S)
    path = f"sessions/{machine.api('sessions', {'patient': 'P-001', 'duration_s': 25})['id']}"
    wait_for("the analysis", lambda: machine.api(path)["state"] in ("done", "failed"), _PATIENCE_S)
    walk = machine.api(path)
    check(walk["state"] == "done", "the session is done", walk)
    result = walk["result"]
    check(result["strides"] >= 5, f"it has {result['strides']} strides and an ASI of {result['map']['asi']:.1f}")
    check(unit_property(machine, SERVICE, "NRestarts") == "0", "the service started once")
    (machine.folder / "session.json").write_text(json.dumps({"path": path, "result": result}))


def power_cut(trial: Trial) -> None:
    machine = trial.machine
    machine_id = machine.shell("cat /etc/machine-id")
    machine.cut_power()
    await_service(machine, _PATIENCE_S)
    check_units(machine)
    check(machine.shell("cat /etc/machine-id") == machine_id, f"it keeps the machine ID that it made: {machine_id}")
    kept = json.loads((machine.folder / "session.json").read_text())
    check(machine.api(kept["path"])["result"] == kept["result"], "the session is still there, with the same result")


STAGES: dict[str, Callable[[Trial], None]] = {
    stage.__name__: stage for stage in (base, boot, screen, system, session, power_cut)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "--image", "--stand-in", "--folder":
        parser.add_argument(name, type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--keep", action="store_true", help="leave the machine running")
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(STAGES))
    arguments = parser.parse_args()
    trial = Trial(Jetson(arguments.folder), arguments.stand_in, arguments.image)
    stages = [STAGES[name] for name in arguments.stages or STAGES]
    try:
        for stage in stages:
            print(stage.__name__, flush=True)
            if stage not in (base, boot):
                await_service(trial.machine, _PATIENCE_S)
            stage(trial)
    finally:
        if not arguments.keep:
            trial.machine.cut_power()
    print(f"{len(stages)} passed, 0 failed")


if __name__ == "__main__":
    main()
