"""Session folders that the database does not know, because it was lost or replaced by an older one."""

import logging
import sqlite3

from appliance.store._files import OUTCOME_NAME
from appliance.store._sessions import Sessions
from appliance.store._source import Source
from appliance.store._text import folded
from appliance.store._unlisted import STAND_IN_CODE, UID_PREFIX, list_unlisted_sessions
from core.notices import Refusal

_log = logging.getLogger(__name__)


class Recovery(Sessions):
    def has_real_patients(self) -> bool:
        """Any but the stand-ins of recovered sessions."""
        return bool(self._database.rows("SELECT 1 FROM patients WHERE uid NOT LIKE ? LIMIT 1", [f"{UID_PREFIX}%"]))

    def _recover_sessions(self) -> None:
        try:
            with self._database.transaction():
                list_unlisted_sessions(self._database, self.data_dir)
        except Refusal as refusal:  # the unit must come up, or nobody can make room
            _log.warning("Unlisted sessions will be recovered at the next start: %s", refusal)

    def _is_recovered_here(self, row: sqlite3.Row, source: Source) -> bool:
        """Whether a backup's session is a recovered one: it has the same number, and a file with the same bytes."""
        query = "SELECT recording FROM sessions WHERE id = ? AND uid LIKE ?"
        for (recording,) in self._database.rows(query, [row["id"], f"{UID_PREFIX}%"]):
            ours = [self.session_folder(row["id"]) / name for name in (OUTCOME_NAME, recording) if name]
            return any(source.has_same(path.relative_to(self.data_dir).as_posix(), path) for path in ours)
        return False

    def _identify_patient(self, row: sqlite3.Row) -> None:
        """Give a patient whose record was lost what the backup knows of them. All that was typed since stays."""
        if self._database.rows("SELECT 1 FROM patients WHERE uid = ?", [row["uid"]]):
            return
        for here in self._database.rows("SELECT * FROM patients WHERE uid = ?", [UID_PREFIX + row["uid"]]):
            holder = self.patient_by_code(row["code"])
            is_retyped = here["folded_code"] != folded(row["code"]) and not here["code"].startswith(STAND_IN_CODE)
            code = here["code"] if is_retyped or (holder and holder.id != here["id"]) else row["code"]
            name, height_cm = here["name"] or row["name"], here["height_cm"] or row["height_cm"]
            columns = self._patient_columns(here["id"], code, name, height_cm)
            self._database.update("patients", here["id"], columns | {"uid": row["uid"]})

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
        stand_ins = [found["id"] for found in self._database.rows(query, [here["uid"], f"{STAND_IN_CODE} %"])]
        if here["patient_id"] in stand_ins:
            columns["patient_id"] = patient_id
        self._change(row["id"], **columns, position=position, exported=False)
        for stand_in in stand_ins:
            if not self.count_sessions(stand_in):
                self._database.rows("DELETE FROM patients WHERE id = ?", [stand_in])
