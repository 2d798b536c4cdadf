import pytest

from core.findings import findings_of
from core.result import ArmSwing, ILong, LegIndex, Result, TrunkLean


def sentences(**figures):
    return [finding.message for finding in findings_of(Result(**figures))]


def test_the_largest_finding_comes_first_and_names_its_side():
    assert sentences(
        ilong=ILong(60, (50, 70), ()),
        ilat=LegIndex(40, (30, 50), ()),
        arm_swing_mm=ArmSwing(300, 120, (-200, -160)),
        trunk_lean=TrunkLean(-5, (-6, -4)),
    ) == [
        "Right arm swings 60 % less than left",
        "Trunk leans 5° to the left",
        "Left leg stays further back than right (ILong +60 mm)",
        "Right leg moves further out than left (ILat +40 mm)",
    ]


@pytest.mark.parametrize("ilong", [ILong(60, (-5, 125), ()), ILong(60, None, ()), ILong(5, (4, 6), ())])
def test_nothing_is_said_of_what_may_be_chance_or_our_own_error(ilong):
    assert sentences(ilong=ilong) == []


def test_an_arm_on_the_rail_is_not_compared():
    assert sentences(arm_swing_mm=ArmSwing(300, None, on_rail=("right",))) == []
