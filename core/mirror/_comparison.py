"""The mirror comparison, summed up by region and for the whole body."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Floats, Singles
from core.body import BodyImages
from core.gait import Doubt, Strides, interval_around, interval_of_mean, resampling_weights
from core.legs import LEFT, Legs, X
from core.mirror._arm_swing import arm_swing
from core.mirror._mismatch import PHASES, Mismatch
from core.mirror._outline import BANDS
from core.mirror._paint import paint
from core.mirror._upper_body import ARM_BANDS, upper_body_of
from core.notices import Notice
from core.result import ArmSwing, Interval, Region, Regions, TrunkLean
from core.sparse import mean_of, sampled

_ANKLE, _KNEE = 0.1, 0.285  # of stature; lower slices cut through the feet
_LEAST_SEEN = 0.35  # of a region's heights and phases
_SPOTS = 3  # in a region, far enough apart for the camera's ripple to differ
# Errors that more strides do not lessen, as measured on modelled depth: of a lean, and of a region's size.
_LEAN_SD_DEG, _SCALE_SD = 0.3, 0.06


@dataclass(frozen=True)
class MirrorComparison:
    regions: Regions
    overall_mm: float | None
    overall_ci95_mm: Interval | None
    arm_swing_mm: ArmSwing
    trunk_lean: TrunkLean | None
    still_mm: Singles
    loop_mm: Singles
    notices: tuple[Notice, ...]


def mirror_comparison(
    body: BodyImages, cycle: BodyImages, legs: Legs, strides: Strides, stature_m: float, doubt: Doubt
) -> MirrorComparison:
    """`legs` share the body frames' origin; `cycle` only lends its outline to the pictures."""
    moments_s = _moments_s(strides)
    upper = upper_body_of(body, 1000 * sampled(legs.times_s, legs.pelvis_m[:, X], body.times_s), stature_m)
    trunk_mm, arms_mm = (sampled(body.times_s, part_mm, moments_s) for part_mm in (upper.trunk_mm, upper.arms_mm))
    legs_mm = 1000 * sampled(legs.times_s, legs.axes_m, moments_s)

    swing = arm_swing(arms_mm, sampled(body.times_s, upper.sway_mm, moments_s), stature_m)
    heights = legs.heights_m / stature_m
    mismatch = partial(Mismatch.of, ripple_mm=1000 * doubt.ripple_m)
    parts = {
        "trunk": mismatch(BANDS, trunk_mm),
        "legs": mismatch(heights, legs_mm).within(heights >= _ANKLE),
    }
    if not swing.on_rail:
        parts["arms"] = mismatch(BANDS[ARM_BANDS], arms_mm)
    thighs = parts["legs"].heights > _KNEE
    regions = parts | {"thighs": parts["legs"].within(thighs), "shanks": parts["legs"].within(~thighs)}
    regions = {name: part for name, part in regions.items() if name != "legs" and part.seen_share >= _LEAST_SEEN}

    leans_deg = mean_of(sampled(body.times_s, upper.lean_deg, moments_s), axis=1)
    lean_deg = float(mean_of(leans_deg))
    overall = _region(list(regions.values()))
    shape_mm = np.column_stack([mean_of(trunk_mm[:, :, LEFT, :, X], axis=(0, 1)), upper.half_width_mm])
    return MirrorComparison(
        Regions(
            *(_region([regions[name]] if name in regions else []) for name in ("trunk", "arms", "thighs", "shanks"))
        ),
        overall.rms_mm,
        overall.ci95_mm,
        swing,
        TrunkLean(lean_deg, interval_of_mean(lean_deg, leans_deg, _LEAN_SD_DEG)) if np.isfinite(lean_deg) else None,
        *paint(cycle, parts, shape_mm, stature_m),
        _notices(swing, list(regions), upper.chest_hidden),
    )


def _moments_s(strides: Strides) -> Floats:
    """[strides, phases], evenly spaced in time so that uneven timing shows too. Phase 0 is the right step's start."""
    starts_s, ends_s = strides.spans_s.T
    left_first = strides.pairs[:, LEFT] < strides.pairs[:, 1 - LEFT]
    # Both knees' events set the phase, so that a mirrored walk is sampled at the same moments.
    late = (strides.events_s[strides.pairs.max(axis=1)] - starts_s) / (ends_s - starts_s) - 0.5
    shares = ((np.arange(PHASES) + 0.5) / PHASES + (0.5 * left_first + late / 2)[:, None]) % 1
    moments_s: Floats = starts_s[:, None] + (ends_s - starts_s)[:, None] * shares
    return moments_s


def _region(parts: Sequence[Mismatch]) -> Region:
    """The root mean square over parts that count equally, with its interval from resampled strides."""
    if not parts:
        return Region(None)
    square_mm2 = float(np.mean([part.mean_square_mm2 for part in parts]))
    strides = len(parts[0].per_stride_mm)
    scatter_mm = np.hstack([part.scatter_mm() for part in parts]) / np.sqrt(len(parts))
    mean_mm = np.concatenate([part.mean_mm() for part in parts]) / np.sqrt(len(parts))
    weights = resampling_weights(strides)
    # A resampled mean is the mean plus an error, and its square grows by twice their product and the error's square.
    growth_mm2 = 2 * weights @ (scatter_mm @ mean_mm) + ((weights @ (scatter_mm @ scatter_mm.T)) * weights).sum(axis=1)
    # The ripple adds to a true mismatch, and its own square is known only roughly.
    ripple_mm2 = parts[0].ripple_mm2
    ripple_sd_mm2 = np.sqrt((4 * max(square_mm2, 0) * ripple_mm2 + 2 * ripple_mm2**2) / (_SPOTS * len(parts)))
    systematic_mm2 = float(np.hypot(ripple_sd_mm2, 2 * _SCALE_SD * square_mm2))
    squares_mm2 = interval_around(square_mm2, growth_mm2, strides, systematic_mm2)
    return Region(_root(square_mm2), squares_mm2 and (_root(squares_mm2[0]), _root(squares_mm2[1])))


def _root(square_mm2: float) -> float:
    return float(np.sqrt(max(square_mm2, 0.0)))


def _notices(swing: ArmSwing, regions: Sequence[str], chest_hidden: bool) -> tuple[Notice, ...]:
    notices = []
    if swing.on_rail:
        hands = (
            "Both hands hold the rails" if len(swing.on_rail) == 2 else f"The {swing.on_rail[0]} hand holds the rail"
        )
        notices.append(Notice("hands_on_rails", f"{hands}, so the arms are left out of the overall figure."))
    expected = ["trunk", "thighs", "shanks"] + ["arms"] * (not swing.on_rail)
    if hidden := [name for name in expected if name not in regions]:
        message = f"Too little was seen of the {' and '.join(hidden)}: left out of the overall figure."
        gap = " The chest is partly hidden too, which leaves a gap in the maps and the normals." * chest_hidden
        notices.append(Notice("body_hidden", message + gap))
    return tuple(notices)
