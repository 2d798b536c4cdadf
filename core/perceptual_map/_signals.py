"""From body images to one depth signal for each cell that the walker covers."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Shorts, Singles
from core.body import EMPTY, BodyImages
from core.compiled import kernel, parallel_kernel, prange
from core.depth_energy import MeanImage
from core.perceptual_map._median import inner_medians

BACKGROUND = 0  # the signal that all cells off the body share
REACH_MM = 1200  # with the limit below, keeps a sum of squared differences within 32 bits
_MOST_SAMPLES = 720
_SAMPLES_PER_S = 30
_BLOCK = 128  # cells turned from frame order to time order together, within the cache
_WHOLE = 0.3  # of a stride: frames that come this near to a whole number of strides are taken to span it


@dataclass(frozen=True)
class Clock:
    """Even samples over whole strides, such that every shift, and half a stride, is a whole number of them."""

    times_s: Floats
    shift: int  # samples
    half_stride: int  # samples


@dataclass(frozen=True)
class Signals:
    index: Ints  # [rows, columns] each cell's signal
    depth_mm: Shorts  # [signals, half a stride + samples + half a stride] from the fill value; the margins wrap round
    clock: Clock

    @property
    def unwrapped_mm(self) -> Shorts:
        return self.depth_mm[:, self.clock.half_stride : -self.clock.half_stride]

    def traits_mm(self, signals: Ints) -> Floats:
        """[signals, 2]: how much each moves, as a standard deviation, and its mean."""
        traits_mm = np.empty((len(signals), 2))
        _describe(self.depth_mm, self.clock.half_stride, signals, traits_mm)
        return traits_mm


def even_clock(times_s: Floats, stride_s: float, shift_s: float) -> Clock:
    seen_s = times_s[-1] - times_s[0] + np.median(np.diff(times_s))
    strides = max(1, int(seen_s / stride_s + _WHOLE))
    if seen_s / stride_s < strides + _WHOLE:  # these very strides tell their length better than the walk's mean
        stride_s = seen_s / strides
    shifts = 2 * max(1, round(stride_s / shift_s / 2))
    shift = max(1, round(stride_s / shifts * _SAMPLES_PER_S))
    stride = shifts * shift
    samples = min(strides, _MOST_SAMPLES // stride) * stride
    return Clock(times_s[0] + np.arange(samples) * stride_s / stride, shift, stride // 2)


def depth_signals(body: BodyImages, mean: MeanImage, clock: Clock) -> Signals:
    """Fill with the walker's mean depth, take the median, and read each shown cell at the clock's times."""
    shown = mean.presence > 0
    rows, columns = np.nonzero(shown)
    index = np.full(shown.shape, BACKGROUND)
    index[shown] = 1 + np.arange(len(rows))

    top, left = rows.min(), columns.min()
    fill_mm = round(np.average(mean.forward_mm, weights=mean.coverage))
    padded = np.empty((len(body.times_s) + 2, np.ptp(rows) + 3, np.ptp(columns) + 3), np.int16)
    _fill(np.ascontiguousarray(body.forward_mm), top - 1, left - 1, fill_mm, padded)
    cube = inner_medians(padded)

    frames = np.interp(clock.times_s, body.times_s, np.arange(len(cube)))
    depth_mm = np.empty((1 + len(rows), len(frames) + 2 * clock.half_stride), np.int16)
    depth_mm[BACKGROUND] = 0
    cells = (rows - top) * cube.shape[2] + columns - left
    _sample(cube.reshape(len(cube), -1), cells, frames.astype(np.float32), depth_mm[1:])
    return Signals(index, depth_mm, clock)


@parallel_kernel
def _fill(forward_mm: Shorts, top: int, left: int, fill_mm: int, padded: Shorts) -> None:
    """Copy a box, with depths counted from the fill. The first and last frames repeat; off the grid is empty."""
    frames, rows, columns = forward_mm.shape
    first, last = max(left, 0), min(left + padded.shape[2], columns)
    for frame in prange(len(padded)):
        source = forward_mm[min(max(frame - 1, 0), frames - 1)]
        padded[frame].fill(0)
        for row in range(max(top, 0), min(top + padded.shape[1], rows)):
            _fill_row(source[row, first:last], fill_mm, padded[frame, row - top, first - left :])


@kernel
def _fill_row(forward_mm: Shorts, fill_mm: int, out: Shorts) -> None:
    low, high = np.int16(fill_mm - REACH_MM), np.int16(fill_mm + REACH_MM)
    for x in range(len(forward_mm)):
        out[x] = 0 if forward_mm[x] == EMPTY else min(max(forward_mm[x], low), high) - fill_mm


@parallel_kernel
def _sample(cube: Shorts, cells: Ints, frames: Singles, out: Shorts) -> None:
    """Read cells of flat frames at fractional frames, and wrap each signal's ends round into its margins."""
    samples = len(frames)
    margin = (out.shape[1] - samples) // 2
    for block in prange((len(out) + _BLOCK - 1) // _BLOCK):
        own = cells[block * _BLOCK : (block + 1) * _BLOCK]
        values = np.empty((samples, own[-1] + 1 - own[0]), np.int16)
        for sample, frame in enumerate(frames):
            before, after = cube[int(frame), own[0] :], cube[min(int(frame) + 1, len(cube) - 1), own[0] :]
            _blend(before, after, np.float32(frame - int(frame)), values[sample])
        for k, cell in enumerate(own):
            _wrap(values[:, cell - own[0]], margin, out[block * _BLOCK + k])


@kernel
def _blend(before: Shorts, after: Shorts, part: np.float32, out: Shorts) -> None:
    for x in range(len(out)):
        a, b = np.float32(before[x]), np.float32(after[x])
        out[x] = np.int32(np.rint(a + part * (b - a)))


@kernel
def _wrap(signal: Shorts, margin: int, out: Shorts) -> None:
    middle, end, tail = out[margin:], out[margin + len(signal) :], signal[len(signal) - margin :]
    for t in range(len(signal)):
        middle[t] = signal[t]
    for t in range(margin):
        out[t], end[t] = tail[t], signal[t]


@parallel_kernel
def _describe(depth_mm: Shorts, margin: int, signals: Ints, out: Floats) -> None:
    samples = depth_mm.shape[1] - 2 * margin
    for row in prange(len(signals)):
        total, squares = _sums(depth_mm[signals[row], margin : margin + samples])
        out[row, 0], out[row, 1] = np.sqrt(samples * squares - total * total) / samples, total / samples


@kernel
def _sums(signal: Shorts) -> tuple[int, int]:
    total = squares = np.int32(0)
    for t in range(len(signal)):
        value = np.int32(signal[t])
        total, squares = np.add(total, value), np.add(squares, np.multiply(value, value))
    return int(total), int(squares)
