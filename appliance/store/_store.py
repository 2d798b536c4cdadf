"""The store as its users see it."""

from pathlib import Path
from typing import Any

from appliance.store._backup import Backups
from appliance.store._erasing import Erasing
from appliance.store._settings import Settings, load_settings, save_settings


class Store(Erasing, Backups):
    """One data folder, held by one process and safe to share between its threads.

    Every change is on the disk when its method returns. What cannot be done raises a Refusal, with the
    code `not_found` for an unknown id and `busy` for a session that is still recorded or analysed.
    """

    def __init__(self, data_dir: Path) -> None:
        super().__init__(data_dir)
        self._settings = load_settings(self._database)
        self._recover_sessions()

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def settings(self) -> Settings:
        return self._settings

    def change_settings(self, **changes: Any) -> Settings:
        """Takes fields of `Settings`, and checks their types and values."""
        with self._database.lock:
            self._settings = save_settings(self._database, self._settings, changes)
            return self._settings
