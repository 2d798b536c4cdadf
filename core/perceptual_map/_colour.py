"""From FastMap's three axes to CIE Lab, and on to sRGB."""

import numpy as np

from core.arrays import Bytes, Floats

# The axes run from violet to yellow, along the longest diagonal of sRGB; from red to green; from dark to light.
_AXES = np.linalg.qr(np.transpose([(42.0, -18.0, 88.0), (0, -1, 0), (1, 0, 0)]))[0].T
_AXES *= np.sign(_AXES[[0, 1, 2], [2, 1, 0]] * [1, -1, 1])[:, None]
_CENTRE = np.array([60.0, 22.0, 10.0])
_ROOM = np.array([120.0, 90.0, 60.0])  # the length that each axis may take up
_OUTLIERS = 0.02  # share of the body at either end of an axis that may lie beyond it

_WHITE_D65 = np.array([0.95047, 1.0, 1.08883])
_XYZ_TO_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


def stretched(points: Floats, weights: Floats) -> Floats:
    """Centred, and as large as fits. One factor serves all axes, so that colour differences stay true to distances."""
    low, high = np.quantile(points, [_OUTLIERS, 1 - _OUTLIERS], axis=0, weights=weights, method="inverted_cdf")
    centre = np.average(points, axis=0, weights=weights)
    centre[0] = (low[0] + high[0]) / 2
    fitted: Floats = (points - centre) / (((high - low) / _ROOM).max() or 1)
    return fitted


def to_lab(points: Floats) -> Floats:
    lab: Floats = _CENTRE + np.einsum("...a,ac->...c", points, _AXES)
    return lab


def to_srgb(lab: Floats) -> Bytes:
    roots = (lab[..., :1] + 16) / 116 + lab[..., [1, 0, 2]] * [1 / 500, 0, -1 / 200]
    xyz = _WHITE_D65 * np.where(roots > 6 / 29, roots * roots * roots, 3 * (6 / 29) ** 2 * (roots - 4 / 29))
    linear = np.clip(np.einsum("...x,cx->...c", xyz, _XYZ_TO_RGB), 0, 1)
    encoded = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    srgb: Bytes = np.rint(255 * encoded).astype(np.uint8)
    return srgb
