"""What a clinic puts in front of the camera: each gets the right figures, or silence for the true reason."""

from dataclasses import replace

import pytest

from core.notices import Refusal
from drivers.simulator import Gait, Limp, Outfit, Person, Room, Script, random_scenario, truth
from tests.core.filming import LIMPING, SYMMETRIC, codes, filmed_by, result_of


def from_the_front(scenario):
    return filmed_by(replace(scenario, room=replace(scenario.room, console=False)), view="front")


def wearing(scenario=LIMPING, **outfit):
    return replace(scenario, outfit=Outfit(**outfit))


MEASURED = {
    "shorts": wearing(clothes="shorts"),
    "trousers": wearing(clothes="trousers"),
    "knee brace": wearing(aid="knee-brace", aid_side="left"),
    "ankle orthosis": wearing(aid="ankle-orthosis"),
    "prosthesis": wearing(aid="prosthesis"),
    "sling": wearing(aid="sling"),
    "cane": wearing(aid="cane", aid_side="left"),
    "harness": wearing(harness=True),
    "passer-by": replace(LIMPING, seconds=13, script=Script(passer_by_at_s=7)),
    "helper behind": from_the_front(replace(LIMPING, room=Room(helper="behind"))),
    "slow shuffle": replace(LIMPING, seconds=16, gait=Gait(0.2), limp=Limp("left", trailing_mm=30)),
    "thighs that touch": replace(LIMPING, person=Person(build=1)),
    "lens errors": filmed_by(LIMPING, scale_error=0.015, fattening_px=2),
}


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def assert_right_steps(result, true):
    assert result.view == true.view
    assert result.steps.length_difference_m == pytest.approx(true.steps.length_difference_m, abs=0.03)
    assert result.steps.time_difference_s == pytest.approx(true.steps.time_difference_s, abs=0.03)
    assert holds(result.steps.length_difference_ci95_m, true.steps.length_difference_m)


@pytest.mark.parametrize("name", MEASURED)
def test_the_legs_are_still_measured(name):
    result, true = result_of(MEASURED[name]), truth(MEASURED[name])
    assert_right_steps(result, true)
    assert result.ilong.mean_mm == pytest.approx(true.ilong.mean_mm, abs=10)
    assert holds(result.ilong.ci95_mm, true.ilong.mean_mm)
    assert result.ilat is None or holds(result.ilat.ci95_mm, true.ilat.mean_mm)
    assert result.stature_m == pytest.approx(true.stature_m, abs=0.04)
    assert not {"second_person", "helper_at_leg", "head_out_of_view", "thighs_covered"} & set(codes(result.warnings))


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("knee brace", "legs_differ", "left leg is thicker"),
        ("prosthesis", "legs_differ", "left leg is thicker"),
        ("trousers", "loose_clothes", "trousers"),
        ("cane", "hand_on_cane", "left hand"),
        ("sling", "hand_hidden", "right hand"),
        ("helper behind", "helper_near", "Someone else"),
    ],
)
def test_the_warning_names_the_true_cause(name, code, words):
    assert words in {notice.code: notice.message for notice in result_of(MEASURED[name]).warnings}[code]
    assert code not in codes(result_of(LIMPING).warnings)


def test_a_brace_widens_the_interval_because_its_depth_is_unseen():
    bare, braced = (result_of(one).ilong.ci95_mm for one in (LIMPING, MEASURED["knee brace"]))
    assert braced[1] - braced[0] > bare[1] - bare[0]


def test_under_a_knee_length_skirt_the_feet_give_the_steps():
    scenario = wearing(clothes="knee-skirt")
    result = result_of(scenario)
    assert_right_steps(result, truth(scenario))
    assert "thighs_covered" in codes(result.warnings)
    assert result.ilong is result.ilat is result.trunk_lean is result.regions.thighs.rms_mm is None


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_helper_at_the_leg_withholds_every_figure(side):
    result = result_of(replace(LIMPING, seconds=6, room=Room(helper=f"at-{side}-leg")))
    assert codes(result.warnings) == ["helper_at_leg"]
    assert result.ilong is result.steps is result.map is None


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        (wearing(clothes="long-skirt"), "legs_covered"),
        (from_the_front(wearing(clothes="long-skirt")), "legs_covered"),
        (replace(LIMPING, room=Room(helper="behind")), "person_in_the_way"),
        (replace(SYMMETRIC, script=Script("crossing")), "people_passing"),
        (filmed_by(replace(SYMMETRIC, gait=Gait(1.8, running=True)), fps=30), "running"),
        (from_the_front(replace(SYMMETRIC, gait=Gait(3.0, running=True))), "running"),
    ],
)
def test_a_refusal_names_the_true_cause(scenario, code):
    with pytest.raises(Refusal) as refusal:
        result_of(replace(scenario, seconds=6))
    assert refusal.value.code == code


def test_the_fastest_walk_is_not_taken_for_a_run():
    assert result_of(replace(SYMMETRIC, seconds=6, gait=Gait(2.0))).strides >= 3


@pytest.mark.parametrize("seed", [7015, 7059])
def test_a_small_child_who_walks_briskly_far_from_a_realsense_is_not_taken_for_a_runner(seed):
    assert result_of(replace(random_scenario(seed, dressed=True), seconds=6, script=Script())).strides >= 3


def test_a_chest_whose_top_the_console_hides_is_not_taken_for_the_head():
    scenario = filmed_by(replace(random_scenario(7019), seconds=7, script=Script()), resolution=0.5)
    result = result_of(scenario)
    assert "console hides the head" in {one.code: one.message for one in result.warnings}["head_out_of_view"]
    assert result.stature_m is None
    assert result.ilong.mean_mm == pytest.approx(truth(scenario).ilong.mean_mm, abs=15)


def test_the_beam_of_a_gantry_is_not_taken_for_the_head():
    scenario = replace(random_scenario(9009, dressed=True), seconds=7, script=Script())
    result = result_of(scenario)
    assert result.stature_m == pytest.approx(scenario.person.stature_m, abs=0.04)
    assert holds(result.ilong.ci95_mm, truth(scenario).ilong.mean_mm)
    assert "helper_near" not in codes(result.warnings)


def test_stepping_onto_the_belt_is_not_taken_for_a_helper():
    scenario = filmed_by(replace(random_scenario(7012), seconds=20), resolution=0.5)
    assert scenario.script.step_on
    assert not {"second_person", "helper_at_leg"} & set(codes(result_of(scenario).warnings))


def test_an_irregular_walker_never_reads_zero_overall():
    regular, irregular = (result_of(replace(SYMMETRIC, gait=Gait(variation=variation))) for variation in (0, 4))
    assert irregular.overall_mm > max(5, 2 * regular.overall_mm)
    assert "irregular_strides" in codes(irregular.warnings)
