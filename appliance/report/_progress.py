"""Two walks side by side, and a patient's trend, in words and charts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from appliance.report._axes import HEIGHT, WIDTH, Scale, error_bar, round_scale, sided_axis, value_axis
from appliance.report._catalogue import FIGURES, KEY_FIGURES, Figure
from appliance.report._drawing import Drawing
from appliance.report._look import MUTED, SIMULATED_COLOUR
from appliance.report._marks import Dot, Line, Mark, Text
from appliance.report._wording import Reading, Visit
from core.notices import Notice
from core.progress import Change, cautions, compare, estimates
from core.result import Result

_COMPARED = (
    *KEY_FIGURES[:-1],
    *("trunk_mm", "arms_mm", "thighs_mm", "shanks_mm"),
    *("asi", "relative_phase_difference_deg", "cadence_per_min", "belt_speed_m_s"),
)
_VERDICTS = {"more_symmetric": "More symmetric", "less_symmetric": "Less symmetric", "changed_side": "Changed side"}
_LEAST_REACH = {"mm": 40, "cm": 4, "ms": 40, "°": 4, "": 40}
_MOST_DATES = 5


@dataclass(frozen=True)
class ChangeRow:
    figure: Figure
    change: Change
    slight: bool  # the figure gave no finding in either walk, so its sign may be our own error

    @property
    def stands_out(self) -> bool:
        return bool(self.change.exceeds_variation) and not self.slight

    @property
    def before(self) -> Reading:
        return Reading(self.figure, self.change.before)

    @property
    def after(self) -> Reading:
        return Reading(self.figure, self.change.after)

    @property
    def difference(self) -> Reading:
        return Reading(replace(self.figure, positive="up", negative="down"), self.change.difference)

    @property
    def verdict(self) -> str:
        if self.change.direction:
            return "Slight change" if self.slight else _VERDICTS[self.change.direction]
        return "No interval" if self.change.exceeds_variation is None else "Within variation"


@dataclass(frozen=True)
class SideBySide:
    headlines: tuple[str, ...]
    rows: tuple[ChangeRow, ...]
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Trend:
    charts: dict[str, Drawing]  # for each key figure that any visit gave
    warnings: tuple[Notice, ...]


def side_by_side(before: Result, after: Result) -> SideBySide:
    comparison = compare(before, after)
    codes = {finding.code for finding in (*before.findings, *after.findings)}
    figures = [FIGURES[key] for key in _COMPARED if key in comparison.changes]
    rows = tuple(ChangeRow(f, comparison.changes[f.key], bool(f.finding) and f.finding not in codes) for f in figures)
    return SideBySide(_headlines(rows), rows, comparison.warnings)


def _headlines(rows: Sequence[ChangeRow]) -> tuple[str, ...]:
    changed = [row for row in rows if row.stands_out]
    if shown := [row for row in changed if row.figure.key in KEY_FIGURES] or changed:
        return tuple(
            f"{r.figure.label} went from {r.before.text} to {r.after.text}: {r.verdict.lower()}" for r in shown
        )
    if any(row.change.exceeds_variation for row in rows):
        return ("Only slight changes exceed the walks’ own variation.",)
    if any(row.change.exceeds_variation is False for row in rows):
        return ("No change exceeds the walks’ own variation.",)
    return ("These walks gave too little to tell whether anything changed.",)


def trend(visits: Sequence[tuple[Visit, Result]]) -> Trend:
    """The visits come oldest first. They are evenly spaced, because the unit's clock may have been wrong."""
    charts = {key: chart for key in KEY_FIGURES if (chart := _trend_chart(visits, FIGURES[key]))}
    return Trend(charts, cautions([result for _, result in visits]))


def _trend_chart(visits: Sequence[tuple[Visit, Result]], figure: Figure) -> Drawing | None:
    known = {place: found for place, (_, result) in enumerate(visits) if (found := estimates(result).get(figure.key))}
    if not known:
        return None
    sided = bool(figure.positive)
    reach = [(1.4 if sided else 1) * value for found in known.values() for value in (found.value, *(found.ci95 or ()))]
    x = Scale(-0.5, len(visits) - 0.5, 44, WIDTH - 12)
    y = round_scale(reach, HEIGHT - 38, 24, least=_LEAST_REACH[figure.unit], centred=sided)
    if sided:
        marks = list(sided_axis(y, x.start, x.end, figure.unit, figure.positive, figure.negative))
    else:
        marks = list(value_axis(y, x.start, x.end, figure.unit))
    marks += [*_dates([visit for visit, _ in visits], x, y.start)]
    marks.append(Line(tuple((x(place), y(found.value)) for place, found in known.items()), MUTED))
    for place, found in known.items():
        if found.ci95:
            marks += error_bar((x(place), y(found.ci95[0])), (x(place), y(found.ci95[1])))
        marks.append(Dot(x(place), y(found.value), 3.5))
    if any(visits[place][1].simulated for place in known):
        marks.append(Text(x.end, y.end - 10, "SIMULATED", "end", SIMULATED_COLOUR, bold=True))
    return Drawing(f"{figure.label} over {len(visits)} visits", WIDTH, HEIGHT, tuple(marks))


def _dates(visits: Sequence[Visit], x: Scale, bottom: float) -> Iterator[Mark]:
    for place in range(len(visits) - 1, -1, -math.ceil(len(visits) / _MOST_DATES)):
        visit, at = visits[place], min(x(place), WIDTH - 24)
        yield Line(((x(place), bottom), (x(place), bottom + 4)), MUTED)
        if visit.when:
            yield Text(at, bottom + 17, f"{visit.when.day} {visit.when:%b}", "middle")
        yield Text(at, bottom + 32, f"#{visit.number or place + 1}", "middle")
