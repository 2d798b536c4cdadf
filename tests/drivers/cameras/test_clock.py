import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.cameras import DeviceClock


@given(st.integers(0, 2**32 - 1), st.lists(st.integers(1, 300_000_000), max_size=60))
def test_any_number_of_wraps_is_undone(first, steps):
    clock, elapsed = DeviceClock(60e6, 2**32, 30), [0, *itertools.accumulate(steps)]
    assert [clock.seconds((first + ticks) % 2**32) for ticks in elapsed] == [ticks / 60e6 for ticks in elapsed]


def test_a_clock_that_is_set_or_runs_backwards_costs_one_ordinary_step_and_a_repeat_none():
    clock = DeviceClock(1000, 2**32 / 1000, 25)
    times_s = [clock.seconds(ms) for ms in (5000, 5040, 4100, 4140, 4140, 3_600_000, 3_600_040)]
    assert times_s == pytest.approx([0, 0.04, 0.08, 0.12, None, 0.16, 0.2])
