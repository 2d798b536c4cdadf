"""The pages after a restore, and after the database was lost."""

import shutil

from appliance.store import Store
from appliance.unit import Unit
from appliance.web import create_app
from tests.appliance.store.filling import first_page, lose_database, walked, zero_page


def test_a_restored_walk_is_compared_as_the_earlier_one_despite_its_number(client, store):
    with store.snapshot() as backup:
        store.delete_session(1)
        store.restore(backup)
    assert [each["id"] for each in client.get("/api/sessions").json["sessions"]] == [5, 4, 3, 2, 6]
    for first in (4, 6):
        assert 'href="/compare/6/4"' in client.get(f"/patients/1/compare?first={first}").text


def test_a_lost_database_has_left_and_right_checked_again(tmp_path):
    with Store(tmp_path / "lost") as store:
        store.change_settings(setup_done=True, flip_mirroring=True)
        walked(store)
    lose_database(tmp_path / "lost")
    with Store(tmp_path / "lost") as store:
        assert store.count_sessions() == 1
        assert create_app(Unit(store)).test_client().get("/").location == "/setup"


def test_damage_while_the_service_runs_is_repaired_and_noted_until_dismissed(client, store):
    database = store.data_dir / "stridemap.db"
    zero_page(database, first_page(database, "patients"))
    store._database.rows("PRAGMA shrink_memory")  # or SQLite answers from its cache
    assert len(client.get("/api/sessions").json["sessions"]) == 5
    page = client.get("/").text
    assert "P-002" in page and "Nothing was lost." in page
    assert "database" not in client.post("/repair/dismiss", follow_redirects=True).text


def test_damage_inside_a_value_fails_one_request_only(client, store):
    database = store.data_dir / "stridemap.db"
    date = store.session(1).started_at.isoformat().encode()
    database.write_bytes(database.read_bytes().replace(date, b"x" * len(date)))
    store._database.rows("PRAGMA shrink_memory")
    assert [client.get("/api/sessions").status_code for _ in range(2)] == [500, 200]


def test_lost_settings_have_left_and_right_checked_again_though_the_patients_are_there(tmp_path):
    with Store(tmp_path / "old") as store:
        store.change_settings(setup_done=True, flip_mirroring=True)
        walked(store)
    shutil.rmtree(tmp_path / "old/stridemap-rescue")
    zero_page(tmp_path / "old/stridemap.db", first_page(tmp_path / "old/stridemap.db", "settings"))
    with Store(tmp_path / "old") as store:
        client = create_app(Unit(store)).test_client()
        assert client.get("/").location == "/setup"
        assert "its settings were lost" in client.get("/setup").text
        store.change_settings(setup_done=True)
        assert "The settings and the PIN were lost." in client.get("/").text
