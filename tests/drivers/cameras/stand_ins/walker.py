"""A stand-in RealSense D436 that films a walker until it is interrupted, and is then unplugged.

python -m tests.drivers.cameras.stand_ins.walker BUS_FOLDER
"""

import itertools
import signal
import sys
import time
from pathlib import Path

from drivers.simulator import Gait, Rig, Scenario, SimulatedSource
from tests.drivers.cameras.stand_ins.devices import Bus

FPS = 15
ONE_STRIDE = Scenario(
    seconds=1.2,
    gait=Gait(cadence_per_min=100, variation=0, drift_along_m=0, drift_across_m=0),
    rig=Rig(fps=FPS, resolution=0.5),
)


def film(bus):
    walk = SimulatedSource(ONE_STRIDE)
    pictures = [bus.add_picture(frame.depth_mm) for frame in walk.frames()]
    camera = walk.camera
    lens = (camera.fx, camera.fy, camera.cx, camera.cy)
    bus.plug_realsense("8086:1156", modes=[(camera.width, camera.height, FPS)], lens=lens)
    while not any(event.startswith("video0 on") for event in bus.events()):
        time.sleep(0.1)
    for number, picture in enumerate(itertools.cycle(pictures)):
        bus.send_picture(round(1e6 * number / FPS), picture)
        time.sleep(1 / FPS)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    stand_in_bus = Bus(Path(sys.argv[1]))
    try:
        film(stand_in_bus)
    finally:
        stand_in_bus.unplug()
