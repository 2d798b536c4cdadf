"""The frames show the walker where the truth says, through a sensor with the stated faults."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator import (
    Limp,
    Person,
    Rig,
    Room,
    Scenario,
    Script,
    SimulatedSource,
    joints,
    random_scenario,
    truth,
)

BARE = Room(walls=False, handrails=False, console=False)
SMALL = Scenario(seconds=1, limp=Limp(), room=BARE, rig=Rig(resolution=0.25))


def film(scenario, count=1, **rig):
    source = SimulatedSource(replace(scenario, rig=replace(scenario.rig, **rig)))
    return np.array([frame.depth_mm for frame in islice(source.frames(), count)]).astype(float)


def people(scenario, **rig):
    """The depth of whatever the room does not hold when empty."""
    empty = replace(scenario, script=Script("empty"), room=replace(scenario.room, therapist=None, second_walker=False))
    full = film(scenario, noise=0, **rig)[0]
    return np.where(full != film(empty, noise=0, **rig)[0], full, 0)


def project(scenario, points):
    """Written from the conventions page alone."""
    camera, pose = SimulatedSource(scenario).camera, truth(scenario).pose
    yaw, pitch, roll = np.radians([pose.yaw_deg + 180 * (scenario.rig.view == "front"), pose.pitch_deg, pose.roll_deg])
    ahead = np.array([np.sin(yaw) * np.cos(pitch), -np.sin(pitch), np.cos(yaw) * np.cos(pitch)])
    level = np.array([-np.cos(yaw), 0, np.sin(yaw)])
    right = level * np.cos(roll) + np.cross(ahead, level) * np.sin(roll)
    aside = scenario.rig.sideways_m
    offsets = points - (aside, pose.height_m, -np.sign(ahead[2]) * np.sqrt(pose.distance_m**2 - aside**2))
    depth = offsets @ ahead
    columns = camera.cx + camera.fx * (offsets @ right) / depth * (-1 if camera.mirrored else 1)
    return camera.cy + camera.fy * (offsets @ np.cross(ahead, right)) / depth, columns, depth


@given(st.integers(0, 10_000))
def test_any_drawn_camera_sees_the_legs_where_the_joints_are(seed):
    drawn = random_scenario(seed)
    assert abs(drawn.rig.pitch_deg) <= 20
    assert 10 <= truth(drawn).strides <= 13
    scenario = replace(drawn, seconds=1, script=Script("standing"), room=BARE, rig=replace(drawn.rig, resolution=0.3))
    body = joints(scenario, 0)
    rows, columns, depth_m = project(scenario, np.vstack([body[n] for n in ("left_ankle", "right_knee", "left_hip")]))
    assert min(rows.min(), columns.min()) > 0
    seen_m = people(scenario)[np.rint(rows).astype(int), np.rint(columns).astype(int)] / 1000
    assert ((depth_m - seen_m > -0.01) & (depth_m - seen_m < 0.25)).all()


@pytest.mark.parametrize(
    ("view", "mirrored", "on_the_right"),
    [("rear", False, True), ("front", False, False), ("rear", True, False), ("front", True, True)],
)
def test_a_raised_right_hand_is_on_the_proper_side_of_the_image(view, mirrored, on_the_right):
    body = people(replace(SMALL, script=Script("standing", raised_hand="right")), view=view, mirrored=mirrored)
    rows, columns = np.nonzero(body)
    assert (columns[rows.argmin()] > columns.mean()) == on_the_right


def test_a_camera_turned_anticlockwise_sees_the_walker_to_its_right():
    for view in ("front", "rear"):
        assert np.nonzero(people(SMALL, view=view, yaw_deg=8))[1].mean() > 212 / 2 + 10


def test_the_standing_walker_is_as_tall_as_stated():
    scenario = replace(SMALL, script=Script("standing"), rig=Rig("kinect", pitch_deg=0))
    body, camera = people(scenario), SimulatedSource(scenario).camera
    rows, columns = np.nonzero(body)
    assert (1.1 + (camera.cy - rows) / camera.fy * body[rows, columns] / 1000).max() == pytest.approx(1.72, abs=0.012)


def test_only_heavy_thighs_touch():
    for build, touching in ((0, False), (1, True)):
        scenario = replace(SMALL, script=Script("standing"), person=Person(build=build), rig=Rig(resolution=0.5))
        body = joints(scenario, 0)
        row, column, _ = project(scenario, 0.6 * body["pelvis"] + 0.2 * (body["left_knee"] + body["right_knee"]))
        assert bool(people(scenario)[round(row[0]), round(column[0])]) == touching


def test_the_seeds_of_walk_and_noise_are_separate():
    assert np.array_equal(film(SMALL, 3), film(SMALL, 3))
    assert not np.array_equal(film(SMALL), film(replace(SMALL, noise_seed=5)))
    assert np.array_equal(film(SMALL, noise=0), film(replace(SMALL, noise_seed=5), noise=0))
    assert not np.array_equal(film(SMALL, noise=0), film(replace(SMALL, seed=5), noise=0))


@pytest.mark.parametrize(("sensor", "low_mm", "high_mm"), [("realsense", 18, 25), ("kinect", 7, 12), ("tof", 2.5, 5)])
def test_each_sensor_has_its_noise_on_the_back_at_2_3_m(sensor, low_mm, high_mm):
    scenario = replace(SMALL, seconds=3, script=Script("standing"), rig=Rig(sensor, resolution=0.25))
    row, column, _ = project(scenario, joints(scenario, 0)["pelvis"] + (0, 0.25, 0))
    back_mm = film(scenario, 90)[:, round(row[0]), round(column[0])]
    assert low_mm < back_mm.std() < high_mm
    assert back_mm.mean() == pytest.approx(film(scenario, noise=0)[0, round(row[0]), round(column[0])], abs=high_mm)


def test_a_kinect_has_steps_of_12_mm_at_2_m():
    depths_mm = np.unique(film(SMALL, 5, sensor="kinect"))
    assert set(np.diff(depths_mm[(depths_mm > 1960) & (depths_mm < 2040)])) <= {11, 12}


def test_dark_clothes_leave_holes_in_the_walker():
    dark = replace(SMALL, person=Person(dark_clothes=0.5))
    assert 0.35 < np.mean(film(dark, noise=0)[0][people(SMALL) > 0] == 0) < 0.65


def test_bystanders_stand_where_they_should():
    alone = people(SMALL)
    helped = people(replace(SMALL, room=replace(BARE, therapist="left")))
    assert np.nonzero(helped != alone)[1].max() < np.nonzero(alone)[1].mean()
    followed = people(replace(SMALL, room=replace(BARE, second_walker=True)))
    assert np.median(followed[followed != alone]) < np.median(alone[alone > 0]) - 400


def test_a_covered_lens_reads_nothing_and_a_bump_moves_the_room_once():
    assert not film(replace(SMALL, script=Script("covered"))).any()
    frames = film(replace(SMALL, script=Script("empty", bump_at_s=0.49)), 30, noise=0)
    assert np.flatnonzero(np.diff(frames, axis=0).any(axis=(1, 2))).tolist() == [14]


def test_dropped_frames_leave_gaps_and_are_counted():
    source = SimulatedSource(replace(SMALL, seconds=10, rig=Rig(fps=13, dropped=0.2, resolution=0.1)))
    numbers = np.array([frame.time_s * 13 for frame in source.frames()])
    assert 90 < len(numbers) == source.frame_count < 118
    assert numbers[0] == 0
    assert numbers == pytest.approx(np.unique(numbers.round()))


def test_an_endless_source_goes_on():
    source = SimulatedSource(Scenario(seconds=None, rig=Rig(fps=5, resolution=0.1)))
    assert source.frame_count is None
    assert source.camera.simulated
    assert next(islice(source.frames(), 200, None)).time_s == 40
