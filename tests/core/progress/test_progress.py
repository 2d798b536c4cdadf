from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.progress import Change, Estimate, cautions, compare, estimates
from core.result import ArmSwing, MapFigures, Region, Result
from tests.appliance.report.examples import around, limp


def estimate(value, reach):
    return Estimate(value, around(value, reach))


def at_speed(speed_m_s):
    return limp(steps=replace(limp().steps, belt_speed_m_s=speed_m_s))


def test_figures_come_in_the_units_of_their_names_and_right_minus_left():
    found = estimates(limp())
    assert found["step_length_difference_cm"].value == pytest.approx(-6)
    assert found["step_length_difference_cm"].ci95 == pytest.approx((-6.8, -5.2))
    assert found["step_time_difference_ms"].ci95 == pytest.approx((-50, -30))
    assert (found["step_length_left_cm"].value, found["step_length_right_cm"].value) == pytest.approx((62, 56))
    assert found["arm_swing_difference_mm"].value == -190


def test_withheld_figures_have_no_entry():
    assert estimates(Result(overall_mm=float("nan"))) == {}
    assert estimates(Result(arm_swing_mm=ArmSwing(None, 200.0))).keys() == {"arm_swing_right_mm"}
    assert compare(limp(), Result(overall_mm=9.0)).changes.keys() == {"overall_mm"}


def test_intervals_add_in_quadrature_and_keep_their_skew():
    assert Change(estimate(10, 3), estimate(30, 4)).difference == Estimate(20, (15, 25))
    assert Change(Estimate(10, (10, 13)), Estimate(30, (26, 30))).difference == Estimate(20, (15, 20))


def test_an_unchanged_patient_is_called_changed_one_time_in_twenty():
    rng = np.random.default_rng(1)
    pairs = zip(rng.normal(40, 2, 4000), rng.normal(40, 5, 4000), strict=True)
    called = [Change(estimate(a, 1.96 * 2), estimate(b, 1.96 * 5)).exceeds_variation for a, b in pairs]
    assert np.mean(called) == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(
    ("before", "after", "direction"),
    [
        (-48, -20, "more_symmetric"),
        (48, -2, "more_symmetric"),
        (20, 48, "less_symmetric"),
        (-2, 48, "less_symmetric"),
        (-48, 30, "changed_side"),
        (48, 43, None),
    ],
)
def test_direction(before, after, direction):
    assert Change(estimate(before, 5), estimate(after, 5)).direction == direction


def test_without_an_interval_no_change_is_claimed():
    change = Change(Estimate(-48), estimate(0, 1))
    assert (change.difference, change.exceeds_variation, change.direction) == (Estimate(48), None, None)


@given(*[st.builds(estimate, st.integers(-90, 90), st.integers(0, 20))] * 2)
def test_swapping_the_walks_negates_the_change(one, other):
    forward, back = Change(one, other), Change(other, one)
    assert forward.difference.ci95 == pytest.approx([-end for end in reversed(back.difference.ci95)])
    assert forward.exceeds_variation == back.exceeds_variation


@pytest.mark.parametrize(
    ("other", "codes"),
    [
        (limp(0.5), []),
        (at_speed(1.02), []),
        (at_speed(1.1), ["belt_speed_differs"]),
        (at_speed(None), ["belt_speed_unknown"]),
        (limp(view="front"), ["view_differs"]),
        (limp(analysis_version=0), ["analysis_version_differs"]),
        (limp(source="markers", view=None), ["source_differs"]),
        (limp(map=MapFigures(30, 0.9, (), "l1")), ["distance_differs"]),
        (limp(arm_swing_mm=ArmSwing(None, 200.0, on_rail=("left",))), ["handrail_differs"]),
        (limp(regions=replace(limp().regions, arms=Region(None))), ["regions_differ"]),
        (limp(simulated=True), ["simulated_mixed"]),
    ],
)
def test_walks_that_are_not_like_for_like_are_warned_of(other, codes):
    assert [warning.code for warning in compare(limp(), other).warnings] == codes
    assert cautions([other]) == ()
