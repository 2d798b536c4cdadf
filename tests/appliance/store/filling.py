import numpy as np

from appliance.store import RECORDING_NAME
from core.result import Outcome, Pictures, Result


def outcome(strides=12):
    rng = np.random.default_rng(strides)
    mirror_mm = rng.normal(size=(8, 5)).astype(np.float32)
    mirror_mm[0] = np.nan
    return Outcome(Result(strides=strides), Pictures(rng.integers(0, 255, (8, 5, 4), np.uint8), mirror_mm=mirror_mm))


def walked(store, code="P-001", recording=b"frames", strides=12, **details):
    """A finished session."""
    session = store.add_session(store.find_or_add_patient(code).id, **details)
    (store.session_folder(session.id) / RECORDING_NAME).write_bytes(recording)
    store.end_recording(session.id)
    return store.finish_session(session.id, outcome(strides))


def everything_on_disk(folder):
    paths = [path for path in folder.rglob("*") if path.name != "reserve"]
    return b"".join(bytes(path) + (path.read_bytes() if path.is_file() else b"") for path in paths)
