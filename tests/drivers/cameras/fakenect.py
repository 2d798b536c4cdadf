"""The Kinect driver run on the real binding and libfreenect's own replayer, which must be preloaded into a process."""

import os
import pickle
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from core.notices import Refusal
from drivers.cameras import open_camera

TICKS_PER_S = 60_000_000


def build_preload(folder):
    """The value of LD_PRELOAD, or None without Debian's libfreenect-bin."""
    if not (fake := next(Path("/usr/lib").glob("*/fakenect/libfreenect.so.0.5"), None)):
        return None
    shim = folder / "shim.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, Path(__file__).with_name("fakenect_shim.c")], check=True)
    return f"{shim} {fake} {fake.parent.parent / fake.name}"


def write_dump(folder, frames, first_tick=0):
    names = []
    for frame in frames:
        tick = (first_tick + round(frame.time_s * TICKS_PER_S)) % 2**32
        names.append(f"d-{1 + frame.time_s:.6f}-{tick}.pgm")
        (folder / names[-1]).write_bytes(b"P5 640 480 65535\n" + frame.depth_mm.astype("<u2").tobytes())
    (folder / "INDEX.txt").write_text("".join(f"{name}\n" for name in names))


def capture(preload, dump, spec="kinect", pixel_mm=0.1042, failed_opens=0):
    """All that the driver delivers until the dump ends, as an unplugged camera would; or its refusal."""
    settings = {"FAKENECT_PATH": dump, "SHIM_PIXEL_MM": pixel_mm, "SHIM_FAILED_OPENS": failed_opens}
    environment = os.environ | {name: str(value) for name, value in settings.items()} | {"LD_PRELOAD": preload}
    answer = dump / "answer.pickle"
    command = [sys.executable, "-m", __name__, spec, answer]
    subprocess.run(command, env=environment, cwd=Path(__file__).parents[3], check=True, timeout=300)
    try:
        return pickle.loads(answer.read_bytes())
    finally:
        answer.unlink()


def _drive(spec):
    try:
        with closing(open_camera(spec)) as source:
            frames = list(source.frames())
    except Refusal as refusal:
        return refusal
    return {"camera": source.camera, "notices": source.notices, "frames": frames, "dropped": source.dropped_frames}


if __name__ == "__main__":
    with Path(sys.argv[2]).open("wb") as file:
        pickle.dump(_drive(sys.argv[1]), file)
