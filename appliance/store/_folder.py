"""The data folder itself: its one owner, its free space, and erasing from it."""

import fcntl
import logging
import os
import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from appliance.store._files import RESERVE_NAME, SESSIONS_NAME, remove_durably
from appliance.store._guarded import GuardedDatabase
from appliance.store._second_copy import RESCUE_NAME
from core.notices import Refusal

_RESERVE_BYTES = 32_000_000
_log = logging.getLogger(__name__)


class DataFolder:
    def __init__(self, data_dir: Path) -> None:
        self.data_dir = data_dir.absolute()
        self._scratch = self.data_dir / "scratch"
        self._lock = _take_ownership(self.data_dir)
        shutil.rmtree(self._scratch, ignore_errors=True)
        if self.free_bytes() < _RESERVE_BYTES:
            self.tend_reserve()
        try:
            self._database = GuardedDatabase(self.data_dir)
        except BaseException:
            self._lock.close()
            raise
        self._finish_erasing()

    def close(self) -> None:
        self._database.close()
        self._lock.close()

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.data_dir).free

    def tend_reserve(self) -> None:
        """Holds some space while there is plenty, and gives it up when the disk fills.

        Saving the last result needs room, and so does deleting anything.
        """
        reserve, free_bytes = self.data_dir / RESERVE_NAME, self.free_bytes()
        if free_bytes < _RESERVE_BYTES:
            reserve.unlink(missing_ok=True)
        elif free_bytes > 4 * _RESERVE_BYTES and not (reserve.exists() and reserve.stat().st_size):
            with suppress(OSError), reserve.open("wb") as file:
                os.posix_fallocate(file.fileno(), 0, _RESERVE_BYTES)

    def session_folder(self, session_id: int) -> Path:
        return self.data_dir / SESSIONS_NAME / str(session_id)

    def _next_session_id(self) -> int:
        """Above every id so far, and clear of folders that are unlisted or still to be erased."""
        last = self._database.rows("SELECT seq FROM sqlite_sequence WHERE name = 'sessions'")
        session_id: int = last[0][0] + 1 if last else 1
        while self._is_taken(session_id):
            session_id += 1
        return session_id

    def _is_taken(self, session_id: int) -> bool:
        doomed = self._database.rows("SELECT 1 FROM erasures WHERE path = ?", [f"{SESSIONS_NAME}/{session_id}"])
        return bool(doomed) or self.session_folder(session_id).exists()

    def _plan_erasing(self, paths: Iterable[Path]) -> None:
        """Call it in the transaction that forgets them, and `_finish_erasing` after."""
        for path in paths:
            self._database.rows("INSERT OR IGNORE INTO erasures VALUES (?)", [str(path.relative_to(self.data_dir))])

    def _cancel_erasing(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self._database.rows("DELETE FROM erasures WHERE path = ?", [str(path.relative_to(self.data_dir))])

    def _finish_erasing(self) -> None:
        with self._database.lock:
            # The rescue folder is listed only for older releases, which must erase it.
            erasures = self._database.rows("SELECT path FROM erasures WHERE path IS NOT ?", [RESCUE_NAME])
            if not erasures:
                return
            for (path,) in erasures:
                if path is not None:
                    remove_durably(self.data_dir / path)
            try:
                self._database.compact()
                with self._database.transaction():
                    self._database.rows("DELETE FROM erasures WHERE path IS NOT ?", [RESCUE_NAME])
            except (sqlite3.OperationalError, Refusal) as error:
                _log.warning("The database will be compacted later: %s", error)


def _take_ownership(data_dir: Path) -> BinaryIO:
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        (data_dir / SESSIONS_NAME).mkdir(mode=0o700, exist_ok=True)
        lock = (data_dir / "lock").open("ab")
    except OSError as error:
        raise Refusal("bad_data_folder", f"The data folder {data_dir} cannot be used: {error.strerror}.") from error
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise Refusal("data_in_use", f"Another stridemap is already using the data folder {data_dir}.") from None
    return lock
