"""Why a recording gives no result."""

from collections.abc import Sequence

import numpy as np

from core.belt import NEAREST_M
from core.frames import Camera, DepthFrame
from core.notices import Refusal
from core.room import someone_stands

_REASONS = {
    "no_frames": "The recording holds no frames.",
    "lens_covered": "The camera sees nothing: its lens is covered, or something stands right in front of it.",
    "no_walker": "No walker was found: nobody is on the belt, or the camera is not aimed at it.",
    "standing_still": "The person on the belt stands still: no steps were found.",
    "no_steps": "No steady stride was found: record at least ten seconds of walking.",
    "legs_hidden": "The thighs and knees cannot be seen: film from behind or lower down, and avoid dark clothes.",
    "many_holes": "Most of the body gives no depth reading: dark or shiny clothes do this. Try lighter ones.",
    "no_direction": "The feet do not travel on a belt, so front cannot be told from rear: give the view.",
    "walks_backward": "The patient seems to walk backward, which would swap left and right: record a forward walk.",
    "wrong_view": "The feet contradict the view that was given, which would swap left and right: give the other.",
    "camera_moved": "The camera moved during the walk: fix it in place and record again.",
}


def refusal(code: str) -> Refusal:
    return Refusal(code, _REASONS[code])


def nobody_walks(camera: Camera, frames: Sequence[DepthFrame]) -> Refusal:
    if max(np.mean(frame.depth_mm[::8, ::8] > 1000 * NEAREST_M) for frame in frames) < 0.01:
        return refusal("lens_covered")
    return refusal("standing_still" if someone_stands(camera, frames) else "no_walker")
