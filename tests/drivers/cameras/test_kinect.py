import shutil

import numpy as np
import pytest

from core.analysis import analyze
from core.frames import DepthFrame
from core.options import Options
from drivers.simulator import Rig, Scenario, SimulatedSource, truth
from tests.drivers.cameras import fakenect

pytest.importorskip("freenect")


@pytest.fixture(scope="module")
def preload(tmp_path_factory):
    return fakenect.build_preload(tmp_path_factory.mktemp("shim")) or pytest.skip("fakenect is not installed")


@pytest.fixture
def dump(tmp_path):
    yield tmp_path
    shutil.rmtree(tmp_path)


def test_a_walk_goes_through_the_library_exactly_and_on_to_a_result(preload, dump):
    scenario = Scenario(seconds=7, rig=Rig("kinect", distance_m=2.8, dropped=0.03))
    sent = list(SimulatedSource(scenario).frames())
    fakenect.write_dump(dump, sent, first_tick=2**32 - 3 * fakenect.TICKS_PER_S)
    got = fakenect.capture(preload, dump, spec="auto")
    np.testing.assert_allclose([each.time_s for each in got["frames"]], [each.time_s for each in sent], atol=1e-6)
    assert all(np.array_equal(one.depth_mm, other.depth_mm) for one, other in zip(got["frames"], sent, strict=True))
    assert got["dropped"] == round(sent[-1].time_s * 30) + 1 - len(sent) > 0
    result = analyze(got["camera"], got["frames"], Options()).result
    assert result.view == "rear"
    assert result.ilong.mean_mm == pytest.approx(truth(scenario).ilong.mean_mm, abs=8)


def test_the_units_own_lens_is_used_after_failed_opens_and_the_clamp_is_no_reading(preload, dump):
    fakenect.write_dump(dump, [DepthFrame(0, np.resize(np.array([0, 2500, 9999, 10000], np.uint16), (480, 640)))])
    got = fakenect.capture(preload, dump, pixel_mm=0.1, failed_opens=2)
    assert (got["camera"].fx, got["camera"].mirrored, got["notices"]) == (pytest.approx(600), False, ())
    assert got["frames"][0].depth_mm[0, :4].tolist() == [0, 2500, 9999, 0]


def test_an_unreadable_calibration_and_a_camera_that_will_not_open_are_named(preload, dump):
    fakenect.write_dump(dump, [DepthFrame(0, np.ones((480, 640), np.uint16))])
    got = fakenect.capture(preload, dump, pixel_mm=0)
    assert (got["camera"].fx, [notice.code for notice in got["notices"]]) == (575.8, ["nominal_lens"])
    refusal = fakenect.capture(preload, dump, failed_opens=99)
    assert refusal.code == "no_camera"
    assert "would not open" in refusal.message
