"""The walker moves as a body can, and its limps have the size and the side that were asked for."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from core.notices import Refusal
from drivers.simulator import (
    Gait,
    Limp,
    Person,
    Rig,
    Scenario,
    Script,
    joints,
    long_run_truth,
    random_scenario,
    settings_of,
    truth,
)

PLAIN = Scenario(seconds=10, limp=Limp())
seeds = st.integers(0, 10_000)
sides = pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])


def limping(**limp):
    return long_run_truth(replace(PLAIN, limp=Limp(**limp)))


def knee_bend_deg(body, side):
    thigh, shank = body[f"{side}_knee"] - body[f"{side}_hip"], body[f"{side}_ankle"] - body[f"{side}_knee"]
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(thigh, shank), axis=1), np.sum(thigh * shank, axis=1)))


@given(seeds)
def test_bones_keep_their_length_and_no_joint_jumps(seed):
    scenario = random_scenario(seed, strides=4)
    body = joints(scenario, np.arange(0, scenario.seconds, 0.004))
    for side in ("left", "right"):
        for one, other in [
            ("hip", "knee"),
            ("knee", "ankle"),
            ("heel", "toe"),
            ("shoulder", "elbow"),
            ("elbow", "hand"),
        ]:
            assert np.ptp(np.linalg.norm(body[f"{side}_{one}"] - body[f"{side}_{other}"], axis=1)) < 1e-6
    assert max(np.linalg.norm(np.diff(points, axis=0), axis=1).max() for points in body.values()) < 15 * 0.004


def anything(group, **narrower):
    limits = {name: setting.limits for name, (_, setting) in settings_of(group()).items()} | narrower
    return st.builds(group, **{name: st.floats(*both) for name, both in limits.items() if both})


@given(anything(Person), anything(Gait, belt_m_s=(0.1, 2)), anything(Limp), st.floats(0, 4))
def test_any_accepted_settings_give_finite_joints_and_a_truth(person, gait, limp, stumble_at_s):
    try:
        scenario = Scenario(8, person=person, gait=gait, limp=limp, script=Script(stumble_at_s=stumble_at_s))
    except Refusal:
        assume(False)
    assert np.isfinite(list(joints(scenario, np.arange(0, 8, 0.05)).values())).all()
    true = truth(scenario)
    assert true.ilong is None or np.isfinite(true.ilong.curve_mm).all()


@pytest.mark.parametrize("belt_m_s", [0.2, 1.0, 1.8])
def test_a_foot_is_always_on_the_belt_and_moves_with_it(belt_m_s):
    body = joints(replace(PLAIN, gait=Gait(belt_m_s)), np.arange(0, 6, 0.002))
    supported = []
    for name in ("left_heel", "left_toe", "right_heel", "right_toe"):
        above_m = body[name][:, 1] - (0.022 if "heel" in name else 0.015) * PLAIN.person.stature_m
        assert above_m.min() > -1e-6
        down = (above_m[1:] < 1e-6) & (above_m[:-1] < 1e-6)
        assert np.abs(np.diff(body[name], axis=0)[down] / 0.002 - (0, 0, -belt_m_s)).max() < 0.02
        supported.append(above_m < 1e-6)
    assert np.any(supported, axis=0).all()


def test_an_ordinary_walk_has_textbook_figures():
    scenario = replace(PLAIN, gait=Gait(1.2))
    body, true = joints(scenario, np.arange(0, 10, 0.01)), truth(scenario)
    assert 100 < true.steps.cadence_per_min < 115
    assert 0.58 < true.steps.left.length_m < 0.7
    assert 48 < knee_bend_deg(body, "left").max() < 70
    assert 0.025 < np.ptp(body["pelvis"][:, 1]) < 0.055
    arm, leg = (body[name][:, 2] - body["pelvis"][:, 2] for name in ("left_hand", "right_ankle"))
    assert np.corrcoef(arm, leg)[0, 1] > 0.85


def test_the_heel_lands_soon_after_it_is_furthest_ahead():
    for strike in truth(PLAIN).heel_strikes:
        heel_m = joints(PLAIN, strike.time_s + np.array([-0.05, 0.06]))[f"{strike.side}_heel"][:, 1]
        assert heel_m[0] > heel_m[1] == pytest.approx(0.022 * PLAIN.person.stature_m, abs=1e-5)


def test_any_moment_of_an_endless_walk_can_be_asked_for_alone():
    endless, times_s = replace(PLAIN, seconds=None), 3e6 + np.arange(0, 60, 0.5)
    together = joints(endless, times_s)
    for name, point in joints(endless, times_s[77]).items():
        assert point[0] == pytest.approx(together[name][77], abs=1e-6)
    assert np.abs(together["pelvis"][:, 2]).max() < 0.2


def test_a_symmetric_walker_has_no_signed_figure():
    true = long_run_truth(PLAIN)
    assert np.abs([*true.ilong.curve_mm, *true.ilat.curve_mm]).max() < 0.1
    assert (true.steps.length_ratio, true.steps.time_ratio) == pytest.approx((1, 1), abs=1e-3)
    assert true.arm_swing_mm.left == pytest.approx(true.arm_swing_mm.right, abs=0.1)


@given(seeds)
def test_the_mirror_image_flips_every_sign(seed):
    scenario = random_scenario(seed, strides=3)
    one, other = truth(scenario), truth(replace(scenario, mirror_walker=True))
    assert other.ilong.curve_mm == pytest.approx([-value for value in one.ilong.curve_mm], abs=1e-6)
    assert other.ilat.mean_mm == pytest.approx(-one.ilat.mean_mm, abs=1e-6)
    assert other.trunk_lean.mean_deg == pytest.approx(-one.trunk_lean.mean_deg, abs=1e-6)
    assert other.steps.left.length_m == pytest.approx(one.steps.right.length_m)
    assert other.arm_swing_mm.left == pytest.approx(one.arm_swing_mm.right)


@sides
def test_each_limp_has_its_size_and_side(side, sign):
    trailing = limping(side=side, trailing_mm=50)
    assert trailing.steps.length_difference_m == pytest.approx(-0.1 * sign, abs=0.005)
    assert trailing.ilong.mean_mm * sign < -40
    assert limping(side=side, quicker_ms=60).steps.time_difference_s == pytest.approx(-0.06 * sign, abs=0.003)
    assert limping(side=side, lean_deg=4).trunk_lean.mean_deg == pytest.approx(4 * sign, abs=0.05)
    assert limping(side=side, lurch_deg=8).trunk_lean.mean_deg * sign > 2
    assert limping(side=side, circumduction_mm=40).ilat.mean_mm * sign > 4
    arms = limping(side=side, arm_swing=0.2).arm_swing_mm
    assert (arms.right / arms.left) ** sign == pytest.approx(0.2, abs=0.005)


@sides
def test_a_5_cm_sole_has_the_published_effects(side, sign):
    """Auvinet 2015, Tables 1 and 2, from motion capture."""
    true = limping(side=side, sole_mm=50)
    assert true.ilong.mean_mm * sign == pytest.approx(56, abs=5)
    assert true.steps.length_ratio**sign == pytest.approx(1.15, abs=0.02)
    assert true.steps.time_ratio**sign == pytest.approx(1.065, abs=0.01)


def test_a_stiff_knee_bends_less_and_a_high_step_more():
    times_s = np.arange(0, 5, 0.01)
    stiff, high = (joints(replace(PLAIN, limp=limp), times_s) for limp in (Limp(stiff_knee=1), Limp(high_step_mm=100)))
    assert knee_bend_deg(stiff, "right").max() < knee_bend_deg(stiff, "left").max() - 15
    assert knee_bend_deg(high, "right").max() > knee_bend_deg(high, "left").max() + 15


def test_in_a_step_to_gait_one_foot_never_passes_the_other():
    scenario = replace(PLAIN, gait=Gait(0.3, uneven_rhythm=0.1), limp=Limp("left", step_to=True), seconds=30)
    body = joints(scenario, np.arange(0, 30, 0.01))
    assert (body["left_ankle"] - body["right_ankle"])[:, 2].max() < 0
    steps = truth(scenario).steps
    assert steps.length_ratio is None
    assert -0.1 < steps.left.length_m < 0 < 0.4 < steps.right.length_m


def test_a_long_walk_tends_to_the_long_run_truth_and_its_strides_are_independent():
    scenario = Scenario(seconds=500, gait=Gait(variation=1.5))
    walked, expected = truth(scenario), long_run_truth(scenario)
    assert walked.ilong.mean_mm == pytest.approx(expected.ilong.mean_mm, abs=3)
    assert walked.steps.length_difference_m == pytest.approx(expected.steps.length_difference_m, abs=0.003)
    steps_s = np.diff([strike.time_s for strike in walked.heel_strikes])
    differences_s = steps_s[:800:2] - steps_s[1:800:2]
    assert differences_s.std() > 0.015
    assert abs(np.corrcoef(differences_s[1:], differences_s[:-1])[0, 1]) < 0.15


def test_only_steady_steps_count():
    script = Script(step_on=True, stand_first_s=1, pause_at_s=16, stumble_at_s=25, stand_last_s=2)
    scenario = replace(PLAIN, seconds=36, script=script)
    strikes_s = np.array([strike.time_s for strike in truth(scenario).heel_strikes])
    assert np.histogram(strikes_s, [0, 8, 14, 20, 25, 27, 32, 36])[0].astype(bool).tolist() == [0, 1, 0, 1, 0, 1, 0]
    body = joints(scenario, [0, 16.8, 17.2, 25.8])
    assert body["left_toe"][0, 0] > 0.5
    assert body["left_toe"][0, 1] < 0
    assert body["left_ankle"][1] == pytest.approx(body["left_ankle"][2], abs=0.003)
    assert body["head"][3, 2] - body["pelvis"][3, 2] > 0.2


def test_someone_standing_has_a_stature_but_no_gait():
    scenario = replace(PLAIN, script=Script("standing", raised_hand="left"))
    true, body = truth(scenario), joints(scenario, [0, 5])
    assert (true.strides, true.ilong, true.steps, true.stature_m) == (0, None, None, 1.72)
    assert body["left_hand"][0, 1] > 1.72 > 1 > body["right_hand"][0, 1]
    assert body["left_toe"][0] == pytest.approx(body["left_toe"][1])


def test_a_hand_on_the_rail_has_no_swing():
    arms = truth(replace(PLAIN, gait=Gait(hands_on_rails="left"))).arm_swing_mm
    assert (arms.left, arms.on_rail) == (None, ("left",))
    assert arms.right > 200


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Person(stature_m=172), "stature_m between 1 and 2.1"),
        (lambda: Rig(fps=float("nan")), "fps"),
        (lambda: Scenario(limp=Limp(step_to=True)), "step-to"),
        (lambda: Scenario(gait=Gait(1.8, cadence_per_min=60)), "too long for the legs"),
        (lambda: truth(Scenario(seconds=None)), "without end"),
    ],
)
def test_impossible_scenarios_are_refused(make, cause):
    with pytest.raises(Refusal, match=cause):
        make()
