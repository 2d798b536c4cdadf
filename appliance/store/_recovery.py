"""Session folders that the database does not know, because it was lost or replaced by an older one."""

import filecmp
import logging
import secrets
import sqlite3
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from appliance.store._database import LARGEST_ID
from appliance.store._files import OUTCOME_NAME, RECORDING_NAME, SESSIONS_NAME, read_result
from appliance.store._sessions import Sessions
from core.notices import Refusal

_UID_PREFIX = "recovered-"  # a recovered session and its stand-in patient share a uid that begins with this
_CODE = "Recovered"
_NO_RESULT = "This walk was recovered without a result. Move it to its patient, and analyse it again."
_log = logging.getLogger(__name__)


class Recovery(Sessions):
    def has_real_patients(self) -> bool:
        """Any but the stand-ins of recovered sessions."""
        return bool(self._database.rows("SELECT 1 FROM patients WHERE uid NOT LIKE ? LIMIT 1", [f"{_UID_PREFIX}%"]))

    def _recover_sessions(self) -> None:
        """Each gets a stand-in patient of its own, so that no trend mixes two people."""
        known = {str(row["id"]) for row in self._database.rows("SELECT id FROM sessions")}
        names = {path.name for path in (self.data_dir / SESSIONS_NAME).iterdir()} - known
        numbers = {int(name) for name in names if name.isdecimal() and name == str(int(name))}
        try:
            with self._database.transaction():
                for session_id in sorted(number for number in numbers if 0 < number < LARGEST_ID):
                    with suppress(OSError):
                        self._recover(session_id)
        except Refusal as refusal:  # the unit must come up, or nobody can make room
            _log.warning("Unlisted sessions will be recovered at the next start: %s", refusal)

    def _recover(self, session_id: int) -> None:
        folder = self.session_folder(session_id)
        recordings = [path for path in folder.glob("recording.*") if len(path.suffixes) == 1]
        if not (files := [*recordings, *folder.glob(OUTCOME_NAME)]):
            return
        columns = {
            "id": session_id,
            "uid": (uid := _UID_PREFIX + secrets.token_hex(16)),
            "position": self._next_position(),
            "started_at": datetime.fromtimestamp(int(files[0].stat().st_mtime)).astimezone().isoformat(),
            "condition": "",
            "note": "",
            "recording": recordings[0].name if recordings else None,
            "imported": any(path.name != RECORDING_NAME for path in recordings),
        }
        try:
            read_result(folder)
            columns |= {"state": "done", "has_result": True}
        except Refusal:
            columns |= {"state": "failed", "failure_code": "no_result", "failure_message": _NO_RESULT}
        stand_in = self._patient_columns(None, self._unused_code(f"{_CODE} {session_id}"), "", None) | {"uid": uid}
        self._database.insert("sessions", columns | {"patient_id": self._database.insert("patients", stand_in)})
        _log.warning("Session %d was not in the database, and is recovered without its patient", session_id)

    def _is_recovered_here(self, row: sqlite3.Row, backup: Path) -> bool:
        """Whether a backup's session is a recovered one: it has the same number, and a file with the same bytes."""
        query = "SELECT recording FROM sessions WHERE id = ? AND uid LIKE ?"
        for (recording,) in self._database.rows(query, [row["id"], f"{_UID_PREFIX}%"]):
            ours, theirs = self.session_folder(row["id"]), backup / SESSIONS_NAME / str(row["id"])
            same, _, _ = filecmp.cmpfiles(ours, theirs, [OUTCOME_NAME, recording or OUTCOME_NAME], shallow=False)
            return any((ours / name).stat().st_size for name in same)
        return False

    def _identify(self, rows: list[sqlite3.Row], patient_ids: dict[int, int]) -> None:
        """Recovered sessions were ordered by number. They now share out their positions in the backup's order."""
        with self._database.transaction():
            positions = sorted(self._session_row(row["id"])["position"] for row in rows)
            for row, position in zip(sorted(rows, key=lambda row: row["position"]), positions, strict=True):
                self._identify_one(row, patient_ids[row["patient_id"]], position)

    def _identify_one(self, row: sqlite3.Row, patient_id: int, position: int) -> None:
        """Gives a recovered session what the backup knows of it. Its files, and all that was typed since, stay."""
        here = self._session_row(row["id"])
        columns = {name: row[name] for name in ("uid", "started_at", "notices", "imported")}
        columns |= {name: here[name] or row[name] for name in ("condition", "note")}
        query = "SELECT id FROM patients WHERE uid = ? AND code LIKE ? AND name = ''"
        stand_ins = [found["id"] for found in self._database.rows(query, [here["uid"], f"{_CODE} %"])]
        if here["patient_id"] in stand_ins:
            columns["patient_id"] = patient_id
        self._change(row["id"], **columns, position=position, exported=False)
        for stand_in in stand_ins:
            if not self.count_sessions(stand_in):
                self._database.rows("DELETE FROM patients WHERE id = ?", [stand_in])
