"""The one list of figures, with their words, that serves the screen, the reports and the tables."""

from dataclasses import dataclass
from itertools import product

HEALTHY_ILONG_MM = (3, 15)  # mean and standard deviation of 15 adults (Auvinet 2015); no other range is known

DISCLAIMER = "stridemap measures and does not diagnose. It is not a certified medical device."
SIMULATED = "SIMULATED: a computer-generated walker, not a patient"
ABOUT_INTERVALS = (
    "A 95 % interval shows how much a figure depends on which strides happened to be recorded. "
    "Day-to-day variation is not in it."
)
ABOUT_CHANGES = (
    "A change exceeds the walks’ own variation when its 95 % interval excludes zero. "
    "Day-to-day variation is not in that interval, so even such a change need not be a lasting one. "
    "It is called slight when the figure gave no finding in either walk."
)


@dataclass(frozen=True)
class Figure:
    key: str  # as in `core.progress.estimates`; also the column in exported tables
    label: str
    unit: str = ""
    decimals: int = 0
    positive: str = ""  # what a plus sign means; empty for a figure with no side
    negative: str = ""
    finding: str = ""  # the code of the finding that this figure gives when it is large and sure enough
    has_interval: bool = False
    detail: bool = False  # for tables and specialists; left off the printed report


@dataclass(frozen=True)
class Topic:
    key: str
    title: str
    meaning: str  # "What does this mean?"
    figures: tuple[Figure, ...]


def _sided(key: str, label: str, unit: str, decimals: int, words: str, finding: str) -> Figure:
    return Figure(key, label, unit, decimals, words.format("right"), words.format("left"), finding, has_interval=True)


def _normals(body: str, scheme: str, plane: str) -> Figure:
    label = f"{body.capitalize()} body, {plane}" + (", frame by frame" if scheme == "frame" else "")
    detail = (scheme, plane) != ("segment", "sagittal")
    return Figure(f"normals_{body}_{scheme}_{plane}_deg", label, "°", 1, detail=detail)


TOPICS = (
    Topic(
        "map",
        "Asymmetry map",
        "Parts that move alike get the same colour, so a symmetric walk gives a symmetric picture. The curve is the "
        "largest left-right colour difference at each height, and ASI is its mean. ASI is relative: compare it only "
        "with this patient’s other walks. It cannot tell normal from abnormal.",
        (Figure("asi", "ASI", "", 1), Figure("map_correlation", "Map correlation", "", 2, detail=True)),
    ),
    Topic(
        "mirror",
        "Mirror map",
        "Each side is compared with the other half a stride later, on a fixed scale. A difference is coloured on the "
        "side that stays back, swings less or is further out, which need not be the impaired one; the other side "
        "stays grey. The overall figure leaves out the arms if a hand holds on or a helper is near.",
        (Figure("overall_mm", "Overall asymmetry", "mm", has_interval=True),),
    ),
    Topic(
        "steps",
        "Steps",
        "A right step ends when the right heel lands, and its length is the distance between the ankles at that "
        "moment. It can be zero or less when one foot does not pass the other. Differences are right minus left.",
        (
            _sided("step_length_difference_cm", "Step length difference", "cm", 1, "{} step longer", "step_length"),
            _sided("step_time_difference_ms", "Step time difference", "ms", 0, "{} step slower", "step_time"),
            Figure("step_length_ratio", "Length ratio, right / left", "", 2),
            Figure("step_time_ratio", "Time ratio, right / left", "", 2),
            Figure("cadence_per_min", "Cadence", "steps/min"),
            Figure("belt_speed_m_s", "Belt speed", "m/s", 2, detail=True),
            Figure("step_length_left_cm", "Left step length", "cm", 1, detail=True),
            Figure("step_length_right_cm", "Right step length", "cm", 1, detail=True),
            Figure("step_time_left_s", "Left step time", "s", 2, detail=True),
            Figure("step_time_right_s", "Right step time", "s", 2, detail=True),
        ),
    ),
    Topic(
        "ilong",
        "Legs, front to back (ILong)",
        "How much further forward one leg is than the other, around knee and thigh, and when in the step. It adds up "
        "both steps, so a leg that stays 10 mm back gives 20 mm. Fifteen healthy adults measured "
        f"{HEALTHY_ILONG_MM[0]} ± {HEALTHY_ILONG_MM[1]} mm (mean ± SD, Auvinet 2015), so some healthy walks lie "
        "outside the grey band. No other figure here has a known healthy range.",
        (_sided("ilong_mm", "ILong", "mm", 0, "{} leg further forward", "leg_behind"),),
    ),
    Topic(
        "ilat",
        "Legs, side to side (ILat)",
        "How much further from the middle of the pelvis one leg is than the other, as when a leg swings out in an "
        "arc. Like ILong, it adds up both steps. No healthy range is known.",
        (_sided("ilat_mm", "ILat", "mm", 0, "{} leg further out", "leg_out"),),
    ),
    Topic(
        "regions",
        "Body regions",
        "The mirror map summed up by region. The longest bar is where the two sides differ most.",
        tuple(
            Figure(f"{name}_mm", name.capitalize(), "mm", has_interval=True)
            for name in ("trunk", "arms", "thighs", "shanks")
        ),
    ),
    Topic(
        "upper_body",
        "Arms and trunk",
        "Arm swing is how far each hand travels along the belt; it is not given for a hand that is hidden or holds a "
        "rail or a cane. Trunk lean is the mean sideways tilt.",
        (
            _sided("arm_swing_difference_mm", "Arm swing difference", "mm", 0, "{} arm swings more", "arm_swing"),
            _sided("trunk_lean_deg", "Trunk lean", "°", 1, "leans to the {}", "trunk_lean"),
            Figure("arm_swing_left_mm", "Left arm swing", "mm", detail=True),
            Figure("arm_swing_right_mm", "Right arm swing", "mm", detail=True),
        ),
    ),
    Topic(
        "phase",
        "Thigh and shank coordination",
        "The relative phase tells how far the thigh runs ahead of the shank in their cycles, through each leg’s own "
        "stride. The closer the two curves, the more alike the legs. It is given for motion capture only.",
        (Figure("relative_phase_difference_deg", "Relative phase difference", "°", 1),),
    ),
    Topic(
        "normals",
        "Surface normals",
        "The angle between the way the body’s left side faces and the mirror image of the right. Zero is symmetric. "
        "It has no side and no healthy range: compare it with this patient’s other walks.",
        tuple(
            _normals(body, scheme, plane)
            for scheme, plane, body in product(
                ("segment", "frame"), ("sagittal", "transverse", "coronal"), ("whole", "lower")
            )
        ),
    ),
    Topic(
        "depth_energy",
        "Depth energy",
        "The walker’s mean depth over the walk. The figure is its mean "
        "difference from its own mirror image, by stridemap’s own formula.",
        (Figure("depth_energy_mm", "Depth energy asymmetry", "mm", 1),),
    ),
)

FIGURES = {figure.key: figure for topic in TOPICS for figure in topic.figures}

# What a clinician follows from visit to visit, most telling first.
KEY_FIGURES = (
    "overall_mm",
    "ilong_mm",
    "step_length_difference_cm",
    "step_time_difference_ms",
    "ilat_mm",
    "arm_swing_difference_mm",
    "trunk_lean_deg",
    "asi",
)
