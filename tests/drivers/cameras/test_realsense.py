import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from core.analysis import Analysis
from core.frames import Camera
from core.notices import Refusal
from drivers.cameras import RealSense, _live
from drivers.simulator import Scenario, SimulatedSource, truth
from tests.drivers.cameras.software_device import D435, SoftwareDevice, empty_context

WRAP_MS = 2**32 / 1000
SMALL = Camera(64, 48, 50.0, 50.0, 32.0, 24.0, 30.0)


def image(number, camera=SMALL):
    return np.random.default_rng(number).integers(0, 9000, (camera.height, camera.width), np.uint16)


def test_hundreds_of_kept_frames_are_exact_across_the_clock_wrap():
    device, kept = SoftwareDevice([SMALL]), []
    numbers = [number for number in range(300) if number not in (7, 150, 151)]
    with closing(RealSense(device.context)) as source:
        frames = source.frames()
        for number in numbers:
            device.push(SMALL, (WRAP_MS - 3000 + number * 1000 / 30) % WRAP_MS, image(number))
            kept.append(next(frames))
        assert (source.name, source.camera, source.notices, source.dropped_frames) == ("D435", SMALL, (), 3)
    np.testing.assert_allclose([frame.time_s for frame in kept], np.array(numbers) / 30, atol=1e-6)
    np.testing.assert_array_equal([frame.depth_mm for frame in kept], [image(number) for number in numbers])


def test_a_backlog_waits_and_only_its_excess_is_lost_and_counted():
    device = SoftwareDevice([SMALL])
    with closing(RealSense(device.context)) as source:
        frames = source.frames()
        device.push(SMALL, 0, image(0))
        next(frames)
        for number in range(1, 101):
            device.push(SMALL, number * 1000 / 30, image(number))
        arrived = 1
        while next(frames).time_s < 99.5 / 30:
            arrived += 1
        assert 60 <= arrived < 100
        assert arrived + source.dropped_frames == 100


@pytest.mark.parametrize(
    ("unit_m", "expected_mm"), [(0.001, [0, 12346, 65535]), (0.0001, [0, 1235, 6554]), (0.002, [0, 24692, 0])]
)
def test_the_cameras_own_unit_becomes_millimetres(unit_m, expected_mm):
    device = SoftwareDevice([SMALL], depth_unit_m=unit_m)
    with closing(RealSense(device.context)) as source:
        device.push(SMALL, 0, np.resize(np.array([0, 12346, 65535], np.uint16), (48, 64)))
        assert next(source.frames()).depth_mm[0, :3].tolist() == expected_mm


def mode(width, height, fps):
    return replace(D435, width=width, height=height, fps=float(fps))


def test_usb_3_gives_the_best_mode_and_usb_2_the_best_left_with_a_warning():
    slow = [mode(640, 480, 15), mode(1280, 720, 6), mode(848, 480, 10), mode(480, 270, 30), mode(640, 480, 30)]
    device = SoftwareDevice([*slow, mode(1280, 720, 30), mode(848, 480, 60), D435])
    with closing(RealSense(device.context)) as source:
        assert (source.camera, source.notices) == (D435, ())
    device = SoftwareDevice(slow, usb="2.1")
    with closing(RealSense(device.context)) as source:
        assert (source.camera, [notice.code for notice in source.notices]) == (slow[-1], ["usb2"])
        device.push(source.camera, 0, image(0, source.camera))
        np.testing.assert_array_equal(next(source.frames()).depth_mm, image(0, source.camera))


def test_no_camera_too_slow_a_link_and_a_busy_camera_are_named():
    with pytest.raises(Refusal, match="No RealSense camera was found"):
        RealSense(empty_context())
    slow = SoftwareDevice([mode(1280, 720, 6)], usb="2.1")
    with pytest.raises(Refusal, match="too slow on this link"):
        RealSense(slow.context)
    device = SoftwareDevice([SMALL])
    with closing(RealSense(device.context)), pytest.raises(Refusal, match="would not start") as refused:
        RealSense(device.context)
    assert refused.value.code == "no_camera"


def test_a_reset_that_fails_says_so():
    device = SoftwareDevice([SMALL])
    assert not RealSense.reset(device.context)
    assert not RealSense.reset(empty_context())


def test_silence_ends_the_frames_and_the_camera_opens_again(monkeypatch):
    device = SoftwareDevice([SMALL])
    with monkeypatch.context() as patch, closing(RealSense(device.context)) as source:
        patch.setattr(_live, "_SILENCE_S", 0.3)
        assert list(source.frames()) == []
    with closing(RealSense(device.context)) as source:
        device.push(SMALL, 0, image(0))
        np.testing.assert_array_equal(next(source.frames()).depth_mm, image(0))


def test_closing_from_another_thread_ends_the_frames(monkeypatch):
    monkeypatch.setattr(_live, "_SILENCE_S", 600)
    device = SoftwareDevice([SMALL])
    source = RealSense(device.context)
    reader = threading.Thread(target=lambda: list(source.frames()), daemon=True)
    reader.start()
    source.close()
    source.close()
    reader.join(60)
    assert not reader.is_alive()


def test_a_walk_goes_through_the_library_to_a_result():
    scenario = Scenario(seconds=7)
    walk = SimulatedSource(scenario)
    offered = replace(walk.camera, cx=float(np.float32(walk.camera.cx)), cy=float(np.float32(walk.camera.cy)))
    device = SoftwareDevice([offered])
    with closing(RealSense(device.context)) as source:
        analysis, frames = Analysis(source.camera), source.frames()
        for sent in walk.frames():
            device.push(offered, 1000 * sent.time_s, sent.depth_mm)
            arrived = next(frames)
            assert np.array_equal(arrived.depth_mm, sent.depth_mm)
            analysis.add(arrived)
    result = analysis.finish().result
    assert (result.view, result.simulated) == ("rear", False)
    assert result.ilong.mean_mm == pytest.approx(truth(scenario).ilong.mean_mm, abs=8)
