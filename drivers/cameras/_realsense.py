"""Intel RealSense depth cameras, through pyrealsense2. Only the depth stream is ever opened."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from core.arrays import Depth
from core.frames import Camera, DepthFrame
from core.notices import Notice, Refusal
from drivers.cameras._clock import DeviceClock
from drivers.cameras._live import QUEUE_FRAMES, WAIT_S, LiveCamera, NotFound, library

_BEST_PIXELS = 848 * 480
_BEST_FPS = 30
_LEAST_FPS = 13
_WRAPS_AT_MS = 2**32 / 1000
_MEDIUM_DENSITY = 5  # "high accuracy" leaves holes in legs and loses thin rails


class RealSense(LiveCamera):
    """The first depth camera of a librealsense context, by default of the USB bus."""

    def __init__(self, context: Any = None) -> None:
        self._rs = rs = library("pyrealsense2", "RealSense")
        try:
            self._context = context or _usb_context()
            # Never start a pipeline without a device: that freezes the whole process for 15 s.
            device, sensor = self._find()
            self._serial = self._info(device, "serial_number")
            self._tune(sensor)  # before the scale is read, because a preset sets the depth unit too
            self._mm_per_unit = round(device.first_depth_sensor().get_depth_scale() * 1000, 6)
            mode = _best_mode(self._depth_modes(sensor))
            camera = realsense_camera(mode)
            config = rs.config()
            config.enable_device(self._serial)
            config.enable_stream(rs.stream.depth, camera.width, camera.height, rs.format.z16, mode.fps())
            self._queue = rs.frame_queue(QUEUE_FRAMES, keep_frames=True)
            self._pipeline = rs.pipeline(self._context)
            self._pipeline.start(config, self._queue)
        except RuntimeError as error:
            raise Refusal("no_camera", _explain(error)) from error
        self._clock = realsense_clock(camera)
        link = self._info(device, "usb_type_descriptor")
        super().__init__(self._info(device, "name") or "RealSense", camera, _link_notices(link, camera))

    @staticmethod
    def reset(context: Any = None) -> bool:
        """Restart the camera's firmware. It leaves the bus and is back a few seconds later."""
        with suppress(Refusal, RuntimeError):
            for device in (context or _usb_context()).query_devices():
                device.hardware_reset()
                return True
        return False

    def _next_frame(self) -> DepthFrame | None:
        try:
            arrived, frames = self._queue.try_wait_for_frame(round(WAIT_S * 1000))
            if not arrived and not self._still_listed():
                raise EOFError
            if not arrived or not (frame := frames.as_frameset().get_depth_frame()):
                return None
            if (time_s := self._clock.seconds(frame.get_timestamp())) is None:
                return None
            return DepthFrame(time_s, self._millimetres(np.asarray(frame.get_data())))
        except RuntimeError as error:
            raise EOFError from error

    def _release(self) -> None:
        with suppress(RuntimeError):
            self._pipeline.stop()

    def _millimetres(self, units: Depth) -> Depth:
        """Always a copy: the library stalls once a few of its own buffers are held."""
        if self._mm_per_unit == 1:
            return units.copy()
        depth_mm = np.rint(units * np.float32(self._mm_per_unit))
        return np.where(depth_mm <= np.iinfo(np.uint16).max, depth_mm, 0).astype(np.uint16)

    def _find(self) -> tuple[Any, Any]:
        for device in self._context.query_devices():
            for sensor in device.query_sensors():
                if self._depth_modes(sensor):
                    return device, sensor
        raise NotFound("No RealSense camera was found: check its cable.")

    def _still_listed(self) -> bool:
        return any(self._info(device, "serial_number") == self._serial for device in self._context.query_devices())

    def _depth_modes(self, sensor: Any) -> list[Any]:
        wanted = (self._rs.stream.depth, self._rs.format.z16)
        profiles = sensor.get_stream_profiles()
        return [each.as_video_stream_profile() for each in profiles if (each.stream_type(), each.format()) == wanted]

    def _tune(self, sensor: Any) -> None:
        # Global time runs backwards when the camera's clock wraps. Neither option is worth failing for.
        for option, value in (self._rs.option.global_time_enabled, 0), (self._rs.option.visual_preset, _MEDIUM_DENSITY):
            with suppress(RuntimeError):
                if sensor.supports(option):
                    sensor.set_option(option, value)

    def _info(self, device: Any, name: str) -> str:
        key = getattr(self._rs.camera_info, name)
        return str(device.get_info(key)) if device.supports(key) else ""


def realsense_context(rs: Any) -> Any:
    """With no discovery on the network."""
    return rs.context('{"dds": {"enabled": false}, "inherit": false}')


def realsense_camera(mode: Any) -> Camera:
    lens = mode.get_intrinsics()
    return Camera(lens.width, lens.height, lens.fx, lens.fy, lens.ppx, lens.ppy, float(mode.fps()))


def realsense_clock(camera: Camera) -> DeviceClock:
    return DeviceClock(1000, _WRAPS_AT_MS, camera.fps)


@cache
def _usb_context() -> Any:
    """One for the process, however often a camera is looked for."""
    return realsense_context(library("pyrealsense2", "RealSense"))


def _best_mode(modes: Sequence[Any]) -> Any:
    def shortfall(mode: Any) -> tuple[int, int]:
        return abs(mode.fps() - _BEST_FPS), abs(mode.width() * mode.height() - _BEST_PIXELS)

    if not (quick := [mode for mode in modes if mode.fps() >= _LEAST_FPS]):
        raise Refusal("no_camera", "The RealSense camera is too slow on this link: use a USB 3 cable and port.")
    return min(quick, key=shortfall)


def _link_notices(usb_version: str, camera: Camera) -> list[Notice]:
    if not usb_version.startswith("2"):
        return []
    mode = f"{camera.width}×{camera.height}, {camera.fps:.0f} frames a second"
    return [Notice("usb2", f"The camera is on a slow USB 2 link ({mode}): replug it, with a USB 3 cable and port.")]


def _explain(error: RuntimeError) -> str:
    said = " ".join(str(error).split())
    if "busy" in said.lower():
        return "The RealSense camera is in use by another program."
    return f"The RealSense camera would not start ({said}): unplug it and plug it in again."
