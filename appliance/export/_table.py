"""The tidy table: one row a session, one column a figure, with the unit at the end of the column's name."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO, StringIO

from appliance.report import FIGURES, Visit
from core.progress import estimates
from core.result import Result

Value = str | float | bool | datetime | None


@dataclass(frozen=True)
class Row:
    visit: Visit
    result: Result | None
    recording: str = ""  # relative to the table
    problem: str = ""  # why there is no result


# `subject`, `condition` and `recording` are the columns that `stridemap study` reads.
_ABOUT = (
    ("subject", "", "The patient’s code"),
    ("name", "", "The patient’s name"),
    ("session", "", "The session’s number. The rows are in the order of the walks, even where the clock was wrong"),
    ("started", "", "By the unit’s clock"),
    ("condition", "", "As typed"),
    ("note", "", "As typed"),
    ("simulated", "", "True for a computer-generated walker"),
    ("source", "", "Depth camera or markers"),
    ("view", "", "Where the camera stood"),
    ("stature_m", "m", "The patient’s height, typed or measured"),
    ("duration_s", "s", "Length of the recording"),
    ("strides", "", "Strides used"),
    ("strides_left_out", "", "Strides left out for standing or stumbling"),
    ("analysis_version", "", "Figures are comparable within one version"),
)
_OUTCOME = (
    ("findings", "", "Largest first"),
    ("warnings", "", "Or why there is no result"),
    ("recording", "", "The raw recording, if it was exported"),
)


def _figure_columns() -> Iterator[tuple[str, str, str]]:
    for key, figure in FIGURES.items():
        yield key, figure.unit, figure.label + (f". Positive: {figure.positive}" if figure.positive else "")
        if figure.has_interval:
            yield f"{key}_ci95_low", figure.unit, "Lower end of the 95 % interval"
            yield f"{key}_ci95_high", figure.unit, "Upper end of the 95 % interval"


_COLUMNS = (*_ABOUT, *_figure_columns(), *_OUTCOME)
_HEADER = [name for name, _, _ in _COLUMNS]


def _values(row: Row) -> list[Value]:
    visit, result = row.visit, row.result
    cells: dict[str, Value] = {
        "subject": visit.patient,
        "name": visit.name,
        "session": visit.number,
        "started": visit.when and visit.when.replace(tzinfo=None),
        "condition": visit.condition,
        "note": visit.note,
        "warnings": row.problem,
        "recording": row.recording,
    }
    if result:
        cells |= {name: value for name, value in vars(result).items() if name in _HEADER}
        cells["findings"] = "; ".join(finding.message.rstrip(".") for finding in result.findings)
        cells["warnings"] = " ".join(warning.message for warning in result.warnings)
        for key, estimate in estimates(result).items():
            low, high = estimate.ci95 or (None, None)
            cells |= {key: estimate.value, f"{key}_ci95_low": low, f"{key}_ci95_high": high}
    values = [cells.get(name) for name in _HEADER]
    return [round(value, 4) if isinstance(value, float) else None if value == "" else value for value in values]


def table_csv(rows: Iterable[Row]) -> bytes:
    return csv_bytes([_HEADER, *map(_values, rows)])


def csv_bytes(lines: Iterable[Sequence[Value]]) -> bytes:
    """With a byte-order mark, without which Excel misreads accents."""
    text = StringIO()
    csv.writer(text).writerows(map(_defused, line) for line in lines)
    return text.getvalue().encode("utf-8-sig")


def _defused(value: Value) -> Value:
    """CSV cannot mark a cell as text, so one that a spreadsheet would run as a formula gets a leading apostrophe.

    Excel splits at semicolons in much of Europe, and there the text after one begins a cell too.
    """
    return re.sub(r"(^|[;\t\n])(?=[ \"]*[=+\-@])", r"\1'", value) if isinstance(value, str) else value


def table_xlsx(rows: Iterable[Row]) -> bytes:
    from openpyxl import Workbook  # slow to load, and only an export needs it
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def add_sheet(title: str, header: Sequence[str], lines: Iterable[Sequence[Value]], least_width: int) -> None:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        titles = [WriteOnlyCell(sheet, name) for name in header]
        for column, (name, cell) in enumerate(zip(header, titles, strict=True), 1):
            sheet.column_dimensions[get_column_letter(column)].width = max(least_width, len(name) + 3)
            cell.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(titles)
        for line in lines:
            cells = [WriteOnlyCell(sheet, value) for value in line]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or `=1+1` is stored as a formula and `#N/A` as an error
                    cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))  # and stays text when edited
            sheet.append(cells)

    add_sheet("Sessions", _HEADER, map(_values, rows), 19)
    add_sheet("Columns", ("column", "unit", "meaning"), _COLUMNS, 38)
    buffer = BytesIO()
    book.save(buffer)
    return buffer.getvalue()
