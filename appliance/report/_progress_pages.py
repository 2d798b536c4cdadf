"""The printed comparison of two walks, and the printed trend of a patient."""

from collections.abc import Sequence
from itertools import zip_longest

from reportlab.platypus import CondPageBreak, Flowable, Spacer

from appliance.report import _paper as paper
from appliance.report._catalogue import ABOUT_CHANGES, ABOUT_INTERVALS, FIGURES
from appliance.report._paper import BODY, HEADING, SMALL, STRONG, TITLE, WIDTH, Drawn, grid, ruled, text
from appliance.report._pictures import map_picture, mirror_picture
from appliance.report._progress import ChangeRow, side_by_side, trend
from appliance.report._wording import Reading, Visit, walk_facts
from core.notices import Notice
from core.progress import estimates
from core.result import Outcome, Result

_HALVES = (WIDTH / 2, WIDTH / 2)
_TABULATED = ("belt_speed_m_s", "overall_mm", "ilong_mm", "step_length_difference_cm", "step_time_difference_ms")


def comparison_story(before: tuple[Visit, Outcome], after: tuple[Visit, Outcome]) -> list[Flowable]:
    walks = {"Before": before, "After": after}
    compared = side_by_side(before[1].result, after[1].result)
    own_warnings = [
        Notice(warning.code, f"{title}: {warning.message}")
        for title, (_, outcome) in walks.items()
        for warning in outcome.result.warnings
    ]
    patients = dict.fromkeys(visit.who for visit, _ in walks.values())
    header = ("", "Before", "After", "Change", "95 % interval", "")
    signs = "Signed figures are right minus left. ASI is relative and cannot tell normal from abnormal."
    page = [
        text("Two walks compared", TITLE),
        *paper.fields([("Patient", " and ".join(filter(None, patients)))]),
        *paper.findings("Changes", compared.headlines),
        *paper.warnings([*compared.warnings, *own_warnings]),
        grid([[_walk(title, *walk) for title, walk in walks.items()], [_maps(before[1]), _maps(after[1])]], _HALVES),
        ruled(header, map(_change, compared.rows), (120, 72, 72, 72, 82, 92)),
        Spacer(0, 6),
        text(f"{ABOUT_CHANGES} Both mirror maps share one colour scale. {signs}", SMALL),
    ]
    return [paper.one_page(page)]


def _walk(title: str, visit: Visit, outcome: Outcome) -> list[Flowable]:
    strides, *set_up = walk_facts(outcome.result)
    return [text(title, HEADING), text(visit.session), text(f"{strides}\n{' · '.join(set_up)}", SMALL)]


def _maps(outcome: Outcome) -> Flowable:
    pictures = [Drawn(picture, 0.53) for picture in (map_picture(outcome), mirror_picture(outcome)) if picture]
    return grid([pictures], [picture.width for picture in pictures]) if pictures else Spacer(0, 0)


def _change(row: ChangeRow) -> list[Flowable]:
    cells = (row.figure.label, row.before.text, row.after.text, row.difference.text, row.difference.interval)
    return [*map(text, cells), text(row.verdict, STRONG if row.stands_out else SMALL)]


def trend_story(visits: Sequence[tuple[Visit, Result]]) -> list[Flowable]:
    course = trend(visits)
    charts = [[text(FIGURES[key].label, HEADING), Drawn(chart, 0.64)] for key, chart in course.charts.items()]
    pairs = list(zip_longest(charts[::2], charts[1::2], fillvalue=""))
    header = ("Session", "Condition", *(FIGURES[key].label for key in _TABULATED))
    about = f"Bars and the small figures are 95 % intervals. {ABOUT_INTERVALS} Signed figures are right minus left."
    return [
        text("Progress over visits", TITLE),
        *paper.fields([("Patient", visits[-1][0].who), ("Walks", str(len(visits)))]),
        *paper.warnings(course.warnings),
        *([grid(pairs, _HALVES, pad=3)] if pairs else []),
        text(f"{about} ASI is relative and cannot tell normal from abnormal.", SMALL),
        Spacer(0, 10),
        CondPageBreak(160),
        text("The walks", HEADING),
        ruled(header, [_visit(place, *walk) for place, walk in enumerate(visits)], (100, 100, 54, 62, 62, 68, 64)),
    ]


def _visit(place: int, visit: Visit, result: Result) -> list[list[Flowable]]:
    known = estimates(result)
    remarks = [*(["simulated"] if result.simulated else []), *(w.code.replace("_", " ") for w in result.warnings)]
    cells: list[list[Flowable]] = [
        [text(f"#{visit.number or place + 1}", STRONG), text(visit.date, SMALL)],
        [text(visit.condition, BODY), text(", ".join(remarks), SMALL)],
    ]
    for key in _TABULATED:
        reading = Reading(FIGURES[key], known[key]) if key in known else None
        cells.append([text(reading.text), text(reading.interval, SMALL)] if reading else [text("–")])
    return cells
