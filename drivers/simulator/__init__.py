"""A procedural walker on a treadmill, filmed by a modelled depth camera, with the true figures of its gait."""

from drivers.simulator._scenario import RIPPLE, Gait, Limp, Outfit, Person, Rig, Room, Scenario, Script, settings_of
from drivers.simulator._skeleton import joints
from drivers.simulator._source import SimulatedSource
from drivers.simulator._truth import HeelStrike, Truth, long_run_truth, truth
from drivers.simulator._variety import random_scenario

__all__ = [
    "RIPPLE",
    "Gait",
    "HeelStrike",
    "Limp",
    "Outfit",
    "Person",
    "Rig",
    "Room",
    "Scenario",
    "Script",
    "SimulatedSource",
    "Truth",
    "joints",
    "long_run_truth",
    "random_scenario",
    "settings_of",
    "truth",
]
