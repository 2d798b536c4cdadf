"""Clothes, aids and other people appear where they would in a clinic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from core.notices import Refusal
from drivers.simulator import (
    Gait,
    Limp,
    Outfit,
    Person,
    Rig,
    Room,
    Scenario,
    Script,
    SimulatedSource,
    joints,
    truth,
)

BARE = Room(walls=False, handrails=False, console=False)
LEVEL = Rig(distance_m=3, height_m=0.8, pitch_deg=0, noise=0, fps=10, resolution=0.6)
WALK = Scenario(seconds=1.2, limp=Limp(), gait=Gait(drift_across_m=0, drift_along_m=0), room=BARE, rig=LEVEL)
STAND = replace(WALK, seconds=0.1, script=Script("standing"))
TIMES_S = np.arange(0, 6, 0.01)


def people_m(scenario):
    """The depth of whatever the empty room does not hold, as [frames, rows, columns]."""
    empty = next(SimulatedSource(replace(scenario, script=Script("empty"))).frames()).depth_mm
    frames = np.array([frame.depth_mm for frame in SimulatedSource(scenario).frames()])
    return np.where(frames != empty, frames / 1000, 0)


def points(scenario, depth_m):
    """What a level camera behind the walker sees in one frame: [points, 3] as left, up and forward."""
    camera, (rows, columns) = SimulatedSource(scenario).camera, np.nonzero(depth_m)
    rays = np.stack([(camera.cx - columns) / camera.fx, (camera.cy - rows) / camera.fy, np.ones(len(rows))], axis=1)
    return rays * depth_m[rows, columns, None] + (0, scenario.rig.height_m, -scenario.rig.distance_m)


def wearing(scenario, *outfit, **named):
    return replace(scenario, outfit=Outfit(*outfit, **named))


def right_leg_width_m(scenario, height_m):
    x, y, _ = points(scenario, people_m(scenario)[0]).T
    return np.sum((x < 0) & (x > -0.2) & (np.abs(y - height_m) < 0.0235)) / 4 * 3 / 255


@pytest.mark.parametrize(
    ("outfit", "height_m", "low_m", "high_m"),
    [
        (Outfit("shorts"), 0.66, 0.01, 0.06),
        (Outfit("shorts"), 0.5, -0.001, 0.001),
        (Outfit("trousers"), 0.17, 0.04, 0.09),
        (Outfit(aid="knee-brace"), 0.5, 0.025, 0.06),
        (Outfit(aid="knee-brace", aid_side="left"), 0.5, -0.001, 0.001),
        (Outfit(aid="ankle-orthosis"), 0.17, 0.01, 0.04),
        (Outfit(aid="prosthesis"), 0.22, -0.08, -0.035),
    ],
)
def test_each_garment_and_aid_changes_the_width_of_its_part_of_the_leg(outfit, height_m, low_m, high_m):
    assert (
        low_m < right_leg_width_m(replace(STAND, outfit=outfit), height_m) - right_leg_width_m(STAND, height_m) < high_m
    )


def test_trousers_hang_off_the_shank_by_a_changing_amount():
    bare_m, clothed_m = people_m(WALK), people_m(wearing(WALK, "trousers"))
    shank = np.s_[:, 185:190, 257:]
    gaps_m = [
        np.median((bare - clothed)[bare > 0]) for bare, clothed in zip(bare_m[shank], clothed_m[shank], strict=True)
    ]
    assert np.median(gaps_m) > 0.01
    assert np.ptp(gaps_m) > 0.02


@pytest.mark.parametrize("build", [0, 1])
@pytest.mark.parametrize(("clothes", "covered_m"), [("knee-skirt", 0.56), ("long-skirt", 0.28)])
def test_no_daylight_shows_through_a_skirt(clothes, covered_m, build):
    scenario = wearing(replace(WALK, person=Person(build=build)), clothes)
    camera = SimulatedSource(scenario).camera
    top, bottom = (round(camera.cy + camera.fy * (0.8 - height_m) / 3) for height_m in (0.66, covered_m))
    for frame in people_m(scenario) > 0:
        assert all(ndimage.label(row)[1] == 1 for row in frame[top:bottom])


@pytest.mark.parametrize(("clothes", "hem_m"), [("knee-skirt", 0.5), ("long-skirt", 0.15)])
def test_a_skirt_ends_at_a_level_hem_and_moves_with_the_legs(clothes, hem_m):
    added_m = np.where(people_m(wearing(STAND, clothes)) != people_m(STAND), people_m(wearing(STAND, clothes)), 0)
    x, y, _ = points(STAND, added_m[0]).T
    assert y[np.abs(x) < 0.03].min() == pytest.approx(hem_m, abs=0.03)
    assert y[np.abs(x) > 0.17].min() == pytest.approx(hem_m, abs=0.03)
    assert np.ptp([frame[frame > 0].min() for frame in people_m(wearing(WALK, clothes))[:, 165:167]]) > 0.02


def test_a_slung_hand_rests_on_the_belly():
    scenario = wearing(replace(WALK, seconds=6), aid="sling", aid_side="left")
    arms, body = truth(scenario).arm_swing_mm, joints(scenario, TIMES_S)
    assert 0 < arms.left < 25 < 200 < arms.right
    assert np.abs(body["left_hand"] - body["pelvis"] - (-0.08, 0.22, 0.18)).max() < 0.05


def test_a_cane_stands_on_the_belt_while_the_opposite_foot_does():
    body = joints(wearing(WALK, aid="cane"), TIMES_S)
    tip, down = body["cane_tip"], body["cane_tip"][:, 1] < 1e-9
    foot_down = np.minimum(body["left_heel"][:, 1] - 0.022 * 1.72, body["left_toe"][:, 1] - 0.015 * 1.72) < 1e-6
    assert np.mean(down == foot_down) > 0.97
    assert np.abs(np.diff(tip, axis=0)[down[1:] & down[:-1]] / 0.01 - (0, 0, -1)).max() < 1e-6
    assert -0.28 < tip[0, 0] < -0.2
    assert np.ptp(np.linalg.norm(body["right_hand"] - tip, axis=1)) < 0.005


def test_a_harness_rises_past_the_head_and_its_gantry_stays_in_the_empty_room():
    scenario = wearing(replace(STAND, rig=replace(LEVEL, height_m=1.2)), harness=True)
    x, y, _ = points(scenario, people_m(scenario)[0]).T
    assert np.ptp(x[y > 1.8]) > 0.4
    empty = replace(scenario, script=Script("empty"))
    with_gantry, without = (next(SimulatedSource(one).frames()).depth_mm for one in (empty, wearing(empty)))
    assert (with_gantry != without).sum() > 1000


@pytest.mark.parametrize(
    "outfit", [Outfit("long-skirt", "sling"), Outfit("trousers", "cane", harness=True), Outfit("shorts", "prosthesis")]
)
def test_the_mirror_image_includes_the_outfit(outfit):
    centred = replace(LEVEL, resolution=125 / 848 / 1.008)  # puts the optical axis on column 62
    scenario = replace(WALK, outfit=outfit, limp=Limp(trailing_mm=40), rig=centred)
    one, other = people_m(scenario), people_m(replace(scenario, mirror_walker=True))
    reflected = np.roll(other[..., ::-1], 125 - one.shape[2], axis=2)
    assert np.mean(np.abs(one - reflected)[one > 0] < 0.002) > 0.995


def test_a_helper_behind_stands_astride_the_belt():
    scenario = replace(WALK, room=replace(BARE, helper="behind"))
    x, y, z = points(scenario, people_m(scenario)[0]).T
    assert x[y < 0.1].max() == pytest.approx(0.36, abs=0.03) == -x[y < 0.1].min()
    assert -0.75 < np.median(z[y > 0.9]) < -0.45


@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_a_crouching_helper_keeps_a_hand_at_the_knee(side, sign):
    scenario = replace(WALK, room=replace(BARE, helper=f"at-{side}-leg"))
    helped_m, knees = people_m(scenario), joints(scenario, np.arange(12) / 10)[f"{side}_knee"]
    helpers = [points(scenario, frame) for frame in np.where(helped_m != people_m(WALK), helped_m, 0)]
    assert (
        np.median([np.linalg.norm(seen - knee, axis=1).min() for seen, knee in zip(helpers, knees, strict=True)]) < 0.12
    )
    assert all(np.median(sign * seen[:, 0]) > 0.4 and seen[:, 1].max() < 1 for seen in helpers)


@pytest.mark.parametrize("view", ["rear", "front"])
def test_a_passer_by_hides_the_walker_at_the_stated_time_only(view):
    rig = replace(LEVEL, view=view, resolution=0.15)
    centre_m = people_m(replace(WALK, seconds=9, script=Script(passer_by_at_s=2), rig=rig))[:, 32, 64]
    hidden_s = np.flatnonzero((centre_m > 0) & (centre_m < 1.9)) / 10
    assert 1.7 < hidden_s.min() <= 2 <= hidden_s.max() < 2.3


def test_people_cross_at_both_ends_of_an_empty_belt():
    scenario = replace(WALK, seconds=14, script=Script("crossing"), rig=replace(LEVEL, resolution=0.2))
    x, _, z = np.vstack([points(scenario, frame) for frame in people_m(scenario)]).T
    assert np.abs(z).min() > 1
    assert min(np.ptp(x[z < 0]), np.ptp(x[z > 0])) > 2
    assert truth(scenario).ilong is None


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"outfit": Outfit(aid="cane"), "gait": Gait(hands_on_rails="both")}, "cannot hold a rail"),
        ({"outfit": Outfit(aid="sling"), "script": Script(raised_hand="right")}, "cannot be raised"),
        ({"outfit": Outfit(aid="cane"), "gait": Gait(2, running=True)}, "runner cannot use a cane"),
        ({"room": Room(helper="behind"), "gait": Gait(2, running=True)}, "hold of a runner"),
        ({"room": Room(helper="behind", second_walker=True)}, "second walker"),
        ({"room": Room(helper="at-left-leg", therapist="left")}, "different sides"),
        ({"room": Room(helper="behind"), "script": Script(step_on=True)}, "stepping on"),
        ({"script": Script(passer_by_at_s=1), "rig": Rig(distance_m=1.3)}, "at least 1.7 m"),
    ],
)
def test_scenes_that_cannot_happen_are_refused(settings, cause):
    with pytest.raises(Refusal, match=cause):
        Scenario(**settings)
