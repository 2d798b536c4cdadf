"""One simulated walk, saved in every depth format: does each give the same ILong?

Run `make bench-formats`. The installed librealsense writes the .db3; only an older one can write a .bag.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from appliance.recordings import analyze_recording
from core.arrays import Depth
from core.frames import Camera
from drivers.formats import open_recording
from drivers.simulator import Rig, Scenario, SimulatedSource, truth
from tests.drivers.formats import writers

WITHIN_MM = 2.0

Writer = Callable[[Path, Depth, Camera], Path]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=12)
    parser.add_argument("--old-realsense", type=Path, metavar="DIR", help="where pyrealsense2 2.56 is installed")
    parser.add_argument("--only", default="", help="formats whose name holds this, besides the reference")
    parser.add_argument("--record", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.record:
        return _record(arguments.record)

    scenario = Scenario(seconds=arguments.seconds, rig=Rig(sensor="kinect", distance_m=2.8))
    source = SimulatedSource(scenario)
    cube = np.array([frame.depth_mm for frame in source.frames()])
    print(f"{len(cube)} frames; the walker's true ILong is {truth(scenario).ilong.mean_mm:.1f} mm")
    found_mm = []
    for name, write in _formats(arguments.old_realsense):
        if found_mm and arguments.only not in name:
            continue
        with TemporaryDirectory() as folder:
            path, hints = write(Path(folder), cube, source.camera), writers.hints_of(source.camera)
            started_s = time.process_time()
            count = sum(1 for _ in open_recording(path, hints).frames())
            frame_ms = 1000 * (time.process_time() - started_s) / count
            found_mm.append(analyze_recording(path, hints=hints).result.ilong.mean_mm)
        print(f"{name:40}{count:5} frames{frame_ms:6.1f} ms each{found_mm[-1] - found_mm[0]:+7.2f} mm", flush=True)
    print(
        f"ILong lies between {min(found_mm):.2f} and {max(found_mm):.2f} mm; the target is a span of {WITHIN_MM:g} mm"
    )
    return int(np.ptp(found_mm) > WITHIN_MM)


def _formats(old_realsense: Path | None) -> Iterator[tuple[str, Writer]]:
    yield from {**writers.ANY_SIZE, **writers.KINECT_SIZE, **writers.DISPARITY}.items()
    yield "RealSense db3", writers.realsense
    if old_realsense:
        yield "RealSense bag", partial(_by_other_library, old_realsense)
    else:
        print("RealSense bag: left out, for want of --old-realsense")


def _by_other_library(library: Path, folder: Path, cube: Depth, camera: Camera) -> Path:
    writers.recording_folder(folder, cube, camera)
    command = [sys.executable, "-m", "benchmarks.formats", "--record", str(folder)]
    subprocess.run(command, env={**os.environ, "PYTHONPATH": str(library)}, check=True)
    return folder / "walk.bag"


def _record(folder: Path) -> int:
    writers.realsense(folder, np.load(folder / "depth.npy"), open_recording(folder).camera)
    return 0


if __name__ == "__main__":
    sys.exit(main())
