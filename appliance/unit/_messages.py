"""All that the supervisor and its two processes say to each other."""

from dataclasses import dataclass
from pathlib import Path

from core.arrays import Depth
from core.frames import Camera, Side
from core.notices import Notice
from core.options import Options
from core.result import Outcome
from drivers.formats import Hints

# To the capture process.


@dataclass(frozen=True)
class Record:
    path: Path
    duration_s: float
    flip_mirroring: bool
    stature_m: float | None


class StopRecording:
    pass


@dataclass(frozen=True)
class Look:
    """Asks which way is up, and maybe more."""

    flip_mirroring: bool
    for_advice: bool
    for_hand: bool


class Quit:
    pass


# From the capture process.


class Opening:
    """It is about to call the camera's library, which may never return."""


@dataclass(frozen=True)
class Missing:
    problem: Notice


@dataclass(frozen=True)
class Opened:
    name: str
    camera: Camera
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Glimpse:
    """A small copy of the latest frame: the preview, and the proof that frames are arriving."""

    depth_mm: Depth


@dataclass(frozen=True)
class Looked:
    asked: Look
    upright_turns: int | None = None
    advice: tuple[Notice, ...] | None = None
    raised_hand: Side | None = None


class RecordingBegan:
    """The file exists and can be followed."""


@dataclass(frozen=True)
class RecordingEnded:
    problem: Notice | None = None


class Lost:
    """The camera's stream has ended."""


# To the analysis process.


@dataclass(frozen=True)
class Analyze:
    path: Path
    options: Options
    growing: bool = False  # until StoppedGrowing


class StoppedGrowing:
    pass


@dataclass(frozen=True)
class Import:
    path: Path
    hints: Hints
    folder: Path
    stature_m: float | None


# From the analysis process, which also sends core's Progress.


class Warm:
    pass


class Working:
    """A sign of life where there is no Progress to tell."""


@dataclass(frozen=True)
class Analyzed:
    outcome: Outcome


@dataclass(frozen=True)
class Imported:
    name: str  # of the copy in the session's folder


@dataclass(frozen=True)
class Failed:
    reason: Notice
