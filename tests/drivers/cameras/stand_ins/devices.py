"""The tests' end of the stand-in cameras: it plugs them in, fills their firmware and sends their frames."""

import ctypes
import os
import select
import shutil
import struct
import subprocess
import time
import zlib
from pathlib import Path

from tests.drivers.cameras import bus

USB_3_MODES = [(1280, 720, 30), (848, 480, 90), (848, 480, 30), (848, 480, 6), (640, 480, 30), (480, 270, 30)]
USB_2_MODES = [(1280, 720, 6), (848, 480, 10), (640, 480, 15), (640, 480, 30), (480, 270, 30)]
LENS = (424.5, 425.25, 427.5, 236.75)  # fx, fy, cx and cy, which the stand-in reports for every mode

# Each model's parts as product number and release, with the camera last.
KINECTS = {
    "1414": [("02b0", "0107"), ("02ad", "0100"), ("02ae", "010b")],
    "1473": [("02c2", "0001"), ("02ad", "0100"), ("02ae", "0205")],
    "1517": [("02c2", "0001"), ("02be", "0100"), ("02bf", "0205")],
}


def build_library(folder):
    """Returns the value for LD_PRELOAD."""
    library = folder / "stand-ins.so"
    sources = sorted(Path(__file__).parent.glob("*.c"))
    subprocess.run(["cc", "-O2", "-U_FORTIFY_SOURCE", "-shared", "-fPIC", "-o", library, *sources], check=True)
    return library


class Bus:
    def __init__(self, root):
        self.root = root
        # Set this if librealsense watches the bus in this process. Plugging and unplugging then wait for it to notice.
        self.is_watched_here = False
        self._wires = []  # the nodes that announce a frame, held open so that they keep what is written
        self._picture_count = 0
        if not (root / "hotplug").exists():
            os.mkfifo(root / "hotplug")
        self.unplug()

    def plug_realsense(self, usb_id="8086:0b07", modes=USB_3_MODES, usb="3.20", metadata=True, colour=True, lens=LENS):
        (self.root / "modes").write_bytes(b"".join(struct.pack("<3I", *mode) for mode in modes))
        self._load_firmware(_realsense_firmware(modes, lens))
        interfaces = {0: 0, 1: 0, 2: 3, 3: 3} if colour else {0: 0, 1: 0}
        videos = {video: interface for video, interface in interfaces.items() if metadata or video % 2 == 0}
        bus.plug(self.root, usb_id, videos=videos, version=usb)
        self._connect([self.root / f"dev/video{video}" for video in videos if video < 2])

    def plug_kinect(self, model="1414", powered=True, pixel_cm=0.1042):
        self._load_firmware(_kinect_firmware(model, pixel_cm))
        parts = KINECTS[model] if powered else KINECTS[model][:1]
        for number, (product, release) in enumerate(parts, 5):
            node = bus.plug(self.root, f"045e:{product}", number, bcdDevice=release)
        self._connect([node])

    def unplug(self):
        bus.unplug_all(self.root)
        for wire in self._wires:
            os.write(wire, b"\0")  # wakes whoever waits for a frame
            os.close(wire)
        self._wires = []
        self._tell_udev()

    def send(self, ticks, pixels):
        """One frame of 16-bit pixels, stamped by the camera's clock."""
        self.send_picture(ticks, self.add_picture(pixels))

    def add_picture(self, pixels):
        """Returns the number by which it can be sent any number of times."""
        self._picture_count += 1
        (self.root / "pictures").mkdir(exist_ok=True)
        (self.root / f"pictures/{self._picture_count}").write_bytes(pixels)
        return self._picture_count

    def send_picture(self, ticks, picture):
        for wire in self._wires:
            os.write(wire, struct.pack("<2I", ticks % 2**32, picture))

    def wait_until_taken(self):
        """Until the library has fetched every frame that was sent."""
        _wait_until_read(self._wires)

    def events(self):
        """What has reached the cameras since this was last asked."""
        log = self.root / "events"
        log.touch()
        lines = log.read_text().splitlines()
        os.truncate(log, 0)
        return lines

    def _load_firmware(self, answers):
        folder = self.root / "firmware"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for (opcode, parameter), answer in answers.items():
            (folder / f"{opcode:02x}-{parameter}").write_bytes(answer)

    def _connect(self, nodes):
        self._wires = [os.open(node, os.O_RDWR) for node in nodes]
        self._tell_udev()

    def _tell_udev(self):
        news = os.open(self.root / "hotplug", os.O_RDWR)
        os.write(news, b"\0")
        if self.is_watched_here:
            _wait_until_read([news])
            quiet_polls = ctypes.c_int.in_dll(ctypes.CDLL(None), "stand_in_quiet_polls")
            while quiet_polls.value < 2:
                time.sleep(0.01)
        os.close(news)


def _wait_until_read(fifos):
    while select.select(fifos, [], [], 0)[0]:
        time.sleep(0.01)


def _realsense_firmware(modes, lens):
    """Answers by opcode and first parameter, laid out as librealsense's ds-private.h and d400-private.h expect."""
    details = bytearray(276)
    details[12:16] = (10, 0, 17, 5)  # firmware 5.17.0.10
    details[48:54] = bytes.fromhex("123456789012")  # the serial number
    details[112:114] = (0xFF, 0xFF)  # no fisheye camera
    details[166], details[170], details[174] = 2, 1, 1  # a global shutter, a projector and a colour camera
    stereo = bytearray(496)
    struct.pack_into("<f", stereo, 144, -50.0)  # the baseline in mm
    return {
        (0x10, 0): details,
        (0x15, 25): _calibration_table(stereo),
        (0x15, 32): _calibration_table(bytes(240)),  # the colour camera's
        (0x2C, 9): struct.pack("<5i", 1000, 0, 65535, 0, 0),  # the depth table, which begins with the unit in µm
        (0x30, 0): struct.pack("<I", 1),  # advanced mode is on
        (0x7C, 0): b"",  # no sequence of exposures is set,
        (0x7D, 0): b"",  # so it has no number either
        (0x7E, 0): b"".join(struct.pack("<2H4f", width, height, *lens) for width, height, _ in modes),
    }


def _calibration_table(content):
    return struct.pack("<2H3I", 0, 0, len(content), 0, zlib.crc32(content)) + content


def _kinect_firmware(model, pixel_cm):
    """Answers by opcode and first parameter, laid out as libfreenect's cameras.c expects."""
    fixed = bytearray(322 if model == "1414" else 334)
    # The distances to the projector, the colour camera and the reference plane, and a pixel's size on that, in cm.
    struct.pack_into("<4f", fixed, 94, 7.5, 2.3, 120, pixel_cm)
    return {
        (0x04, 0): fixed,
        (0x16, 0x00): struct.pack("<2H", 0, 200),  # the constant shift
        (0x16, 0x40): bytes(118),  # the registration to colour
        (0x16, 0x41): bytes(8),  # its padding
    }
