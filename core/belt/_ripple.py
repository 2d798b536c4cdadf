"""The part of a camera's error that is the same in every frame, and so never averages out."""

from collections.abc import Sequence

import numpy as np

from core.belt._planes import rays
from core.belt._scene import Scene
from core.frames import DepthFrame

_EVERY = 3
_FRAMES = 60
_SD_PER_MAD = 1.4826


def ripple_m(scene: Scene, frames: Sequence[DepthFrame]) -> float:
    """Its standard deviation at the walker's distance, read off the belt, which is known to be flat. 0 if unseen."""
    frame = scene.frame
    directions = rays(scene.camera, _EVERY) @ frame.axes.T
    flat_m = -frame.camera_m[1] / np.minimum(directions[..., 1], -1e-6)
    x, _, z = np.moveaxis(frame.camera_m + directions * flat_m[..., None], -1, 0)
    lane = (np.abs(x) < 0.2) & (np.abs(z) < 0.9)
    flat_m = flat_m[lane]
    depths_mm = [one.depth_mm[::_EVERY, ::_EVERY][lane] for one in frames[:: len(frames) // _FRAMES + 1]]
    # A stereo camera's error grows with the square of the depth.
    errors = (np.array(depths_mm) / 1000 - flat_m) / flat_m**2
    errors[np.abs(errors) > 0.012] = np.nan  # a foot
    errors = errors[:, np.isfinite(errors).mean(axis=0) > 0.7]
    if errors.shape[1] < 50 or len(errors) < 8:
        return 0.0
    # What two halves of the frames share is fixed; what they do not is ordinary noise.
    one, other = np.nanmean(errors[0::2], axis=0), np.nanmean(errors[1::2], axis=0)
    both, apart = (_SD_PER_MAD * np.median(np.abs(part - np.median(part))) for part in (one + other, one - other))
    return float(np.sqrt(max(both**2 - apart**2, 0.0)) / 2 * (frame.camera_m[0] ** 2 + frame.camera_m[2] ** 2))
