import shutil
from datetime import datetime, timezone

import pytest

from appliance.store import Restored, Store
from core.notices import Refusal
from tests.appliance.store.filling import everything_on_disk, lose_database, outcome, walked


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


def _walk_in(store, *years, code="P-001"):
    return [walked(store, code, started_at=datetime(year, 1, 1, tzinfo=timezone.utc)) for year in years]


def _years(store):
    return [session.started_at.year for session in reversed(store.sessions())]


def test_an_unreadable_file_is_named_and_all_else_restored(store, other):
    walked(store), walked(store)
    backup = _backed_up(store)
    (backup / "sessions/1/recording.mcap").unlink()
    (backup / "sessions/1/recording.mcap").mkdir()  # even root cannot read that
    assert other.restore(backup) == Restored(1, 2, 0, (), ("sessions/1/recording.mcap",))
    assert [(each.has_result, each.has_recording) for each in other.sessions()] == [(True, True), (True, False)]


@pytest.mark.parametrize(
    ("theirs", "ours", "merged"),
    [
        ((2021, 2023, 2025), (2022, 2024), [2021, 2022, 2023, 2024, 2025]),
        ((2021, 1970, 2023), (2022,), [2021, 1970, 2022, 2023]),
        ((2021,), (2022, 1970), [2021, 2022, 1970]),
    ],
)
def test_dates_interleave_two_units_and_each_keeps_its_own_order(store, other, theirs, ours, merged):
    _walk_in(store, *theirs)
    _walk_in(other, *ours)
    other.restore(_backed_up(store))
    _walk_in(other, 1999)
    assert _years(other) == [*merged, 1999]


def test_a_deleted_session_returns_to_its_place_whatever_its_date(store):
    sessions = _walk_in(store, 2021, 2099, 2022)
    backup = _backed_up(store)
    store.delete_session(sessions[1].id)
    store.restore(backup)
    assert _years(store) == [2021, 2099, 2022]


def test_restored_old_recordings_are_dropped_before_the_newest(store, other):
    _walk_in(store, 2021, code="Old")
    [newest] = _walk_in(other, 2025, code="New")
    other.restore(_backed_up(store))
    other.drop_old_recordings(keep_newest=1)
    assert [each.id for each in other.sessions() if each.has_recording] == [newest.id]
    assert [patient.code for patient in other.patients()] == ["New", "Old"]


@pytest.mark.parametrize("recordings", [True, False])
def test_a_backup_gives_recovered_sessions_their_patients_back(tmp_path, recordings):
    with Store(tmp_path / "data") as store:
        first = walked(store, "A", b"first", 1, condition="insole")
        walked(store, "B", b"second", 2)
        backup = _backed_up(store, recordings=recordings)
        walked(store, "A", b"since the backup", 3)
    lose_database(tmp_path / "data")
    with Store(tmp_path / "data") as store:
        store.move_session(2, store.add_patient("C").id)
        assert store.restore(backup) == Restored(2, 2, 0, ())
        assert store.restore(backup) == Restored(0, 0, 2, ())
        assert [each.patient.code for each in store.sessions()] == ["Recovered 3", "C", "A"]
        assert {patient.code for patient in store.patients()} == {"A", "B", "C", "Recovered 3"}
        assert (store.session(1).condition, store.session(1).started_at) == ("insole", first.started_at)
        assert [store.recording(number).read_bytes() for number in (1, 2, 3)] == [
            b"first",
            b"second",
            b"since the backup",
        ]


def test_the_same_number_on_another_unit_identifies_no_recovered_session(tmp_path, other):
    walked(other, "Stranger", b"theirs", 2)
    with Store(tmp_path / "data") as store:
        walked(store, "A", b"ours", 1)
    lose_database(tmp_path / "data")
    with Store(tmp_path / "data") as store:
        store.restore(_backed_up(other))
        assert {each.patient.code: store.result(each.id).strides for each in store.sessions()} == {
            "Recovered 1": 1,
            "Stranger": 2,
        }


@pytest.mark.parametrize("onto", ["a blank unit", "its own recovered sessions"])
def test_a_merged_history_keeps_its_numbers_and_its_order(tmp_path, other, onto):
    _walk_in(other, 2022, 2020)
    with Store(tmp_path / "data") as store:
        _walk_in(store, 2021, 2023)
        store.restore(theirs := _backed_up(other))
        shutil.rmtree(theirs)
        _walk_in(store, 2024)
        history, backup = [(each.id, each.started_at) for each in store.sessions()], _backed_up(store)
    assert [number for number, _ in history] == [5, 2, 4, 3, 1]
    lose_database(tmp_path / "data")
    with Store(tmp_path / ("blank" if onto == "a blank unit" else "data")) as store:
        store.restore(backup)
        assert [(each.id, each.started_at) for each in store.sessions()] == history
