"""From FastMap's three axes to CIE Lab, and on to sRGB."""

import numpy as np

from core.arrays import Bytes, Floats

# The axes run from violet to yellow, along the longest diagonal of sRGB; from red to green; from dark to light.
_AXES = np.linalg.qr(np.transpose([(42.0, -18.0, 88.0), (0, -1, 0), (1, 0, 0)]))[0].T
_AXES *= np.sign(_AXES[[0, 1, 2], [2, 1, 0]] * [1, -1, 1])[:, None]
_CENTRE = np.array([49.0, 30.0, -19.0])  # the body's mean colour; most of a body is nearly still
_SPREAD = 30.0  # root mean square about that

_EASE = 0.03

_WHITE_D65 = np.array([0.95047, 1.0, 1.08883])
_XYZ_TO_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


def stretched(points: Floats, weights: Floats) -> Floats:
    """To zero mean and a set spread. One factor serves all axes, so that colour differences stay true to distances."""
    shares = weights / weights.sum()
    axes = [axis - (shares * axis).sum() for axis in points.T]  # NumPy is slow on many short rows
    spread = np.sqrt(sum((shares * axis * axis).sum() for axis in axes))
    fitted: Floats = np.column_stack(axes) * (_SPREAD / spread if spread > 1e-9 else 0)
    return fitted


def to_lab(points: Floats) -> Floats:
    lab: Floats = _CENTRE + np.einsum("...a,ac->...c", points, _AXES)
    return lab


def to_rgb(lab: Floats) -> Floats:
    """Linear, and beyond 0 to 1 for a colour that sRGB cannot show."""
    roots = (lab[..., :1] + 16) / 116 + lab[..., [1, 0, 2]] * [1 / 500, 0, -1 / 200]
    xyz = _WHITE_D65 * np.where(roots > 6 / 29, roots * roots * roots, 3 * (6 / 29) ** 2 * (roots - 4 / 29))
    rgb: Floats = np.einsum("...x,cx->...c", xyz, _XYZ_TO_RGB)
    return rgb


def to_srgb(rgb: Floats) -> Bytes:
    places = np.rint((rgb - _LINEAR[0]) / (_LINEAR[1] - _LINEAR[0])).astype(np.int64)
    srgb: Bytes = _SRGB.take(places, mode="clip")
    return srgb


def _encoded(rgb: Floats) -> Bytes:
    """Eases into the gamut's dark faces, where sRGB is so steep that a clip would draw outlines and flicker."""
    eased = np.minimum(_EASE * np.logaddexp(0, rgb / _EASE), 1)
    encoded = np.where(eased > 0.0031308, 1.055 * eased ** (1 / 2.4) - 0.055, 12.92 * eased)
    srgb: Bytes = np.rint(255 * encoded).astype(np.uint8)
    return srgb


_LINEAR = np.linspace(-0.25, 1, 2**14)  # a table for speed: black below it, and many entries to each level
_SRGB = _encoded(_LINEAR)
