"""The whole command, on small simulated recordings."""

import json
import shutil

import pytest
from openpyxl import Workbook

from appliance.cli import main
from appliance.study import _cache

SMALL = "--seconds 6 --belt-m-s 1.2 --sensor kinect --distance-m 2.8 --fps 15 --resolution 0.4"
TABLE = """Subject,Condition,Recording
ann,Normal,walks/plain
ann,left sole,walks\\sole
bob,normal,walks/missing
bob,,walks/plain
"""


def run(capsys, *words):
    capsys.readouterr()
    assert main(["study", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def reused(study):
    return [walk["reused"] for walk in study["recordings"] if walk["result"]]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name, limp in (("plain", "--symmetric"), ("sole", "--side left --sole-mm 50")):
        assert main(["simulate", str(folder / "walks" / name), *f"{SMALL} {limp}".split()]) == 0
    (folder / "table.csv").write_text(TABLE)
    assert main(["study", str(folder / "table.csv"), "--out", str(folder / "out")]) == 0
    return folder


@pytest.fixture
def table(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved") / "table.csv"


def test_bad_lines_are_reported_and_the_rest_is_evaluated(finished):
    study = json.loads((finished / "out/study.json").read_text(encoding="utf-8"))
    assert (study["simulated"], study["conditions"], reused(study)) == (True, ["normal", "left sole"], [False, False])
    conditions = study["indices"]["ilong_mm"]["conditions"]
    assert -80 < conditions["left sole"]["mean"] - conditions["normal"]["mean"] < -30
    assert "missing" in study["recordings"][2]["error"]["message"]
    assert study["recordings"][3]["error"]["message"] == "The line has no condition."


def test_a_second_run_analyses_only_what_has_changed(table, capsys):
    assert reused(run(capsys, table)) == [True, True]
    (table.parent / "walks/sole/camera.json").touch()
    assert reused(run(capsys, table)) == [True, False]


@pytest.mark.parametrize("reason", ["fresh", "damaged", "height"])
def test_a_kept_result_is_not_used_when_it_should_not_be(table, capsys, reason):
    table.write_text(f"subject,condition,recording,height_cm\nann,normal,walks/plain,{'180' * (reason == 'height')}")
    if reason == "damaged":
        for kept in (table.parent / ".stridemap-results").iterdir():
            kept.write_bytes(kept.read_bytes()[:50])
    study = run(capsys, table, *["--fresh"] * (reason == "fresh"))
    assert reused(study) == [False]
    assert (study["recordings"][0]["result"]["stature_m"] == 1.8) == (reason == "height")


def test_results_of_an_older_analysis_are_not_used(table, capsys, monkeypatch):
    table.write_text("subject,condition,recording\nann,normal,walks/plain")
    assert reused(run(capsys, table)) == [True]
    monkeypatch.setattr(_cache, "ANALYSIS_VERSION", _cache.ANALYSIS_VERSION + 1)
    assert reused(run(capsys, table)) == [False]


def test_results_are_kept_in_out_when_they_cannot_be_beside_the_table(table, capsys, tmp_path):
    shutil.rmtree(table.parent / ".stridemap-results")
    (table.parent / ".stridemap-results").write_text("in the way")
    table.write_text("subject,condition,recording\nann,normal,walks/plain")
    assert [reused(run(capsys, table, "--out", tmp_path / "out")) for _ in range(2)] == [[False], [True]]


def test_a_kinect_v1_file_is_left_out_until_its_line_or_the_flag_says_whether_it_is_mirrored(table, capsys):
    (table.parent / "walks/sole/camera.json").unlink()
    lines = [f"ann,left sole,walks/sole,{answer}" for answer in ("No", "yes", "", "perhaps")]
    table.write_text("\n".join(["subject,condition,recording,Mirrored", *lines]))
    flags = ["--camera-model", "kinect1", "--fps", 15]
    plain, mirrored, unknown, unclear = run(capsys, table, *flags)["recordings"]
    assert plain["result"]["ilong"]["mean_mm"] < -30 and mirrored["result"]["ilong"]["mean_mm"] > 30
    assert "--mirrored" in unknown["error"]["message"] and "a column called mirrored" in unknown["error"]["message"]
    assert unclear["error"]["message"] == "mirrored must be yes or no, not 'perhaps'."
    by_flag = run(capsys, table, *flags, "--mirrored")["recordings"]
    assert [walk["result"] for walk in by_flag[:3]] == [plain["result"], mirrored["result"], mirrored["result"]]


def test_a_workbook_gives_a_readable_summary(table, capsys):
    book = Workbook()
    for line in TABLE.splitlines():
        book.active.append(line.split(","))
    book.save(table.with_suffix(".xlsx"))
    assert main(["study", str(table.with_suffix(".xlsx"))]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("SIMULATED", "(2 reused)", "ILong (mm)", "left sole", "Left out"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("subject,recording\na,b", "no column condition"),
        ("subject,condition,recording\n", "lists no recordings"),
        ("subject,condition,recording,view\na,normal,b,side", "must be front or rear"),
        ("subject,condition,recording,height_cm\na,normal,b,1.8", "height_cm must be"),
        ("subject,condition,recording\na,normal,nowhere", "No recording in table.csv gave a result"),
    ],
)
def test_a_table_that_gives_nothing_is_refused(tmp_path, capsys, text, cause):
    (tmp_path / "table.csv").write_text(text)
    assert main(["study", str(tmp_path / "table.csv"), "--json"]) == 1
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out
