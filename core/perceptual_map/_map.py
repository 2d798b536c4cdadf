"""The map's stages, in order."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from core.arrays import Bytes, Floats, Ints
from core.body import CELL_MM, BodyImages
from core.depth_energy import MeanImage, mean_image
from core.options import Distance
from core.perceptual_map._asi import asi, body_axis
from core.perceptual_map._colour import stretched, to_lab, to_srgb
from core.perceptual_map._distances import Metric, metric_of
from core.perceptual_map._fastmap import fastmap, spread_landmarks
from core.perceptual_map._graph import neighbour_graph
from core.perceptual_map._refine import fitted_energy, refine
from core.perceptual_map._signals import BACKGROUND, Signals, depth_signals, even_clock
from core.result import MapFigures


@dataclass(frozen=True)
class MapParameters:
    distance: Distance = "l2"
    shift_s: float = 0.2  # between the delays tried, which reach one stride either way
    landmark_pairs: int = 32
    eta: float = 0.025  # weight of the prior
    radius: float = 7.0  # the most that a Lab channel moves in one sweep
    sweeps: int = 60
    grain_mm: float = 7.5  # detail finer than this is smoothed out of the finished map
    correlation_pairs: int = 20_000


@dataclass(frozen=True)
class PerceptualMap:
    figures: MapFigures
    rgba: Bytes  # [rows, columns, 4]; fades out where the walker seldom was
    axis: float  # the column that the ASI curve mirrors about
    energy_before: float  # Eq. 9
    energy_after: float


_DEFAULTS = MapParameters()


def perceptual_map(body: BodyImages, stride_s: float, parameters: MapParameters = _DEFAULTS) -> PerceptualMap:
    """Colour each cell so that cells which move alike, at whatever delay, look alike.

    The frames should span whole strides of unbroken walking; 24 s of them are used at most.
    """
    mean = mean_image(body)
    signals = depth_signals(body, mean, even_clock(body.times_s, stride_s, parameters.shift_s))
    metric = metric_of(signals, parameters.distance)
    points = rough_map(signals, metric, mean, parameters)

    graph = neighbour_graph(signals.index, metric)
    rough = np.ascontiguousarray(points[graph.index].T, np.float32)
    energy = fitted_energy(graph, rough, parameters.eta)
    refined = refine(energy, rough, parameters.radius, parameters.sweeps)
    points[graph.index] = refined.T

    lab = _finished(points, signals.index, mean.presence, parameters.grain_mm)
    axis = body_axis(mean.presence)
    index, curve = asi(lab, mean.presence, axis)
    correlation = _correlation(metric, lab[signals.index != BACKGROUND], parameters.correlation_pairs)
    figures = MapFigures(index, correlation, tuple(curve.tolist()), parameters.distance)
    return PerceptualMap(figures, _picture(lab, mean.presence), axis, energy(rough), energy(refined))


def rough_map(signals: Signals, metric: Metric, mean: MeanImage, parameters: MapParameters) -> Floats:
    """[signals, 3] in Lab's units. The axes always mean the same: moving more, further forward, more often covered."""
    shown = signals.index != BACKGROUND
    landmarks = spread_landmarks(signals.index, mean.presence, parameters.landmark_pairs)
    depth_mm = signals.unwrapped_mm[landmarks.signals]
    traits = [depth_mm.std(axis=1), depth_mm.mean(axis=1), np.r_[0, mean.coverage[shown]][landmarks.signals]]
    if parameters.distance == "lmoy":  # blind to movement
        traits[0] = traits[1]
    return stretched(fastmap(metric, landmarks, traits), np.r_[0, mean.presence[shown]])


def _finished(points: Floats, index: Ints, presence: Floats, grain_mm: float) -> Floats:
    """The search leaves a grain that differs from one recording to the next; stretch again once it is gone."""
    shown = index != BACKGROUND
    smooth = gaussian_filter(points[index], grain_mm / CELL_MM, mode="nearest", axes=(0, 1))
    fitted = stretched(np.vstack([points[BACKGROUND], smooth[shown]]), np.r_[0, presence[shown]])
    lab: Floats = to_lab(fitted)[index]
    return lab


def _correlation(metric: Metric, lab: Floats, pairs: int) -> float:
    """Eq. 10 over random pairs of the body's cells, in the colours as shown."""
    first, second = np.random.default_rng(0).integers(len(lab), size=(2, pairs))
    distances = metric.between(1 + first, 1 + second)
    differences = np.linalg.norm(lab[first] - lab[second], axis=1)
    return float(np.corrcoef(distances, differences)[0, 1]) if np.ptp(distances) and np.ptp(differences) else 0.0


def _picture(lab: Floats, presence: Floats) -> Bytes:
    rgba = np.zeros((*presence.shape, 4), np.uint8)
    shown = presence > 0
    rgba[shown] = np.column_stack([to_srgb(lab[shown]), np.ceil(255 * presence[shown])])
    return rgba
