import os
import shutil
import tempfile
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from appliance.cli import main
from appliance.doctor import _machine, check_camera, check_clock, check_disk, check_permissions
from drivers.cameras import FAULT_FILE_VARIABLE
from drivers.recording import RecordingWriter
from drivers.simulator import Rig, Scenario, SimulatedSource
from tests.drivers.cameras.bus import hold, plug

NOBODY = 65534


@pytest.fixture(scope="module")
def replay(tmp_path_factory):
    """Of a camera that is too far away."""
    source = SimulatedSource(Scenario(seconds=0.2, rig=Rig(distance_m=3.9, resolution=0.4)))
    path = tmp_path_factory.mktemp("doctor") / "walk.mcap"
    with RecordingWriter(path, source.camera) as writer:
        for frame in source.frames():
            writer.write(frame)
    return f"replay:{path}"


def faults(findings):
    return " ".join(finding.message for finding in findings if finding.verdict == "fault")


def test_advice_alone_exits_with_0_and_nothing_is_left_behind(replay, tmp_path, capsys):
    assert main(["doctor", "--camera", replay, "--data", str(tmp_path / "new/data")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].endswith("sends 339×192 at 30 frames a second.")
    assert lines[1].split()[:6] == ["camera", "warning", "The", "camera", "is", "too"]
    assert [line.split()[0] for line in lines if line.split()[1] == "ok"] == ["camera", "permissions", "disk", "clock"]
    assert not list(tmp_path.iterdir())


def test_a_fault_exits_with_1_and_the_other_checks_still_run(tmp_path, capsys):
    (tmp_path / "data").touch()
    assert main(["doctor", "--camera", "webcam", "--data", str(tmp_path / "data")]) == 1
    verdicts = [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert verdicts == [["camera", "fault"], ["permissions", "fault"], ["disk", "fault"], ["clock", "ok"]]


@pytest.mark.parametrize(
    ("fault", "patience_s", "words"),
    [
        ("drop", 120, "frames were lost"),
        ("stall", 120, "sends no frames"),
        ("crash", 120, "crashed"),
        ("hang", 2, "hangs"),
    ],
)
def test_a_misbehaving_camera_is_named(replay, tmp_path, monkeypatch, fault, patience_s, words):
    (tmp_path / "fault").write_text(fault)
    monkeypatch.setenv(FAULT_FILE_VARIABLE, str(tmp_path / "fault"))
    assert words in faults(check_camera(replay, tmp_path, patience_s))


def test_a_busy_camera_is_a_fault_unless_the_unit_itself_has_it(tmp_path):
    hold(tmp_path, plug(tmp_path, "045e:02ae"), 41, "capture")
    (finding,) = check_camera("auto", tmp_path)
    assert (finding.verdict, "in use by the running unit" in finding.message) == ("ok", True)
    plug(tmp_path, "8086:0b07", number=5)
    hold(tmp_path, tmp_path / "dev/video5", 42, "viewer")
    assert "D435 is busy: close viewer (process 42)" in faults(check_camera("realsense", tmp_path))


@contextmanager
def not_as_root():
    """Root may open anything. `os.access` goes by the real user, which root can change and take back."""
    if os.getuid():
        yield
        return
    os.setresuid(NOBODY, 0, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)


def test_a_forbidden_camera_and_data_folder_are_named():
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        root.chmod(0o755)
        node = plug(root, "8086:0b07")
        (root / "data").mkdir(0o555)
        node.chmod(0o444)
        with not_as_root():
            said = faults(check_permissions(root / "data", root))
        assert f"may not open {node} of the RealSense D435: install the rules" in said
        assert f"may not write to {root / 'data'}" in said
        node.chmod(0o666), (root / "data").chmod(0o777)
        with not_as_root():
            assert not faults(check_permissions(root / "data", root))


def test_too_little_room_is_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(_machine, "START_BYTES", 2 * shutil.disk_usage(tmp_path).total)
    assert "drop old recordings" in faults(check_disk(tmp_path))


def test_a_clock_that_was_reset_or_went_back_is_a_fault(tmp_path):
    assert "long past" in faults(check_clock(tmp_path, datetime(1970, 1, 1)))
    used = datetime(2031, 5, 4, 12)
    (tmp_path / "database").touch()
    os.utime(tmp_path / "database", (used.timestamp(), used.timestamp()))
    assert "was used on 2031-05-04" in faults(check_clock(tmp_path, used - timedelta(days=30)))
    assert not faults(check_clock(tmp_path, used - timedelta(hours=1)))
