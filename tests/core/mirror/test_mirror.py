import numpy as np
import pytest

from core.body import EMPTY, BodyImages
from core.mirror._mismatch import Mismatch
from core.mirror._outline import BANDS, outline_of

HEIGHTS = np.linspace(0.1, 0.4, 8)


def limbs(right_swing=1.0, right_ahead_mm=0.0, right_out_mm=0.0, noise_mm=0.0, ripple_mm=0.0, strides=12):
    wave_mm = 100 * np.sin(2 * np.pi * np.arange(20) / 20)[:, None]
    part_mm = np.random.default_rng(0).normal(0, noise_mm, (strides, 20, 2, len(HEIGHTS), 2))
    part_mm[..., 0] += [[90], [-90 - right_out_mm]]
    part_mm[:, :, 0, :, 1] -= wave_mm
    part_mm[:, :, 1, :, 1] += right_swing * wave_mm + right_ahead_mm
    return Mismatch.of(HEIGHTS, part_mm, ripple_mm)


def test_noise_does_not_read_as_asymmetry():
    assert limbs(noise_mm=30).mean_square_mm2 == pytest.approx(0, abs=8**2)  # 300 if the noise were left in


@pytest.mark.parametrize(
    ("change", "rms_mm", "right"),
    [
        ({"right_ahead_mm": -50}, 50, True),
        ({"right_ahead_mm": 50}, 50, False),
        ({"right_out_mm": 20}, 20, True),
        ({"right_swing": 0.2}, 80 / np.sqrt(2), True),
        ({"right_swing": 1.5}, 50 / np.sqrt(2), False),
    ],
)
def test_a_mismatch_has_its_size_and_is_put_on_the_side_that_falls_short_or_sticks_out(change, rms_mm, right):
    mismatch = limbs(**change)
    assert np.sqrt(mismatch.mean_square_mm2) == pytest.approx(rms_mm)
    assert mismatch.right_stands_out == right


@pytest.mark.parametrize("sign", [1, -1])
def test_a_lead_that_ripple_explains_does_not_move_a_wide_leg_to_the_other_side(sign):
    assert limbs(right_ahead_mm=5 * sign, right_out_mm=4 * sign, ripple_mm=5).right_stands_out == (sign > 0)


def test_the_outline_kernels_read_a_block_figure():
    image_mm = np.full((1, 210, 100), EMPTY, np.int16)
    image_mm[:, :, 32:68] = 10  # the trunk
    image_mm[:, :, 20:28] = 150  # the left arm, apart from it
    image_mm[:, :, 68:76] = -80  # the right arm, touching it
    outline = outline_of(BodyImages(np.zeros(1), image_mm), 1.0, np.zeros((1, len(BANDS))))
    assert (outline.edge_x == [150, -130]).all()
    assert (outline.edge_z == [150, -80]).all()
    assert (outline.trunk_x == [90, -90]).all()
    assert (outline.flank_z == 10).all()
