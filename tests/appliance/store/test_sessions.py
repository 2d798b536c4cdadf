import os
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone

import numpy as np
import pytest

from appliance.store import Store
from core.notices import Notice, Refusal
from tests.appliance.store.filling import outcome, walked


def test_a_finished_session_is_whole_after_reopening(tmp_path):
    with Store(tmp_path) as store:
        session = walked(store, condition="with insole", note="two\nlines")
    with Store(tmp_path) as store:
        assert store.sessions() == [session]
        assert (session.state, session.condition, session.note) == ("done", "with insole", "two\nlines")
        assert store.recording(session.id).read_bytes() == b"frames"
        assert store.result(session.id) == outcome().result
        np.testing.assert_equal(vars(store.outcome(session.id).pictures), vars(outcome().pictures))


def test_order_follows_the_counter_when_the_clock_runs_backwards(store):
    for year in (2030, 1970, 2026):
        walked(store, started_at=datetime(year, 1, 1, tzinfo=timezone.utc))
    assert [session.started_at.year for session in store.sessions()] == [2026, 1970, 2030]


def test_ids_are_never_reused(tmp_path):
    with Store(tmp_path) as store:
        first = walked(store)
        store.delete_patient(first.patient.id)
    with Store(tmp_path) as store:
        second = walked(store)
    assert second.id > first.id
    assert second.patient.id > first.patient.id


def test_lists_are_filtered_paged_and_counted(store):
    ids = [walked(store, code, condition=code.lower()).id for code in "ABAA"]
    store.mark_exported(ids[:2])
    patient_id = store.patient_by_code("A").id
    assert [session.id for session in store.sessions(patient_id, limit=2, offset=1)] == [ids[2], ids[0]]
    assert [session.id for session in store.sessions(exported=False)] == [ids[3], ids[2]]
    assert (store.count_sessions(), store.count_sessions(patient_id), store.count_sessions(state="failed")) == (4, 3, 0)
    assert store.recent_conditions() == ["a", "b"]


@pytest.mark.parametrize(
    "change",
    [
        lambda store, session: store.move_session(session.id, store.add_patient("B").id),
        lambda store, session: store.edit_session(session.id, "barefoot", ""),
        lambda store, session: store.edit_patient(session.patient.id, "C"),
        lambda store, session: store.finish_session(session.id, outcome(3)),
    ],
)
def test_a_changed_session_is_new_to_export(store, change):
    session = walked(store)
    store.mark_exported([session.id])
    assert store.session(session.id).exported
    change(store, session)
    assert not store.session(session.id).exported


def test_failing_to_analyse_again_keeps_the_old_result(store):
    session = walked(store)
    assert store.queue_analysis(session.id).state == "analyzing"
    after = store.fail_session(session.id, Notice("no_walker", "Nobody."))
    assert (after.state, after.failure.code) == ("done", "no_walker")
    assert store.result(session.id) == outcome().result


def test_a_result_cut_off_while_being_saved_leaves_the_old_one(store, monkeypatch):
    session = walked(store)

    def fail(_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(Refusal, match="Input/output error"):
        store.finish_session(session.id, outcome(99))
    assert store.result(session.id) == outcome().result


def test_a_damaged_result_is_named(store):
    session = walked(store)
    path = store.session_folder(session.id) / "outcome.zip"
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(Refusal, match="analyse the session again"):
        store.outcome(session.id)


@pytest.mark.parametrize("unknown", [7, 0, -1, 10**30])
def test_unknown_ids_are_not_found(store, unknown):
    session = walked(store)
    for attempt in (store.outcome, store.delete_patient, lambda patient: store.move_session(session.id, patient)):
        with pytest.raises(Refusal) as refusal:
            attempt(unknown)
        assert refusal.value.code == "not_found"


def test_threads_can_share_a_store(store):
    with ThreadPoolExecutor(4) as pool:
        sessions = list(pool.map(lambda number: walked(store, strides=number), range(12)))
    assert len(store.patients()) == 1
    assert [store.result(session.id).strides for session in sessions] == list(range(12))
