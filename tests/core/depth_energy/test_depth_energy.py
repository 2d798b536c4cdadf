import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.body import EMPTY, BodyImages
from core.depth_energy import depth_energy, mean_image, time_shares
from core.notices import Refusal
from tests.core.puppet import STRIDE_S, mirrored, puppet


@given(st.integers(0, 2**32), st.integers(1, 70))
def test_the_mean_image_matches_a_masked_average(seed, columns):
    random = np.random.default_rng(seed)
    cube = np.ma.masked_less(random.integers(-900, 900, (25, 4, columns), np.int16), -500)
    times_s = random.uniform(0.02, 0.1, 25).cumsum()
    spans_s = np.gradient(times_s)
    mean = mean_image(BodyImages(times_s, cube.filled(EMPTY)))
    assert mean.coverage == pytest.approx(np.average(~cube.mask, axis=0, weights=spans_s), abs=1e-5)
    assert mean.forward_mm == pytest.approx(np.ma.average(cube, axis=0, weights=spans_s).data, abs=0.01)


def test_no_frame_stands_for_a_pause():
    assert time_shares(np.r_[np.arange(100) / 30, 60 + np.arange(100) / 30]).max() < 0.03


def test_the_index_is_the_mirrored_difference_in_millimetres():
    cube = np.full((30, 6, 8), EMPTY, np.int16)
    cube[:, 1:, 1:4], cube[:, 1:, 4:7] = 10, 35
    cube[:2, 0] = [900, 0, 0, 0, 0, 0, 0, -900]  # strays
    energy = depth_energy(BodyImages(np.arange(30) / 30, cube))
    assert energy.figures.asymmetry_mm == pytest.approx(25, abs=1e-3)
    np.testing.assert_allclose(energy.image_mm, np.where(cube[-1] == EMPTY, np.nan, cube[-1]), atol=1e-3)


def test_a_symmetric_walk_has_none_and_a_limp_the_same_on_either_side():
    assert depth_energy(puppet(np.linspace(0, STRIDE_S, 32, endpoint=False))).figures.asymmetry_mm < 0.01
    limp = puppet(right_ahead_mm=60)
    assert depth_energy(limp).figures.asymmetry_mm > 10
    assert depth_energy(mirrored(limp)).figures.asymmetry_mm == pytest.approx(depth_energy(limp).figures.asymmetry_mm)


def test_half_a_body_has_a_picture_but_no_index():
    body = puppet()
    body.forward_mm[:, :, :40] = EMPTY
    energy = depth_energy(body)
    assert energy.figures is None
    assert np.isfinite(energy.image_mm).any()


@pytest.mark.parametrize("frames", [0, 1, 2])
def test_a_frame_or_two_are_refused(frames):
    with pytest.raises(Refusal, match="too few frames"):
        depth_energy(puppet(np.arange(frames) / 30))
