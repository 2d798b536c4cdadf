"""Patients, sessions and settings: SQLite and files under one data folder. `docs/storage.md` has the formats."""

from appliance.store._backup import Restored
from appliance.store._files import RECORDING_NAME, make_durable
from appliance.store._patients import checked_side
from appliance.store._peeking import peek_settings
from appliance.store._records import INTERRUPTED, Patient, Session, SessionState
from appliance.store._settings import MAX_DURATION_S, Settings, check_duration
from appliance.store._source import Source, UnreadableError, is_data_folder
from appliance.store._store import Store

__all__ = [
    "INTERRUPTED",
    "MAX_DURATION_S",
    "RECORDING_NAME",
    "Patient",
    "Restored",
    "Session",
    "SessionState",
    "Settings",
    "Source",
    "Store",
    "UnreadableError",
    "check_duration",
    "checked_side",
    "is_data_folder",
    "make_durable",
    "peek_settings",
]
