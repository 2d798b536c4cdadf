"""Results for people: the words, charts and pictures of the screen, and the reports made from them."""

from appliance.report._catalogue import (
    ABOUT_CHANGES,
    ABOUT_INTERVALS,
    DISCLAIMER,
    FIGURES,
    KEY_FIGURES,
    SIMULATED,
    Figure,
)
from appliance.report._documents import (
    Paper,
    comparison_pdf,
    report_files,
    report_html,
    report_pdf,
    trend_pdf,
    write_outputs,
)
from appliance.report._drawing import Drawing
from appliance.report._look import LEFT, RIGHT
from appliance.report._pictures import (
    asi_picture,
    depth_energy_picture,
    map_picture,
    mirror_frame,
    mirror_loop_png,
    mirror_picture,
)
from appliance.report._progress import ChangeRow, SideBySide, Trend, side_by_side, trend
from appliance.report._sections import Section, sections
from appliance.report._wording import Reading, Visit, headlines, key_readings, summary_text, walk_facts

__all__ = [
    "ABOUT_CHANGES",
    "ABOUT_INTERVALS",
    "DISCLAIMER",
    "FIGURES",
    "KEY_FIGURES",
    "LEFT",
    "RIGHT",
    "SIMULATED",
    "ChangeRow",
    "Drawing",
    "Figure",
    "Paper",
    "Reading",
    "Section",
    "SideBySide",
    "Trend",
    "Visit",
    "asi_picture",
    "comparison_pdf",
    "depth_energy_picture",
    "headlines",
    "key_readings",
    "map_picture",
    "mirror_frame",
    "mirror_loop_png",
    "mirror_picture",
    "report_files",
    "report_html",
    "report_pdf",
    "sections",
    "side_by_side",
    "summary_text",
    "trend",
    "trend_pdf",
    "walk_facts",
    "write_outputs",
]
