import shutil

import pytest

from appliance.store import Restored, Store
from core.notices import Refusal
from tests.appliance.store.filling import everything_on_disk, outcome, walked


@pytest.fixture
def other(tmp_path):
    with Store(tmp_path / "other") as other:
        yield other


def _backed_up(store, **options):
    with store.snapshot(**options) as folder:
        return shutil.copytree(folder, store.data_dir.with_name("backup"))


def test_a_new_unit_gets_the_same_sessions_under_the_same_numbers_once(store, other):
    sessions = [walked(store, code, strides=strides) for strides, code in enumerate("ABA")]
    store.delete_session(sessions[1].id)
    backup = _backed_up(store)
    assert other.restore(backup) == Restored(2, 2, 0, ())
    assert other.restore(backup) == Restored(0, 0, 2, ())
    assert other.sessions() == store.sessions()
    assert other.result(sessions[2].id).strides == 2
    assert other.recording(sessions[2].id).read_bytes() == b"frames"


def test_a_snapshot_does_not_change_with_the_store(store, other):
    first, second = walked(store), walked(store)
    store.add_session(first.patient.id)
    with store.snapshot() as folder:
        store.finish_session(first.id, outcome(99))
        store.delete_session(second.id)
        other.restore(folder)
    assert [other.result(session.id).strides for session in other.sessions()] == [12, 12]
    assert not folder.exists()


def test_a_backup_holds_no_secret(store):
    settings = store.change_settings(pin_hash="hash-of-the-pin")
    copied = everything_on_disk(_backed_up(store))
    assert b"hash-of-the-pin" not in copied
    assert settings.secret_key.encode() not in copied


def test_two_people_with_one_code_are_kept_apart(store, other):
    for unit, name in ((store, "Ann"), (other, "Bob")):
        unit.add_patient("P-1", name)
        unit.add_patient("P-2", "Cy")
        walked(unit, "P-1")
        walked(unit, "P-2")
    assert other.restore(_backed_up(store)).recoded == (("P-1", "P-1 (2)"),)
    assert {patient.name: other.count_sessions(patient.id) for patient in other.patients()} == {
        "Ann": 1,
        "Bob": 1,
        "Cy": 2,
    }


@pytest.mark.parametrize(("recordings", "state"), [(True, "analyzing"), (False, "failed")])
def test_a_damaged_result_does_not_hold_up_the_rest(store, other, recordings, state):
    walked(store), walked(store)
    backup = _backed_up(store, recordings=recordings)
    (backup / "sessions/1/outcome.zip").write_bytes(b"PK")
    other.restore(backup)
    assert [(each.state, each.has_result, each.has_recording) for each in other.sessions()] == [
        ("done", True, recordings),
        (state, False, recordings),
    ]


def test_a_restore_cut_short_can_be_run_again(store, other):
    for _ in range(3):
        walked(store)
    backup = _backed_up(store)

    def pull_the_stick(done, total):
        raise OSError(5, "Input/output error")

    with pytest.raises(Refusal, match="could not be restored"):
        other.restore(backup, pull_the_stick)
    assert other.restore(backup) == Restored(0, 2, 1, ())
    assert other.sessions() == store.sessions()


@pytest.mark.parametrize("content", [None, b"not a database" * 100])
def test_what_is_no_backup_is_refused(store, tmp_path, content):
    if content:
        (tmp_path / "stridemap.db").write_bytes(content)
    with pytest.raises(Refusal):
        store.restore(tmp_path)
    assert store.patients() == []
