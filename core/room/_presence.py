"""Whether anyone is on the belt."""

from collections.abc import Sequence

from core.frames import Camera, DepthFrame
from core.room._advice import few_of
from core.room._stage import Cloud, find_person, find_stage
from core.room._surfaces import find_surfaces


def someone_stands(camera: Camera, frames: Sequence[DepthFrame]) -> bool:
    for frame in few_of(frames):
        surfaces = find_surfaces(camera, frame.depth_mm)
        cloud = Cloud.of(camera, frame.depth_mm, surfaces)
        if (stage := find_stage(cloud, surfaces)) and find_person(cloud, stage):
            return True
    return False
