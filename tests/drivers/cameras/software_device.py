"""A librealsense software device, which the real pipeline takes for a live camera."""

import numpy as np
import pytest

from core.frames import Camera

rs = pytest.importorskip("pyrealsense2")

D435 = Camera(848, 480, 424.5, 425.25, 427.5, 236.75, 30.0)


def empty_context():
    return rs.context('{"dds": {"enabled": false}, "inherit": false}')


class SoftwareDevice:
    def __init__(self, modes=(D435,), usb="3.2", depth_unit_m=0.001):
        self.context, self._depth_unit_m = empty_context(), depth_unit_m
        self._keeps_it_listed = rs.pipeline(self.context)  # the context refers to its devices only weakly
        self._device = rs.software_device()
        for key, value in {"name": "D435", "serial_number": "123", "usb_type_descriptor": usb}.items():
            self._device.register_info(getattr(rs.camera_info, key), value)
        self._sensor = self._device.add_sensor("Stereo Module")
        self._sensor.add_read_only_option(rs.option.depth_units, depth_unit_m)
        self._profiles = {mode: self._offer(mode, number) for number, mode in enumerate(modes, 1)}
        self._device.add_to(self.context)
        self._count = 0

    def push(self, camera, time_ms, image):
        frame = rs.software_video_frame()
        frame.pixels, frame.stride, frame.bpp = np.ascontiguousarray(image), 2 * camera.width, 2
        frame.profile, frame.frame_number, frame.timestamp = self._profiles[camera], self._count, time_ms
        frame.domain, frame.depth_units = rs.timestamp_domain.hardware_clock, self._depth_unit_m
        self._sensor.on_video_frame(frame)
        self._count += 1

    def _offer(self, mode, number):
        lens, stream = rs.intrinsics(), rs.video_stream()
        lens.width, lens.height = stream.width, stream.height = mode.width, mode.height
        lens.fx, lens.fy, lens.ppx, lens.ppy = mode.fx, mode.fy, mode.cx, mode.cy
        stream.type, stream.fmt, stream.intrinsics = rs.stream.depth, rs.format.z16, lens
        stream.index, stream.uid, stream.fps, stream.bpp = 0, number, round(mode.fps), 2
        return self._sensor.add_video_stream(stream, number == 1).as_video_stream_profile()
