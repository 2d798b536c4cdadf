"""The errors of a camera that no number of frames averages out."""

from dataclasses import replace

import numpy as np
import pytest

from drivers.simulator import RIPPLE, Rig, Room, Scenario, Script, SimulatedSource, random_scenario


def source(script="empty", frames=1, noise_seed=None, **rig):
    room = Room(handrails=False, console=False)
    rig = replace(Rig(resolution=0.25), **rig)
    return SimulatedSource(
        Scenario(max(frames / 30, 0.1), noise_seed=noise_seed, script=Script(script), room=room, rig=rig)
    )


def depths_m(**settings):
    return np.array([frame.depth_mm for frame in source(**settings).frames()]) / 1000


@pytest.mark.parametrize("resolution", [1.0, 0.5])
def test_the_default_ripple_is_7_mm_at_2_m_in_blobs_of_9_pixels(resolution):
    assert Rig().ripple == random_scenario(1).rig.ripple == RIPPLE
    ripple = source(resolution=resolution).ripple_per_m
    assert 1000 * ripple.std() * 2**2 == pytest.approx(7, abs=0.4)
    near, far = (np.mean(ripple * np.roll(ripple, round(px * resolution), axis=1)) / ripple.var() for px in (8, 10))
    assert near > 1 / np.e > far


@pytest.mark.parametrize(("sensor", "mirrored"), [("realsense", False), ("kinect", True), ("tof", True)])
def test_the_stated_ripple_is_the_error_of_the_mean_frame(sensor, mirrored):
    rig = {"sensor": sensor, "mirrored": mirrored, "ripple": 2}
    exact_m, seen_m = depths_m(noise=0, **rig)[0], depths_m(frames=60, **rig)
    smooth = (np.abs(seen_m - exact_m) < 0.08 * exact_m).all(axis=0) & (exact_m < 4)
    error_per_m = np.mean(1 / seen_m[:, smooth], axis=0) - 1 / exact_m[smooth]
    ripple = source(**rig).ripple_per_m[smooth]
    assert np.median(np.abs(error_per_m - ripple)) < 0.1 * ripple.std()


def test_one_unit_keeps_its_ripple_under_other_noise():
    assert np.array_equal(source(unit=3).ripple_per_m, source("walking", noise_seed=9, unit=3).ripple_per_m)
    assert np.array_equal(source(unit=3).ripple_per_m, source(noise_seed=3).ripple_per_m)
    assert not np.array_equal(source(unit=3).ripple_per_m, source(unit=4).ripple_per_m)
    assert not np.array_equal(depths_m(unit=3), depths_m(unit=3, noise_seed=9))


def test_a_scale_error_stretches_every_depth():
    true_m, long_m = depths_m(), depths_m(scale_error=0.03)
    assert np.median(long_m[true_m > 0] / true_m[true_m > 0]) == pytest.approx(1.03, abs=0.002)


@pytest.mark.parametrize("fattening_px", [1, 4])
def test_fattening_widens_the_head_and_leaves_the_belt_alone(fattening_px):
    rig = {"script": "standing", "frames": 30, "sensor": "tof", "resolution": 0.5, "pitch_deg": 5}
    plain_m, fat_m = depths_m(**rig), depths_m(fattening_px=fattening_px, **rig)
    head_row = np.nonzero((plain_m[0, :100, 110:146] > 0) & (plain_m[0, :100, 110:146] < 2.5))[0].min() + 8
    plain_px, fat_px = (
        np.sum((d[:, head_row, 110:146] > 0) & (d[:, head_row, 110:146] < 3)) / 30 for d in (plain_m, fat_m)
    )
    assert fat_px - plain_px == pytest.approx(2 * fattening_px * 0.5, abs=0.7)
    assert fat_m[:, -4, 120:136].mean() == pytest.approx(plain_m[:, -4, 120:136].mean(), abs=0.001)


def test_without_noise_the_depth_is_exact_whatever_the_fixed_errors():
    faulty = {"noise": 0, "ripple": 3, "scale_error": 0.05, "fattening_px": 4}
    assert np.array_equal(depths_m(**faulty), depths_m(noise=0, ripple=0))
    assert not source(**faulty).ripple_per_m.any()
