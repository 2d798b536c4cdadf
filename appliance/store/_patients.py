"""The patients of a data folder."""

import sqlite3
from typing import Any

from appliance.store._database import LARGEST_ID
from appliance.store._folder import DataFolder
from appliance.store._records import Patient
from appliance.store._search import search_words
from appliance.store._text import checked, folded, without_accents
from core.frames import Side
from core.notices import Refusal
from core.options import SHORTEST_CM, TALLEST_CM

_SIDE_TAKEN_BACK = ""  # a restore tells this from NULL, which is a side that was never given


class Patients(DataFolder):
    def add_patient(
        self, code: str, name: str = "", height_cm: float | None = None, affected_side: Side | None = None
    ) -> Patient:
        with self._database.transaction():
            columns = self._patient_columns(None, code, name, height_cm)
            columns["affected_side"] = checked_side(affected_side)
            return self.patient(self._database.insert("patients", columns))

    def edit_patient(
        self,
        patient_id: int,
        code: str,
        name: str = "",
        height_cm: float | None = None,
        affected_side: Side | None = None,
    ) -> Patient:
        """Replaces the whole record. Any change makes the patient's sessions new for the next export."""
        with self._database.transaction():
            before = self.patient(patient_id)
            columns = self._patient_columns(patient_id, code, name, height_cm)
            if checked_side(affected_side) != before.affected_side:
                columns["affected_side"] = affected_side or _SIDE_TAKEN_BACK
            self._database.update("patients", patient_id, columns)
            after = self.patient(patient_id)
            if after != before:
                self._database.rows("UPDATE sessions SET exported = 0 WHERE patient_id = ?", [patient_id])
            return after

    def set_affected_side(self, patient_id: int, affected_side: Side | None) -> Patient:
        """Leaves the rest of the record as it is."""
        with self._database.transaction():
            patient = self.patient(patient_id)
            return self.edit_patient(patient_id, patient.code, patient.name, patient.height_cm, affected_side)

    def patient(self, patient_id: int) -> Patient:
        if 0 < patient_id <= LARGEST_ID:
            for row in self._database.rows("SELECT * FROM patients WHERE id = ?", [patient_id]):
                return _patient(row)
        raise Refusal("not_found", "There is no such patient.")

    def patient_by_code(self, code: str) -> Patient | None:
        """Upper and lower case are the same."""
        rows = self._database.rows("SELECT * FROM patients WHERE folded_code = ?", [folded(checked("code", code))])
        return _patient(rows[0]) if rows else None

    def find_or_add_patient(self, code: str) -> Patient:
        with self._database.lock:
            return self.patient_by_code(code) or self.add_patient(code)

    def patients(self, search: str = "", limit: int | None = None, offset: int = 0) -> list[Patient]:
        """Those whose code or name holds every word of `search`: any who have not walked yet, then the latest seen."""
        words = search_words(search)
        # The names are spelt plainly as they are searched, so it does not matter which release stored them.
        rows = self._database.rows(
            """SELECT *, (SELECT max(position) FROM sessions WHERE patient_id = patients.id) AS latest FROM patients
                WHERE ? = '' OR holds_words(code || ' ' || name, ?)
                ORDER BY latest DESC NULLS FIRST, id DESC LIMIT ? OFFSET ?""",
            [words, words, *page(limit, offset)],
        )
        return [_patient(row) for row in rows]

    def _patient_columns(self, patient_id: int | None, code: str, name: str, height_cm: float | None) -> dict[str, Any]:
        code, name = checked("code", code), checked("name", name)
        if not code:
            raise Refusal("bad_code", "Give the patient a code.")
        if height_cm is not None and not SHORTEST_CM <= height_cm <= TALLEST_CM:
            raise Refusal("bad_height", f"Give the height in centimetres, from {SHORTEST_CM} to {TALLEST_CM}.")
        if (holder := self.patient_by_code(code)) and holder.id != patient_id:
            raise Refusal("code_taken", "Another patient already has this code.")
        return {
            "code": code,
            "folded_code": folded(code),
            "name": name,
            "height_cm": height_cm,
            "search_text": without_accents(f"{code} {name}"),  # older releases search this after a rollback
        }


def checked_side(side: object) -> Side | None:
    """Return an affected side as it is, and refuse anything else. No side is guessed from "L" or "Left"."""
    if side is None:
        return None
    if side == "left":
        return "left"
    if side == "right":
        return "right"
    raise Refusal("bad_affected_side", 'Give the affected side as "left" or "right", or give none.')


def page(limit: int | None, offset: int) -> tuple[int, int]:
    """The values for LIMIT and OFFSET."""
    return LARGEST_ID if limit is None else min(max(limit, 0), LARGEST_ID), min(max(offset, 0), LARGEST_ID)


def _patient(row: sqlite3.Row) -> Patient:
    return Patient(row["id"], row["code"], row["name"], row["height_cm"], row["affected_side"] or None)
