"""A run has a flight phase, and bent elbows keep the hands in front of the body."""

from dataclasses import replace

import numpy as np
import pytest

from core.notices import Refusal
from drivers.simulator import Gait, Limp, Person, Room, Scenario, Script, joints, long_run_truth, truth

TIMES_S = np.arange(0, 12, 0.004)


def run(belt_m_s, **settings):
    return Scenario(12, gait=Gait(belt_m_s, running=True), **{"limp": Limp()} | settings)


def bend_deg(body, *names):
    upper, lower = np.diff([body[f"left_{name}"] for name in names], axis=0)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(upper, lower), axis=1), np.sum(upper * lower, axis=1)))


@pytest.mark.parametrize("belt_m_s", [1.8, 2.6, 3.5])
def test_a_run_has_textbook_figures(belt_m_s):
    body, true = joints(run(belt_m_s), TIMES_S), truth(run(belt_m_s))
    left, right = (
        np.minimum(body[f"{side}_heel"][:, 1] - 0.022 * 1.72, body[f"{side}_toe"][:, 1] - 0.015 * 1.72) < 1e-5
        for side in ("left", "right")
    )
    assert 0.34 < left.mean() < 0.41
    assert not (left & right).any()
    assert 150 < true.steps.cadence_per_min < 170
    height_m = body["pelvis"][:, 1]
    assert height_m[~left & ~right].mean() > height_m[left].mean() + 0.025
    assert 80 < bend_deg(body, "hip", "knee", "ankle").max() < 125
    assert 75 < bend_deg(body, "shoulder", "elbow", "hand").mean() < 100


def test_a_runner_can_limp():
    true = long_run_truth(run(2.5, limp=Limp("right", quicker_ms=30)))
    assert true.steps.time_difference_s == pytest.approx(-0.03, abs=0.003)
    assert long_run_truth(run(2.5, limp=Limp("right", trailing_mm=50))).ilong.mean_mm < -30
    assert long_run_truth(run(3.5)).ilong.mean_mm == pytest.approx(0, abs=1)


def test_a_runner_starts_stumbles_and_stops_without_a_jump():
    body = joints(run(3, script=Script(stand_first_s=1, stumble_at_s=5, stand_last_s=1)), TIMES_S)
    assert max(np.linalg.norm(np.diff(points, axis=0), axis=1).max() for points in body.values()) < 20 * 0.004
    assert np.ptp(np.linalg.norm(body["left_knee"] - body["left_ankle"], axis=1)) < 1e-6


@pytest.mark.parametrize("extra_deg", [30, 90])
def test_the_elbows_bend_by_as_much_as_was_asked_and_the_upper_arms_stay(extra_deg):
    plain = Scenario()
    straight, bent = joints(plain, TIMES_S), joints(replace(plain, gait=Gait(elbow_bend_deg=extra_deg)), TIMES_S)
    arm = ("shoulder", "elbow", "hand")
    assert bend_deg(bent, *arm) - bend_deg(straight, *arm) == pytest.approx(extra_deg, abs=0.01)
    assert np.abs(bent["right_elbow"] - straight["right_elbow"]).max() < 1e-6


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Gait(2.5), "unless running"),
        (lambda: Gait(running=True), "at least 1.5 m/s"),
        (lambda: Gait(2, 100, running=True), "cadence of at least"),
        (lambda: Gait(2, running=True, elbow_bend_deg=90), "bent already"),
        (lambda: run(3.5, person=Person(1.1)), "this stature"),
        (lambda: run(2, limp=Limp(step_to=True)), "cannot be run"),
        (lambda: run(2, room=Room(second_walker=True)), "second walker"),
    ],
)
def test_senseless_runs_are_refused(make, cause):
    with pytest.raises(Refusal, match=cause):
        make()
