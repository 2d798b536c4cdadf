import json
import shutil
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from appliance.cli import main
from drivers.formats import open_recording
from drivers.simulator import Gait, Limp, Outfit, Scenario, SimulatedSource, random_scenario


def simulate(folder, flags):
    assert main(["simulate", str(folder), "--resolution", "0.1", *flags.split()]) == 0
    return msgspec.json.decode((folder / "scenario.json").read_bytes(), type=Scenario)


def test_the_folder_holds_the_frames_and_their_truth(tmp_path):
    scenario = simulate(
        tmp_path, "--seconds 4 --seed 3 --side left --trailing-mm 50 --mirrored --no-walls --view front"
    )
    assert scenario.limp == Limp("left", trailing_mm=50)
    assert (scenario.room.walls, scenario.rig.mirrored, scenario.seed) == (False, True, 3)
    assert json.loads((tmp_path / "camera.json").read_text())["simulated"] is True
    for read, filmed in zip(open_recording(tmp_path).frames(), SimulatedSource(scenario).frames(), strict=True):
        assert np.array_equal(read.depth_mm, filmed.depth_mm)
    true = json.loads((tmp_path / "truth.json").read_text())
    assert (true["view"], true["simulated"]) == ("front", True)
    assert true["steps"]["left"]["length_m"] < true["steps"]["right"]["length_m"] - 0.07


@pytest.mark.parametrize(
    ("flags", "limp"),
    [("", Scenario().limp), ("--symmetric", Limp()), ("--side left", replace(Scenario().limp, side="left"))],
)
def test_the_demo_limp_stays_until_another_is_asked_for(tmp_path, flags, limp):
    assert simulate(tmp_path, f"--seconds 0.2 {flags}").limp == limp


def test_outfit_company_and_camera_errors_are_flags(tmp_path):
    scenario = simulate(
        tmp_path,
        "--seconds 0.2 --clothes long-skirt --aid cane --aid-side left --harness --helper behind --passer-by-at-s 0.1 "
        "--unit 4 --scale-error -0.01 --fattening-px 1.5 --ripple 2",
    )
    assert scenario.outfit == Outfit("long-skirt", "cane", "left", harness=True)
    assert (scenario.room.helper, scenario.script.passer_by_at_s) == ("behind", 0.1)
    assert scenario.rig == replace(
        Scenario().rig, resolution=0.1, unit=4, scale_error=-0.01, fattening_px=1.5, ripple=2
    )


def test_a_run_is_a_flag(tmp_path):
    scenario = simulate(tmp_path, "--seconds 0.2 --running --belt-m-s 3 --elbow-bend-deg 10")
    assert scenario.gait == Gait(3, running=True, elbow_bend_deg=10)


def test_a_random_walker_can_be_dressed(tmp_path):
    scenario, drawn = simulate(tmp_path, "--random --dressed --seed 8 --seconds 0.2"), random_scenario(8, dressed=True)
    assert (scenario.outfit, scenario.rig.scale_error) == (drawn.outfit, drawn.rig.scale_error)


def test_flags_override_a_random_draw(tmp_path):
    scenario = simulate(tmp_path, "--random --seed 8 --seconds 0.2 --yaw-deg -3")
    assert scenario.person == random_scenario(8).person
    assert scenario.rig == replace(random_scenario(8).rig, yaw_deg=-3, resolution=0.1)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--seconds -1", "seconds between"),
        ("--seed -1", "seed between"),
        ("--step-to", "step-to"),
        ("--belt-m-s 3", "unless running"),
        ("--dressed", "needs --random"),
    ],
)
def test_a_bad_setting_is_named_and_nothing_is_written(tmp_path, capsys, flags, cause):
    assert main(["simulate", str(tmp_path / "out"), *flags.split()]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_recording_larger_than_the_disk_is_refused(tmp_path, capsys, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=100_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    assert main(["simulate", str(tmp_path / "out")]) == 1
    assert "needs 0.5 GB, and 0.1 GB are free" in capsys.readouterr().err
