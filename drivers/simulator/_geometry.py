"""Small vector tools. Axes: x is the walker's left, y is up from the belt, z is forward; metres."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.frames import Side

X, Y, Z = 0, 1, 2
OUTWARD: dict[Side, float] = {"left": 1.0, "right": -1.0}

Joints = dict[str, Floats]  # each [times, 3]


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1, dtype=np.float64)


LEFT, UP, FORWARD = vectors(1.0, 0.0, 0.0), vectors(0.0, 1.0, 0.0), vectors(0.0, 0.0, 1.0)


def unit(directions: Floats) -> Floats:
    return np.asarray(directions / np.linalg.norm(directions, axis=-1, keepdims=True))


def turned(points: Floats, axis: int, angle_rad: Floats | float) -> Floats:
    """Right-handed: about X the head goes forward, about Y the nose goes left, about Z the head goes right."""
    first, second = (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    parts = {
        axis: points[..., axis],
        first: cos * points[..., first] - sin * points[..., second],
        second: sin * points[..., first] + cos * points[..., second],
    }
    return vectors(parts[X], parts[Y], parts[Z])


def turned_about(points: Floats, axis: Floats, angle_rad: Floats) -> Floats:
    """Turn vectors that are square to the unit vector `axis` about it, right-handed."""
    return np.asarray(np.cos(angle_rad)[..., None] * points + np.sin(angle_rad)[..., None] * np.cross(axis, points))


def between(start: Floats, end: Floats, share: Floats | float) -> Floats:
    return np.asarray(start + (end - start) * np.asarray(share)[..., None])


def facing(joints: Joints, pair: str) -> Floats:
    """Return the direction that the trunk faces at its "hip" or its "shoulder" joints."""
    return unit(np.cross(joints[f"left_{pair}"] - joints[f"right_{pair}"], joints["neck"] - joints["pelvis"]))


def eased(share: Floats) -> Floats:
    """From 0 to 1, at rest at both ends and constant beyond them."""
    inside = np.clip(share, 0.0, 1.0)
    return inside * inside * (3 - 2 * inside)


def arch(share: Floats) -> Floats:
    """From 0 to 1 and back to 0."""
    return np.asarray(np.sin(np.pi * np.clip(share, 0.0, 1.0)) ** 2)


def soft_maximum(first: Floats, second: Floats, softness: Floats | float) -> Floats:
    """Never less than either, and without the corner where they cross."""
    return np.asarray(softness * np.logaddexp(first / softness, second / softness))


def hinge(root: Floats, end: Floats, lengths: tuple[float, float], toward: Floats) -> Floats:
    """The knee or elbow of a two-link limb whose end is within reach, bent `toward` a direction."""
    upper, lower = lengths
    span = np.linalg.norm(end - root, axis=-1, keepdims=True)
    along = (end - root) / span
    across = unit(toward - along * np.sum(toward * along, axis=-1, keepdims=True))
    foot = (upper**2 - lower**2 + span**2) / (2 * span)
    return np.asarray(root + foot * along + np.sqrt(np.maximum(upper**2 - foot**2, 0.0)) * across)
