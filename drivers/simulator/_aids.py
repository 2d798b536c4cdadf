"""The shapes of walking aids. Lengths are shares of stature; the centimetres in comments are for 1.72 m."""

import numpy as np

from core.arrays import Floats
from drivers.simulator._geometry import FORWARD, LEFT, UP, Joints, between, unit
from drivers.simulator._girths import leg_radii
from drivers.simulator._raycast import capsule, sleeve

_BRACE_PAD = 0.004  # 7 mm of neoprene and straps
_BRACE_HINGES = 1.25  # its width over its depth: the hinges stand 2 cm proud at each side
_SHELL = 0.004  # 7 mm of plastic and lining
_ORTHOSIS_TOP = 0.2  # of the shank, from the knee: just below the head of the fibula
_SOCKET_END = 0.36  # of the shank: a residual limb of 15 cm
_PYLON_RADIUS = 0.0087  # the standard tube of 30 mm
_CANE_RADIUS, _FERRULE_RADIUS = 0.0064, 0.01  # a shaft of 22 mm on a rubber foot of 35 mm
_HANDLE_HALF_LENGTH = 0.033
_POUCH_RADIUS, _POUCH_HEIGHT = 0.029, 1.5  # 10 cm through and 15 cm high
_STRAP_RADIUS = 0.008


def knee_brace(build: float, joints: Joints) -> list[Floats]:
    """Like the other aids, this takes the joints of its own side, named without that side."""
    radii, knee = leg_radii(build), joints["knee"]
    top, bottom = between(joints["hip"], knee, 0.55), between(knee, joints["ankle"], 0.45)
    at_top, at_knee, at_bottom = (
        radius + _BRACE_PAD for radius in (radii.thigh - _BRACE_PAD / 2, radii.knee, radii.calf)
    )
    return [
        sleeve(top, knee, at_top, at_knee, LEFT, _BRACE_HINGES),
        capsule(knee, knee, at_knee, at_knee, LEFT, _BRACE_HINGES),
        sleeve(knee, bottom, at_knee, at_bottom, LEFT, _BRACE_HINGES),
    ]


def ankle_orthosis(build: float, joints: Joints) -> list[Floats]:
    """A shell round the back of the calf that runs down into the shoe."""
    radii, knee, ankle = leg_radii(build), joints["knee"], joints["ankle"]
    behind = 1.5 * _SHELL * unit(np.cross(LEFT, ankle - knee))
    at_ankle = radii.ankle + 2 * _SHELL
    return [
        sleeve(between(knee, ankle, _ORTHOSIS_TOP) + behind, ankle + behind, radii.calf + 1.5 * _SHELL, at_ankle),
        capsule(ankle + behind, between(ankle, joints["heel"], 0.6), at_ankle, at_ankle - _SHELL),
    ]


def prosthesis(build: float, joints: Joints) -> list[Floats]:
    """A socket and a pylon, which take the place of the shank."""
    radii, knee, ankle = leg_radii(build), joints["knee"], joints["ankle"]
    socket_end = between(knee, ankle, _SOCKET_END)
    return [
        capsule(knee, socket_end, radii.knee + _SHELL, radii.ankle + _SHELL),
        capsule(socket_end, ankle, _PYLON_RADIUS, _PYLON_RADIUS),
    ]


def sling(build: float, joints: Joints) -> list[Floats]:
    """A pouch round the forearm, and a strap from it to the neck."""
    elbow, wrist, neck = joints["elbow"], joints["wrist"], joints["neck"]
    radius = _POUCH_RADIUS + 0.006 * build
    far_side = unit(neck - joints["shoulder"])
    return [
        capsule(elbow, between(elbow, wrist, 0.9), radius, 0.8 * radius, UP, _POUCH_HEIGHT),
        capsule(wrist, neck + 0.03 * (far_side + FORWARD), _STRAP_RADIUS, _STRAP_RADIUS),
    ]


def cane(_build: float, joints: Joints) -> list[Floats]:
    hand, foot = joints["hand"], joints["cane_tip"] + _FERRULE_RADIUS * UP
    handle = _HANDLE_HALF_LENGTH * FORWARD
    return [
        capsule(hand - handle, hand + handle, _FERRULE_RADIUS, _FERRULE_RADIUS),
        capsule(hand, foot, _CANE_RADIUS, _CANE_RADIUS),
        capsule(between(foot, hand, 0.04), foot, _CANE_RADIUS, _FERRULE_RADIUS),
    ]
