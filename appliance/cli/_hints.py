"""The options that say what a recording does not say itself."""

import argparse
from dataclasses import fields

from drivers.formats import CAMERA_MODELS, Hints

_UNITS_M = {"mm": 0.001, "cm": 0.01, "m": 1.0}


def add_hint_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for files that do not describe themselves")
    group.add_argument("--camera-model", choices=CAMERA_MODELS, type=str.lower, help="use its nominal intrinsics")
    for name, meaning in {
        "fx": "focal length",
        "fy": "the same, vertically",
        "cx": "optical centre",
        "cy": "the same, vertically",
    }.items():
        group.add_argument(f"--{name}", type=float, metavar="PX", help=meaning)
    group.add_argument("--fps", type=float, metavar="N", help="frames a second")
    group.add_argument(
        "--depth-unit", dest="depth_unit_m", type=_unit_m, metavar="UNIT", help="mm, cm, m, or metres a unit (0.0002)"
    )
    group.add_argument(
        "--mirrored",
        action=argparse.BooleanOptionalAction,
        help="whether the images, or the axes of markers, are mirrored; a Kinect v1's files need it",
    )
    group.add_argument("--frame-axis", choices=("first", "last"), help="the axis of a cube that counts the frames")
    group.add_argument("--marker-map", metavar="FILE", help="lines such as: left knee = LKNE + LKNM")


def hints_from(arguments: argparse.Namespace) -> Hints:
    return Hints(**{field.name: getattr(arguments, field.name) for field in fields(Hints)})


def _unit_m(text: str) -> float:
    try:
        return _UNITS_M.get(text.lower()) or float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give mm, cm, m, or the metres that one unit stands for") from None
