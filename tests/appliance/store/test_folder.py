import sqlite3
from contextlib import closing

import pytest

from appliance.store import Store, _database
from core.notices import Refusal
from tests.appliance.store.filling import lose_database, walked


def _version(folder):
    with closing(sqlite3.connect(folder / "stridemap.db")) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def _add_migration(monkeypatch, path, steps):
    path.write_text(steps)
    monkeypatch.setattr(_database, "MIGRATIONS", [*_database.MIGRATIONS, path])


def test_one_owner_at_a_time(tmp_path):
    with Store(tmp_path), pytest.raises(Refusal, match="already using"):
        Store(tmp_path)
    Store(tmp_path).close()


def test_a_new_folder_is_private(store):
    assert store.data_dir.stat().st_mode & 0o077 == 0


def test_a_file_is_no_data_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(Refusal, match="cannot be used"):
        Store(tmp_path / "file")


def test_a_migration_runs_once_and_keeps_the_data(tmp_path, monkeypatch):
    with Store(tmp_path) as store:
        walked(store, note="a")
    _add_migration(monkeypatch, tmp_path / "next.sql", "UPDATE sessions SET note = note || 'b'")
    for _ in range(2):
        with Store(tmp_path) as store:
            assert store.sessions()[0].note == "ab"
    assert _version(tmp_path) == len(_database.MIGRATIONS)
    monkeypatch.undo()
    with pytest.raises(Refusal, match="newer stridemap"):
        Store(tmp_path)


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    with Store(tmp_path) as store:
        session = walked(store)
    _add_migration(monkeypatch, tmp_path / "next.sql", "DELETE FROM sessions; SELECT nonsense")
    with pytest.raises(Refusal, match="nonsense"):
        Store(tmp_path)
    monkeypatch.undo()
    with Store(tmp_path) as store:
        assert store.sessions() == [session]


def test_a_damaged_database_costs_no_recording(tmp_path):
    with Store(tmp_path) as store:
        old = store.recording(walked(store, recording=b"old").id)
    lose_database(tmp_path)
    (tmp_path / "stridemap.db").write_bytes(b"rubbish" * 1000)
    with Store(tmp_path) as store:
        store.delete_session(walked(store, recording=b"new").id)
    assert old.read_bytes() == b"old"


def test_sessions_that_a_new_database_lacks_are_listed_again(tmp_path):
    with Store(tmp_path) as store:
        walked(store, strides=7), walked(store)
        store.add_session(1)  # an empty folder
    (tmp_path / "sessions/2/outcome.zip").unlink()
    (tmp_path / "sessions/notes").touch()
    lose_database(tmp_path)
    for _ in range(2):
        with Store(tmp_path) as store:
            assert [(each.patient.code, each.state, each.has_recording) for each in store.sessions()] == [
                ("Recovered 2", "failed", True),
                ("Recovered 1", "done", True),
            ]
            assert store.result(1).strides == 7


def test_data_of_version_1_keep_their_order(tmp_path):
    with closing(sqlite3.connect(tmp_path / "stridemap.db")) as connection:
        connection.executescript(
            f"""{_database.MIGRATIONS[0].read_text()}
            INSERT INTO patients (code, folded_code, name, search_text) VALUES ('A', 'a', '', 'a');
            INSERT INTO sessions (id, patient_id, started_at, condition, note, state) VALUES
                (2, 1, '2030-01-01T00:00:00', '', '', 'failed'), (5, 1, '1970-01-01T00:00:00', '', '', 'failed');
            PRAGMA user_version = 1;"""
        )
    with Store(tmp_path / "other") as other:
        other.restore(tmp_path)
        assert [session.id for session in other.sessions()] == [5, 2]
    with Store(tmp_path) as store:
        walked(store)
        assert [session.id for session in store.sessions()] == [6, 5, 2]


def test_an_update_can_be_rolled_back_to_version_1_and_installed_again(tmp_path, monkeypatch):
    with Store(tmp_path) as store:
        walked(store), walked(store)
    monkeypatch.setattr(_database, "MIGRATIONS", _database.MIGRATIONS[:1])
    with closing(_database.Database(tmp_path / "stridemap.db")) as older:
        row = {"patient_id": 1, "started_at": "1970-01-01T00:00:00", "condition": "", "note": "", "state": "failed"}
        older.insert("sessions", row)
    monkeypatch.undo()
    with Store(tmp_path) as store:
        walked(store)
        assert [session.id for session in store.sessions()] == [4, 3, 2, 1]


def test_settings_and_identity_last(tmp_path):
    with Store(tmp_path / "a") as store:
        unit_id = store.settings.unit_id
    with Store(tmp_path / "a") as store:
        changed = store.change_settings(paper="letter", duration_s=60, flip_mirroring=True)
    with Store(tmp_path / "a") as store, Store(tmp_path / "b") as other:
        assert store.settings == changed
        assert (changed.unit_id, changed.paper) == (unit_id, "letter")
        assert other.settings.secret_key != changed.secret_key


@pytest.mark.parametrize(
    "change",
    [
        {"paper": "a3"},
        {"screen_rotation_deg": 45},
        {"duration_s": 601},
        {"duration_s": float("nan")},
        {"flip_mirroring": "no"},
        {"network_access": True},
        {"colour": "red"},
    ],
)
def test_impossible_settings_change_nothing(store, change):
    before = store.settings
    with pytest.raises(Refusal):
        store.change_settings(setup_done=True, **change)
    assert store.settings == before
