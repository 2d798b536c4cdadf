"""One line of the doctor's report."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    verdict: Literal["ok", "warning", "fault"]  # only a fault keeps the unit from recording a walk as it should
    message: str
