"""What the store hands out."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from core.frames import Side
from core.notices import Notice

SessionState = Literal["recording", "analyzing", "done", "failed"]
INTERRUPTED = Notice("interrupted", "The unit stopped during the walk, which ended it early.")


@dataclass(frozen=True)
class Patient:
    id: int
    code: str
    name: str = ""
    height_cm: float | None = None
    affected_side: Side | None = None  # the patient's own left or right, as the clinician gave it


@dataclass(frozen=True)
class Session:
    id: int  # counts up and is never reused
    patient: Patient
    started_at: datetime  # what the unit's clock said, which may be wrong
    condition: str = ""
    note: str = ""
    state: SessionState = "done"
    failure: Notice | None = None  # why it failed; when done, why analysing again left the old result in place
    notices: tuple[Notice, ...] = ()  # what happened while recording; they are among the result's warnings
    has_result: bool = False
    has_recording: bool = False
    imported: bool = False
    exported: bool = False  # since its last change
    position: int = field(default=0, compare=False)  # the order of the walks; a restore may shift it
