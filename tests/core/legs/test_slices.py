"""The slicing kernels against legs whose axes are known exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.legs import LEFT, RIGHT, LegSlicer, X, Z, legs_from_slices

STATURE_M, RADIUS_M = 1.7, 0.05
CAMERA_M = np.array([0.0, 1.0, -2.5])


def tube(x_m, slope, radius_m=RADIUS_M):
    """The side that faces the camera of a straight leg that hangs from a hip at z = 0."""
    across, height_m = np.meshgrid(np.linspace(-0.98, 0.98, 30), np.arange(0.05, 0.85, 0.004))
    forward_m = slope * (0.9 - height_m) - radius_m * np.hypot(1, slope) * np.sqrt(1 - across**2)
    return np.stack([x_m + radius_m * across, height_m, forward_m]).reshape(3, -1).astype(np.float32)


def legs_of(*tubes):
    points_m, slicer = np.hstack(tubes), LegSlicer.usual(STATURE_M)
    for _ in range(2):
        slicer = slicer.fitted_to([slicer.slice(points_m, CAMERA_M)] * 5)
    return legs_from_slices(np.zeros(1), [slicer.slice(points_m, CAMERA_M)], STATURE_M)


@given(st.floats(-0.45, 0.45), st.floats(-0.45, 0.45))
def test_the_axes_of_leaning_legs_are_recovered(left_slope, right_slope):
    axes_m = legs_of(tube(0.09, left_slope), tube(-0.09, right_slope)).between(0.4, 0.8)[0]
    assert axes_m[:, X] == pytest.approx([0.09, -0.09], abs=0.003)
    assert axes_m[:, Z] == pytest.approx([0.3 * left_slope, 0.3 * right_slope], abs=0.003)


def test_a_thinner_leg_is_not_taken_to_be_further_away():
    axes_m = legs_of(tube(0.09, 0), tube(-0.09, 0, 0.03)).between(0.4, 0.8)[0]
    assert axes_m[RIGHT, Z] == pytest.approx(axes_m[LEFT, Z], abs=0.003)


def test_a_lifted_foot_does_not_borrow_the_other_leg():
    lifted = tube(-0.06, 0)
    slices = LegSlicer.usual(STATURE_M).slice(np.hstack([tube(0.06, 0), lifted[:, lifted[1] > 0.3]]), CAMERA_M)
    assert np.isnan(slices.circles_m[RIGHT, :10]).all()
    assert slices.circles_m[LEFT, :10, X] == pytest.approx(0.06, abs=0.005)


def test_an_empty_frame_has_no_legs():
    assert np.isnan(LegSlicer.usual(STATURE_M).slice(np.zeros((3, 0), np.float32), CAMERA_M).circles_m).all()
