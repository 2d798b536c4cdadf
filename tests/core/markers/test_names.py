import pytest

from core.markers._names import mapped, recognise
from core.notices import Refusal


@pytest.mark.parametrize(
    ("name", "landmark"),
    [
        ("LKNE", "left knee lateral"),
        ("Patient 01:RANK", "right ankle lateral"),
        ("LLEK", "left knee lateral"),
        ("RLM", "right ankle lateral"),
        ("LMMAL", "left ankle medial"),
        ("R.Knee.Medial", "right knee medial"),
        ("L_FLE", "left knee lateral"),
        ("RCAL", "right heel"),
        ("V.Sacral", "sacrum"),
        ("KneeLeft", "left knee"),
        ("ANKLE_RIGHT", "right ankle"),
        ("left_foot_index", "left toe"),
        ("hip_r", "right hip"),
        ("HeelL", "left heel"),
        ("RHeel", "right heel"),
        ("Heel", None),
        ("HEEL", None),
        ("HipCenter", "spine"),
        ("LKneeAngles", None),
    ],
)
def test_common_names(name, landmark):
    assert recognise([name]) == ({landmark: 0} if landmark else {})


def test_the_more_trusted_spelling_wins():
    assert recognise(["LMT5", "LTOE"]) == {"left toe": 1}


def test_two_walkers_are_not_mixed():
    with pytest.raises(Refusal, match="Ann:LKNE, Bo:LKNE"):
        recognise(["Ann:LKNE", "Bo:LKNE"])


def test_a_marker_map_must_say_which_walker_it_means():
    names = ["Ann:M1", "Bo:M1", "Bo:M2"]
    assert mapped(names, {"left knee": ["Ann:M1"], "head": ["m2"]}) == {"left knee": [0], "head": [2]}
    with pytest.raises(Refusal, match="Ann:M1, Bo:M1"):
        mapped(names, {"left knee": ["M1"]})
