"""The drivers on the libraries' real USB code. The cases run in a pytest of their own, with the stand-ins preloaded."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.drivers.cameras.stand_ins.devices import build_library

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return build_library(tmp_path_factory.mktemp("stand-ins"))


@pytest.mark.parametrize(
    ("cases", "binding"), [("realsense_cases.py", "pyrealsense2"), ("kinect_cases.py", "freenect")]
)
def test_the_driver_on_stand_in_devices(library, tmp_path, cases, binding):
    pytest.importorskip(binding)
    (tmp_path / "bus").mkdir()
    settings = {"LD_PRELOAD": str(library), "STAND_IN_BUS": str((tmp_path / "bus").resolve()), "HOME": str(tmp_path)}
    # Root could otherwise open a closed device.
    as_a_user = ["setpriv", "--inh-caps=-dac_override", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    command = [*as_a_user, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", HERE / "stand_ins" / cases]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
