"""The pages after a restore, and after the database was lost."""

from appliance.store import Store
from appliance.unit import Unit
from appliance.web import create_app
from tests.appliance.store.filling import walked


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
    (tmp_path / "lost/stridemap.db").unlink()
    with Store(tmp_path / "lost") as store:
        assert store.count_sessions() == 1
        assert create_app(Unit(store)).test_client().get("/").location == "/setup"
