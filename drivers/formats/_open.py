"""Opens a recording of any kind."""

from pathlib import Path

from core.notices import Refusal
from drivers.formats._calibration import Calibration, camera_file_in, merged
from drivers.formats._cube import cube_stack
from drivers.formats._files import child, reading, visible_names
from drivers.formats._hints import NO_HINTS, Hints
from drivers.formats._image_file import IMAGE_SUFFIXES
from drivers.formats._image_folder import image_folder_stack
from drivers.formats._numpy import npy_arrays
from drivers.source import Source


def open_recording(path: Path, hints: Hints = NO_HINTS) -> Source:
    with reading(path):
        if cube := child(path, "depth.npy"):
            file = camera_file_in(path)
            stack = cube_stack(cube, npy_arrays(cube), merged(hints, file.values) if file else hints)
        elif names := [name for name in visible_names(path) if name.lower().endswith(IMAGE_SUFFIXES)]:
            stack = image_folder_stack(path, names)
        else:
            raise Refusal("no_frames", f"{path} holds neither depth.npy nor depth images.")
        return Calibration(stack, path, hints).source()
