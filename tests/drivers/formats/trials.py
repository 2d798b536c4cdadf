"""Saves motion capture in every format. Each writer takes a path, times, and points by name in millimetres."""

import warnings

import c3d
import numpy as np


def _cells(values):
    return ["" if np.isnan(value) else f"{value:.4f}" for value in values]


def _rows(points):
    return np.concatenate(list(points.values()), axis=1)


def trc_rows(times_s, points):
    rate = f"{1 / (times_s[1] - times_s[0]):.2f}"
    return [
        ["PathFileType", "4", "(X/Y/Z)", "walk.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [rate, rate, str(len(times_s)), str(len(points)), "mm"],
        ["Frame#", "Time", *(cell for name in points for cell in (name, "", ""))],
        ["", "", *(f"{axis}{number}" for number in range(1, len(points) + 1) for axis in "XYZ")],
        [],
        *([str(frame + 1), f"{times_s[frame]:.3f}", *_cells(row)] for frame, row in enumerate(_rows(points))),
    ]


def wide_rows(times_s, points, title="{name}_{axis} (mm)", clock="Time"):
    header = [clock, *(title.format(name=name, axis=axis) for name in points for axis in "XYZ")]
    return [header, *([f"{time_s:.6f}", *_cells(row)] for time_s, row in zip(times_s, _rows(points), strict=True))]


def long_rows(times_s, points):
    rows = ([f"{t:.6f}", name, *_cells(at[frame])] for frame, t in enumerate(times_s) for name, at in points.items())
    return [["time", "joint", "x_mm", "y_mm", "z_mm"], *rows]


def nexus_rows(times_s, points):
    return [
        ["Trajectories"],
        [f"{1 / (times_s[1] - times_s[0]):g}"],
        ["", "", *(cell for name in points for cell in (name, "", ""))],
        ["Frame", "Sub Frame", *"XYZ" * len(points)],
        ["", "", *["mm"] * 3 * len(points)],
        *([str(frame + 1), "0", *_cells(row)] for frame, row in enumerate(_rows(points))),
    ]


def text(rows, delimiter="\t", newline="\n"):
    return "".join(delimiter.join(row) + newline for row in rows)


def write_c3d(path, times_s, points, scale=-1.0):
    writer = c3d.Writer(point_rate=round(1 / (times_s[1] - times_s[0])), point_scale=scale)
    positions = np.stack(list(points.values()), axis=1)
    samples = np.zeros((*positions.shape[:2], 5), np.float32)
    samples[..., :3], samples[..., 3] = np.nan_to_num(positions), np.where(np.isnan(positions[..., 0]), -1, 0)
    frames = np.empty((len(samples), 2), object)
    for frame, sample in zip(frames, samples, strict=True):
        frame[0], frame[1] = sample, np.zeros((0, 0))
    writer.add_frames(frames)
    writer.set_point_labels(list(points))
    with path.open("wb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the absent analog channels
        writer.write(file)
    return path


def sample_points(frames=40):
    points = dict(
        zip(("LKNE", "R.Knee", "Zoé:LHEE"), np.random.default_rng(1).uniform(-900, 900, (3, frames, 3)), strict=True)
    )
    points["R.Knee"][5:8] = points["Zoé:LHEE"][10] = np.nan
    return np.arange(frames) / 60, points
