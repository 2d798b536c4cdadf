"""The figures move only together with `ANALYSIS_VERSION`."""

import json
import shutil

import pytest

from tests.released.snapshot import SNAPSHOT, complaint, measure, update

ILONG = "depth.ilong.mean_mm"


def stored():
    return json.loads(SNAPSHOT.read_bytes())


def altered(name=ILONG, change=lambda value: value, version_rise=0):
    snapshot = stored()
    snapshot["figures"][name] = change(snapshot["figures"].get(name))
    snapshot["analysis_version"] += version_rise
    return snapshot


@pytest.fixture
def copy(tmp_path):
    return shutil.copyfile(SNAPSHOT, tmp_path / SNAPSHOT.name)


def test_the_figures_are_those_of_the_snapshot(released):
    problem = complaint(stored(), measure(released))
    if problem:
        pytest.fail(problem, pytrace=False)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        (ILONG, lambda value: value + 0.5),
        (ILONG, lambda value: None),
        ("markers.ilong.mean_mm", lambda value: value - 0.5),
        ("depth.ilong.curve_mm", lambda curve: [*curve[:-1], curve[-1] + 0.5]),
        ("depth.map.curve", lambda curve: curve[1:]),
        ("depth.map.asi", lambda value: value * 1.005),
        ("depth.steps.left.length_m", lambda value: value + 0.0005),
        ("depth.steps.time_difference_s", lambda value: value + 0.001),
        ("depth.trunk_lean.mean_deg", lambda value: value + 0.1),
        ("depth.strides", lambda value: value + 1),
        ("depth.findings", lambda codes: codes[::-1]),
        ("markers.warnings", lambda codes: [*codes, "new_warning"]),
        ("depth.new_figure_mm", lambda value: 1.0),
    ],
)
def test_a_moved_figure_is_named_with_what_to_do(name, change):
    heading, moved, advice = complaint(stored(), altered(name, change)).splitlines()
    assert heading.startswith("Figures moved")
    assert name in moved
    assert "raise ANALYSIS_VERSION in core/result.py and run `make snapshot`" in advice


def test_a_figure_that_is_gone_is_named():
    measured = stored()
    before = measured["figures"].pop(ILONG)
    assert f"{ILONG}: {before} -> absent" in complaint(stored(), measured)


def test_a_higher_version_needs_a_new_snapshot_even_if_no_figure_moved():
    """Otherwise the next change could move figures under that same version."""
    assert "Run `make snapshot`" in complaint(stored(), altered(version_rise=1))


@pytest.mark.parametrize(("version_rise", "reason"), [(0, "Figures moved"), (-1, "may only rise")])
def test_moved_figures_are_not_written_unless_the_version_rose(copy, version_rise, reason):
    with pytest.raises(SystemExit, match=reason):
        update(copy, altered(ILONG, lambda value: value + 0.5, version_rise))
    assert copy.read_bytes() == SNAPSHOT.read_bytes()


def test_moved_figures_are_written_with_a_higher_version(copy, capsys):
    measured = altered(ILONG, lambda value: value + 0.5, version_rise=1)
    update(copy, measured)
    assert json.loads(copy.read_bytes()) == measured
    assert ILONG in capsys.readouterr().out


def test_rounding_noise_passes_and_is_not_written(copy):
    measured = altered(ILONG, lambda value: value + 0.01)
    assert complaint(stored(), measured) is None
    update(copy, measured)
    assert copy.read_bytes() == SNAPSHOT.read_bytes()
