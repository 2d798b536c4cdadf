import pytest

from appliance.report import FIGURES, headlines, key_readings, sections, side_by_side, summary_text
from core.findings import findings_of
from core.progress import estimates
from core.result import LegIndex, Outcome, Result, TrunkLean
from tests.appliance.report.examples import from_markers, limp


def test_the_catalogue_has_words_for_every_figure_and_knows_which_have_intervals():
    found = estimates(from_markers()) | estimates(limp())
    assert found.keys() == FIGURES.keys()
    assert {key for key in found if found[key].ci95} == {key for key in FIGURES if FIGURES[key].has_interval}


def test_a_reading_has_its_sign_unit_and_interval():
    ilong = key_readings(limp())["ilong_mm"]
    assert (ilong.text, ilong.interval) == ("−48 mm", "−53 to −43")
    assert key_readings(limp(-1))["step_length_difference_cm"].text == "+6.0 cm"
    assert key_readings(limp(0.001))["ilong_mm"].text == "0 mm"


@pytest.mark.parametrize(("size", "side"), [(1, "left"), (-1, "right")])
def test_the_side_is_named_only_when_it_is_a_finding(size, side):
    assert [reading.side for reading in key_readings(limp(size)).values() if reading.side] == [
        f"{side} leg further forward",
        f"{side} step longer",
        f"{side} step slower",
        f"{side} arm swings more",
    ]


def test_too_little_data_is_not_passed_off_as_symmetry():
    assert headlines(limp())[0] == "Right arm swings 60 % less than left"
    assert headlines(limp(0, findings=()))[0].startswith("No left-right difference")
    assert "too little" in headlines(limp(0, findings=(), strides=2))[0]
    assert "too little" in headlines(Result(strides=30))[0]


def test_only_what_was_measured_gets_a_section():
    assert list(sections(Outcome(from_markers()))) == ["steps", "ilong", "ilat", "phase"]
    assert sections(Outcome(Result())) == {}


def test_the_summary_holds_findings_figures_and_warnings():
    summary = summary_text(limp(simulated=True))
    for words in ("SIMULATED", "60 % less", "-48 mm", "-53 to -43", "dropped 4 %", "does not diagnose"):
        assert words in summary
    assert "SIMULATED" not in summary_text(limp())


def test_a_comparison_says_which_changes_exceed_the_variation():
    compared = side_by_side(limp(), limp(0.5))
    rows = {row.figure.key: row for row in compared.rows}
    assert compared.headlines[0] == "Overall asymmetry went from 31 mm to 18 mm: more symmetric"
    assert (rows["ilong_mm"].difference.text, rows["ilong_mm"].difference.interval) == ("+24 mm", "+17 to +31")
    assert (rows["ilat_mm"].verdict, rows["asi"].verdict) == ("Within variation", "No interval")
    assert side_by_side(limp(), limp(0.99)).headlines == ("No change exceeds the walks’ own variation.",)
    assert "too little" in side_by_side(limp(), Result()).headlines[0]


def test_every_sided_figure_knows_its_finding():
    result = limp(2, ilat=LegIndex(40, (35, 45), ()), trunk_lean=TrunkLean(4, (3, 5)))
    assert {found.code for found in findings_of(result)} >= {f.finding for f in FIGURES.values() if f.positive}


def test_a_steady_but_tiny_lean_gets_no_side_and_its_change_no_headline():
    before, after = (limp(trunk_lean=TrunkLean(deg, (deg - 0.1, deg + 0.1))) for deg in (0.2, -0.3))
    compared = side_by_side(before, after)
    assert key_readings(before)["trunk_lean_deg"].side == ""
    assert [row.verdict for row in compared.rows if row.change.exceeds_variation] == ["Slight change"]
    assert compared.headlines == ("Only slight changes exceed the walks’ own variation.",)
