import shutil

import pytest

from appliance.store import Store
from core.notices import Notice, Refusal
from tests.appliance.store.filling import everything_on_disk, walked


def test_deleted_patients_leave_no_byte_behind(store):
    """Enough rows, edited often enough, that SQLite has moved them between pages."""
    for number in range(60):
        patient = store.add_patient(f"code{number}x", f"first{number}x")
        walked(store, patient.code, f"depth{number}x".encode(), note=f"note{number}x " * number)
    for number, patient in enumerate(reversed(store.patients())):
        store.edit_patient(patient.id, patient.code, f"second{number}x " * 9)
    for number in range(0, 60, 7):
        store.delete_patient(store.patient_by_code(f"code{number}x").id)
        left = everything_on_disk(store.data_dir)
        for word in ("code", "first", "second", "depth", "note"):
            assert f"{word}{number}x".encode() not in left
        assert f"second{number + 1}x".encode() in left


def test_deleting_a_session_keeps_the_others(store):
    kept, gone = walked(store), walked(store, recording=b"private", note="private")
    store.delete_session(gone.id)
    assert store.sessions() == [kept]
    assert b"private" not in everything_on_disk(store.data_dir)


def test_a_deletion_cut_short_is_finished_at_the_next_start(tmp_path, monkeypatch):
    def cut(*_, **__):
        raise KeyboardInterrupt

    with Store(tmp_path) as store, monkeypatch.context() as patch:
        session = walked(store, recording=b"private")
        patch.setattr(shutil, "rmtree", cut)
        with pytest.raises(KeyboardInterrupt):
            store.delete_session(session.id)
    assert b"private" in everything_on_disk(tmp_path)
    with Store(tmp_path) as store:
        assert store.sessions() == []
    assert b"private" not in everything_on_disk(tmp_path)


def test_a_patient_who_is_walking_cannot_be_deleted(store):
    finished = walked(store)
    store.add_session(finished.patient.id)
    last = walked(store)
    with pytest.raises(Refusal) as refusal:
        store.delete_patient(finished.patient.id)
    assert refusal.value.code == "busy"
    assert store.count_sessions() == 3
    assert store.recording(last.id) is not None


def test_old_recordings_go_oldest_first_and_their_results_stay(store):
    failed = store.add_session(store.add_patient("F").id)
    (store.session_folder(failed.id) / "recording.mcap").write_bytes(b"all there is of it")
    store.fail_session(failed.id, Notice("no_walker", "Nobody."))
    ids = [walked(store, recording=bytes(100)).id for _ in range(4)]
    assert store.old_recordings(keep_newest=1) == dict.fromkeys(ids[:3], 100)
    assert store.drop_old_recordings(keep_newest=1, enough_bytes=150) == 200
    assert [store.session(each).has_recording for each in (failed.id, *ids)] == [True, False, False, True, True]
    assert [path.name for path in store.session_folder(ids[0]).iterdir()] == ["outcome.zip"]
    assert store.result(ids[0]).strides == 12
    with pytest.raises(Refusal, match="no raw recording"):
        store.queue_analysis(ids[0])
