import re

import numpy as np
import openpyxl
import pytest

from drivers.formats import Hints, open_questions, open_recording
from tests.drivers.formats import trials
from tests.drivers.formats.reading import codes, refusal
from tests.drivers.formats.trials import text

TIMES_S, POINTS = trials.sample_points()
POSITIONS = np.stack(list(POINTS.values()), axis=1)
LAYOUTS = {
    "trc": trials.trc_rows(TIMES_S, POINTS),
    "wide": trials.wide_rows(TIMES_S, POINTS),
    "axis first": trials.wide_rows(TIMES_S, POINTS, "{axis}.{name} [mm]"),
    "long": trials.long_rows(TIMES_S, POINTS),
    "nexus": trials.nexus_rows(TIMES_S, POINTS),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "walk"


def check(trial, frames=40, within=1e-3):
    assert (trial.names, trial.unit_m) == (tuple(POINTS), 0.001)
    np.testing.assert_allclose(trial.positions, POSITIONS[:frames], atol=within)
    assert trial.times_s - trial.times_s[0] == pytest.approx(TIMES_S[:frames], abs=1e-5)
    assert codes(trial) == (set() if frames == 40 else {"cut_short"})


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("encoding", "delimiter", "newline"),
    [("utf-8", "\t", "\n"), ("utf-8-sig", ",", "\r\n"), ("utf-16", "\t", "\r\n"), ("cp1252", ";", "\r\n\r\n")],
)
def test_text_as_people_save_it(path, layout, encoding, delimiter, newline):
    content = text([["Séance du 3 mai"], [], *LAYOUTS[layout]], delimiter, newline)
    content = re.sub(r"(?<=\d)\.(?=\d)", ",", content) if delimiter == ";" else content
    path.write_bytes(content.encode(encoding))
    check(open_recording(path))


@pytest.mark.parametrize("layout", ["trc", "wide"])
def test_a_workbook(path, layout):
    book = openpyxl.Workbook()
    for row in LAYOUTS[layout]:
        book.active.append([float(cell) if re.fullmatch(r"[-\d.]+", cell) else cell or None for cell in row])
    book.save(path)
    check(open_recording(path))


@pytest.mark.parametrize("scale", [-1.0, 0.05])
def test_c3d_in_floats_and_integers(path, scale):
    points = {name.replace("é", "e"): at for name, at in POINTS.items()}
    trial = open_recording(trials.write_c3d(path, TIMES_S, points, scale))
    assert (trial.names, trial.unit_m) == (tuple(points), 0.001)
    np.testing.assert_allclose(trial.positions, POSITIONS, atol=0.06)
    assert trial.times_s == pytest.approx(TIMES_S)


def test_c3d_cut_short(path):
    data = trials.write_c3d(path, TIMES_S, {"LKNE": POINTS["LKNE"]}).read_bytes()
    path.write_bytes(data[:-512])
    trial = open_recording(path)
    np.testing.assert_allclose(trial.positions[:, 0], POINTS["LKNE"][:32], atol=1e-3)
    assert codes(trial) == {"cut_short"}


def test_trimmed_lines_and_spelt_out_gaps(path):
    path.write_text("\n".join(line.rstrip() for line in text(LAYOUTS["trc"]).split("\n")))
    check(open_recording(path))
    for gap in ("NaN", "#N/A", "0"):
        path.write_text(text([[cell or gap for cell in row] for row in LAYOUTS["wide"]], ","))
        check(open_recording(path))


@pytest.mark.parametrize("written", ["1,621.5", "1.621,5", "1 621,5", "1'621.5", "1621,5"])
def test_thousands_separators_beside_a_decimal_mark(path, written):
    path.write_text(text([LAYOUTS["wide"][0], ["0", written, *"12345678"]], ";"))
    assert open_recording(path).positions[0, 0, 0] == 1621.5


@pytest.mark.parametrize("layout", ["trc", "wide"])
def test_text_cut_short(path, layout):
    path.write_text(text(LAYOUTS[layout][:-10])[:-14])
    check(open_recording(path), frames=29)


def test_times_in_milliseconds(path):
    path.write_text(text(trials.wide_rows(1000 * TIMES_S, POINTS, clock="Timestamp (ms)")))
    check(open_recording(path))
    path.write_text(text(trials.wide_rows(1000 * TIMES_S, POINTS)))
    trial = open_recording(path)
    assert trial.times_s == pytest.approx(TIMES_S) and codes(trial) == {"unit_assumed"}


def test_a_table_without_times_asks_for_the_rate(path):
    path.write_text(text(trials.wide_rows(np.arange(40), POINTS, clock="Frame")))
    assert open_questions(path) == ("fps",)
    check(open_recording(path, Hints(fps=60)))


def test_a_stale_data_rate_yields_to_the_times(path):
    path.write_text(text(LAYOUTS["trc"]).replace("60.00", "120"))
    trial = open_recording(path)
    assert trial.times_s == pytest.approx(TIMES_S, abs=1e-3) and codes(trial) == {"rate_differs"}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["0.05", "high", *"12345678"], 'Line 5 of walk has "high"'),
        (["0.05", "1,234", "1.5", *"1234567"], "thousands"),
        (["0.05", *"1234"], "middle of a marker"),
        (["0.05", *"1234567890"], "more cells"),
        (["#DIV/0!", *"123456789"], "no time for frame 4"),
        (["0.01", *"123456789"], "backwards at frame 4"),
    ],
)
def test_a_bad_row_is_named(path, row, cause):
    path.write_text(text([*LAYOUTS["wide"][:4], row, *LAYOUTS["wide"][5:]]))
    assert cause in refusal(path).message


def test_a_marker_map_beside_the_trial_or_elsewhere(path, tmp_path):
    path.write_text(text(LAYOUTS["trc"]))
    content = "Our lab’s set\r\n# knees\r\nLeft Knee = A + Zoé:B\r\nright_knee: C, D  # both\r\n"
    (tmp_path / "ours.txt").write_bytes(content.encode("utf-16"))
    expected = {"left knee": ("A", "Zoé:B"), "right knee": ("C", "D")}
    assert open_recording(path, Hints(marker_map=str(tmp_path / "ours.txt"))).marker_map == expected
    (tmp_path / "ours.txt").rename(tmp_path / "marker-map.txt")
    trial = open_recording(path)
    assert trial.marker_map == expected and codes(trial) == {"marker_map_used"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("left elbow = A", '"left elbow" at line 1'),
        ("left knee = A", "not the right"),
        ("left knee = A\nright knee = A", "same marker"),
        ("left knee = A\nleft knee = B", "once"),
        ("", "no line"),
    ],
)
def test_a_bad_marker_map_is_named(path, tmp_path, content, cause):
    path.write_text(text(LAYOUTS["trc"]))
    (tmp_path / "marker-map.txt").write_text(content)
    assert cause in refusal(path).message
