"""Deleting sessions and patients, and dropping raw recordings to make room."""

import os
from collections.abc import Collection
from contextlib import suppress

from appliance.store._files import SESSIONS_NAME
from appliance.store._records import Session
from appliance.store._sessions import Sessions, refuse_if_busy


class Erasing(Sessions):
    def delete_session(self, session_id: int) -> None:
        self.tend_reserve()
        with self._database.transaction():
            self._forget(self.session(session_id))
        self._finish_erasing()

    def delete_patient(self, patient_id: int) -> None:
        """With all their sessions."""
        self.tend_reserve()
        with self._database.transaction():
            for session in self.sessions(self.patient(patient_id).id):
                self._forget(session)
            self._database.rows("DELETE FROM patients WHERE id = ?", [patient_id])
            self._database.rows("INSERT INTO erasures VALUES (NULL)")
        self._finish_erasing()

    def old_recordings(self, keep_newest: int = 10) -> dict[int, int]:
        """The bytes of each raw recording that could go, by session, oldest first. All of them have a result."""
        query = """SELECT id, recording FROM sessions WHERE state = 'done' AND recording NOT NULL
                   ORDER BY position DESC LIMIT -1 OFFSET ?"""
        sizes, folder = {}, str(self.data_dir / SESSIONS_NAME)
        for session_id, name in reversed(self._database.rows(query, [keep_newest])):
            with suppress(FileNotFoundError):  # Path objects would take longer to make than the disk to answer
                sizes[session_id] = os.stat(f"{folder}/{session_id}/{name}").st_size  # noqa: PTH116
        return sizes

    def drop_old_recordings(self, keep_newest: int = 10, enough_bytes: int | None = None) -> int:
        """Drops `old_recordings` until `enough_bytes` are freed, or all of them. Returns the bytes freed."""
        chosen, chosen_bytes = [], 0
        for session_id, size in self.old_recordings(keep_newest).items():
            if enough_bytes is None or chosen_bytes < enough_bytes:
                chosen.append(session_id)
                chosen_bytes += size
        return self.drop_recordings(chosen)

    def drop_recordings(self, session_ids: Collection[int]) -> int:
        """Returns the bytes freed. A session that is being analysed, or has no result, keeps its recording."""
        self.tend_reserve()
        with self._database.transaction():
            droppable = self.old_recordings(keep_newest=0)
            sizes = {session_id: droppable[session_id] for session_id in session_ids if session_id in droppable}
            for session_id in sizes:
                self._plan_erasing(self.session_folder(session_id).glob("recording.*"))
                self._change(session_id, recording=None)
        self._finish_erasing()
        return sum(sizes.values())

    def _forget(self, session: Session) -> None:
        refuse_if_busy(session)
        self._database.rows("DELETE FROM sessions WHERE id = ?", [session.id])
        self._plan_erasing([self.session_folder(session.id)])
