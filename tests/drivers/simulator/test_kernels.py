"""Each kernel against a slow, obvious twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator._raycast import capsule, draw_boxes, draw_capsules, sleeve
from drivers.simulator._sensor import cast_shadows, fatten_edges, fray_edges, time_flight, triangulate

LENS = (20.0, 22.0, 7.3, 5.6)
SHAPE = (12, 16)
randoms = st.integers(0, 10_000).map(np.random.default_rng)


def marched(inside):
    """Walks along every ray in steps of 5 mm until it is inside."""
    rows, columns = np.indices(SHAPE)
    rays = np.stack([(columns - LENS[2]) / LENS[0], (rows - LENS[3]) / LENS[1], np.ones(SHAPE)], axis=-1)
    depths = np.arange(0.7, 3.3, 0.005)
    hit = inside(rays[:, :, None] * depths[:, None])
    return np.where(hit.any(axis=-1), depths[hit.argmax(axis=-1)], np.inf)


def assert_same_surface(nearness, depth):
    hit = nearness > 0
    assert np.sum(hit != np.isfinite(depth)) <= 2  # a ray may graze between two steps
    both = hit & np.isfinite(depth)
    assert both.any()
    assert 1 / nearness[both] == pytest.approx(depth[both], abs=0.008)


@pytest.mark.parametrize("seed", range(6))
def test_capsules(seed):
    random = np.random.default_rng(seed)
    start = random.uniform(-0.3, 0.3, 3) + np.array([0, 0, 2])
    end = start + random.uniform(-0.4, 0.4, 3) * (seed > 0)
    radii, scale, axis = random.uniform(0.15, 0.35, 2), random.uniform(0.6, 1.5), random.normal(size=3)
    axis /= np.linalg.norm(axis)

    def inside(points):
        found = np.zeros(points.shape[:-1], bool)
        for share in np.linspace(0, 1, 40):
            offsets = points - (start + share * (end - start))
            along = offsets @ axis
            squared = np.sum(offsets**2, axis=-1) - along**2 + (along / scale) ** 2
            found |= squared < np.interp(share, (0, 1), radii) ** 2
        return found

    nearness = np.zeros(SHAPE, np.float32)
    draw_capsules(nearness, LENS, capsule(start, end, *radii, axis, scale)[None])
    assert_same_surface(nearness, marched(inside))


def test_a_sleeve_is_a_capsule_that_stops_at_its_hems():
    shape = np.array([0, -0.2, 2]), np.array([0, 0.2, 2]), 0.3, 0.3
    capped, cut = np.zeros((2, *SHAPE), np.float32)
    draw_capsules(capped, LENS, capsule(*shape)[None])
    draw_capsules(cut, LENS, sleeve(*shape)[None])
    within = np.abs(np.indices(SHAPE)[0] - LENS[3]) / LENS[1] < 0.2 * capped
    assert 0 < within.sum() < np.count_nonzero(capped)
    assert cut == pytest.approx(capped * within)


@pytest.mark.parametrize("seed", range(4))
def test_boxes(seed):
    random = np.random.default_rng(seed)
    axes, position = np.linalg.qr(random.normal(size=(3, 3)))[0], random.normal(size=3)
    centre, half = position + 2 * axes[2], random.uniform(0.2, 0.5, 3)
    behind = position - 2 * axes[2]
    nearness = np.zeros(SHAPE, np.float32)
    draw_boxes(nearness, LENS, np.array([[at - half, at + half] for at in (centre, behind)]), position, axes)
    assert_same_surface(nearness, marched(lambda points: (np.abs(position + points @ axes - centre) < half).all(-1)))


def blocks(random):
    return np.kron(random.choice([0, 0.3, 0.52], (3, 4)), np.ones((4, 4))).astype(np.float32)


@given(randoms)
def test_shadows(random):
    nearness = blocks(random)
    seen, expected = nearness.copy(), nearness.copy()
    cast_shadows(nearness, 11.0, seen)
    in_projector = np.arange(SHAPE[1]) - 11.0 * nearness
    for row, column in np.ndindex(SHAPE):
        if (in_projector[row, column + 1 :] < in_projector[row, column]).any():
            expected[row, column] = 0
    assert np.array_equal(seen, expected)


@given(randoms)
def test_fattening(random):
    nearness, chance = blocks(random), random.random((20, 20), np.float32)[: SHAPE[0], : SHAPE[1]]
    fatter, expected = nearness.copy(), nearness.copy()
    fatten_edges(nearness, chance, 0.6, fatter)
    for row, column in np.ndindex(SHAPE[0] - 2, SHAPE[1] - 2):
        at = row + 1, column + 1
        around = nearness[row : row + 3, column : column + 3].ravel()[1::2]
        if chance[at] < 0.6 and around.max() - nearness[at] > nearness[at] - around.min():
            expected[at] = around.max()
    assert np.array_equal(fatter, expected)


@given(randoms)
def test_edges(random):
    nearness, chance = blocks(random), random.random((20, 20), np.float32)[: SHAPE[0], : SHAPE[1]]
    seen, expected = nearness.copy(), nearness.copy()
    fray_edges(nearness, chance, 0.3, 0.1, seen)
    for row, column in np.ndindex(SHAPE[0] - 2, SHAPE[1] - 2):
        at = row + 1, column + 1
        around = nearness[row : row + 3, column : column + 3].ravel()[1::2]
        own, draw, other = nearness[at], chance[at], max(around, key=lambda value: abs(value - nearness[at]))
        if other == own:
            continue
        if draw < 0.1:
            expected[at] = 0
        elif draw < 0.4 and own and other:
            expected[at] = np.interp(draw, (0.1, 0.4), (own, other))
        elif draw > 0.8:
            expected[at] = other
    assert seen == pytest.approx(expected, abs=1e-6)


@given(randoms)
def test_depth_from_disparity_and_from_time(random):
    seen, noise = blocks(random), random.normal(0, 0.05, SHAPE).astype(np.float32)
    in_range, out = seen > 1 / 3, np.empty(SHAPE, np.uint16)
    safe = np.where(in_range, seen, 1).astype(float)
    triangulate(seen, noise, 43.0, 8.0, 3.0, out)
    assert out == pytest.approx(in_range * 43_000 / (np.round((43 * safe + noise) * 8) / 8), abs=0.51)
    time_flight(seen, noise, 3.0, out)
    assert out == pytest.approx(in_range * 1000 / safe * (1 + noise), abs=0.51)
