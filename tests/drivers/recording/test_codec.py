import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from drivers.recording._codec import decode, encode
from tests.drivers.recording import naive

images = arrays(
    np.uint16,
    array_shapes(min_dims=2, max_dims=2, max_side=12),
    elements=st.one_of(st.just(0), st.integers(2000, 2040), st.integers(0, 65535)),
    fill=st.nothing(),
)


@given(images)
def test_any_image_is_coded_as_documented_and_comes_back(image):
    data = encode(image)
    assert data == naive.encode(image)
    np.testing.assert_array_equal(decode(data, *image.shape), image)


@pytest.mark.parametrize(
    "image",
    [
        np.zeros((48, 64), np.uint16),
        np.random.default_rng(0).permutation(65536).astype(np.uint16).reshape(256, 256),
        np.rot90(np.arange(48 * 64, dtype=np.uint16).reshape(48, 64)),
        np.broadcast_to(np.array([1, 0] * 32, np.uint16), (48, 64)),
    ],
    ids=["covered lens", "every depth once", "turned view", "read-only stripes"],
)
def test_extreme_images_come_back(image):
    np.testing.assert_array_equal(decode(encode(image), *image.shape), image)


@settings(max_examples=100)
@given(images, st.data())
def test_an_altered_image_is_refused_or_stays_in_bounds(image, data):
    altered = bytearray(encode(image))
    altered[data.draw(st.integers(0, len(altered) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert decode(bytes(altered), *image.shape).shape == image.shape
    except ValueError as error:
        assert "the image" in str(error)


def test_an_image_of_another_size_is_refused():
    data = encode(np.full((4, 6), 900, np.uint16))
    for shape in (3, 6), (5, 6), (4, 5), (4, 7):
        with pytest.raises(ValueError, match="does not fit"):
            decode(data, *shape)
