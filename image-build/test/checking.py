"""What the boot tests check on any machine, and how they report it."""

import time

from machine import Machine, wait_for

SERVICE, KIOSK = "stridemap.service", "stridemap-kiosk.service"
_START_S = time.monotonic()


def check(holds: object, claim: str, detail: object = "") -> None:
    minutes, seconds = divmod(round(time.monotonic() - _START_S), 60)
    print(f"{minutes:3}:{seconds:02}  {'ok    ' if holds else 'FAILED'}  {claim}", flush=True)
    assert holds, detail


def await_service(machine: Machine, deadline_s: float = 1200) -> None:
    if not machine.is_on():
        machine.switch_on()
    wait_for("the service", lambda: machine.fetch("/api/status", timeout_s=15), deadline_s)


def await_camera(machine: Machine, deadline_s: float = 1200) -> None:
    def is_ready() -> bool:
        status = machine.api("status")
        return status["state"] == "ready" and not status["warming_up"]

    wait_for("camera and warm-up", is_ready, deadline_s)


def check_units(machine: Machine) -> None:
    state = machine.shell("systemctl is-system-running --wait", 1200)
    check(state == "running", "it has booted with no failed unit", machine.shell("systemctl --failed"))
    cycles = machine.shell("journalctl -b -t systemd | grep 'ordering cycle'")
    check(not cycles, "and with no ordering cycle", cycles)


def unit_property(machine: Machine, unit: str, name: str) -> str:
    return machine.shell(f"systemctl show --value -p {name} {unit}")
