"""RealSense .bag and .db3 recordings, played by librealsense as fast as they are read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from core.frames import Camera, DepthFrame
from core.notices import Notice, Refusal
from drivers.cameras import DeviceClock
from drivers.formats._limits import check_duration, check_resolution
from drivers.formats._stack import cut_short, to_millimetres

_CLOCK_WRAPS_AT_MS = 2**32 / 1000
_WAIT_MS = 100
_PATIENCE_WAITS = 300  # of a playback that neither delivers nor ends


class RealSenseFile:
    frame_count = None

    def __init__(self, path: Path, suffix: str) -> None:
        if suffix == ".bag":
            _check_indexed(path)
        try:
            self._rs = import_module("pyrealsense2")
        except ImportError as error:
            sentence = f"{path.name} is a RealSense recording, which needs pyrealsense2: install the realsense extra."
            raise Refusal("missing_library", sentence) from error
        self._path, self._suffix = path, suffix
        self.notices: tuple[Notice, ...] = ()
        with self._device() as (_, device):
            self._duration_s = device.get_duration().total_seconds()
            self._unit_m, self.camera = self._describe(device)
        check_resolution(path.name, self.camera.width, self.camera.height)
        check_duration(path.name, self._duration_s)

    def frames(self) -> Iterator[DepthFrame]:
        clock = DeviceClock(1000, _CLOCK_WRAPS_AT_MS, self.camera.fps)
        count, latest_s = 0, 0.0
        for frame in self._played():
            if (time_s := clock.seconds(frame.get_timestamp())) is not None:
                # A copy, since playback stalls once a few of its own buffers are held.
                yield DepthFrame(time_s, to_millimetres(np.array(frame.get_data()), self._unit_m))
                count, latest_s = count + 1, time_s
        if not count:
            raise Refusal("no_frames", f"{self._path.name} holds no depth frame that can be read.")
        if latest_s < 0.9 * self._duration_s - 2:
            self.notices = (cut_short(self._path.name, count),)

    def close(self) -> None:
        """The file is open only while `frames` runs."""

    def _played(self) -> Iterator[Any]:
        rs = self._rs
        with self._device() as (context, device):
            config = rs.config()
            config.enable_device_from_file(device.file_name(), repeat_playback=False)
            config.enable_stream(rs.stream.depth)
            pipeline = rs.pipeline(context)
            # Before the start, or the first frames would pass in real time and be dropped.
            device.set_real_time(False)
            playback = pipeline.start(config).get_device().as_playback()
            try:
                waits = 0
                while waits < _PATIENCE_WAITS:
                    ended = playback.current_status() == rs.playback_status.stopped
                    arrived, frames = pipeline.try_wait_for_frames(_WAIT_MS)
                    if ended and not arrived:
                        return
                    waits = 0 if arrived else waits + 1
                    if arrived and (frame := frames.get_depth_frame()):
                        yield frame
            finally:
                with suppress(RuntimeError):
                    pipeline.stop()

    @contextmanager
    def _device(self) -> Iterator[tuple[Any, Any]]:
        context = self._rs.context('{"dds": {"enabled": false}, "inherit": false}')  # nothing on the network
        try:
            with _under_suffix(self._path, self._suffix) as path:
                yield context, context.load_device(str(path))
        except (RuntimeError, ValueError, OverflowError, MemoryError) as error:
            said = " ".join(str(error).split())[:200]
            sentence = f"{self._path.name} is damaged, or is not a RealSense recording. librealsense says: {said}"
            raise Refusal("damaged_file", sentence) from error

    def _describe(self, device: Any) -> tuple[float, Camera]:
        for sensor in device.query_sensors():
            for profile in sensor.get_stream_profiles():
                if (profile.stream_type(), profile.format()) == (self._rs.stream.depth, self._rs.format.z16):
                    lens = profile.as_video_stream_profile().get_intrinsics()
                    unit_m = round(sensor.get_option(self._rs.option.depth_units), 9)
                    if not min(lens.fx, lens.fy, profile.fps(), unit_m) > 0:
                        raise ValueError("its depth stream has no calibration")
                    return unit_m, Camera(lens.width, lens.height, lens.fx, lens.fy, lens.ppx, lens.ppy, profile.fps())
        raise Refusal("not_depth", f"{self._path.name} has no depth stream: record again with depth switched on.")


def _check_indexed(path: Path) -> None:
    with path.open("rb") as file:
        field = re.search(rb"index_pos=(.{8})", file.read(4096), re.DOTALL)
    if not field or not 0 < int.from_bytes(field[1], "little") < path.stat().st_size:
        raise Refusal(
            "unindexed_bag",
            f"{path.name} is an unindexed bag: its recording was never closed, or its copy was cut short. "
            "Repair it with ROS's `rosbag reindex`, or copy it again.",
        )


@contextmanager
def _under_suffix(path: Path, suffix: str) -> Iterator[Path]:
    """librealsense goes by the name alone."""
    if path.suffix == suffix:
        yield path
        return
    with TemporaryDirectory() as folder:
        link = Path(folder, f"recording{suffix}")
        link.symlink_to(path.resolve())
        yield link
