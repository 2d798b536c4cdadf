"""A data folder that a person copied to a stick restores."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from appliance.export import back_up, find_backups, restore
from appliance.store import Store
from drivers.sticks import stick_by_id
from tests.appliance.store.filling import first_page, zero_page
from tests.released.archive import DATA, unpack


@pytest.fixture
def other(tmp_path):
    with Store(tmp_path / "other") as store:
        yield store


def _copy(folder, target):
    return shutil.copytree(folder, target, ignore=shutil.ignore_patterns("reserve"), dirs_exist_ok=True)


def _restored(store, port):
    port.replug(read_only=True)
    [found] = find_backups(stick_by_id())
    return restore(store, stick_by_id(), found.id).message


@pytest.mark.parametrize("place", ["", "stridemap", "lib/stridemap", "Old unit ö/var/lib/stridemap"])
def test_it_is_found_wherever_it_was_put_and_the_stick_is_not_written_to(store, other, port, place):
    store.change_settings(clinic="Gait clinic", flip_mirroring=True, pin_hash="secret-hash")
    _copy(store.data_dir, port.contents / place)
    before = {name: (port.contents / name).read_bytes() for name in port.files()}
    [found] = find_backups(stick_by_id())
    assert (found.id, found.kind, found.sessions) == (f"/{place}", "folder", 1)
    restore(other, stick_by_id(), found.id)
    assert other.sessions() == store.sessions() and other.recording(1).read_bytes() == b"raw frames"
    assert (other.settings.clinic, other.settings.flip_mirroring, other.settings.pin_hash) == (
        "Gait clinic",
        False,
        None,
    )
    assert {name: (port.contents / name).read_bytes() for name in port.files()} == before


def test_the_first_release_s_folder_restores(other, port, tmp_path):
    released = unpack(tmp_path / "released") / DATA
    _copy(released, port.contents / "stridemap")
    _restored(other, port)
    with Store(released) as same:
        assert [(s.id, s.patient, s.note) for s in other.sessions()] == [
            (s.id, s.patient, s.note) for s in same.sessions()
        ]


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_what_lies_in_a_log_or_journal_beside_the_database_counts(store, other, port, journal):
    store.close()
    with closing(sqlite3.connect(store.data_dir / "stridemap.db", isolation_level=None)) as connection:
        connection.executescript(f"PRAGMA journal_mode={journal}; UPDATE patients SET name = 'Committed';")
        connection.executescript("PRAGMA cache_size=1; BEGIN; UPDATE patients SET name = 'Half'")
        connection.execute("UPDATE sessions SET note = hex(zeroblob(99999))")  # too much to hold until the commit
        _copy(store.data_dir, port.contents / "data")
    _restored(other, port)
    assert other.session(1).patient.name == "Committed"


def test_a_walk_that_never_ended_is_analysed(store, other, port):
    (store.session_folder(store.add_session(1).id) / "recording.mcap").write_bytes(b"some frames")
    _copy(store.data_dir, port.contents / "data")
    _restored(other, port)
    assert (other.session(2).state, other.session(2).notices[0].code) == ("analyzing", "interrupted")


@pytest.mark.parametrize("table", ["patients", "sessions"])
@pytest.mark.parametrize("second_copy", [True, False])
def test_a_damaged_one_restores_once(store, other, port, table, second_copy):
    folder = _copy(store.data_dir, port.contents / "data")
    zero_page(folder / "stridemap.db", first_page(folder / "stridemap.db", table))
    if not second_copy:
        shutil.rmtree(folder / "stridemap-rescue")
    assert ("database was damaged" in _restored(other, port)) != second_copy
    assert "0 patients and 0 sessions" in _restored(other, port)
    assert [each.patient.code for each in other.sessions()] == ["P-001"]
    assert (other.sessions() == store.sessions()) == second_copy


def test_a_backup_that_was_moved_and_renamed_is_still_a_backup(store, other, port):
    (port.contents / back_up(store, stick_by_id()).folder).rename(port.contents / "March")
    port.replug()
    assert [(found.id, found.kind) for found in find_backups(stick_by_id())] == [("/March", "backup")]
    _restored(other, port)
    assert other.sessions() == store.sessions()
