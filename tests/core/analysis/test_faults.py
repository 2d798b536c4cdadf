from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.analysis import analyze
from core.frames import Camera, DepthFrame
from core.notices import Refusal
from core.options import Options
from drivers.simulator import Gait, Person, Room, Script, SimulatedSource, truth
from tests.core.filming import LIMPING, codes, filmed_by, result_of

SHORT = replace(LIMPING, seconds=4)


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        (replace(SHORT, script=Script("covered")), "lens_covered"),
        (replace(SHORT, script=Script("empty")), "no_walker"),
        (replace(SHORT, script=Script("empty"), room=Room(therapist="left")), "no_walker"),
        (replace(SHORT, script=Script("standing")), "standing_still"),
        (filmed_by(SHORT, view="front", height_m=1.8, distance_m=2.4), "legs_hidden"),
    ],
)
def test_what_is_not_a_walk_is_refused_for_its_own_reason(scenario, code):
    with pytest.raises(Refusal) as refusal:
        result_of(scenario, Options(view="rear"))
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        (SHORT, "few_strides"),
        (filmed_by(LIMPING, pitch_deg=18, distance_m=2.0), "head_out_of_view"),
        (filmed_by(LIMPING, pitch_deg=-2, distance_m=2.2), "feet_out_of_view"),
        (filmed_by(LIMPING, dropped=0.2, fps=30), "dropped_frames"),
        (replace(LIMPING, person=Person(dark_clothes=0.3)), "many_holes"),
        (replace(LIMPING, room=Room(deck_m=0)), "pose_uncertain"),
        (filmed_by(LIMPING, view="front"), "body_hidden"),
    ],
)
def test_poor_filming_gets_its_warning(scenario, code):
    assert code in codes(result_of(scenario).warnings)
    assert code not in codes(result_of(LIMPING).warnings)


def test_with_the_head_out_of_view_the_height_is_asked_for():
    scenario = filmed_by(LIMPING, pitch_deg=18, distance_m=2.0)
    assert result_of(scenario).stature_m is None
    assert "height_needed" in codes(result_of(scenario).warnings)
    assert "height_needed" not in codes(result_of(scenario, Options(stature_m=1.72)).warnings)


def test_a_second_walker_withholds_every_figure():
    result = result_of(replace(LIMPING, room=Room(second_walker=True)))
    assert "second_person" in codes(result.warnings)
    assert result.ilong is result.steps is result.map is result.overall_mm is None


@pytest.mark.parametrize("at_s", [3, 7])
def test_a_knocked_camera_is_noticed_and_one_pose_is_measured(at_s):
    scenario = replace(LIMPING, seconds=18, script=Script(bump_at_s=at_s))
    result = result_of(scenario)
    assert codes(result.warnings)[0] == "camera_moved"
    assert result.ilong.mean_mm == pytest.approx(truth(scenario).ilong.mean_mm, abs=10)


def test_the_feet_overrule_a_wrongly_declared_view():
    result = result_of(LIMPING, Options(view="front"))
    assert result.view == "rear"
    assert "view_differs" in codes(result.warnings)


def test_a_backward_walk_is_refused_rather_than_given_swapped_sides():
    source = SimulatedSource(replace(LIMPING, seconds=6))
    frames = [DepthFrame(-frame.time_s, frame.depth_mm) for frame in source.frames()]
    with pytest.raises(Refusal) as refusal:
        analyze(source.camera, frames[::-1])
    assert refusal.value.code == "walks_backward"


def spliced(*scenarios):
    images = [frame.depth_mm for scenario in scenarios for frame in SimulatedSource(scenario).frames()]
    camera = SimulatedSource(scenarios[0]).camera
    return camera, [DepthFrame(index / camera.fps, image) for index, image in enumerate(images)]


def test_someone_who_steps_on_after_the_walk_does_not_undo_it():
    after = replace(LIMPING, seconds=12, script=Script("standing"), room=Room(second_walker=True))
    result = analyze(*spliced(LIMPING, after)).result
    assert result.ilong.mean_mm == pytest.approx(result_of(LIMPING).ilong.mean_mm, abs=6)


def test_a_wrong_view_that_was_trusted_on_a_still_belt_is_refused_once_the_belt_runs():
    crawl = replace(LIMPING, seconds=12, gait=Gait(0.1, cadence_per_min=45))
    with pytest.raises(Refusal) as refusal:
        analyze(*spliced(crawl, replace(LIMPING, seconds=18)), Options(view="front"))
    assert refusal.value.code == "wrong_view"


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(0, 40), st.sampled_from([1, 5, 48]), st.sampled_from([600, 3000, 65535]))
def test_noise_is_never_a_walk(seed, count, rows, furthest_mm):
    random = np.random.default_rng(seed)
    frames = [DepthFrame(index / 10, random.integers(0, furthest_mm, (rows, 64), np.uint16)) for index in range(count)]
    with pytest.raises(Refusal):
        analyze(Camera(64, rows, 60, 60, 31.5, rows / 2, 10, view="front"), frames)
