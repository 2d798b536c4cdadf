"""The change of each figure between two walks, and whether it exceeds the walks' own variation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from core.notices import Notice
from core.progress._cautions import cautions
from core.progress._estimates import Estimate, estimates
from core.result import Result

Direction = Literal["more_symmetric", "less_symmetric", "changed_side"]


@dataclass(frozen=True)
class Change:
    before: Estimate
    after: Estimate

    @property
    def difference(self) -> Estimate:
        """After minus before.

        The walks are independent, so the arms of their intervals add in quadrature. Pairing the arms that pull the
        same way (the method of variance estimates recovery) keeps the skew of an interval on a magnitude.
        """
        value = self.after.value - self.before.value
        if self.before.ci95 is None or self.after.ci95 is None:
            return Estimate(value)
        down = math.hypot(self.after.value - self.after.ci95[0], self.before.ci95[1] - self.before.value)
        up = math.hypot(self.after.ci95[1] - self.after.value, self.before.value - self.before.ci95[0])
        return Estimate(value, (value - down, value + up))

    @property
    def exceeds_variation(self) -> bool | None:
        """None where a walk gave no interval, so that nothing can be said."""
        return self.difference.excludes_zero if self.difference.ci95 else None

    @property
    def direction(self) -> Direction | None:
        """Only for a change that exceeds the variation. Every figure with an interval is zero in a symmetric walk."""
        if not self.exceeds_variation:
            return None
        if self.before.value * self.after.value >= 0:
            return "more_symmetric" if abs(self.after.value) < abs(self.before.value) else "less_symmetric"
        if self.before.excludes_zero == self.after.excludes_zero:
            return "changed_side"
        return "more_symmetric" if self.before.excludes_zero else "less_symmetric"


@dataclass(frozen=True)
class Comparison:
    changes: Mapping[str, Change]  # for the figures that both walks gave, named as by `estimates`
    warnings: tuple[Notice, ...]


def compare(before: Result, after: Result) -> Comparison:
    first, second = estimates(before), estimates(after)
    return Comparison(
        {key: Change(first[key], second[key]) for key in first if key in second}, cautions([before, after])
    )
