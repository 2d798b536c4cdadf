"""A consistent copy of the data folder, and taking such a copy in."""

import os
import shutil
import sqlite3
import tempfile
from bisect import bisect
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from appliance.store._database import DATABASE_NAME, Database
from appliance.store._files import OUTCOME_NAME, SESSIONS_NAME, make_durable, read_outcome
from appliance.store._records import INTERRUPTED
from appliance.store._recovery import Recovery
from appliance.store._source import Source, read_records
from appliance.store._text import folded
from appliance.store._unlisted import UID_PREFIX, unused_code
from core.notices import Refusal

_SPARE_BYTES = 200_000_000


@dataclass(frozen=True)
class Restored:
    patients: int  # added
    sessions: int  # added
    sessions_already_here: int
    recoded: tuple[tuple[str, str], ...]  # old and new code of each patient whose code someone else has here
    unreadable: tuple[str, ...] = ()  # left out; paths inside the backup
    opposite_sides: tuple[str, ...] = ()  # codes of the patients whose affected side is the other one in the backup
    recordings: int = 0  # given back to sessions that were here without one
    salvaged: bool = False  # the copied folder's database was damaged, so details may be missing
    settings: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)  # of a copied data folder


@dataclass(frozen=True)
class _Neighbours:
    """The uids of the sessions that a restored one lies between, by the order of the unit that made it."""

    earlier: str | None
    later: str | None


class _Order:
    """Those of a backup's sessions that are here, in the backup's order."""

    def __init__(self, rows: list[sqlite3.Row]) -> None:
        self._placed = sorted((row["position"], row["uid"]) for row in rows)

    def place(self, row: sqlite3.Row) -> _Neighbours:
        at = bisect(self._placed, entry := (row["position"], row["uid"]))
        self._placed.insert(at, entry)
        later = self._placed[at + 1][1] if at + 1 < len(self._placed) else None
        return _Neighbours(self._placed[at - 1][1] if at else None, later)


class Backups(Recovery):
    @contextmanager
    def snapshot(self, recordings: bool = True, only: Collection[int] | None = None) -> Iterator[Path]:
        """A data folder as of this moment, made of hard links: copy it, and give the copy to `restore`.

        It leaves out a walk in progress, and the settings, which belong to this unit and its camera.
        With `only`, it holds just those sessions and their patients.
        """
        self._database.check()
        self.tend_reserve()
        with self._scratch_folder("The backup could not be prepared") as folder:
            with _explained("The backup could not be prepared"), self._database.lock:
                self._database.copy_to(folder / DATABASE_NAME)
                with closing(Database(folder / DATABASE_NAME)) as copy:
                    _trim(copy, recordings, only)
                    for row in copy.rows("SELECT * FROM sessions"):
                        (folder / SESSIONS_NAME / str(row["id"])).mkdir(parents=True)
                        for name in _files_of(row, Source(self.data_dir)):
                            os.link(self.data_dir / name, folder / name)
            yield folder

    def restore(
        self,
        backup: Path | Source,
        on_progress: Callable[[int, int], None] | None = None,
        check_present: Callable[[], None] = lambda: None,
        *,
        dropped_recordings: bool = False,
    ) -> Restored:
        """Adds what a copy of a snapshot or of a whole data folder holds and this unit lacks.

        Of what is here, only recovered sessions and patients change, and patients who were never given an affected
        side. With `dropped_recordings`, sessions that are here without their recording get it back.
        Each session arrives with all that can be read of it or not at all, so a cut restore can be run again.
        `on_progress` is told how many sessions are done, and of how many. `check_present` raises once the backup's
        disk is gone, which its files cannot show while they are still cached.
        """
        source = backup if isinstance(backup, Source) else Source(backup)
        problem = "The backup could not be restored"
        self._database.check()  # a damaged table can hide behind its sound index, and seem to lack nothing
        with self._scratch_folder(problem) as folder, _explained(problem):
            theirs = read_records(source, folder)
            check_present()
            known = {row["uid"] for row in self._database.rows("SELECT uid FROM sessions")}
            lacking = [row for row in theirs.sessions if row["uid"] not in known]
            recovered = [row for row in lacking if self._is_recovered_here(row, source)]
            known |= {row["uid"] for row in recovered}
            missing = [row for row in lacking if row["uid"] not in known]
            self._check_room(source, missing)
            patient_ids, added, recoded = self._restore_patients(theirs.patients)
            opposite_sides = self._restore_sides(theirs.patients, patient_ids)
            self._identify(recovered, patient_ids)
            dropped = [row for row in theirs.sessions if dropped_recordings and self._lacks_recording(row)]
            self._check_room(source, missing + dropped)
            order = _Order([row for row in theirs.sessions if row["uid"] in known])
            staging, unreadable, given_back = folder / "session", [], 0
            for done, row in enumerate(missing + dropped, 1):
                unreadable += _fetch(row, source, staging)
                # Files that went with a pulled stick are not lost ones.
                check_present()
                source.folder.stat()
                if row["uid"] in known:
                    given_back += self._give_recording_back(row, source, staging)
                else:
                    self._restore_session(row, patient_ids[row["patient_id"]], staging, order.place(row))
                if on_progress:
                    on_progress(done, len(missing) + len(dropped))
        return Restored(
            patients=added,
            sessions=len(lacking),
            sessions_already_here=len(theirs.sessions) - len(lacking),
            recoded=recoded,
            unreadable=tuple(unreadable),
            opposite_sides=opposite_sides,
            recordings=given_back,
            salvaged=theirs.salvaged,
            settings=theirs.settings,
        )

    def _check_room(self, source: Source, sessions: list[sqlite3.Row]) -> None:
        needed_bytes = 0
        for row in sessions:
            with suppress(OSError):  # copying will name what cannot be read
                needed_bytes += sum(source.path(name).stat().st_size for name in _files_of(row, source))
        if sessions and needed_bytes + _SPARE_BYTES > self.free_bytes():
            raise Refusal("disk_full", f"The backup needs {needed_bytes / 1e9:.1f} GB, more than this unit has free.")

    def _lacks_recording(self, row: sqlite3.Row) -> bool:
        query = "SELECT 1 FROM sessions WHERE uid = ? AND recording IS NULL"
        return bool(row["recording"] and self._database.rows(query, [row["uid"]]))

    def _give_recording_back(self, row: sqlite3.Row, source: Source, staging: Path) -> bool:
        """A damaged one is not taken, so that a good copy on another stick still can be."""
        files = list(staging.glob("recording.*"))
        is_whole = row["recording"] in {path.name for path in files} and not any(
            f"{SESSIONS_NAME}/{row['id']}/{path.name}" in source.damaged for path in files
        )
        for path in files:
            make_durable(path)
        with self._database.lock:
            wanted = is_whole and self._lacks_recording(row)  # it may have been deleted meanwhile
            if wanted:
                session_id = self._database.rows("SELECT id FROM sessions WHERE uid = ?", [row["uid"]])[0][0]
                targets = [self.session_folder(session_id) / path.name for path in files]
                with self._database.transaction():
                    self._plan_erasing(targets)  # in case the row below never changes
                for path, target in zip(files, targets, strict=True):
                    make_durable(path.replace(target))
                with self._database.transaction():
                    self._change(session_id, recording=row["recording"])
                    self._cancel_erasing(targets)
        shutil.rmtree(staging)
        return wanted

    def _restore_patients(self, rows: list[sqlite3.Row]) -> tuple[dict[int, int], int, tuple[tuple[str, str], ...]]:
        ids, added, recoded = {}, 0, []
        with self._database.transaction():
            for row in rows:
                self._identify_patient(row)
                patient_id = self._same_patient(row)
                if patient_id is None:
                    code = unused_code(self._database, row["code"])
                    columns = self._patient_columns(None, code, row["name"], row["height_cm"])
                    columns |= {"uid": row["uid"], "affected_side": row["affected_side"]}
                    patient_id = self._database.insert("patients", columns)
                    added += 1
                    recoded += [(row["code"], code)] if code != row["code"] else []
                ids[row["id"]] = patient_id
        return ids, added, tuple(recoded)

    def _restore_sides(self, rows: list[sqlite3.Row], patient_ids: dict[int, int]) -> tuple[str, ...]:
        """Give the backup's affected side to patients who never had one here.

        A side that is set here stays. Returns the codes of those for whom the backup says the opposite.
        """
        opposite = []
        with self._database.transaction():
            for row in rows:
                if not row["affected_side"]:
                    continue
                here = self._database.rows("SELECT * FROM patients WHERE id = ?", [patient_ids[row["id"]]])[0]
                if here["affected_side"] is None:
                    self.set_affected_side(here["id"], row["affected_side"])
                elif here["affected_side"] and here["affected_side"] != row["affected_side"]:
                    opposite.append(here["code"])
        return tuple(opposite)

    def _same_patient(self, row: sqlite3.Row) -> int | None:
        """A code alone proves nothing: every unit has its own P-001."""
        uids = [row["uid"], row["uid"].removeprefix(UID_PREFIX)]  # their record may be lost there, and whole here
        for match in self._database.rows("SELECT id FROM patients WHERE uid IN (?, ?)", uids):
            return int(match["id"])
        namesake = self.patient_by_code(row["code"])
        return namesake.id if namesake and namesake.name and folded(namesake.name) == folded(row["name"]) else None

    def _restore_session(self, row: sqlite3.Row, patient_id: int, staging: Path, neighbours: _Neighbours) -> None:
        for path in staging.iterdir():
            make_durable(path)
        # After a rollback, the backup or this unit can have columns that the other lacks.
        columns = {name: row[name] for name in {*self._session_columns()} & {*row.keys()}} | _corrections(row, staging)
        with self._database.lock:
            # A session keeps the number on its printed report where this unit has not used it.
            session_id = self._next_session_id()
            if row["id"] > session_id and not self._is_taken(row["id"]):
                session_id = row["id"]
            with self._database.transaction():
                self._plan_erasing([self.session_folder(session_id)])  # in case the row below never lands
            make_durable(staging.rename(self.session_folder(session_id)))
            with self._database.transaction():
                columns["position"] = self._open_position(row["started_at"], neighbours)
                self._database.insert("sessions", columns | {"id": session_id, "patient_id": patient_id})
                self._cancel_erasing([self.session_folder(session_id)])

    def _open_position(self, started_at: str, neighbours: _Neighbours) -> int:
        """Makes a gap before the first later walk. Clocks can be wrong, so the date counts only between neighbours."""
        query = """SELECT position FROM sessions
                   WHERE position > coalesce((SELECT position FROM sessions WHERE uid = ?), 0)
                   AND (uid = ? OR julianday(started_at) > julianday(?)) ORDER BY position LIMIT 1"""
        for (position,) in self._database.rows(query, [neighbours.earlier, neighbours.later, started_at]):
            self._database.rows("UPDATE sessions SET position = position + 1 WHERE position >= ?", [position])
            return int(position)
        return self._next_position()

    def _session_columns(self) -> list[str]:
        return [column["name"] for column in self._database.rows("PRAGMA table_info(sessions)")]

    @contextmanager
    def _scratch_folder(self, problem: str) -> Iterator[Path]:
        with _explained(problem):
            self._scratch.mkdir(mode=0o700, exist_ok=True)
            folder = tempfile.TemporaryDirectory(dir=self._scratch)
        with folder:
            yield Path(folder.name)


@contextmanager
def _explained(problem: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal("backup_failed", f"{problem}: {error.strerror}.") from error
    except (sqlite3.DatabaseError, LookupError, TypeError) as error:
        raise Refusal("backup_failed", f"{problem}: its database cannot be read or written ({error}).") from error


def _trim(copy: Database, recordings: bool, only: Collection[int] | None) -> None:
    with copy.transaction():
        if only is not None:
            for session_id in {row["id"] for row in copy.rows("SELECT id FROM sessions")} - set(only):
                copy.rows("DELETE FROM sessions WHERE id = ?", [session_id])
            copy.rows("DELETE FROM patients WHERE id NOT IN (SELECT patient_id FROM sessions)")
        copy.rows("DELETE FROM settings")
        copy.rows("DELETE FROM erasures")
        copy.rows("DELETE FROM sessions WHERE state = 'recording'")
        if not recordings:
            copy.rows("UPDATE sessions SET recording = NULL")
            copy.rows("UPDATE sessions SET state = 'done' WHERE has_result")
    copy.rows("VACUUM")


def _corrections(row: sqlite3.Row, folder: Path) -> dict[str, object]:
    """For files that the backup lost. A session without its result is analysed again, if it has a recording."""
    columns: dict[str, object] = {}
    if row["state"] == "recording":  # a copied data folder can hold a walk that never ended
        columns |= {"state": "analyzing", "notices": msgspec.json.encode([INTERRUPTED]).decode()}
    if row["recording"] not in {path.name for path in folder.iterdir()}:
        columns["recording"] = None
    try:
        if row["has_result"]:
            read_outcome(folder)
    except Refusal:
        (folder / OUTCOME_NAME).unlink(missing_ok=True)
        columns |= {"has_result": False, "state": "analyzing"}
        if "recording" in columns:
            reason = "The result was damaged in the backup, which held no recording to analyse again."
            columns |= {"state": "failed", "failure_code": "damaged_result", "failure_message": reason}
    return columns


def _files_of(row: sqlite3.Row, source: Source) -> list[str]:
    folder = f"{SESSIONS_NAME}/{int(row['id'])}"
    return source.names(folder, OUTCOME_NAME) + (source.names(folder, "recording.*") if row["recording"] else [])


def _fetch(row: sqlite3.Row, source: Source, target: Path) -> list[str]:
    """Copies a session's files, and returns the names of those that cannot be read."""
    target.mkdir()
    try:
        names = _files_of(row, source)
    except OSError:
        return [f"{SESSIONS_NAME}/{row['id']}"]
    return [name for name in names if not source.copy(name, target / Path(name).name)]
