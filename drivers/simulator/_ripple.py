"""The part of a camera's error that is fixed to its pixels, and so never averages out."""

import numpy as np
from scipy.ndimage import gaussian_filter

from core.arrays import Singles
from drivers.simulator._optics import MODELS, camera_of
from drivers.simulator._scenario import Scenario

_BLUR_PX = 4.5  # at full resolution; the correlation falls to 1/e at twice this. Assumed.
_TOF_REFERENCE_M = 2.0  # a time-of-flight camera's ripple is the stated share of its noise at this depth
_STREAM = 5  # keeps these draws apart from the others made from the same seed


def ripple_per_m(scenario: Scenario) -> Singles:
    """Return what the camera adds to 1/depth at each pixel, before any mirroring."""
    rig, model, camera = scenario.rig, MODELS[scenario.rig.sensor], camera_of(scenario.rig)
    random = np.random.default_rng([scenario.seed_of_noise if rig.unit is None else rig.unit, _STREAM])
    white = random.standard_normal((camera.height, camera.width), dtype=np.float32)
    field = gaussian_filter(white, _BLUR_PX * rig.resolution, mode="wrap", truncate=3.0)
    noise_per_m = model.noise / (model.stereo_px_m or _TOF_REFERENCE_M)
    return np.asarray((field - field.mean()) / field.std() * (rig.ripple * rig.noise * noise_per_m), dtype=np.float32)
