"""The options that say which unit is meant, shared by `serve` and `doctor`."""

import argparse
import os
from pathlib import Path


def add_unit_arguments(parser: argparse.ArgumentParser) -> None:
    data_home = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    parser.add_argument(
        "--camera",
        default=os.environ.get("STRIDEMAP_CAMERA") or "auto",
        metavar="auto|realsense|kinect|simulated|replay:RECORDING",
        help="where the depth comes from (default: $STRIDEMAP_CAMERA, or auto, which never means the simulator)",
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("STRIDEMAP_DATA") or data_home / "stridemap",
        metavar="DIR",
        help="the folder of patients, recordings and results (default: $STRIDEMAP_DATA, or ~/.local/share/stridemap)",
    )
