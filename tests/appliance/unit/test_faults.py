"""A taste of `make faults`."""

import os
import subprocess
from contextlib import ExitStack

import pytest

from benchmarks._disk import Disk
from benchmarks.faults import BLOWS, Trial, full_disk


@pytest.fixture
def trial(tmp_path, camera):
    if os.geteuid() != 0:
        pytest.skip("mounting a disk needs root")
    with ExitStack() as stack:
        try:
            disk = stack.enter_context(Disk(tmp_path))
        except subprocess.CalledProcessError:
            pytest.skip("no loop device can be mounted here")
        yield Trial(tmp_path, disk, camera)


def test_kills_a_power_cut_and_a_full_disk_lose_nothing(trial):
    trial.strike("recording", "power cut")
    trial.strike("starting", BLOWS[0])
    with trial.serve() as served:
        trial.check(served)
        full_disk(trial, served)
    assert len(trial.results) == 2
    assert all(trial.results.values())
    assert trial.results[1]["warnings"][0]["code"] == "interrupted"
