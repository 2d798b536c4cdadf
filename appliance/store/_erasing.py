"""Deleting sessions and patients, and dropping raw recordings to make room."""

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
        query = "SELECT id FROM sessions WHERE state = 'done' AND recording NOT NULL ORDER BY id DESC LIMIT -1 OFFSET ?"
        with self._database.lock:
            paths = {row["id"]: self.recording(row["id"]) for row in self._database.rows(query, [keep_newest])}
            return {session_id: path.stat().st_size for session_id, path in reversed(paths.items()) if path}

    def drop_old_recordings(self, keep_newest: int = 10, enough_bytes: int | None = None) -> int:
        """Drops `old_recordings` until `enough_bytes` are freed, or all of them. Returns the bytes freed."""
        self.tend_reserve()
        freed_bytes = 0
        with self._database.transaction():
            for session_id, size in self.old_recordings(keep_newest).items():
                if enough_bytes is not None and freed_bytes >= enough_bytes:
                    break
                self._plan_erasing(self.session_folder(session_id).glob("recording.*"))
                self._change(session_id, recording=None)
                freed_bytes += size
        self._finish_erasing()
        return freed_bytes

    def _forget(self, session: Session) -> None:
        refuse_if_busy(session)
        self._database.rows("DELETE FROM sessions WHERE id = ?", [session.id])
        self._plan_erasing([self.session_folder(session.id)])
