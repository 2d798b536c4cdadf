import unicodedata

import openpyxl
import pytest

from core.notices import Refusal
from drivers.formats import read_table, resolve_path

ROWS = [["Zoé", "normal", "walks/été 1"], ["007", "sole, left", "walks/b"]]
CLEAN = [dict(zip(("subject", "condition", "recording"), row, strict=True)) for row in ROWS]


def cells(path):
    return [row.cells for row in read_table(path).rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_text_as_people_save_it(tmp_path, encoding, delimiter):
    rows = [["Sole study, 2024"], [], [" Subject", "CONDITION ", "Recording", ""], ROWS[0], ["", "", ""], ROWS[1]]
    lines = [delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row) for row in rows]
    (tmp_path / "study.csv").write_bytes("\r\n".join(lines).encode(encoding))
    table = read_table(tmp_path / "study.csv")
    assert [(row.line, row.cells) for row in table.rows] == list(zip((4, 6), CLEAN, strict=True))
    assert bool(table.notices) == (encoding == "cp1252")


def test_a_line_added_in_another_encoding_is_the_same_subject(tmp_path):
    first, added = "subject,condition,recording\nZoé,normal,été\0\n", "Zoé,sole,b\n"
    (tmp_path / "study.csv").write_bytes(first.encode() + added.encode("cp1252"))
    assert [(row["subject"], row["recording"]) for row in cells(tmp_path / "study.csv")] == [
        ("Zoé", "été"),
        ("Zoé", "b"),
    ]


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this study"])
    sheet = book.create_sheet()
    for row in [["Sole study"], [], [None, "Subject", "Condition", "Recording"], *([None, *row] for row in ROWS)]:
        sheet.append(row)
    book.save(tmp_path / "study.csv")
    assert cells(tmp_path / "study.csv") == CLEAN


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"subject,recording\na,b\n", "no column condition"),
        (b"", "no column subject, condition, recording"),
        (b"subject,condition,recording,Subject\n", "more than one column"),
        (b"subject,condition,recording\na,sole, left,b\n", "line 2"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as XLSX"),
        (b"PK\3\4 and no more", "damaged"),
    ],
)
def test_an_unusable_table_is_named(tmp_path, content, cause):
    (tmp_path / "study.csv").write_bytes(content)
    with pytest.raises(Refusal, match=cause):
        read_table(tmp_path / "study.csv")


@pytest.mark.parametrize(
    ("on_disk", "written"),
    [
        ("walks/a 1", "walks\\a 1"),
        ("walks/a 1", '".\\Walks\\A 1\\"'),
        (unicodedata.normalize("NFD", "walks/été"), "walks/été"),
        ("walks/ходьба", "walks\\ходьба".encode("cp1251").decode("cp1252")),
    ],
)
def test_a_path_typed_on_another_system_is_found(tmp_path, on_disk, written):
    (tmp_path / on_disk).mkdir(parents=True)
    assert resolve_path(tmp_path, written) == tmp_path / on_disk


def test_a_path_that_leads_nowhere_is_kept_for_the_message(tmp_path):
    assert resolve_path(tmp_path, "walks\\absent") == tmp_path / "walks/absent"
