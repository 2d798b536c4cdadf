import itertools
import sys
import time
from contextlib import closing

import numpy as np
import pytest

from core.frames import Camera, DepthFrame
from core.notices import Refusal
from drivers.cameras import FAULT_FILE_VARIABLE, _live, check_spec, open_camera, reset_camera, usb_cameras
from drivers.recording import RecordingWriter
from tests.drivers.cameras.bus import plug

CAMERA = Camera(32, 24, 30.0, 30.0, 16.0, 12.0, 50.0, mirrored=True)

without_hardware = pytest.mark.skipif(bool(usb_cameras()), reason="a real camera is plugged in")


@pytest.fixture
def replay(tmp_path):
    with RecordingWriter(tmp_path / "walk.mcap", CAMERA) as writer:
        for number in range(4):
            writer.write(DepthFrame(100 + number / 50, np.full((24, 32), 2000 + number, np.uint16)))
    return f"replay:{tmp_path / 'walk.mcap'}"


@pytest.fixture
def fault(tmp_path, monkeypatch):
    monkeypatch.setenv(FAULT_FILE_VARIABLE, str(tmp_path / "fault"))
    return tmp_path / "fault"


def test_a_replay_loops_no_faster_than_its_own_pace_with_rising_times(replay):
    start_s = time.monotonic()
    with closing(open_camera(replay)) as source:
        frames = list(itertools.islice(source.frames(), 14))
        assert (source.camera, source.frame_count, source.dropped_frames) == (CAMERA, None, 0)
    assert time.monotonic() - start_s >= 13 / 50
    assert [frame.depth_mm[0, 0] for frame in frames] == [2000 + number % 4 for number in range(14)]
    np.testing.assert_allclose([frame.time_s for frame in frames], np.arange(14) / 50, atol=1e-9)


@pytest.mark.parametrize(("spec", "count"), [("simulated", 3), ("simulated:small", 20)])
def test_the_simulated_cameras_say_that_they_are(spec, count):
    with closing(open_camera(spec)) as source:
        frames = list(itertools.islice(source.frames(), count))
    assert source.camera.simulated
    np.testing.assert_allclose([frame.time_s for frame in frames], np.arange(count) / source.camera.fps, atol=1e-9)


def test_drops_stalls_and_unplugging_come_on_demand(replay, fault, monkeypatch):
    with closing(open_camera(replay)) as source:
        fault.write_text("drop")
        assert len(list(itertools.islice(source.frames(), 7))) == 7
        assert source.dropped_frames == 3
        fault.write_text("stall")
        with monkeypatch.context() as patch:
            patch.setattr(_live, "_SILENCE_S", 0.2)
            assert list(source.frames()) == []
        fault.unlink()
        assert next(source.frames()).time_s > 0.2
        fault.write_text("unplug")
        assert list(source.frames()) == []
    with pytest.raises(Refusal, match="No camera was found"):
        open_camera(replay)


@pytest.mark.parametrize(
    ("spec", "words"),
    [("webcam", "no camera called 'webcam'"), ("replay:", "no recording"), ("replay:/no/such/walk", "no recording")],
)
def test_a_bad_choice_is_refused_before_any_waiting(spec, words):
    with pytest.raises(Refusal, match=words):
        check_spec(spec)


def test_markers_cannot_be_replayed(shared):
    with pytest.raises(Refusal, match="holds markers"):
        open_camera(f"replay:{shared / 'real/formats/opensim-walk.trc'}")


@without_hardware
@pytest.mark.parametrize(
    ("usb_ids", "words"),
    [
        (["1d6b:0003"], "No camera was found"),
        (["8086:0b07"], "D435 is on the USB bus but unseen by its library: replug it, or power the unit off and on.$"),
        (["8086:0b56"], "D555 is on the USB bus but unseen"),
        (["045e:02b0", "045e:02ae"], "Kinect v1 is on the USB bus but unseen"),
    ],
)
def test_auto_never_simulates_and_says_why_there_is_no_camera(tmp_path, usb_ids, words):
    pytest.importorskip("pyrealsense2"), pytest.importorskip("freenect")
    for number, usb_id in enumerate(usb_ids):
        plug(tmp_path, usb_id, number)
    with pytest.raises(Refusal, match=words) as refused:
        open_camera("auto", tmp_path)
    assert refused.value.code == "no_camera"


@without_hardware
def test_a_missing_library_is_named_only_when_its_camera_is_wanted(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "freenect", None)
    with pytest.raises(Refusal, match="No camera was found"):
        open_camera("auto", tmp_path)
    with pytest.raises(Refusal, match="'kinect' extra"):
        open_camera("kinect", tmp_path)
    plug(tmp_path, "045e:02ae")
    with pytest.raises(Refusal, match="'kinect' extra"):
        open_camera("auto", tmp_path)


def test_cameras_are_known_by_vendor_and_a_video_interface(tmp_path):
    plug(tmp_path, "8086:7777", 1)
    plug(tmp_path, "38e5:0c01", 2)
    plug(tmp_path, "8086:0808", 3, videos={})  # a microphone of Intel's
    plug(tmp_path, "045e:0779", 4, videos={4: 0})  # a webcam of Microsoft's
    assert [(camera.usb_id, camera.family) for camera in usb_cameras(tmp_path)] == [
        ("8086:7777", "realsense"),
        ("38e5:0c01", "realsense"),
    ]


def test_a_reset_that_cannot_be_sent_says_so(tmp_path):
    plug(tmp_path, "045e:02ae")
    assert not reset_camera("kinect", tmp_path)
    assert not reset_camera("simulated", tmp_path)
