"""The printed report of one walk: findings and maps on the first page, the rest on the second."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, PageBreak, Spacer

from appliance.report import _paper as paper
from appliance.report._catalogue import ABOUT_INTERVALS
from appliance.report._look import RULE
from appliance.report._paper import HEADING, SMALL, STRONG, TITLE, WIDTH, Drawn, grid, text
from appliance.report._sections import Section, sections
from appliance.report._wording import Reading, Visit, headlines, walk_facts
from core.result import Outcome, Result

_HALF = WIDTH / 2 - 10
_RULE_ABOVE = ("LINEABOVE", (0, 0), (-1, 0), 0.5, RULE)


def walk_story(outcome: Outcome, visit: Visit) -> list[Flowable]:
    found = sections(outcome)
    maps = [found.pop(key) for key in ("map", "mirror") if key in found]
    indices = [found.pop(key) for key in ("normals", "depth_energy") if key in found]
    rows = [_chart_row(section) for section in found.values()]
    on_first = 1 if maps else len(rows)
    first = [*_opening(outcome.result, visit), *_columns(maps, pictures=True), *rows[:on_first]]
    second = [*rows[on_first:], *_columns(indices, pictures=False)]
    closing = text(f"{ABOUT_INTERVALS}\nAnalysis version {outcome.result.analysis_version}.", SMALL)
    if not second:
        return [paper.one_page([*first, closing])]
    return [paper.one_page(first), PageBreak(), paper.one_page([*second, closing])]


def _opening(result: Result, visit: Visit) -> list[Flowable]:
    about = (
        ("Patient", visit.who),
        ("Session", visit.session),
        ("Walk", " · ".join(walk_facts(result))),
        ("Note", visit.note),
    )
    return [
        text("Gait asymmetry report", TITLE),
        *paper.fields(about),
        *paper.findings("Findings", headlines(result)),
        *paper.warnings(result.warnings),
    ]


def _columns(pair: Sequence[Section], *, pictures: bool) -> list[Flowable]:
    columns = []
    for section in pair:
        picture = [Drawn(section.drawing, 0.73), Spacer(0, 3)] if pictures and section.drawing else []
        columns.append([text(section.title, HEADING), *picture, *_explained(section, _HALF)])
    if not columns:
        return []
    left, right = [*columns, []][:2]
    return [grid([[left, "", right]], (_HALF, 20, _HALF), *([] if pictures else [_RULE_ABOVE]), pad=7)]


def _chart_row(section: Section) -> Flowable:
    chart = [Drawn(section.drawing, (_HALF - 8) / section.drawing.width)] if section.drawing else []
    cells = [[text(section.title, HEADING), *chart], "", _explained(section, _HALF)]
    return grid([cells], (_HALF, 20, _HALF), _RULE_ABOVE, pad=7)


def _explained(section: Section, width: float) -> list[Flowable]:
    rows = [_row(reading) for reading in section.readings]
    table = [grid(rows, (0.5 * width, 0.5 * width), pad=1.5), Spacer(0, 4)] if rows else []
    return [*table, text(section.meaning, SMALL)]


def _row(reading: Reading) -> list[list[Flowable]]:
    side = [text(reading.side, SMALL)] if reading.side else []
    interval = [text(f"95 % interval {reading.interval}", SMALL)] if reading.interval else []
    return [[text(reading.label), *side], [text(reading.text, STRONG), *interval]]
