import os
import threading

import pytest

from appliance.store import RECORDING_NAME, Store
from appliance.unit import Unit
from appliance.web import create_app
from benchmarks._served import Served, looping_walk
from core.notices import Notice
from tests.appliance.report.examples import AWKWARD, limp, with_pictures
from tests.appliance.web.touchscreen import chromium


def add_walk(store, patient_id, outcome, condition=""):
    session = store.add_session(patient_id, condition)
    (store.session_folder(session.id) / RECORDING_NAME).write_bytes(bytes(1000))
    store.end_recording(session.id)
    return store.finish_session(session.id, outcome)


def stock(store):
    """Patient 1 recovers over the sessions 1 to 4, and patient 2's session 5 failed. The results are made up."""
    store.change_settings(setup_done=True)
    patient = store.add_patient("P-001", AWKWARD, 174)
    for size in (1.0, 0.8, 0.5, 0.3):
        add_walk(store, patient.id, with_pictures(limp(size, simulated=True)), "<i>with</i> a very long insole" * 2)
    failed = store.add_session(store.add_patient("P-002").id)
    store.fail_session(failed.id, Notice("no_walker", "Nobody was seen on the belt."))


@pytest.fixture(autouse=True)
def system_calls(tmp_path, monkeypatch):
    """Stand-ins come first on PATH, so no test can reach the real clock or power. The file lists their calls."""
    calls, folder = tmp_path / "calls", tmp_path / "bin"
    calls.touch()
    folder.mkdir()
    for name in ("systemctl", "timedatectl"):
        (folder / name).write_text(f"#!/bin/sh\nshift\necho \"$*\" >> '{calls}'\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("STRIDEMAP_STICKS", str(tmp_path / "sticks"))
    return calls


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as store:
        stock(store)
        yield store
        for thread in threading.enumerate():
            if thread.name in ("export", "backup", "restore", "update"):
                thread.join()


@pytest.fixture
def app(store):
    """Around a unit that was never started: it has no camera, and costs no process."""
    return create_app(Unit(store))


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.fixture(scope="session")
def camera(tmp_path_factory):
    return looping_walk(tmp_path_factory.mktemp("looping-walk"))


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def serve(tmp_path, camera):
    """Starts the real `stridemap serve`."""

    def start(camera=camera, stocked=False):
        if stocked:
            with Store(tmp_path / "data") as store:
                stock(store)
        return Served(tmp_path / "data", camera, tmp_path / "log")

    return start
