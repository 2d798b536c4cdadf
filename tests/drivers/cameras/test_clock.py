import itertools
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.cameras import DeviceClock, _clock


@given(st.integers(0, 2**32 - 1), st.lists(st.integers(1, 300_000_000), max_size=60))
def test_any_number_of_wraps_is_undone(first, steps):
    clock, elapsed = DeviceClock(60e6, 2**32, 30), [0, *itertools.accumulate(steps)]
    assert [clock.seconds((first + ticks) % 2**32) for ticks in elapsed] == [ticks / 60e6 for ticks in elapsed]


def test_a_clock_that_is_set_or_runs_backwards_costs_one_ordinary_step_and_a_repeat_none():
    clock = DeviceClock(1000, 2**32 / 1000, 25)
    times_s = [clock.seconds(ms) for ms in (5000, 5040, 4100, 4140, 4140, 3_600_000, 3_600_040)]
    assert times_s == pytest.approx([0, 0.04, 0.08, 0.12, None, 0.16, 0.2])


@pytest.mark.parametrize("step_s", [-3600, -0.5, 0.2, 5])
def test_frames_that_wait_while_the_time_of_day_is_set_keep_their_spacing(monkeypatch, step_s):
    now = SimpleNamespace(time=lambda: 1e9, monotonic=lambda: 50.0)
    monkeypatch.setattr(_clock, "time", now)
    clock = _clock.SteadyHostClock(25)
    now.time = lambda: 1e9 + step_s
    stamps_s = [1e9 + 0.04, 1e9 + 0.08, 1e9 + 0.12 + step_s, 1e9 + 0.2 + step_s]
    assert [clock.seconds(stamp_s) for stamp_s in stamps_s] == pytest.approx([50.04, 50.08, 50.12, 50.2])
