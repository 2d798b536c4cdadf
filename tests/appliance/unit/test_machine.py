"""PATH holds only stand-ins, so the real clock and power are out of reach."""

from datetime import datetime

import pytest

from appliance.store import Store
from appliance.unit import Unit
from core.notices import Refusal


@pytest.fixture
def commands(tmp_path, monkeypatch):
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def install(script):
        for name in ("timedatectl", "systemctl"):
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)

    return install


@pytest.fixture
def unit(tmp_path, commands):
    with Store(tmp_path / "data") as store:
        yield Unit(store)


def test_clock_and_power_go_through_systemd(unit, commands, tmp_path):
    commands(f'echo "${{0##*/}}|$1|$2|$3" >> {tmp_path}/calls')
    unit.set_clock(datetime(2031, 2, 3, 4, 5))
    unit.restart()
    unit.power_off()
    assert (tmp_path / "calls").read_text().splitlines() == [
        "timedatectl|--no-ask-password|set-time|2031-02-03 04:05:00",
        "systemctl|--no-ask-password|reboot|",
        "systemctl|--no-ask-password|poweroff|",
    ]


def test_a_refusal_gives_the_systems_reason(unit, commands):
    commands("echo 'Interactive authentication required.' >&2; exit 1")
    with pytest.raises(Refusal, match="does not let stridemap power off: Interactive authentication required"):
        unit.power_off()


def test_a_computer_without_systemd_says_so(unit):
    with pytest.raises(Refusal, match="timedatectl cannot be run"):
        unit.set_clock(datetime(2031, 2, 3))


def test_a_mistyped_year_is_refused(unit):
    with pytest.raises(Refusal, match="year"):
        unit.set_clock(datetime(1970, 1, 1))
