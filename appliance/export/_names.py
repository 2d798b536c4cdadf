"""File names that FAT32, exFAT and Windows accept, whatever the patient's code is."""

import re
import unicodedata

from appliance.store import Patient, Session

_LONGEST = 32
_DEVICE_NAMES = re.compile(r"(?i)con|prn|aux|nul|com[0-9]|lpt[0-9]|sha256sums")


def patient_folder(patient: Patient) -> str:
    """The code itself where it can be. An altered code gets the patient's number, so that it is nobody else's.

    Only ASCII, because what becomes of other letters on FAT32 depends on how the stick was mounted.
    """
    letters = unicodedata.normalize("NFKD", patient.code).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9_-]+", "-", letters).strip("-_")[:_LONGEST]
    if not plain or _DEVICE_NAMES.fullmatch(plain):
        plain = "patient"
    return plain if plain == patient.code else f"{plain}.id{patient.id}"


def session_file(session: Session, name: str) -> str:
    """Says whose it is even when it is copied out of its folder."""
    folder = patient_folder(session.patient)
    return f"{folder}/{folder}_{session.id:04}_{session.started_at:%Y-%m-%d}_{name}"
