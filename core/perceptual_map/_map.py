"""The map's stages, in order."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bytes, Floats, Ints
from core.body import BodyImages
from core.depth_energy import MeanImage, mean_image
from core.options import Distance
from core.perceptual_map._asi import asi, body_axis
from core.perceptual_map._colour import stretched, to_lab, to_rgb, to_srgb
from core.perceptual_map._distances import Metric, metric_of
from core.perceptual_map._fastmap import aligned, fastmap, fitted_scale, spread_landmarks, stand_ins
from core.perceptual_map._graph import neighbour_graph
from core.perceptual_map._refine import Energy, refine
from core.perceptual_map._signals import BACKGROUND, Signals, depth_signals, even_clock
from core.perceptual_map._smoothing import smoothed
from core.result import MapFigures

# Widths of the smoothing. The search leaves a grain that differs from one recording of a walk to the next.
_NOISE_MM, _GRAIN_MM = 7.5, 20.0
_CORRELATION_PAIRS = 10_000


@dataclass(frozen=True)
class MapParameters:
    distance: Distance = "l2"
    shift_s: float = 0.2  # between the delays tried, which span one stride
    landmark_pairs: int = 48
    eta: float = 0.025  # weight of the prior
    radius: float = 7.0  # the most that a Lab channel moves in one sweep
    sweeps: int = 40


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
    rough, energy = rough_map(signals, metric, mean, parameters)

    start = energy.graph.colours(rough)
    end = refine(energy, start, parameters.radius, parameters.sweeps)
    change = energy.graph.points(end - start)

    smooth = smoothed(rough, signals.index, _NOISE_MM)
    axis, weights = body_axis(mean.presence), _weights(mean)
    # ASI is read before the search, whose folds in the feet differ between recordings of one walk.
    value, curve = asi(stretched(smooth, weights), signals.index, mean.presence, axis)
    lab = to_lab(stretched(smooth + smoothed(change, signals.index, _GRAIN_MM), weights))
    figures = MapFigures(value, _correlation(metric, lab), tuple(curve.tolist()), parameters.distance)
    return PerceptualMap(figures, _picture(lab, weights, signals.index), axis, energy(start), energy(end))


def rough_map(signals: Signals, metric: Metric, mean: MeanImage, parameters: MapParameters) -> tuple[Floats, Energy]:
    """FastMap's points [signals, 3] in Lab's units, and the energy that the search is to lower.

    The axes always mean the same: moving more, further forward, lower on the body.
    """
    placed, places = stand_ins(signals.index)
    landmarks = spread_landmarks(places[signals.index], mean.presence, parameters.landmark_pairs)
    weights = np.bincount(places, _weights(mean)).astype(float)
    traits = signals.traits_mm(placed)
    if parameters.distance == "lmoy":  # blind to movement
        traits[:, 0] = traits[:, 1]
    distances = metric.between(placed, placed[None, landmarks.signals])
    points = fastmap(distances, landmarks, [*traits[landmarks.signals].T, landmarks.rows.astype(float)])
    points = stretched(aligned(points, traits, weights), weights)
    graph = neighbour_graph(signals.index, metric)
    scale = np.float32(fitted_scale(distances, landmarks, points))
    return points[places], Energy(graph, scale * graph.distances, parameters.eta)


def _weights(mean: MeanImage) -> Floats:
    """Each signal's weight in the body's statistics; the background has none."""
    return np.append(0.0, mean.presence[mean.presence > 0])


def _correlation(metric: Metric, lab: Floats) -> float:
    """Eq. 10 over random pairs of the body's cells, in the colours as shown."""
    first, second = np.random.default_rng(0).integers(BACKGROUND + 1, len(lab), (2, _CORRELATION_PAIRS))
    distances = metric.between(first, second[:, None])[:, 0]
    differences = np.sqrt(sum(np.square(channel[first] - channel[second]) for channel in lab.T))
    return float(np.corrcoef(distances, differences)[0, 1]) if np.ptp(distances) and np.ptp(differences) else 0.0


def _picture(lab: Floats, weights: Floats, index: Ints) -> Bytes:
    rgba = np.column_stack([to_srgb(to_rgb(lab)), np.ceil(255 * weights).astype(np.uint8)])
    rgba[BACKGROUND] = 0
    return rgba.take(index, axis=0)
