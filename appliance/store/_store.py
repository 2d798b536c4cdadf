"""The store as its users see it."""

import time
from pathlib import Path
from typing import Any

from appliance.store._backup import Backups
from appliance.store._database import DATABASE_NAME
from appliance.store._erasing import Erasing
from appliance.store._repair import Repair, dismiss_repair, unread_repair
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
        self._database.on_salvaged = self._fill_gaps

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

    def check_database(self, unless_within_s: float = 0.0) -> None:
        """Look for damage that no query has met yet, and repair it."""
        with self._database.lock:
            if time.monotonic() - self._database.checked_at_s >= unless_within_s:
                self._database.check()

    def database_bytes(self) -> int:
        """No backup's database is larger."""
        return (self.data_dir / DATABASE_NAME).stat().st_size

    def unread_repair(self) -> Repair | None:
        """What the user has yet to be told about a damaged database."""
        return unread_repair(self.data_dir)

    def dismiss_repair(self) -> None:
        dismiss_repair(self.data_dir)

    def _fill_gaps(self) -> None:
        """Both files were damaged while the service ran, but the settings are still in memory."""
        self.change_settings()
        self._recover_sessions()
